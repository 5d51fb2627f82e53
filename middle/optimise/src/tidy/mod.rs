//! The cheap clean-up that runs at every level of IR and of optimisation, and after other passes.

mod crowd;
mod dead_code;
mod promote;
mod shape;
mod simplify;

use uncol_ir::{Body, Module, Type};

use crate::analysis::effects::Effects;
use crate::analysis::flow::Flow;
use crate::edit::slots;

/// A round settles all that flows forward, so only knowledge that goes round a loop needs
/// another. The bound keeps the time linear.
const MAX_ROUNDS: usize = 4;

/// Puts slots into SSA values, folds constants and branches, merges equal computations and
/// checks, and removes what is dead or unreachable. Blocks, slots and values get new indices.
///
/// It moves no load or store, and merges no operation that makes or borrows an aggregate.
pub fn tidy(body: &mut Body) {
    settle(body, None);
}

/// What is known around a body below high IR.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub module: &'a Module,
    pub effects: &'a Effects,
    /// The type that the body returns.
    pub result: Option<Type>,
}

/// As [`tidy`], and also removes the loads and stores whose outcome is known.
pub(crate) fn tidy_within(body: &mut Body, around: Surroundings<'_>) {
    settle(body, Some(around));
}

fn settle(body: &mut Body, around: Option<Surroundings<'_>>) {
    shape::straighten(body);
    for _ in 0..MAX_ROUNDS {
        let flow = Flow::new(body);
        promote::promote_slots(body, &flow);
        let is_settled = simplify::simplify(body, &flow, around);
        if !is_settled {
            shape::drop_unreachable(body);
        }
        dead_code::remove_dead_code(body);
        shape::straighten(body);
        if is_settled && !promote::has_candidates(body) {
            break;
        }
    }
    slots::drop_unused(body);
    // Each later pass makes tables with a row for every value.
    if body.values().len() > 2 * body.size() + 16 {
        body.forget_unused_values();
    }
}
