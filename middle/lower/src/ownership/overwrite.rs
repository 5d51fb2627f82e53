//! Whether a variable gives up its object: on every path onward, it is overwritten or its frame
//! ends before anything looks at the object again.

use rustc_hash::FxHashSet;
use uncol_ir::{Body, HighOp, Inst, Op, Terminator, Value};

use super::Context;
use super::effects::{Summary, reached_through};
use super::lifetimes::{Lifetimes, Point};
use super::loans::Loans;
use super::place::{Place, Root, Step};
use super::sharing::Objects;
use crate::edit::{operands, terminator_operands};

/// The search gives up after this many instructions, which keeps the pass linear.
const MAX_STEPS: usize = 1000;

/// Whether the variable that `value` borrows from can do without its object from `start` on.
pub(super) fn is_given_up(
    context: &Context,
    body: &Body,
    lifetimes: &Lifetimes,
    loans: &Loans,
    value: Value,
    start: Point,
) -> bool {
    let [place] = loans.of(value) else { return false };
    let objects = context.sharing.within(body.type_of(value));
    Search { context, body, lifetimes, loans, place, objects, start }.run(value)
}

struct Search<'a> {
    context: &'a Context<'a>,
    body: &'a Body,
    lifetimes: &'a Lifetimes,
    loans: &'a Loans,
    place: &'a Place,
    objects: &'a Objects,
    start: Point,
}

/// What an instruction means for the search.
enum Finding {
    Nothing,
    /// It defines a value that borrows an object around the place.
    Surrounds(Value),
    Overwrites,
    Looks,
}

impl Search<'_> {
    fn run(&self, moved: Value) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(self.start, Some(moved))];
        let mut steps = 0..MAX_STEPS;
        while let Some((from, moved)) = pending.pop() {
            let Some(goes_on) = self.follow(from, moved, &mut steps) else { return false };
            let edges = self.body.blocks[from.block].terminator.edges();
            for edge in edges.iter().filter(|_| goes_on) {
                let turns =
                    self.lifetimes.cfg.rank(edge.block) <= self.lifetimes.cfg.rank(from.block);
                if turns && self.varies_between_turns() {
                    return false;
                }
                if seen.insert(edge.block) {
                    pending.push((Point { block: edge.block, index: 0 }, None));
                }
            }
        }
        true
    }

    /// In another turn of a loop, the values that name the place may name another.
    fn varies_between_turns(&self) -> bool {
        matches!(self.place.root, Root::Heap(_))
            || self.place.path.iter().any(|step| matches!(step, Step::Indexed(_)))
    }

    /// Follows the rest of a block, whose first instruction consumes `moved`. Tells whether the
    /// search must go on in the block's successors, or gives none if the object may be needed.
    fn follow(
        &self,
        from: Point,
        mut moved: Option<Value>,
        steps: &mut impl Iterator,
    ) -> Option<bool> {
        let block = &self.body.blocks[from.block];
        let mut surrounding = Vec::new();
        let outlive = |values: &[Value], index| {
            values.iter().any(|&value| self.lifetimes.is_live_after(value, Point { index, ..from }))
        };
        for (index, inst) in block.insts.iter().enumerate().skip(from.index) {
            steps.next()?;
            match self.examine(inst, moved.take()) {
                Finding::Nothing => {}
                Finding::Surrounds(value) => surrounding.push(value),
                Finding::Overwrites => return (!outlive(&surrounding, index)).then_some(false),
                Finding::Looks => return None,
            }
        }
        steps.next()?;
        let leaves = match block.terminator {
            Terminator::Return(_) | Terminator::TailCall(..) => true,
            Terminator::Trap(_) | Terminator::Unreachable => self.context.outlives_errors,
            _ => false,
        };
        let is_needed = (leaves && !matches!(self.place.root, Root::Slot(_)))
            || outlive(&surrounding, block.insts.len())
            || self.any_reaches(&terminator_operands(&block.terminator), moved);
        (!is_needed).then_some(true)
    }

    fn examine(&self, inst: &Inst, moved: Option<Value>) -> Finding {
        let looks_if = |condition| if condition { Finding::Looks } else { Finding::Nothing };
        match &inst.op {
            Op::Check(..) | Op::Checked(..) | Op::Call(..) if self.context.outlives_errors => {
                Finding::Looks
            }
            Op::Store(_, address, value) if self.is_overwritten_through(*address) => {
                if self.any_reaches(&[*value], moved) {
                    Finding::Looks
                } else {
                    Finding::Overwrites
                }
            }
            Op::Load(_, source) => self.examine_selection(*source, inst.result),
            Op::High(HighOp::Element | HighOp::Field(_) | HighOp::Payload(_), operands) => {
                self.examine_selection(operands[0], inst.result)
            }
            // These see only one object, and no value that borrows the moved ones is defined.
            Op::Compare(..) | Op::High(HighOp::Length | HighOp::Tag, _) => Finding::Nothing,
            Op::High(
                HighOp::ElementRef | HighOp::FieldRef(_) | HighOp::PayloadRef(_),
                operands,
            ) => looks_if(
                self.reaches(operands[0]) && !self.surrounds(self.context.places.of(operands[0])),
            ),
            other => looks_if(
                self.any_reaches(&operands(other), moved)
                    || self
                        .context
                        .effects
                        .of_op(other)
                        .is_some_and(|(callee, _)| self.is_touched_by(callee)),
            ),
        }
    }

    /// The way to the variable that will be overwritten leads through the objects around it.
    fn examine_selection(&self, source: Value, result: Option<Value>) -> Finding {
        let Some(result) = result.filter(|_| self.reaches(source)) else { return Finding::Nothing };
        let source_places = [self.context.places.of(source), self.loans.of(source)];
        if self.surrounds(self.loans.of(result)) {
            Finding::Surrounds(result)
        } else if !self.reaches(result)
            && source_places.into_iter().any(|places| self.surrounds(places))
        {
            Finding::Nothing
        } else {
            Finding::Looks
        }
    }

    fn surrounds(&self, places: &[Place]) -> bool {
        matches!(places, [outer] if outer.contains(self.place) && outer.path.len() < self.place.path.len())
    }

    fn is_overwritten_through(&self, address: Value) -> bool {
        matches!(self.context.places.of(address), [outer] if outer.contains(self.place))
    }

    fn is_touched_by(&self, callee: &Summary) -> bool {
        self.context.aliases.is_public(self.place.root) && !callee.touches.is_disjoint(self.objects)
    }

    fn any_reaches(&self, operands: &[Value], moved: Option<Value>) -> bool {
        // Where the move happens, other borrowers are known to be dead or to get a copy first.
        let counts = |value: Value| moved.is_none() || self.loans.of(value).is_empty();
        operands.iter().any(|&value| counts(value) && self.reaches(value))
    }

    /// Whether the moved objects may be reached through `value`, a ref or a borrower.
    fn reaches(&self, value: Value) -> bool {
        let Context { places, sharing, aliases, .. } = *self.context;
        let place = std::slice::from_ref(self.place);
        (aliases.any_overlap(self.loans.of(value), place)
            && !sharing.within(self.body.type_of(value)).is_disjoint(self.objects))
            || (aliases.any_overlap(places.of(value), place)
                && !reached_through(value, self.body, places, sharing).is_disjoint(self.objects))
    }
}
