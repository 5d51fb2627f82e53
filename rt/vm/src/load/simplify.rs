//! Rewrites a step into one of fewer kinds, so that more of its neighbours can share its handler.

use uncol_bytecode::Opcode::{self, *};

use super::Step;
use crate::engine::{Action, Fields, Form};

pub fn simplify(step: Step) -> Step {
    let (action, fields) = with_constant_last(step.action, step.fields);
    let with = |k| Fields { k, ..fields };
    let (action, fields) = match action {
        Action::Compute(Sub32, Form::AK) => {
            (Action::Compute(Add32, Form::AK), with(fields.k.wrapping_neg()))
        }
        Action::Compute(Sub64, Form::AK) => {
            (Action::Compute(Add64, Form::AK), with(fields.k.wrapping_neg()))
        }
        Action::Checked(CheckedSub, Form::AK) if fields.low() as i32 != i32::MIN => {
            (Action::Checked(CheckedAdd, Form::AK), with(fields.k.wrapping_neg()))
        }
        Action::Compute(Shl32, Form::AK) => {
            (Action::Compute(Mul32, Form::AK), with(1 << (fields.k % 32)))
        }
        Action::Compute(Shl64, Form::AK) => {
            (Action::Compute(Mul64, Form::AK), with(1 << (fields.k % 64)))
        }
        Action::Compute(opcode @ (DivS32 | DivU32 | RemS32 | RemU32), Form::AK)
            if fields.low() as i32 >= 2 =>
        {
            let action = if matches!(opcode, DivS32 | DivU32) {
                Action::Quotient
            } else {
                Action::Remainder
            };
            let reciprocal = (1 << 63) / u64::from(fields.low()) + 1;
            let sign = u32::from(matches!(opcode, DivS32 | RemS32)) << 31;
            (action, Fields { b: sign, offset: fields.low() as i32, ..with(reciprocal) })
        }
        Action::Compute(SubF, Form::AK) if !f64::from_bits(fields.k).is_nan() => {
            (Action::Compute(AddF, Form::AK), with((-f64::from_bits(fields.k)).to_bits()))
        }
        Action::If(opcode, form @ (Form::AK | Form::KB)) => {
            as_range_test(opcode, form, fields).unwrap_or((action, fields))
        }
        _ => (action, fields),
    };
    Step { action, fields, ..step }
}

fn with_constant_last(action: Action, fields: Fields) -> (Action, Fields) {
    let commuted = match action {
        Action::Compute(
            opcode @ (Add32 | Mul32 | And32 | Or32 | Xor32 | Add64 | Mul64 | AddF | MulF),
            Form::KB,
        ) => Action::Compute(opcode, Form::AK),
        Action::Checked(opcode @ (CheckedAdd | CheckedMul), Form::KB) => {
            Action::Checked(opcode, Form::AK)
        }
        Action::If(opcode @ (IfEqF | IfNeF), Form::KB) => Action::If(opcode, Form::AK),
        _ => return (action, fields),
    };
    (commuted, Fields { a: fields.b, ..fields })
}

/// Every comparison of an integer with a constant asks whether it is within a range that may wrap.
fn as_range_test(opcode: Opcode, form: Form, fields: Fields) -> Option<(Action, Fields)> {
    let is_wide = matches!(opcode, IfEq64 | IfNe64 | IfLtS64 | IfLeS64 | IfLtU64 | IfLeU64);
    let mask = if is_wide { u64::MAX } else { u32::MAX.into() };
    let is_signed = matches!(opcode, IfLtS32 | IfLeS32 | IfLtS64 | IfLeS64);
    let least = if is_signed { mask / 2 + 1 } else { 0 };
    let greatest = least.wrapping_sub(1) & mask;
    let k = fields.k & mask;
    let (before, after) = (k.wrapping_sub(1), k.wrapping_add(1));
    let (first, last) = match (opcode, form) {
        (IfEq32 | IfEq64, _) => (k, k),
        (IfNe32 | IfNe64, _) => (after, before),
        (IfLeS32 | IfLeU32 | IfLeS64 | IfLeU64, Form::AK) => (least, k),
        (IfLeS32 | IfLeU32 | IfLeS64 | IfLeU64, _) => (k, greatest),
        (IfLtS32 | IfLtU32 | IfLtS64 | IfLtU64, Form::AK) if k != least => (least, before),
        (IfLtS32 | IfLtU32 | IfLtS64 | IfLtU64, Form::KB) if k != greatest => (after, greatest),
        _ => return None,
    };
    let span = last.wrapping_sub(first) & mask;
    let a = if form == Form::AK { fields.a } else { fields.b };
    Some(if is_wide {
        let (d, b) = (span as u32, (span >> 32) as u32);
        (Action::IfWithin64, Fields { a, k: first, d, b, ..fields })
    } else {
        (Action::IfWithin32, Fields { a, k: Fields::halves(first as u32, span as u32), ..fields })
    })
}
