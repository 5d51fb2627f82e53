//! Finds the test with which a recursive function returns at once. Where the recursion branches,
//! most calls end there, so they are worth saving.

use uncol_ir::{Block, BlockData, Body, Callee, Edge, FuncId, Op, Terminator};

use crate::edit::block_size;
use crate::tidy;

/// The most code in the test, which the calls that remain run twice.
const MAX_TEST_SIZE: usize = 6;
/// The most code from there to the return.
const MAX_BASE_SIZE: usize = 10;

/// Code that does what the function `id` does: its base case itself, and all else by calling it.
pub fn base_case(id: FuncId, body: &Body) -> Option<Body> {
    let entry = &body.blocks[Block::ENTRY];
    let Terminator::Branch(_, edges) = &entry.terminator else { return None };
    let is_repeatable = |op: &Op| matches!(op, Op::Check(..) | Op::Checked(..)) || !op.has_effect();
    if block_size(entry) > MAX_TEST_SIZE
        || !body.slots.is_empty()
        || !entry.insts.iter().all(|inst| is_repeatable(&inst.op))
    {
        return None;
    }
    let base = edges.iter().position(|edge| returns_soon(body, edge.block))?;

    let mut code = body.clone();
    let terminator = Terminator::TailCall(Callee::Direct(id), body.params().into());
    let call = code.blocks.push(BlockData { terminator, ..BlockData::default() });
    code.blocks[Block::ENTRY].terminator.edges_mut()[1 - base] = Edge::from(call);
    tidy(&mut code);
    Some(code)
}

fn returns_soon(body: &Body, mut block: Block) -> bool {
    let mut size = 0;
    loop {
        let data = &body.blocks[block];
        size += block_size(data);
        match &data.terminator {
            _ if size > MAX_BASE_SIZE || data.calls().next().is_some() => return false,
            Terminator::Jump(edge) => block = edge.block,
            terminator => return matches!(terminator, Terminator::Return(_)),
        }
    }
}
