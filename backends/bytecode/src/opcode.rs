//! The instruction set, declared once.
//!
//! The encoder, decoder, verifier and disassembler all follow an opcode's [`Field`]s, and a test
//! holds the manual to this table. Stored files depend on every row, so rows are only ever added.

/// A part of an [`Instruction`](crate::Instruction) that an opcode uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// The register that gets the result.
    D,
    /// The first operand.
    A,
    /// The second operand.
    B,
    /// Bytes added to an address.
    Offset,
    /// An instruction of the same function.
    Target,
    /// A function's number.
    Function,
    /// A primitive's number.
    Primitive,
    /// A list of operands.
    Args,
}

macro_rules! instruction_set {
    ($($code:literal $name:ident $mnemonic:literal [$($field:ident)*] $meaning:literal;)*) => {
        /// What an instruction does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Opcode {
            $(#[doc = $meaning] $name = $code,)*
        }

        impl Opcode {
            /// Every opcode, in the order of their bytes.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The opcode that is stored as `byte`.
            pub fn from_byte(byte: u8) -> Option<Self> {
                match byte {
                    $($code => Some(Self::$name),)*
                    _ => None,
                }
            }

            /// Its name in a disassembly.
            pub fn mnemonic(self) -> &'static str {
                match self {
                    $(Self::$name => $mnemonic,)*
                }
            }

            /// The fields that it uses, in the order in which they are stored and shown.
            pub fn fields(self) -> &'static [Field] {
                match self {
                    $(Self::$name => &[$(Field::$field),*],)*
                }
            }

            /// What it does, as the manual says it.
            pub fn meaning(self) -> &'static str {
                match self {
                    $(Self::$name => $meaning,)*
                }
            }

            /// Whether it uses `field`.
            #[inline]
            pub fn has(self, field: Field) -> bool {
                let set: u8 = match self {
                    $(Self::$name => 0 $(| 1 << Field::$field as u8)*,)*
                };
                set & 1 << field as u8 != 0
            }
        }
    };
}

