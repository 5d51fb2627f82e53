//! Finds the types whose objects may be made or changed by other means than the high operations.

use cranelift_entity::EntitySet;
use uncol_ir::{ConvertOp, HighOp, Module, Op, Type};

/// The types that are cast, kept in untyped objects or shared with C, and all that they lead to.
pub(super) fn exposed_types(module: &Module) -> EntitySet<Type> {
    let mut pending = Vec::new();
    for function in module.functions.values() {
        if function.body.is_none() || function.symbol.is_some() {
            pending.extend(function.signature.params.iter().chain(&function.signature.result));
        }
        let Some(body) = &function.body else { continue };
        for inst in body.insts() {
            let (operand, result) = match inst.op {
                Op::Convert(ConvertOp::Cast, operand) => (Some(operand), inst.result),
                Op::High(HighOp::ObjectRef { .. }, _) => (None, inst.result),
                _ => continue,
            };
            pending.extend(operand.into_iter().chain(result).map(|value| body.type_of(value)));
        }
    }
    let mut exposed = EntitySet::new();
    while let Some(ty) = pending.pop() {
        if exposed.insert(ty) {
            pending.extend(module.types[ty].mentions());
        }
    }
    exposed
}
