//! The experiments, a file or a folder each.

mod hanoi;
mod machines;
mod registers;
mod simulation;
mod stages;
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

    // Languages compared.
    hanoi::EXPERIMENT,
];
