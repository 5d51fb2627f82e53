//! Orders the blocks so that the usual path needs few jumps.

use super::draft::{Block, Draft, End};
use crate::Opcode;

/// The blocks in reverse postorder, but for those that are better out of the way.
pub fn order(draft: &Draft) -> Vec<usize> {
    let mut is_aside: Vec<bool> =
        draft.blocks.iter().map(|block| block.is_cold || fails(block)).collect();
    for block in &draft.blocks {
        if let End::Branch(_, [yes, no]) = &block.end {
            is_aside[yes.block] |= is_detour(draft, yes.block, no.block);
            is_aside[no.block] |= is_detour(draft, no.block, yes.block);
        }
    }
    is_aside[0] = false;
    let mut order: Vec<usize> = (0..draft.blocks.len()).collect();
    order.sort_by_key(|&block| is_aside[block]);
    order
}

/// How many loops seem to be around each block: those that lie between the ends of a back edge.
pub fn loop_depths(draft: &Draft) -> Vec<i32> {
    let mut last_latch = vec![None; draft.blocks.len()];
    for (from, block) in draft.blocks.iter().enumerate() {
        let back_edges = block.end.edges().iter().filter(|edge| edge.block <= from);
        back_edges.for_each(|edge| last_latch[edge.block] = Some(from));
    }
    let mut changes = vec![0; draft.blocks.len() + 1];
    for (header, latch) in last_latch.into_iter().enumerate() {
        if let Some(latch) = latch {
            changes[header] += 1;
            changes[latch + 1] -= 1;
        }
    }
    let running_sum = |depth: &mut i32, change| {
        *depth += change;
        Some(*depth)
    };
    changes.into_iter().scan(0, running_sum).collect()
}

fn fails(block: &Block) -> bool {
    matches!(&block.end, End::Leave(last) if matches!(last.opcode, Opcode::Trap | Opcode::Unreachable))
}

/// Whether the branch's arm `arm` makes a call that `other` does without, before the two meet, as
/// the slow path of an allocation does. Even if it is taken often, a jump is little beside a call.
fn is_detour(draft: &Draft, arm: usize, other: usize) -> bool {
    let successor = |block: usize| match &draft.blocks[block].end {
        End::Jump(edge) if edge.block > block => Some(edge.block),
        _ => None,
    };
    let Some(join) = successor(arm) else { return false };
    let is_bypassed = other == join || successor(other) == Some(join) && !draft.blocks[other].calls;
    is_bypassed && draft.blocks[arm].calls
}
