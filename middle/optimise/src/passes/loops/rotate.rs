//! Moves a loop's test from its top to its bottom, with a copy in front of the loop. That saves
//! a jump in each turn, and gives hoisted code a place that is reached only if the loop runs.

use uncol_ir::{Block, Body, Terminator};

use super::copy_for_first_turn;
use crate::analysis::flow::Flow;
use crate::analysis::loops::{Loops, latches};

/// Copies no test of more than `max_size` instructions. Tells whether `body` has changed, and so
/// is to be tidied.
pub fn rotate_loops(body: &mut Body, max_size: usize) -> bool {
    let flow = Flow::new(body);
    let loops = Loops::new(&flow);
    let is_worthwhile = |&header: &Block| {
        let data = &body.blocks[header];
        let Terminator::Branch(_, edges) = &data.terminator else { return false };
        let stays = |block: Block| {
            loops.around(block) == Some(header)
                || loops.around(block) == Some(block) && loops.parent(block) == Some(header)
        };
        let jumps_back = |latch: Block| match &body.blocks[latch].terminator {
            Terminator::Branch(_, edges) => edges.iter().all(|edge| stays(edge.block)),
            _ => true,
        };
        data.insts.len() <= max_size
            && stays(edges[0].block) != stays(edges[1].block)
            && latches(&flow, header).any(jumps_back)
    };
    let headers = loops.headers.iter().copied().filter(is_worthwhile);
    let groups: Vec<Vec<Block>> = headers.map(|header| vec![header]).collect();
    copy_for_first_turn(body, &flow, &groups)
}
