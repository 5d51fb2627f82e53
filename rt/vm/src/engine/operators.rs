//! What the arithmetic, comparing and converting opcodes compute: a type for each, so that each
//! handler is compiled for its own operator. Every one is defined for all operands.

/// A function of two registers' bits.
pub trait Operator {
    fn apply(a: u64, b: u64) -> u64;
}

/// A view of a register's bits. Narrow values are read from the low half, and extended with zeros.
trait Bits {
    fn from_register(bits: u64) -> Self;
    fn to_register(self) -> u64;
}

macro_rules! bits {
    ($($ty:ty: |$bits:ident| $from:expr, |$value:ident| $to:expr;)*) => {$(
        impl Bits for $ty {
            #[inline(always)]
            fn from_register($bits: u64) -> Self {
                $from
            }

            #[inline(always)]
            fn to_register(self) -> u64 {
                let $value = self;
                $to
            }
        }
    )*};
}

bits! {
    bool: |bits| bits != 0, |value| value.into();
    u32: |bits| bits as u32, |value| value.into();
    i32: |bits| bits as i32, |value| (value as u32).into();
    u64: |bits| bits, |value| value;
    i64: |bits| bits as i64, |value| value as u64;
    f64: |bits| f64::from_bits(bits), |value| value.to_bits();
}

macro_rules! operators {
    ($($name:ident: $ty:ty, |$a:pat_param, $b:pat_param| $result:expr;)*) => {$(
        pub struct $name;

        impl Operator for $name {
            #[inline(always)]
            fn apply(a: u64, b: u64) -> u64 {
                let ($a, $b) = (<$ty>::from_register(a), <$ty>::from_register(b));
                Bits::to_register($result)
            }
        }
    )*};
}

operators! {
    Move: u64, |a, _| a;
    ExtendS: i32, |a, _| i64::from(a);
    ExtendU: u32, |a, _| a;
    IntToFloat: i32, |a, _| f64::from(a);
    FloatToInt: f64, |a, _| a as i32;

    Add32: u32, |a, b| a.wrapping_add(b);
    Sub32: u32, |a, b| a.wrapping_sub(b);
    Mul32: u32, |a, b| a.wrapping_mul(b);
    DivS32: i32, |a, b| if b == 0 { -1 } else { a.wrapping_div(b) };
    DivU32: u32, |a, b| a.checked_div(b).unwrap_or(u32::MAX);
    RemS32: i32, |a, b| if b == 0 { a } else { a.wrapping_rem(b) };
    RemU32: u32, |a, b| a.checked_rem(b).unwrap_or(a);
    And32: u32, |a, b| a & b;
    Or32: u32, |a, b| a | b;
    Xor32: u32, |a, b| a ^ b;
    Shl32: u32, |a, b| a.wrapping_shl(b);
    ShrU32: u32, |a, b| a.wrapping_shr(b);
    ShrS32: i32, |a, b| a.wrapping_shr(b as u32);

    // The exact results, as 64-bit numbers.
    CheckedAdd: i32, |a, b| i64::from(a) + i64::from(b);
    CheckedSub: i32, |a, b| i64::from(a) - i64::from(b);
    CheckedMul: i32, |a, b| i64::from(a) * i64::from(b);

    Add64: u64, |a, b| a.wrapping_add(b);
    Sub64: u64, |a, b| a.wrapping_sub(b);
    Mul64: u64, |a, b| a.wrapping_mul(b);
    DivS64: i64, |a, b| if b == 0 { -1 } else { a.wrapping_div(b) };
    DivU64: u64, |a, b| a.checked_div(b).unwrap_or(u64::MAX);
    RemS64: i64, |a, b| if b == 0 { a } else { a.wrapping_rem(b) };
    RemU64: u64, |a, b| a.checked_rem(b).unwrap_or(a);
    And64: u64, |a, b| a & b;
    Or64: u64, |a, b| a | b;
    Xor64: u64, |a, b| a ^ b;
    Shl64: u64, |a, b| a.wrapping_shl(b as u32);
    ShrU64: u64, |a, b| a.wrapping_shr(b as u32);
    ShrS64: i64, |a, b| a.wrapping_shr(b as u32);

    AddF: f64, |a, b| a + b;
    SubF: f64, |a, b| a - b;
    MulF: f64, |a, b| a * b;
    DivF: f64, |a, b| a / b;
    NegF: f64, |a, _| -a;
    AbsF: f64, |a, _| a.abs();
    SqrtF: f64, |a, _| a.sqrt();

    Eq32: u32, |a, b| a == b;
    Ne32: u32, |a, b| a != b;
    LtS32: i32, |a, b| a < b;
    LeS32: i32, |a, b| a <= b;
    LtU32: u32, |a, b| a < b;
    LeU32: u32, |a, b| a <= b;
    Eq64: u64, |a, b| a == b;
    Ne64: u64, |a, b| a != b;
    LtS64: i64, |a, b| a < b;
    LeS64: i64, |a, b| a <= b;
    LtU64: u64, |a, b| a < b;
    LeU64: u64, |a, b| a <= b;
    EqF: f64, |a, b| a == b;
    NeF: f64, |a, b| a != b;
    LtF: f64, |a, b| a < b;
    LeF: f64, |a, b| a <= b;
    NotLtF: f64, |a, b| !a.lt(&b);
    NotLeF: f64, |a, b| !a.le(&b);
}
