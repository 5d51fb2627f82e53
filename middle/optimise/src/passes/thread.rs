//! Jump threading: an edge that passes a constant to a block that only tests it gets its own
//! copy of that block, which then folds away. So a boolean that is made just to be tested, as by
//! an inlined predicate, becomes control flow again.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use uncol_ir::{Block, BlockData, Body, Op, Terminator, Value};

use crate::analysis::flow::Flow;
use crate::edit::duplicate::duplicate;

/// The most instructions in a block that is copied.
const MAX_TESTS: usize = 6;

/// Tells whether `body` has changed, and so is to be tidied.
pub fn thread_jumps(body: &mut Body) -> bool {
    let tested = |(block, data)| Some((block, tested_param(body, data)?));
    let mut tests: FxHashMap<Block, usize> =
        body.blocks.iter().skip(1).filter_map(tested).collect();
    if tests.is_empty() {
        return false;
    }
    // A copy of a loop's header would give the loop a second entry.
    let flow = Flow::new(body);
    tests.retain(|&block, _| !flow.is_loop_entry(block));

    let case = |body: &Body, edge: &uncol_ir::Edge| {
        let arg = edge.args[*tests.get(&edge.block)?];
        body.constant_of(arg).map(|_| (edge.block, arg))
    };
    let edges = body.blocks.values().flat_map(|data| data.terminator.edges());
    let cases: IndexSet<(Block, Value), FxBuildHasher> =
        edges.filter_map(|edge| case(body, edge)).collect();
    let groups: Vec<Vec<Block>> = cases.iter().map(|&(block, _)| vec![block]).collect();
    if !groups.is_empty() {
        duplicate(body, &groups, |body, _, edge| cases.get_index_of(&case(body, edge)?));
    }
    !groups.is_empty()
}

/// The number of the one parameter on which all instructions of `data` and its branch depend.
fn tested_param(body: &Body, data: &BlockData) -> Option<usize> {
    let Terminator::Branch(condition, _) = data.terminator else { return None };
    if data.params.is_empty() || data.insts.len() > MAX_TESTS {
        return None;
    }
    let mut inputs = vec![condition];
    for inst in data.insts.iter().rev() {
        inputs.retain(|&input| Some(input) != inst.result);
        match inst.op {
            Op::Compare(_, a, b) | Op::Binary(_, a, b) => inputs.extend([a, b]),
            Op::Check(a, _) => inputs.push(a),
            _ => return None,
        }
    }
    inputs.retain(|&input| body.constant_of(input).is_none());
    inputs.dedup();
    data.params.iter().position(|&param| inputs == [param])
}
