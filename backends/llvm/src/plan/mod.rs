//! What is decided from the low IR alone, before any of it is translated.

mod failure;
mod prototypes;
mod stack;

pub use failure::worth_optimising;
pub use prototypes::{Prototype, Prototypes};
pub use stack::StackChecks;

use uncol_ir::{BlockData, Body, Callee, Op, Terminator};

/// Whether `body` is too large for LLVM's optimiser and its good register allocator, which take
/// more than linear time.
pub fn is_huge(body: &Body) -> bool {
    body.insts().count() + body.blocks.len() > 30_000
}

/// What `block` calls, in tail position too. Traps are not calls.
fn callees(block: &BlockData) -> impl Iterator<Item = Callee> {
    let calls = block.insts.iter().filter_map(|inst| match inst.op {
        Op::Call(callee, _) => Some(callee),
        _ => None,
    });
    calls.chain(match block.terminator {
        Terminator::TailCall(callee, _) => Some(callee),
        _ => None,
    })
}
