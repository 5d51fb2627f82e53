//! The passes that reshape loops. They run last, as ranges are easier to see before them.

mod hoist;
mod peel;
mod rotate;
mod version;

use cranelift_entity::{EntitySet, SecondaryMap};
use uncol_ir::{Block, Body, Edge, Terminator};

pub use self::hoist::hoist_invariants;
pub use self::peel::peel_loops;
pub use self::rotate::rotate_loops;
pub use self::version::version_loops;
use crate::analysis::flow::Flow;
use crate::analysis::loops::{Loops, latches};
use crate::edit::duplicate::duplicate;

/// Whether the tidy `body`, whose blocks are in reverse postorder, has a cycle.
pub fn has_loops(body: &Body) -> bool {
    let mut blocks = body.blocks.iter();
    blocks.any(|(block, data)| data.terminator.edges().iter().any(|edge| edge.block <= block))
}

/// The blocks of each loop that has no other within it, in preorder, so its header first.
fn innermost(flow: &Flow, loops: &Loops) -> Vec<Vec<Block>> {
    let mut members = SecondaryMap::<Block, Vec<Block>>::new();
    for &block in &flow.preorder {
        loops.around(block).into_iter().for_each(|header| members[header].push(block));
    }
    let mut outer = EntitySet::new();
    outer.extend(loops.headers.iter().filter_map(|&header| loops.parent(header)));
    let inner = loops.headers.iter().filter(|&&header| !outer.contains(header));
    inner.map(|&header| std::mem::take(&mut members[header])).collect()
}

/// Gives a loop one block through which it is entered, and which leads nowhere else.
fn add_preheader(body: &mut Body, flow: &Flow, header: Block) -> Block {
    let params = body.blocks[header].params.iter();
    let preheader = body.new_block(&params.map(|&param| body.type_of(param)).collect::<Vec<_>>());
    let data = &mut body.blocks[preheader];
    data.terminator = Terminator::Jump(Edge::new(header, &data.params));
    for &from in flow.predecessors(header).iter().filter(|&&from| !flow.dominates(header, from)) {
        let edges = body.blocks[from].terminator.edges_mut().iter_mut();
        edges.filter(|edge| edge.block == header).for_each(|edge| edge.block = preheader);
    }
    preheader
}

/// The blocks that each full turn of a loop runs, in order, apart from those of inner loops.
fn spine(flow: &Flow, loops: &Loops, header: Block) -> Vec<Block> {
    let numbers = || latches(flow, header).map(|latch| flow.number(latch));
    let (first, last) = (numbers().min().unwrap_or(0), numbers().max().unwrap_or(0));
    let mut spine: Vec<Block> =
        std::iter::successors(Some(flow.preorder[first as usize]), |&block| {
            flow.dominators.parent(block).filter(|_| block != header)
        })
        .filter(|&block| loops.around(block) == Some(header))
        .filter(|&block| flow.dominators.subtree(block).contains(&last))
        .collect();
    spine.reverse();
    spine
}

/// Copies each group of blocks, which starts with a loop's header, for the first turn of that
/// loop. Tells whether there was any.
fn copy_for_first_turn(body: &mut Body, flow: &Flow, groups: &[Vec<Block>]) -> bool {
    if groups.is_empty() {
        return false;
    }
    let numbers: rustc_hash::FxHashMap<Block, usize> =
        groups.iter().enumerate().map(|(number, group)| (group[0], number)).collect();
    duplicate(body, groups, |_, from, edge| {
        numbers.get(&edge.block).copied().filter(|_| !flow.dominates(edge.block, from))
    });
    true
}
