//! Runs the first turn of a small inner loop as a copy in front of it.
//!
//! The copy's checks and loads dominate the loop, so tidying then drops from the loop those that
//! each turn would repeat. Unlike hoisting, this cannot change which error comes first.

use rustc_hash::FxHashSet;
use uncol_ir::{Block, Body, Op};

use super::{copy_for_first_turn, innermost, spine};
use crate::analysis::effects::{Classes, Effects};
use crate::analysis::flow::Flow;
use crate::analysis::loops::Loops;
use crate::edit::block_size;

/// The most code that is copied for each instruction that the loop loses.
const MAX_SIZE_PER_SAVING: usize = 32;
/// The largest loop that is copied.
const MAX_SIZE: usize = 200;

/// Tells whether `body` has changed, and so is to be tidied.
pub fn peel_loops(body: &mut Body, effects: &Effects) -> bool {
    let flow = Flow::new(body);
    let loops = Loops::new(&flow);
    let written = effects.of_loops(body, &flow, &loops);
    let mut groups = Vec::new();
    for blocks in innermost(&flow, &loops) {
        let header = blocks[0];
        let size: usize = blocks.iter().map(|&block| block_size(&body.blocks[block])).sum();
        let spine = spine(&flow, &loops, header);
        let saving = saving(body, effects, &blocks, &spine, written[header]);
        if size <= MAX_SIZE.min(saving * MAX_SIZE_PER_SAVING) {
            groups.push(blocks);
        }
    }
    copy_for_first_turn(body, &flow, &groups)
}

/// How many checks and loads each turn after the first would lose. Beside a call they count for
/// nothing.
fn saving(
    body: &Body,
    effects: &Effects,
    blocks: &[Block],
    spine: &[Block],
    written: Classes,
) -> usize {
    let mut varying: FxHashSet<_> =
        blocks.iter().flat_map(|&block| body.blocks[block].definitions()).collect();
    let mut saving = 0;
    for inst in spine.iter().flat_map(|&block| &body.blocks[block].insts) {
        let is_fixed = |value| !varying.contains(&value);
        let (is_invariant, gain) = match inst.op {
            Op::Call(..) => return 0,
            Op::Store(..) | Op::High(..) => continue,
            Op::Load(access, address) => {
                let is_kept = effects.class(body, access, address) & written == 0;
                (is_fixed(address) && is_kept && !access.volatile, 1)
            }
            Op::Check(condition, _) => (is_fixed(condition), 1),
            Op::Checked(_, a, b, _) => (is_fixed(a) && is_fixed(b), 1),
            Op::Unary(_, a) | Op::Convert(_, a) => (is_fixed(a), 0),
            Op::Binary(_, a, b) | Op::Compare(_, a, b) | Op::Offset(a, b) => {
                (is_fixed(a) && is_fixed(b), 0)
            }
        };
        if is_invariant {
            saving += gain;
            inst.result.iter().for_each(|result| _ = varying.remove(result));
        }
    }
    saving
}
