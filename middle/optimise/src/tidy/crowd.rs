//! Keeps in memory the variables of a function that has a crowd of them.
//!
//! Liveness, root slots and register allocation cost the number of live values times the length
//! of the code, but a slot costs only its accesses. So where many variables live long and are
//! seldom used, those stay slots, and the time stays linear.

use cranelift_entity::{EntitySet, SecondaryMap};
use uncol_ir::{Body, Op, Slot};

use crate::edit::slots::slot_of;

/// A variable with fewer than one access in this many instructions is seldom used.
const REACH: usize = 128;
/// So many of those are no crowd, however long the function.
const FEW: usize = 256;
/// Nor are they one while their number times the function's size is below this.
const AFFORDABLE: usize = 1 << 22;

/// Where a slot is accessed, by the numbers of the instructions.
#[derive(Clone, Copy)]
struct Span {
    first: usize,
    last: usize,
    accesses: usize,
    /// It starts with a constant, as a declared variable does. The slots through which passes
    /// carry values do not, and must be promoted: the collector could not follow all they hold.
    is_variable: bool,
}

/// Takes the crowd, if there is one, out of the `candidates` for promotion.
pub fn spare_crowd(body: &Body, candidates: &mut EntitySet<Slot>) {
    if body.slots.len() <= FEW {
        return;
    }
    let mut spans = SecondaryMap::<Slot, Option<Span>>::new();
    for (at, inst) in body.insts().enumerate() {
        let (Op::Load(_, address) | Op::Store(_, address, _)) = inst.op else { continue };
        let Some(slot) = slot_of(body, address).filter(|&slot| candidates.contains(slot)) else {
            continue;
        };
        let is_variable =
            matches!(inst.op, Op::Store(.., value) if body.constant_of(value).is_some());
        let span =
            spans[slot].get_or_insert(Span { first: at, last: at, accesses: 0, is_variable });
        span.last = at;
        span.accesses += 1;
    }
    let is_seldom_used =
        |span: Span| span.is_variable && span.last - span.first > REACH * span.accesses;
    let crowd: Vec<Slot> =
        candidates.iter().filter(|&slot| spans[slot].is_some_and(is_seldom_used)).collect();
    if crowd.len() > FEW.max(AFFORDABLE / body.size()) {
        crowd.into_iter().for_each(|slot| _ = candidates.remove(slot));
    }
}
