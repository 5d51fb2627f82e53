//! What is decided from the low IR alone, before any of it is translated.

mod prototypes;
mod stack;

pub use prototypes::{Prototype, Prototypes};
pub use stack::StackChecks;

use uncol_ir::{BlockData, Callee, Op, Terminator};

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