instruction_set! {
    0x00 Unreachable "unreachable" [] "a fault";
    0x01 Jump "jump" [Target] "go to `target`";
    0x02 Return "return" [A] "return `a`";
    0x03 Call "call" [D Function Args] "`d = function(args)`";
    0x04 CallIndirect "call_indirect" [D A Args] "`d = f(args)`, where `f` has the address `a`";
    0x05 TailCall "tail_call" [Function Args] "give up the frame, and return `function(args)`";
    0x06 TailCallIndirect "tail_call_indirect" [A Args] "likewise, for the function at the address `a`";
    0x07 Trap "trap" [Function Args] "call `function(site, args)`, which must not return";
    0x08 Primitive "primitive" [D Primitive Args] "`d = primitive(args)`";
    0x09 Move "move" [D A] "`d = a`, all 64 bits";
    0x0A Frame "frame" [D] "`d` = the address of the frame";

    0x10 Load8 "load.8" [D A Offset] "`d` = the 8 bits at `a + offset`";
    0x11 Load16 "load.16" [D A Offset] "`d` = the 16 bits at `a + offset`";
    0x12 Load32 "load.32" [D A Offset] "`d` = the 32 bits at `a + offset`";
    0x13 Load64 "load.64" [D A Offset] "`d` = the 64 bits at `a + offset`";
    0x14 Store8 "store.8" [A Offset B] "the 8 bits at `a + offset` = `b`";
    0x15 Store16 "store.16" [A Offset B] "the 16 bits at `a + offset` = `b`";
    0x16 Store32 "store.32" [A Offset B] "the 32 bits at `a + offset` = `b`";
    0x17 Store64 "store.64" [A Offset B] "the 64 bits at `a + offset` = `b`";
    0x18 ExtendS "extend_s" [D A] "`d` = the low 32 bits of `a`, extended with their sign";
    0x19 ExtendU "extend_u" [D A] "`d` = the low 32 bits of `a`, extended with zeros";
    0x1A IntToFloat "int_to_float" [D A] "`d` = the signed `i32` `a` as an `f64`";
    0x1B FloatToInt "float_to_int" [D A] "`d` = the `f64` `a` as a signed `i32`, toward zero";

    0x20 Add32 "add.i32" [D A B] "`d = a + b`";
    0x21 Sub32 "sub.i32" [D A B] "`d = a - b`";
    0x22 Mul32 "mul.i32" [D A B] "`d = a * b`";
    0x23 DivS32 "div_s.i32" [D A B] "`d = a / b`, signed";
    0x24 DivU32 "div_u.i32" [D A B] "`d = a / b`, unsigned";
    0x25 RemS32 "rem_s.i32" [D A B] "`d = a % b`, signed";
    0x26 RemU32 "rem_u.i32" [D A B] "`d = a % b`, unsigned";
    0x27 And32 "and.i32" [D A B] "`d` = `a` and `b`, bit by bit";
    0x28 Or32 "or.i32" [D A B] "`d` = `a` or `b`, bit by bit";
    0x29 Xor32 "xor.i32" [D A B] "`d` = `a` xor `b`, bit by bit";
    0x2A Shl32 "shl.i32" [D A B] "`d = a << b`";
    0x2B ShrU32 "shr_u.i32" [D A B] "`d = a >> b`, with zeros";
    0x2C ShrS32 "shr_s.i32" [D A B] "`d = a >> b`, with the sign";
    0x2D CheckedAdd "checked_add.i32" [D A B Target] "`d = a + b`, or if out of range go to `target`";
    0x2E CheckedSub "checked_sub.i32" [D A B Target] "`d = a - b`, or if out of range go to `target`";
    0x2F CheckedMul "checked_mul.i32" [D A B Target] "`d = a * b`, or if out of range go to `target`";

    0x30 Add64 "add.i64" [D A B] "`d = a + b`";
    0x31 Sub64 "sub.i64" [D A B] "`d = a - b`";
    0x32 Mul64 "mul.i64" [D A B] "`d = a * b`";
    0x33 DivS64 "div_s.i64" [D A B] "`d = a / b`, signed";
    0x34 DivU64 "div_u.i64" [D A B] "`d = a / b`, unsigned";
    0x35 RemS64 "rem_s.i64" [D A B] "`d = a % b`, signed";
    0x36 RemU64 "rem_u.i64" [D A B] "`d = a % b`, unsigned";
    0x37 And64 "and.i64" [D A B] "`d` = `a` and `b`, bit by bit";
    0x38 Or64 "or.i64" [D A B] "`d` = `a` or `b`, bit by bit";
    0x39 Xor64 "xor.i64" [D A B] "`d` = `a` xor `b`, bit by bit";
    0x3A Shl64 "shl.i64" [D A B] "`d = a << b`";
    0x3B ShrU64 "shr_u.i64" [D A B] "`d = a >> b`, with zeros";
    0x3C ShrS64 "shr_s.i64" [D A B] "`d = a >> b`, with the sign";

    0x40 AddF "add.f64" [D A B] "`d = a + b`";
    0x41 SubF "sub.f64" [D A B] "`d = a - b`";
    0x42 MulF "mul.f64" [D A B] "`d = a * b`";
    0x43 DivF "div.f64" [D A B] "`d = a / b`";
    0x44 NegF "neg.f64" [D A] "`d` = `a` with its sign bit inverted";
    0x45 AbsF "abs.f64" [D A] "`d` = `a` with its sign bit cleared";
    0x46 SqrtF "sqrt.f64" [D A] "`d` = the square root of `a`";

    0x50 Eq32 "eq.i32" [D A B] "`d` = whether `a == b`";
    0x51 Ne32 "ne.i32" [D A B] "`d` = whether `a != b`";
    0x52 LtS32 "lt_s.i32" [D A B] "`d` = whether `a < b`, signed";
    0x53 LeS32 "le_s.i32" [D A B] "`d` = whether `a <= b`, signed";
    0x54 LtU32 "lt_u.i32" [D A B] "`d` = whether `a < b`, unsigned";
    0x55 LeU32 "le_u.i32" [D A B] "`d` = whether `a <= b`, unsigned";
    0x56 Eq64 "eq.i64" [D A B] "`d` = whether `a == b`";
    0x57 Ne64 "ne.i64" [D A B] "`d` = whether `a != b`";
    0x58 LtS64 "lt_s.i64" [D A B] "`d` = whether `a < b`, signed";
    0x59 LeS64 "le_s.i64" [D A B] "`d` = whether `a <= b`, signed";
    0x5A LtU64 "lt_u.i64" [D A B] "`d` = whether `a < b`, unsigned";
    0x5B LeU64 "le_u.i64" [D A B] "`d` = whether `a <= b`, unsigned";
    0x5C EqF "eq.f64" [D A B] "`d` = whether `a == b`";
    0x5D NeF "ne.f64" [D A B] "`d` = whether `a != b`";
    0x5E LtF "lt.f64" [D A B] "`d` = whether `a < b`";
    0x5F LeF "le.f64" [D A B] "`d` = whether `a <= b`";

    0x60 IfEq32 "if_eq.i32" [A B Target] "go to `target` if `a == b`";
    0x61 IfNe32 "if_ne.i32" [A B Target] "go to `target` if `a != b`";
    0x62 IfLtS32 "if_lt_s.i32" [A B Target] "go to `target` if `a < b`, signed";
    0x63 IfLeS32 "if_le_s.i32" [A B Target] "go to `target` if `a <= b`, signed";
    0x64 IfLtU32 "if_lt_u.i32" [A B Target] "go to `target` if `a < b`, unsigned";
    0x65 IfLeU32 "if_le_u.i32" [A B Target] "go to `target` if `a <= b`, unsigned";
    0x66 IfEq64 "if_eq.i64" [A B Target] "go to `target` if `a == b`";
    0x67 IfNe64 "if_ne.i64" [A B Target] "go to `target` if `a != b`";
    0x68 IfLtS64 "if_lt_s.i64" [A B Target] "go to `target` if `a < b`, signed";
    0x69 IfLeS64 "if_le_s.i64" [A B Target] "go to `target` if `a <= b`, signed";
    0x6A IfLtU64 "if_lt_u.i64" [A B Target] "go to `target` if `a < b`, unsigned";
    0x6B IfLeU64 "if_le_u.i64" [A B Target] "go to `target` if `a <= b`, unsigned";
    0x6C IfEqF "if_eq.f64" [A B Target] "go to `target` if `a == b`";
    0x6D IfNeF "if_ne.f64" [A B Target] "go to `target` if `a != b`";
    0x6E IfLtF "if_lt.f64" [A B Target] "go to `target` if `a < b`";
    0x6F IfLeF "if_le.f64" [A B Target] "go to `target` if `a <= b`";
    0x70 IfNotLtF "if_not_lt.f64" [A B Target] "go to `target` unless `a < b`";
    0x71 IfNotLeF "if_not_le.f64" [A B Target] "go to `target` unless `a <= b`";
}

impl Opcode {
    /// Whether the next instruction can run after this one.
    #[inline]
    pub fn falls_through(self) -> bool {
        !matches!(
            self,
            Self::Unreachable
                | Self::Jump
                | Self::Return
                | Self::TailCall
                | Self::TailCallIndirect
                | Self::Trap
        )
    }
}
