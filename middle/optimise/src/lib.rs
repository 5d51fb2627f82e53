//! Optimisation passes over the IR, and the analyses that they share with lowering.
//! `docs/optimiser.md` describes them.
//!
//! Every pass takes verified IR, leaves verified IR, and keeps these rules:
//!
//! - An ordinary call never becomes a tail call or a loop, so endless recursion overflows.
//! - Traps, calls and volatile accesses keep their number and order.
//! - No division, load or `offset` moves above a check that may guard it.
//! - The collector finds what it found before: a `ptr` that is live across a call is not
//!   replaced by an integer, and no address is newly kept across one unless it names an object.
//! - Doubles are computed as IEEE says, in the order that the program gives.

mod analysis;
mod edit;
mod passes;
mod pipeline;
mod switches;
mod tidy;

pub use analysis::call_graph::CallGraph;
pub use analysis::liveness::Liveness;
pub use analysis::loops::Loops;
pub use passes::prune::{prune, prune_with_helpers};
pub use passes::ranges::operand_floors;
pub use pipeline::{OptLevel, optimise};
pub use switches::PASSES;
pub use tidy::tidy;
