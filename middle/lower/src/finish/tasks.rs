//! Makes the functions that can suspend resumable, so that no target switches stacks.
//!
//! Such a function runs on the ordinary stack, at the price of a test on entry and one after each
//! call that can suspend. When a task suspends, each active function saves what it still needs in
//! a heap frame and returns. To resume one, it is called again and jumps to where it was.

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use uncol_ir::{
    Access, FuncId, Function, FunctionBuilder, HighOp, Inst, Module, Op, Signature, Terminator,
    Type, WordSize,
};
use uncol_optimise::{CallGraph, tidy};

use super::resumable::{rewrite_callee, rewrite_root};
use super::task_support::Machinery;
use crate::calls::{Reach, bodies, has_op};
use crate::edit::{prepend, rewrite, substitute, with_body};
use crate::expand::layout::Shape;
use crate::{LowerError, support};

pub(crate) fn make_resumable(module: &mut Module) -> Result<(), LowerError> {
    let is_task_op =
        |op: &Op| matches!(op, Op::High(HighOp::Spawn(_) | HighOp::Resume | HighOp::Suspend, _));
    let Some(word) = module.level.word().filter(|_| support::module_has(module, is_task_op)) else {
        return Ok(());
    };
    let roots = find_roots(module);
    let suspends_itself = |id| has_op(module, id, |op| matches!(op, Op::High(HighOp::Suspend, _)));
    let graph = CallGraph::new(module);
    let suspends = Reach::new(module, &graph, suspends_itself, |_| false);
    let handlers = module.functions.keys().filter(|&id| graph.is_handler(id));
    if let Some(id) = handlers.chain(module.entry).find(|&id| suspends.has(id)) {
        return Err(LowerError::SuspendsOutsideTask(module.functions[id].name.clone()));
    }

    let functions: Vec<FuncId> = module.functions.keys().collect();
    let mut machinery = Machinery::new(module, word)?;
    let mut rooms = SecondaryMap::<FuncId, Option<Vec<Type>>>::new();
    roots.values().for_each(|&root| rooms[root] = Some(Vec::new()));
    for id in functions.iter().copied() {
        let room = &mut rooms[id];
        if room.is_none() && !suspends.has(id) {
            continue;
        }
        module.functions[id].attributes.no_return = false;
        with_body(module, id, |code| {
            if suspends.has(id) {
                move_slots_to_heap(code, word);
            }
            if let Some(room) = room {
                *room = rewrite_root(code, &mut machinery, &suspends);
            } else {
                let resumer = machinery.add_resumer(code.module, id);
                rewrite_callee(code, &mut machinery, &suspends, resumer);
            }
            tidy(&mut code.body);
        });
    }

    let expand = |code: &mut FunctionBuilder, inst: Inst| match (inst.op, inst.result) {
        (Op::High(HighOp::Spawn(function), _), Some(task)) => {
            let root = roots[&function];
            machinery.spawn(code, root, rooms[root].as_deref().unwrap_or_default(), task);
        }
        (Op::High(HighOp::Resume, task), next) => {
            let resumer = machinery.callee(code, task[0]);
            code.push(next, Op::Call(resumer, task));
        }
        (op, result) => code.push(result, op),
    };
    for id in functions {
        if has_op(module, id, is_task_op) {
            with_body(module, id, |code| rewrite(code, &expand));
        }
    }
    Ok(())
}

/// For each function that is spawned, the one that its tasks start with: itself, if its signature is
/// free to change, and else a new one that calls it.
fn find_roots(module: &mut Module) -> IndexMap<FuncId, FuncId> {
    let mut roots: IndexMap<FuncId, FuncId> = (bodies(module).flat_map(|(_, body)| body.insts()))
        .filter_map(|inst| match inst.op {
            Op::High(HighOp::Spawn(function), _) => Some((function, function)),
            _ => None,
        })
        .collect();
    let graph = CallGraph::new(module);
    for (&id, root) in &mut roots {
        let function = &module.functions[id];
        let mut blocks = function.body.iter().flat_map(|body| body.blocks.values());
        if graph.call_sites(id) > 0
            || function.is_exported()
            || module.entry == Some(id)
            || blocks.any(|block| matches!(block.terminator, Terminator::TailCall(..)))
        {
            let starter = Function::new(format!("{}.start", function.name), Signature::default());
            *root = module.add_function(starter);
            let mut code = FunctionBuilder::new(module, *root);
            code.call(id, &[]);
            code.ret(None);
            code.finish();
        }
    }
    roots
}

/// A variable whose address is taken must stay where it is while its function is off the stack.
fn move_slots_to_heap(code: &mut FunctionBuilder, word: WordSize) {
    // The parts of one slot have one type, so the shape keeps them side by side.
    let slots = code.body.slots.iter();
    let parts: Vec<_> =
        slots.flat_map(|(slot, data)| (0..data.count).map(move |it| (slot, it))).collect();
    let types: Vec<Type> = parts.iter().map(|&(slot, _)| code.body.slots[slot].ty).collect();
    if types.is_empty() {
        return;
    }
    let shape = Shape::new(0, &types, word);
    let mut moved = FxHashMap::default();
    prepend(code, |code| {
        let object = code.high(Type::PTR, shape.allocate, &[]);
        for (((slot, part), ty), offset) in parts.into_iter().zip(types).zip(shape.offsets) {
            let zero = code.body.zero(ty);
            code.store_at(Access { offset, ..Access::of(ty) }, object, zero);
            if part == 0 {
                let offset = code.int(word.integer(), offset.into());
                let address = code.value(Type::PTR, Op::Offset(object, offset));
                moved.insert(code.slot_address(slot), address);
            }
        }
    });
    substitute(&mut code.body, &moved);
}
