//! The experiments, a file or a folder each.

mod simulation;

use crate::Experiment;

/// Every experiment, in the order of the report.
pub const ALL: &[Experiment] = &[
    // Languages and machines.
    simulation::EXPERIMENT,
    // Code generation.

    // Ways to port.

    // Languages compared.
];
