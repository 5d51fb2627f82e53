//! Takes files and commands away from a program, whatever its language.

use uncol_ir::{FunctionBuilder, Module, Primitive, Type};

/// Defines the primitives that lead to files and commands, so that they only fail and the
/// target's own are not linked. Call it on high IR.
pub fn confine(program: &mut Module) {
    for primitive in Primitive::ALL.iter().filter(|it| it.needs_host().is_some()) {
        let function = program.import(primitive.name(), primitive.signature(Type::WORD));
        let mut code = FunctionBuilder::new(program, function);
        let refusal = code.i32(Primitive::FORBIDDEN);
        code.ret(Some(refusal));
        code.finish();
    }
}
