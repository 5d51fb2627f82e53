//! Replaces calls by the code of their callees. [`policy`] says which.

mod base_case;
mod policy;
mod splice;

use uncol_ir::{Block, BlockData, Body, Callee, Edge, FuncId, Module, Op, Positions, Terminator};

pub use self::policy::Policy;
use self::splice::{Exit, splice};
use crate::edit::size;

/// The largest recursive function that is inlined into itself.
const MAX_UNROLLED_SIZE: usize = 40;
/// How large that may make it.
const MAX_SIZE_AFTER_UNROLLING: usize = 100;
/// The most calls in one function that get a copy of its base case.
const MAX_BASE_CASES: usize = 16;

/// Inlines into `body`, which is taken out of the function `id`. Tells whether it has changed,
/// and so is to be tidied.
pub fn inline_calls(module: &mut Module, policy: &mut Policy, id: FuncId, body: &mut Body) -> bool {
    let Module { functions, positions, .. } = module;
    let Some(mut caller) = policy.caller(functions, id, body) else { return false };
    replace_calls(body, positions, |block, callee, count| {
        let code = functions[callee].body.as_ref()?;
        policy.accepts(&mut caller, block, callee, count).then_some(code)
    })
}

/// Inlines a small function into itself once, which saves the calls of every other level.
/// Endless recursion still overflows the stack. Tells whether `body` has changed.
pub fn unroll_recursion(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    let calls = own_calls(id, body);
    let attributes = module.functions[id].attributes;
    if calls == 0
        || attributes.no_return
        || attributes.cold
        || !body.slots.is_empty()
        || size(body) > MAX_UNROLLED_SIZE
        || size(body) * (calls + 1) > MAX_SIZE_AFTER_UNROLLING
    {
        return false;
    }
    let original = body.clone();
    replace_calls(body, &mut module.positions, |_, callee, _| (callee == id).then_some(&original))
}

/// Has a function that calls itself in several places run its base case there, without a call.
/// Tells whether `body` has changed.
pub fn inline_base_case(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    (2..=MAX_BASE_CASES).contains(&own_calls(id, body))
        && base_case::base_case(id, body).is_some_and(|code| {
            replace_calls(body, &mut module.positions, |_, callee, _| {
                (callee == id).then_some(&code)
            })
        })
}

fn own_calls(id: FuncId, body: &Body) -> usize {
    let is_own = |op: &Op| matches!(op, Op::Call(Callee::Direct(callee), _) if *callee == id);
    body.insts().filter(|inst| is_own(&inst.op)).count()
}

/// Offers `choose` each direct call that is in `body` now, with its block and its number of
/// arguments, and inlines the code that it gives.
fn replace_calls<'c>(
    body: &mut Body,
    positions: &mut Positions,
    mut choose: impl FnMut(Block, FuncId, usize) -> Option<&'c Body>,
) -> bool {
    let count = body.blocks.len();
    for block in body.blocks.keys() {
        let insts = std::mem::take(&mut body.blocks[block].insts);
        let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
        let end_position = body.blocks[block].end_position;
        let mut current = block;
        for inst in insts {
            if let Op::Call(Callee::Direct(id), args) = &inst.op
                && let Some(callee) = choose(block, *id, args.len())
            {
                let params = Vec::from_iter(inst.result);
                let next = body.blocks.push(BlockData { params, ..BlockData::default() });
                let entry = splice(body, callee, Exit::Block(next), inst.position, positions);
                body.blocks[current].terminator = Terminator::Jump(Edge::new(entry, args));
                body.blocks[current].end_position = inst.position;
                current = next;
            } else {
                body.blocks[current].insts.push(inst);
            }
        }
        if let Terminator::TailCall(Callee::Direct(id), args) = &terminator
            && let Some(callee) = choose(block, *id, args.len())
        {
            let entry = splice(body, callee, Exit::Return, end_position, positions);
            terminator = Terminator::Jump(Edge::new(entry, args));
        }
        body.blocks[current].terminator = terminator;
        body.blocks[current].end_position = end_position;
    }
    body.blocks.len() > count
}
