//! The experiments, a file or a folder each.

mod bootstrap;
mod combinators;
mod hanoi;
mod machines;
mod macros;
mod port;
mod registers;
mod simulation;
mod stages;
mod tower;
mod uncol;

use crate::Experiment;

/// Every experiment, in the order of the report.
pub const ALL: &[Experiment] = &[
    // Languages and machines.
    uncol::EXPERIMENT,
    simulation::EXPERIMENT,
    // Code generation.
    machines::EXPERIMENT,
    registers::EXPERIMENT,
    stages::EXPERIMENT,
    // Ways to port.
    port::EXPERIMENT,
    macros::EXPERIMENT,
    bootstrap::EXPERIMENT,
    tower::EXPERIMENT,
    // Languages compared.
    hanoi::EXPERIMENT,
    combinators::EXPERIMENT,
];
