//! What is decided from the low IR alone, before any of it is translated.

mod failure;
mod prototypes;
mod stack;

pub use failure::worth_optimising;
pub use prototypes::{Prototype, Prototypes};
pub use stack::StackChecks;

use uncol_ir::{Attributes, BlockData, Body, Callee, Function};

/// Whether `body` is too large for LLVM's optimiser and its good register allocator, which take
/// more than linear time.
pub fn is_huge(body: &Body) -> bool {
    body.insts().count() + body.blocks.len() > 30_000
}

/// Whether `function` is one of the runtime's few-word procedures, such as a named constant, which
/// are cheaper to inline than to compile, at every level.
pub fn is_accessor(function: &Function) -> bool {
    let is_tiny = |body: &Body| body.blocks.len() == 1 && body.insts().count() <= 6;
    function.name.starts_with("rt.")
        && function.position.is_none()
        && function.attributes == Attributes::default()
        && function.body.as_ref().is_some_and(is_tiny)
}

/// What `block` calls, in tail position too. Traps are not calls.
fn callees(block: &BlockData) -> impl Iterator<Item = Callee> {
    block.calls().map(|call| call.callee)
}
