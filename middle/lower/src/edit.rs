//! Small tools for reading and rewriting function bodies.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use uncol_ir::{
    Block, BlockData, Body, FuncId, FunctionBuilder, Inst, Module, Op, Terminator, Type, Value,
    Values,
};

/// The operands of `op`, in order.
pub(crate) fn operands(op: &Op) -> Values {
    let mut operands = Values::new();
    op.for_each_operand(|&operand| operands.push(operand));
    operands
}

/// The operands of `terminator`, in order.
pub(crate) fn terminator_operands(terminator: &Terminator) -> Values {
    let mut operands = Values::new();
    terminator.for_each_operand(|&operand| operands.push(operand));
    operands
}

/// The type that a binary operation works on; `i32` for other operations.
pub(crate) fn operand_type(op: &Op, body: &Body) -> Type {
    match op {
        Op::Binary(_, left, _) => body.type_of(*left),
        _ => Type::I32,
    }
}

/// For each instruction of `block` that `is_point` selects, the last first: the values that exist
/// before it, are needed after it, and that `is_followed` selects.
pub(crate) fn live_across(
    block: &BlockData,
    live_out: &[Value],
    is_followed: impl Fn(Value) -> bool,
    is_point: impl Fn(&Op) -> bool,
) -> Vec<Vec<Value>> {
    let mut sets = Vec::new();
    let Some(first) = block.insts.iter().position(|inst| is_point(&inst.op)) else { return sets };
    let mut live: IndexSet<Value, FxBuildHasher> = live_out.iter().copied().collect();
    block.terminator.for_each_operand(|&value| live.extend(is_followed(value).then_some(value)));
    for inst in block.insts[first..].iter().rev() {
        if let Some(result) = inst.result {
            live.swap_remove(&result);
        }
        if is_point(&inst.op) {
            sets.push(live.iter().copied().collect());
        }
        inst.op.for_each_operand(|&value| live.extend(is_followed(value).then_some(value)));
    }
    sets
}

/// Replaces each use of a key by its value, or by what replaces that.
pub(crate) fn substitute(body: &mut Body, replacements: &FxHashMap<Value, Value>) {
    if !replacements.is_empty() {
        body.for_each_operand_mut(|operand| {
            while let Some(&replacement) = replacements.get(operand) {
                *operand = replacement;
            }
        });
    }
}

/// Opens the body of `function` for `edit`, if it has one, and puts it back afterwards.
pub(crate) fn with_body<T: Default>(
    module: &mut Module,
    function: FuncId,
    edit: impl FnOnce(&mut FunctionBuilder) -> T,
) -> T {
    let Some(body) = module.functions[function].body.take() else { return T::default() };
    let mut code = FunctionBuilder::resume(module, function, body);
    let outcome = edit(&mut code);
    code.finish();
    outcome
}

/// Empties `block`, and has `emit` append what replaces each instruction, at its position.
/// `emit` may go on in other blocks; the terminator ends the last of them.
pub(crate) fn rewrite_block(
    code: &mut FunctionBuilder,
    block: Block,
    mut emit: impl FnMut(&mut FunctionBuilder, Inst),
) {
    let data = &mut code.body.blocks[block];
    let (insts, terminator) =
        (std::mem::take(&mut data.insts), std::mem::take(&mut data.terminator));
    let end_position = data.end_position;
    code.switch_to(block);
    for inst in insts {
        code.position = inst.position;
        emit(code, inst);
    }
    code.position = end_position;
    code.terminate(terminator);
}

/// Applies [`rewrite_block`] to every block that exists now.
pub(crate) fn rewrite(
    code: &mut FunctionBuilder,
    mut emit: impl FnMut(&mut FunctionBuilder, Inst),
) {
    for block in code.body.blocks.keys() {
        rewrite_block(code, block, &mut emit);
    }
}

/// Has `emit` append the code that the function starts with, which may go on in other blocks.
pub(crate) fn prepend(code: &mut FunctionBuilder, emit: impl FnOnce(&mut FunctionBuilder)) {
    let entry = &mut code.body.blocks[Block::ENTRY];
    let (insts, terminator) =
        (std::mem::take(&mut entry.insts), std::mem::take(&mut entry.terminator));
    let end_position = entry.end_position;
    code.switch_to(Block::ENTRY);
    code.position = code.module.functions[code.function()].position;
    emit(code);
    let current = code.current_block();
    code.body.blocks[current].insts.extend(insts);
    code.position = end_position;
    code.terminate(terminator);
}

/// Appends code that runs `emit` only if `condition` is not zero.
pub(crate) fn when(
    code: &mut FunctionBuilder,
    condition: Value,
    emit: impl FnOnce(&mut FunctionBuilder),
) {
    let (then, onward) = (code.block(&[]), code.block(&[]));
    code.branch(condition, then, onward);
    code.switch_to(then);
    code.jump(onward, &[]);
    emit(code);
    code.switch_to(onward);
}
