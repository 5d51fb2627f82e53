//! Has the runtime do the arithmetic that a target lacks: doubles, and division of 64 bits.

use rustc_hash::FxHashMap;
use uncol_ir::{
    BinaryOp, Body, Callee, CompareOp, Constant, Contents, ConvertOp, Datum, FunctionBuilder, Inst,
    Module, Op, Target, Type, UnaryOp, Value,
};

use crate::edit::{operand_type, operands, rewrite, substitute, with_body};
use crate::{LowerError, support};

pub(crate) fn soften(module: &mut Module, target: &Target) -> Result<(), LowerError> {
    if target.has_float && target.has_wide_division {
        return Ok(());
    }
    if !target.has_float {
        make_doubles_bits(module);
    }
    let mut outcome = Ok(());
    for id in module.functions.keys() {
        with_body(module, id, |code| {
            let mut same = FxHashMap::default();
            rewrite(code, |code, inst| {
                if let Err(error) = replace(code, inst, target, &mut same) {
                    outcome = Err(error);
                }
            });
            substitute(&mut code.body, &same);
        });
    }
    outcome
}

fn replace(
    code: &mut FunctionBuilder,
    inst: Inst,
    target: &Target,
    same: &mut FxHashMap<Value, Value>,
) -> Result<(), LowerError> {
    let op = match inst.op {
        Op::Unary(UnaryOp::FNeg, bits) if !target.has_float => {
            Op::Binary(BinaryOp::Xor, bits, code.int(Type::I64, i64::MIN))
        }
        Op::Unary(UnaryOp::FAbs, bits) if !target.has_float => {
            Op::Binary(BinaryOp::And, bits, code.int(Type::I64, i64::MAX))
        }
        Op::Compare(CompareOp::FNe, left, right) if !target.has_float => {
            let is_equal = support::call(code, support::EQUAL_DOUBLES, &[left, right])?;
            Op::Compare(CompareOp::Eq, is_equal, code.i32(0))
        }
        Op::Convert(ConvertOp::Cast, bits)
            if inst.result.is_some_and(|result| code.type_of(result) == code.type_of(bits)) =>
        {
            same.extend(inst.result.map(|result| (result, bits)));
            return Ok(());
        }
        op => match support::stand_in(&op, operand_type(&op, &code.body), target) {
            Some(name) => {
                Op::Call(Callee::Direct(support::find(code.module, name)?), operands(&op))
            }
            None => op,
        },
    };
    code.push(inst.result, op);
    Ok(())
}

fn as_bits(ty: &mut Type) {
    if *ty == Type::F64 {
        *ty = Type::I64;
    }
}

fn make_doubles_bits(module: &mut Module) {
    for global in module.globals.values_mut() {
        match &mut global.contents {
            Contents::Variable { ty, .. } => as_bits(ty),
            Contents::Constant(data) => data.iter_mut().for_each(|datum| {
                if let Datum::Scalars(ty, _) = datum {
                    as_bits(ty);
                }
            }),
        }
    }
    for function in module.functions.values_mut() {
        function
            .signature
            .params
            .iter_mut()
            .chain(&mut function.signature.result)
            .for_each(as_bits);
        function.body.iter_mut().for_each(make_body_bits);
    }
}

fn make_body_bits(body: &mut Body) {
    body.map_values(|mut ty, constant| {
        as_bits(&mut ty);
        match constant {
            Some(Constant::Float(bits)) => (ty, Some(Constant::Int(bits as i64))),
            other => (ty, other),
        }
    });
    body.slots.values_mut().for_each(|slot| as_bits(&mut slot.ty));
    for inst in body.blocks.values_mut().flat_map(|block| &mut block.insts) {
        if let Op::Load(access, _) | Op::Store(access, ..) = &mut inst.op {
            as_bits(&mut access.ty);
        }
    }
}
