//! Computes operations on constants, exactly as every target does at run time.
//!
//! Each function gives none where the result is undefined, or differs between machines.

use uncol_ir::{BinaryOp, CheckedOp, CompareOp, Constant, ConvertOp, Type, UnaryOp};

/// The width of an integer type. That of `word` is not known yet.
pub fn bits(ty: Type) -> Option<u32> {
    match ty {
        Type::I32 => Some(32),
        Type::I64 => Some(64),
        _ => None,
    }
}

pub fn unsigned(ty: Type, number: i64) -> u64 {
    if ty == Type::I32 { u64::from(number as u32) } else { number as u64 }
}

/// A NaN's bits depend on the machine that makes it.
fn float(number: f64) -> Option<Constant> {
    (!number.is_nan()).then_some(Constant::Float(number.to_bits()))
}

pub fn unary(op: UnaryOp, operand: Constant) -> Option<Constant> {
    let Constant::Float(operand) = operand else { return None };
    let operand = f64::from_bits(operand);
    float(match op {
        UnaryOp::FNeg => -operand,
        UnaryOp::FAbs => operand.abs(),
        UnaryOp::FSqrt => operand.sqrt(),
    })
}

pub fn binary(op: BinaryOp, ty: Type, left: Constant, right: Constant) -> Option<Constant> {
    match (left, right) {
        (Constant::Int(a), Constant::Int(b)) => integer_binary(op, ty, a, b).map(Constant::Int),
        (Constant::Float(a), Constant::Float(b)) => {
            let (a, b) = (f64::from_bits(a), f64::from_bits(b));
            float(match op {
                BinaryOp::FAdd => a + b,
                BinaryOp::FSub => a - b,
                BinaryOp::FMul => a * b,
                BinaryOp::FDiv => a / b,
                _ => return None,
            })
        }
        _ => None,
    }
}

/// The result still has to be wrapped to `ty`.
pub fn integer_binary(op: BinaryOp, ty: Type, a: i64, b: i64) -> Option<i64> {
    let count = b as u32 % bits(ty)?;
    let (unsigned_a, unsigned_b) = (unsigned(ty, a), unsigned(ty, b));
    Some(match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::SDiv => a.checked_div(b)?,
        BinaryOp::SRem => a.checked_rem(b)?,
        BinaryOp::UDiv => unsigned_a.checked_div(unsigned_b)? as i64,
        BinaryOp::URem => unsigned_a.checked_rem(unsigned_b)? as i64,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => a << count,
        BinaryOp::LShr => (unsigned_a >> count) as i64,
        BinaryOp::AShr => a >> count,
        BinaryOp::FAdd | BinaryOp::FSub | BinaryOp::FMul | BinaryOp::FDiv => return None,
    })
}

/// Gives none if the operation traps.
pub fn checked(op: CheckedOp, a: i64, b: i64) -> Option<i64> {
    let exact = integer_binary(op.wrapping(), Type::I64, a, b)?;
    (exact.abs() <= i32::MAX.into()).then_some(exact)
}

pub fn compare(op: CompareOp, ty: Type, left: Constant, right: Constant) -> Option<bool> {
    match (left, right) {
        (Constant::Int(a), Constant::Int(b)) => bits(ty).map(|_| compare_integers(op, a, b)),
        (Constant::Null, Constant::Null) => Some(op == CompareOp::Eq),
        (Constant::Float(a), Constant::Float(b)) => {
            let (a, b) = (f64::from_bits(a), f64::from_bits(b));
            Some(match op {
                CompareOp::FEq => a == b,
                CompareOp::FNe => a != b,
                CompareOp::FLt => a < b,
                _ => a <= b,
            })
        }
        _ => None,
    }
}

/// Extending with the sign keeps the unsigned order too, so the width does not matter.
pub fn compare_integers(op: CompareOp, a: i64, b: i64) -> bool {
    let (unsigned_a, unsigned_b) = (a as u64, b as u64);
    match op {
        CompareOp::Eq | CompareOp::FEq => a == b,
        CompareOp::Ne | CompareOp::FNe => a != b,
        CompareOp::SLt | CompareOp::FLt => a < b,
        CompareOp::SLe | CompareOp::FLe => a <= b,
        CompareOp::SGt => a > b,
        CompareOp::SGe => a >= b,
        CompareOp::ULt => unsigned_a < unsigned_b,
        CompareOp::ULe => unsigned_a <= unsigned_b,
        CompareOp::UGt => unsigned_a > unsigned_b,
        CompareOp::UGe => unsigned_a >= unsigned_b,
    }
}

pub fn convert(op: ConvertOp, from: Type, to: Type, operand: Constant) -> Option<Constant> {
    match (op, operand) {
        (ConvertOp::SResize, Constant::Int(_)) => bits(from).map(|_| operand),
        (ConvertOp::UResize, Constant::Int(number)) => {
            bits(from).map(|_| Constant::Int(unsigned(from, number) as i64))
        }
        (ConvertOp::IntToFloat, Constant::Int(number)) => float(number as f64),
        (ConvertOp::FloatToInt, Constant::Float(number)) => {
            let whole = f64::from_bits(number).trunc();
            (f64::from(whole as i32) == whole).then_some(Constant::Int(whole as i64))
        }
        (ConvertOp::Cast, Constant::Float(number)) => Some(Constant::Int(number as i64)),
        (ConvertOp::Cast, Constant::Int(number)) if to == Type::F64 => {
            Some(Constant::Float(number as u64))
        }
        (ConvertOp::Cast, Constant::Int(0)) => Some(Constant::Null),
        (ConvertOp::Cast, Constant::Null) => Some(Constant::Int(0)),
        _ => None,
    }
}
