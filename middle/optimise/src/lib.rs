//! Optimisation passes over the IR, and the analyses that they share with lowering.
//! `docs/optimiser.md` describes them.
//!
//! Every pass takes verified IR, leaves verified IR, and keeps these rules:
//!
//! - An ordinary call never becomes a tail call or a loop, so endless recursion overflows.
//! - Traps, calls and volatile accesses keep their number and order.
//! - No division, load or `offset` moves above a check that may guard it, unless a test of its own
//!   shows that it is safe.
//! - The collector finds what it found before: a `ptr` that is live across a call is not
//!   replaced by an integer, and no address is newly kept across one unless it names an object.
//! - Doubles are computed as IEEE says, in the order that the program gives.

mod analysis;
mod edit;
mod passes;
mod pipeline;
mod regions;
mod switches;
mod tidy;

pub use analysis::call_graph::CallGraph;
pub use analysis::liveness::Liveness;
pub use analysis::loops::Loops;
pub use passes::prune::{prune, prune_with_helpers};
pub use passes::ranges::operand_floors;
pub use pipeline::{Knowledge, OptLevel, optimise, optimise_knowing};
pub use regions::{LIST_HEADER, Occupant, Regions};
pub use switches::PASSES;
pub use tidy::tidy;
