//! For each value of a unique type: does it own its object, and if not, where does it borrow it?

use rustc_hash::{FxHashMap, FxHashSet};
use uncol_ir::{Block, Body, Edge, HighOp, Op, Value};

use super::Context;
use super::lifetimes::Lifetimes;
use super::place::{Place, PlaceSet, Root, Step, widen};

/// A block parameter that would borrow from more roots than this owns its object instead.
const MAX_ROOTS: usize = 8;

/// Where the object of each value lies.
///
/// An owner's place is its own root. A value without places borrows an object that cannot change
/// while the function runs: a constant, a part of a shared value, or a borrowed parameter.
pub(super) struct Loans {
    places: FxHashMap<Value, PlaceSet>,
    owners: FxHashSet<Value>,
}

impl Loans {
    /// Finds the loans, given the parameters of blocks that must be `owners`.
    pub(super) fn new(
        context: &Context,
        body: &Body,
        lifetimes: &Lifetimes,
        owners: &FxHashSet<Value>,
    ) -> Self {
        let mut loans = Self { places: FxHashMap::default(), owners: FxHashSet::default() };
        owners.iter().for_each(|&owner| loans.make_owner(owner));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for block in lifetimes.cfg.order.iter().map(|&block| &body.blocks[block]) {
                for inst in &block.insts {
                    let result = inst
                        .result
                        .filter(|&result| context.sharing.is_unique(body.type_of(result)));
                    if let Some(result) = result {
                        loans.define(context, body, result, &inst.op);
                    }
                }
                for edge in block.terminator.edges() {
                    changed |= loans.pass_along(body, lifetimes, edge);
                }
            }
        }
        loans
    }

    fn make_owner(&mut self, value: Value) {
        self.owners.insert(value);
        self.places.insert(value, [Place::whole(Root::Owner(value))].into());
    }

    fn define(&mut self, context: &Context, body: &Body, result: Value, op: &Op) {
        let places = match op {
            Op::Load(_, address) => context.places.of(*address).into(),
            Op::Convert(..) | Op::High(HighOp::ConstantList(_) | HighOp::Capture(..), _) => return,
            Op::High(op, operands) => match Step::of(op, operands, body) {
                Some(step) => self.of(operands[0]).iter().map(|place| place.part(step)).collect(),
                None => return self.make_owner(result),
            },
            _ => return self.make_owner(result),
        };
        self.places.insert(result, places);
    }

    /// A parameter becomes an owner when an owner dies into it, and else borrows what it is given.
    fn pass_along(&mut self, body: &Body, lifetimes: &Lifetimes, edge: &Edge) -> bool {
        let mut changed = false;
        for (&param, &arg) in body.blocks[edge.block].params.iter().zip(&edge.args) {
            if self.is_owner(param) || self.of(arg).is_empty() {
                continue;
            }
            let given = PlaceSet::from(self.of(arg));
            let places = self.places.entry(param).or_default();
            changed |= widen(places, &given);
            let is_overloaded = places.len() > MAX_ROOTS;
            if is_overloaded
                || (self.is_owner(arg) && !lifetimes.live_in(edge.block).contains(&arg))
            {
                self.make_owner(param);
                changed = true;
            }
        }
        changed
    }

    /// Whether `value` owns its object.
    pub(super) fn is_owner(&self, value: Value) -> bool {
        self.owners.contains(&value)
    }

    /// The places where the object of `value` may lie.
    pub(super) fn of(&self, value: Value) -> &[Place] {
        self.places.get(&value).map_or(&[], |places| places)
    }

    /// Whether `value` borrows an object that could change or move.
    pub(super) fn is_borrower(&self, value: Value) -> bool {
        !self.is_owner(value) && !self.of(value).is_empty()
    }

    /// The borrowers that exist when `block` starts.
    pub(super) fn borrowers_entering(
        &self,
        body: &Body,
        lifetimes: &Lifetimes,
        block: Block,
    ) -> Vec<Value> {
        let values = lifetimes.live_in(block).iter().chain(&body.blocks[block].params);
        values.copied().filter(|&value| self.is_borrower(value)).collect()
    }
}
