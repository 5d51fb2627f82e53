//! The cheap clean-up that runs at every level of IR and of optimisation, and after other passes.

mod dead_code;
mod promote;
mod shape;
mod simplify;

use uncol_ir::Body;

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
    shape::straighten(body);
    for _ in 0..MAX_ROUNDS {
        let flow = Flow::new(body);
        promote::promote_slots(body, &flow);
        let is_settled = simplify::simplify(body, &flow);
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
}
