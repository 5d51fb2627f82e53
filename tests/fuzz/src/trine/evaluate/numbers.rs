//! Arithmetic, ordering and the built-in functions.

use super::store::{MAX_WEIGHT, Value};
use super::{Halt, Step, format};
use crate::trine::tree::{Arithmetic, Builtin};

fn int(number: i64) -> Step<Value> {
    i32::try_from(number).ok().filter(|&it| it != i32::MIN).map(Value::Int).ok_or(Halt::Error)
}

fn real(number: f64) -> Step<Value> {
    if number.is_finite() { Ok(Value::Real(number)) } else { Err(Halt::Error) }
}

pub fn arithmetic(operator: Arithmetic, left: &Value, right: &Value) -> Step<Value> {
    if let (&Value::Int(left), &Value::Int(right)) = (left, right) {
        let (left, right) = (i64::from(left), i64::from(right));
        match operator {
            Arithmetic::Add => return int(left + right),
            Arithmetic::Subtract => return int(left - right),
            Arithmetic::Multiply => return int(left * right),
            Arithmetic::Quotient => return int(left.checked_div(right).ok_or(Halt::Error)?),
            Arithmetic::Remainder => return int(left.checked_rem(right).ok_or(Halt::Error)?),
            Arithmetic::Divide => {}
        }
    }
    let (left, right) = (left.real()?, right.real()?);
    match operator {
        Arithmetic::Add => real(left + right),
        Arithmetic::Subtract => real(left - right),
        Arithmetic::Multiply => real(left * right),
        Arithmetic::Divide => real(left / right),
        Arithmetic::Quotient | Arithmetic::Remainder => Err(Halt::Unfit),
    }
}

pub fn negated(value: &Value) -> Step<Value> {
    if let Value::Int(number) = value { Ok(Value::Int(-number)) } else { real(-value.real()?) }
}

/// The place of an Int, a Real or a Char in its order.
pub fn rank(value: &Value) -> Step<f64> {
    value.char().map(f64::from).or_else(|_| value.real())
}

/// A count of elements or digits.
pub fn count(value: &Value) -> Step<usize> {
    let count = usize::try_from(value.int()?).map_err(|_| Halt::Error)?;
    if count > MAX_WEIGHT { Err(Halt::TooLarge) } else { Ok(count) }
}

pub fn builtin(function: Builtin, operands: &[Value]) -> Step<Value> {
    let first = &operands[0];
    match function {
        Builtin::Abs if first.real()? < 0.0 => negated(first),
        Builtin::Abs => Ok(first.clone()),
        Builtin::Floor => real(first.real()?.floor()),
        Builtin::Ceil => real(first.real()?.ceil()),
        Builtin::Round => int(first.real()?.round() as i64),
        Builtin::Sqrt => real(first.real()?.sqrt()),
        Builtin::Ic => match first.int()? {
            code @ 0..=65534 => Ok(Value::Char(code as u16)),
            _ => Err(Halt::Error),
        },
        Builtin::Ci => Ok(Value::Int(first.char()?.into())),
        Builtin::It => Value::text(&first.int()?.to_string()),
        Builtin::Bt => Value::text(&first.bool()?.to_string()),
        Builtin::Ti => {
            let text = String::from_utf16_lossy(&first.characters()?);
            int(text.parse().map_err(|_| Halt::Unfit)?)
        }
        Builtin::Rt => {
            let (number, decimals) = (first.real()?, count(&operands[1])?);
            let width = if operands[2].int()? < 0 { 0 } else { count(&operands[2])? };
            Value::text(&format::fixed(number, decimals, width))
        }
        // Only whether these fail is known, so any value will do.
        Builtin::Open(name) => {
            let number = first.real()?;
            let is_defined = match name {
                "random" | "rrandom" => number < operands[1].real()?,
                "ln" => number > 0.0,
                "exp" => number.exp().is_finite(),
                _ => true,
            };
            if is_defined { Ok(first.clone()) } else { Err(Halt::Error) }
        }
    }
}
