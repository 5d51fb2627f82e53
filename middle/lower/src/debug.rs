//! Keeps a program's variables where a debugger can find them.

use uncol_ir::{Constant, Module, Op};

/// Makes the scalar variables of the source stay in their frames, always up to date, through
/// lowering and optimisation. Call it on high IR.
pub fn keep_variables(program: &mut Module) {
    let of_source = program.functions.values_mut().filter(|function| function.position.is_some());
    for body in of_source.filter_map(|function| function.body.as_mut()) {
        let mut blocks = std::mem::take(&mut body.blocks);
        for inst in blocks.values_mut().flat_map(|block| &mut block.insts) {
            if let Op::Load(access, address) | Op::Store(access, address, _) = &mut inst.op {
                let is_variable = matches!(body.constant_of(*address), Some(Constant::Slot(_)));
                access.volatile |= is_variable && !access.ty.is_traced();
            }
        }
        body.blocks = blocks;
    }
}
