//! Joins the messages that are left after optimising into one global, which spares them their
//! alignment, and lets one that ends another share its bytes.

use cranelift_entity::SecondaryMap;
use uncol_ir::{
    Constant, Contents, Datum, FunctionBuilder, Global, Module, Op, Type, Value, WordSize,
};
use uncol_optimise::prune;

use super::MESSAGE;
use crate::edit::with_body;

pub(crate) fn pack(module: &mut Module, word: WordSize) {
    let mut messages = Vec::new();
    for (id, global) in module.globals.iter().filter(|(_, global)| global.name.starts_with(MESSAGE))
    {
        if let Contents::Constant(data) = &global.contents
            && let [Datum::Scalars(Type::I8, bytes)] = &data[..]
        {
            messages.push((id, bytes));
        }
    }
    // In this order a message follows those that it ends.
    messages.sort_by(|a, b| b.1.iter().rev().cmp(a.1.iter().rev()));
    let (mut all, mut offsets) = (Vec::new(), SecondaryMap::<Global, Option<usize>>::new());
    for (id, bytes) in messages {
        if !all.ends_with(bytes) {
            all.extend(bytes);
        }
        offsets[id] = Some(all.len() - bytes.len());
    }
    if all.is_empty() {
        return;
    }
    let contents = Contents::Constant(vec![Datum::Scalars(Type::I8, all)]);
    let whole = module.add_global(format!("{MESSAGE}s"), contents);

    let redirect = |code: &mut FunctionBuilder, value: &mut Value| {
        if let Some(Constant::Global(id)) = code.body.constant_of(*value)
            && let Some(offset) = offsets[id]
        {
            let (base, offset) =
                (code.global_address(whole), code.int(word.integer(), offset as i64));
            *value = code.value(Type::PTR, Op::Offset(base, offset));
        }
    };
    for id in module.functions.keys() {
        with_body(module, id, |code| {
            for block in code.body.blocks.keys() {
                code.switch_to(block);
                for mut inst in std::mem::take(&mut code.body.blocks[block].insts) {
                    code.position = inst.position;
                    inst.op.for_each_operand_mut(|value| redirect(code, value));
                    code.push(inst.result, inst.op);
                }
                let mut terminator = std::mem::take(&mut code.body.blocks[block].terminator);
                terminator.for_each_operand_mut(|value| redirect(code, value));
                code.body.blocks[block].terminator = terminator;
            }
        });
    }
    prune(module, &[]);
}
