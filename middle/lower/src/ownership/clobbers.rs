//! Copies each borrowed value whose object may change while the value is still needed.
//!
//! Replacing a variable leaves its old object as it was, so a store endangers only the borrowers
//! of the objects around it. A swap or a call may also move an object and then change it there.

use rustc_hash::FxHashSet;
use uncol_ir::{Body, HighOp, Inst, Op, Terminator, Value};

use super::Context;
use super::effects::{Summary, objects_around, reached_through};
use super::lifetimes::{Lifetimes, Point};
use super::loans::Loans;
use super::place::Place;

/// The borrowers that are in danger.
pub(super) fn clobbered(
    context: &Context,
    body: &Body,
    lifetimes: &Lifetimes,
    loans: &Loans,
) -> FxHashSet<Value> {
    Search { context, body, loans }.run(lifetimes)
}

/// Ends the loans of `borrowers`: copies the results where they are defined, and adds the
/// parameters of blocks to `owners`.
pub(super) fn give_objects(
    body: &mut Body,
    borrowers: &FxHashSet<Value>,
    owners: &mut FxHashSet<Value>,
) {
    for block in body.blocks.keys() {
        owners.extend(body.blocks[block].params.iter().filter(|param| borrowers.contains(param)));
        for inst in std::mem::take(&mut body.blocks[block].insts) {
            let Some(result) = inst.result.filter(|result| borrowers.contains(result)) else {
                body.blocks[block].insts.push(inst);
                continue;
            };
            let borrowed = body.new_value(body.type_of(result));
            let copy = Inst { op: Op::High(HighOp::Copy, [borrowed][..].into()), ..inst };
            body.blocks[block].insts.extend([Inst { result: Some(borrowed), ..inst }, copy]);
        }
    }
}

struct Search<'a> {
    context: &'a Context<'a>,
    body: &'a Body,
    loans: &'a Loans,
}

impl Search<'_> {
    fn run(&self, lifetimes: &Lifetimes) -> FxHashSet<Value> {
        let mut clobbered = FxHashSet::default();
        for &block in &lifetimes.cfg.order {
            let data = &self.body.blocks[block];
            let mut borrowers = self.loans.borrowers_entering(self.body, lifetimes, block);
            for (index, inst) in data.insts.iter().enumerate() {
                if inst.op.has_effect() && !matches!(inst.op, Op::Check(..) | Op::Checked(..)) {
                    let point = Point { block, index };
                    borrowers.retain(|&value| lifetimes.is_live_at(value, point));
                    clobbered.extend(borrowers.extract_if(.., |&mut value| {
                        self.endangers(&inst.op, value, lifetimes.is_live_after(value, point))
                    }));
                }
                borrowers.extend(inst.result.filter(|&result| self.loans.is_borrower(result)));
            }
            if let Terminator::TailCall(callee, args) = &data.terminator {
                let callee = self.context.effects.of_callee(*callee);
                clobbered.extend(borrowers.into_iter().filter(|value| {
                    args.contains(value) && self.call_changes(callee, args, *value)
                }));
            }
        }
        clobbered
    }

    /// Whether `op` may change the object of `value`, which it uses or which `outlives` it.
    fn endangers(&self, op: &Op, value: Value, outlives: bool) -> bool {
        match op {
            Op::Store(_, address, _) => outlives && self.store_changes(*address, value),
            Op::High(HighOp::Swap, refs) => refs.iter().any(|&one| self.may_reach(one, value)),
            _ => (self.context.effects.of_op(op))
                .is_some_and(|(callee, args)| self.call_changes(callee, args, value)),
        }
    }

    fn store_changes(&self, address: Value, value: Value) -> bool {
        let Context { places, sharing, aliases, .. } = *self.context;
        let may_be_inside = |written: &Place, lent: &Place| {
            let is_around = written.is_exact
                && written.root == lent.root
                && written.path.len() <= lent.path.len();
            !is_around && aliases.may_overlap(written, lent)
        };
        let lent = self.loans.of(value);
        places
            .of(address)
            .iter()
            .any(|written| lent.iter().any(|lent| may_be_inside(written, lent)))
            && !objects_around(address, self.body, places, sharing)
                .is_disjoint(sharing.within(self.body.type_of(value)))
    }

    fn may_reach(&self, address: Value, value: Value) -> bool {
        let Context { places, sharing, aliases, .. } = *self.context;
        aliases.any_overlap(places.of(address), self.loans.of(value))
            && !reached_through(address, self.body, places, sharing)
                .is_disjoint(sharing.within(self.body.type_of(value)))
    }

    fn call_changes(&self, callee: &Summary, args: &[Value], value: Value) -> bool {
        let is_public =
            self.loans.of(value).iter().any(|place| self.context.aliases.is_public(place.root));
        (is_public
            && !callee.changes.is_disjoint(self.context.sharing.within(self.body.type_of(value))))
            || (args.iter().enumerate())
                .any(|(index, &arg)| callee.writes(index) && self.may_reach(arg, value))
    }
}
