//! The table of instructions: each one's name, operand format and fixed bits.

/// Which operands an instruction has, and what its immediate means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// `rd, rs1, rs2`.
    Register,
    /// `rd, rs1, imm`, with 12 signed bits.
    Immediate,
    /// `rd, rs1, imm`, with a count below 32.
    Shift,
    /// `rd, imm(rs1)`.
    Load,
    /// `rs2, imm(rs1)`.
    Store,
    /// `rs1, rs2, imm`, with an even distance within 4 KiB.
    Branch,
    /// `rd, imm`, with the upper 20 bits of a word as an unsigned number.
    Upper,
    /// `rd, imm`, with an even distance within 1 MiB.
    Jump,
    /// `rd, imm, rs1`, with the number of a control register.
    Csr,
    /// As `Csr`, but the number of `rs1` is itself the operand.
    CsrImmediate,
    /// Two sets of four kinds of access, the earlier in the upper half of a byte.
    Fence,
    /// No operands.
    Bare,
}

macro_rules! opcodes {
    ($($variant:ident = $name:literal, $format:ident, $bits:literal;)*) => {
        /// What an instruction does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Opcode {
            $(#[doc = concat!("`", $name, "`.")] $variant,)*
        }

        impl Opcode {
            /// Every opcode.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in assembly language.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The shape of its operands.
            pub const fn format(self) -> Format {
                match self { $(Self::$variant => Format::$format,)* }
            }

            /// Its encoding when all operands are zero.
            pub const fn bits(self) -> u32 {
                match self { $(Self::$variant => $bits,)* }
            }
        }
    };
}

opcodes! {
    Lui = "lui", Upper, 0x0000_0037;
    Auipc = "auipc", Upper, 0x0000_0017;
    Jal = "jal", Jump, 0x0000_006F;
    Jalr = "jalr", Load, 0x0000_0067;
    Beq = "beq", Branch, 0x0000_0063;
    Bne = "bne", Branch, 0x0000_1063;
    Blt = "blt", Branch, 0x0000_4063;
    Bge = "bge", Branch, 0x0000_5063;
    Bltu = "bltu", Branch, 0x0000_6063;
    Bgeu = "bgeu", Branch, 0x0000_7063;
    Lb = "lb", Load, 0x0000_0003;
    Lh = "lh", Load, 0x0000_1003;
    Lw = "lw", Load, 0x0000_2003;
    Lbu = "lbu", Load, 0x0000_4003;
    Lhu = "lhu", Load, 0x0000_5003;
    Sb = "sb", Store, 0x0000_0023;
    Sh = "sh", Store, 0x0000_1023;
    Sw = "sw", Store, 0x0000_2023;
    Addi = "addi", Immediate, 0x0000_0013;
    Slti = "slti", Immediate, 0x0000_2013;
    Sltiu = "sltiu", Immediate, 0x0000_3013;
    Xori = "xori", Immediate, 0x0000_4013;
    Ori = "ori", Immediate, 0x0000_6013;
    Andi = "andi", Immediate, 0x0000_7013;
    Slli = "slli", Shift, 0x0000_1013;
    Srli = "srli", Shift, 0x0000_5013;
    Srai = "srai", Shift, 0x4000_5013;
    Add = "add", Register, 0x0000_0033;
    Sll = "sll", Register, 0x0000_1033;
    Slt = "slt", Register, 0x0000_2033;
    Sltu = "sltu", Register, 0x0000_3033;
    Xor = "xor", Register, 0x0000_4033;
    Srl = "srl", Register, 0x0000_5033;
    Or = "or", Register, 0x0000_6033;
    And = "and", Register, 0x0000_7033;
    Sub = "sub", Register, 0x4000_0033;
    Sra = "sra", Register, 0x4000_5033;
    Mul = "mul", Register, 0x0200_0033;
    Mulh = "mulh", Register, 0x0200_1033;
    Mulhsu = "mulhsu", Register, 0x0200_2033;
    Mulhu = "mulhu", Register, 0x0200_3033;
    Div = "div", Register, 0x0200_4033;
    Divu = "divu", Register, 0x0200_5033;
    Rem = "rem", Register, 0x0200_6033;
    Remu = "remu", Register, 0x0200_7033;
    Fence = "fence", Fence, 0x0000_000F;
    Ecall = "ecall", Bare, 0x0000_0073;
    Ebreak = "ebreak", Bare, 0x0010_0073;
    Mret = "mret", Bare, 0x3020_0073;
    Wfi = "wfi", Bare, 0x1050_0073;
    Csrrw = "csrrw", Csr, 0x0000_1073;
    Csrrs = "csrrs", Csr, 0x0000_2073;
    Csrrc = "csrrc", Csr, 0x0000_3073;
    Csrrwi = "csrrwi", CsrImmediate, 0x0000_5073;
    Csrrsi = "csrrsi", CsrImmediate, 0x0000_6073;
    Csrrci = "csrrci", CsrImmediate, 0x0000_7073;
}

impl Opcode {
    /// The branch that is taken exactly when this one is not. Other opcodes stay as they are.
    #[must_use]
    pub const fn negated(self) -> Self {
        match self {
            Self::Beq => Self::Bne,
            Self::Bne => Self::Beq,
            Self::Blt => Self::Bge,
            Self::Bge => Self::Blt,
            Self::Bltu => Self::Bgeu,
            Self::Bgeu => Self::Bltu,
            other => other,
        }
    }
}
