//! What the operations compute. An `i32` is extended with its sign, which keeps both its orders.

use uncol_ir::{BinaryOp, CompareOp, UnaryOp};

use super::code::{Action, Test};

fn real(bits: i64) -> f64 {
    f64::from_bits(bits as u64)
}

fn bits(real: f64) -> i64 {
    real.to_bits() as i64
}

/// The result of `action`, or `None` if the machine must halt.
pub fn compute(action: Action, a: i64, b: i64) -> Option<i64> {
    let (cut, unsigned) = (|it: i64| i64::from(it as i32), |it: i64| i64::from(it as u32));
    Some(match action {
        Action::Move => a,
        Action::Unary(UnaryOp::FNeg) => bits(-real(a)),
        Action::Unary(UnaryOp::FAbs) => bits(real(a).abs()),
        Action::Unary(UnaryOp::FSqrt) => bits(real(a).sqrt()),
        Action::Narrow(op @ (BinaryOp::UDiv | BinaryOp::URem)) => {
            cut(binary(op, unsigned(a), unsigned(b))?)
        }
        Action::Narrow(op @ BinaryOp::LShr) => cut(binary(op, unsigned(a), b & 31)?),
        Action::Narrow(op @ (BinaryOp::Shl | BinaryOp::AShr)) => cut(binary(op, a, b & 31)?),
        Action::Narrow(op) => cut(binary(op, a, b)?),
        Action::Wide(op) => binary(op, a, b)?,
        Action::Checked(op) => {
            binary(op.wrapping(), a, b).filter(|it| it.abs() <= i32::MAX.into())?
        }
        Action::Compare(op) => compare(op, a, b).into(),
        Action::Cut => cut(a),
        Action::ExtendWithZeros => unsigned(a),
        Action::IntToFloat => bits(a as f64),
        Action::FloatToInt => (real(a) as i32).into(),
        _ => return None,
    })
}

fn binary(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    Some(match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::SDiv => a.checked_div(b)?,
        BinaryOp::SRem => a.checked_rem(b)?,
        BinaryOp::UDiv => (a as u64).checked_div(b as u64)? as i64,
        BinaryOp::URem => (a as u64).checked_rem(b as u64)? as i64,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => a.wrapping_shl(b as u32),
        BinaryOp::LShr => (a as u64).wrapping_shr(b as u32) as i64,
        BinaryOp::AShr => a.wrapping_shr(b as u32),
        BinaryOp::FAdd => bits(real(a) + real(b)),
        BinaryOp::FSub => bits(real(a) - real(b)),
        BinaryOp::FMul => bits(real(a) * real(b)),
        BinaryOp::FDiv => bits(real(a) / real(b)),
    })
}

fn compare(op: CompareOp, a: i64, b: i64) -> bool {
    match op {
        CompareOp::Eq => a == b,
        CompareOp::Ne => a != b,
        CompareOp::SLt => a < b,
        CompareOp::SLe => a <= b,
        CompareOp::SGt => a > b,
        CompareOp::SGe => a >= b,
        CompareOp::ULt => (a as u64) < b as u64,
        CompareOp::ULe => a as u64 <= b as u64,
        CompareOp::UGt => a as u64 > b as u64,
        CompareOp::UGe => a as u64 >= b as u64,
        CompareOp::FEq => real(a) == real(b),
        CompareOp::FNe => real(a) != real(b),
        CompareOp::FLt => real(a) < real(b),
        CompareOp::FLe => real(a) <= real(b),
    }
}

pub fn holds(test: Test, a: i64, b: i64) -> bool {
    test.comparison.map_or(a != 0, |op| compare(op, a, b)) != test.is_negated
}
