//! Finds the facts of a function by walking its dominator tree until its loops are settled.
//!
//! A walk starts from guesses of what goes round each loop and each recursive call, at first
//! nothing. Where it meets more, it widens the guess and is repeated. A walk that leaves all
//! guesses as they are has proved them by induction, and its changes are made.

use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;
use uncol_ir::cfg::table;
use uncol_ir::{Block, Body, Edge, FuncId, Region, Terminator, Type, Value};

use super::facts::{Facts, Mark};
use super::instructions::Condition;
use super::interval::Interval;
use super::{Change, Ranges};
use crate::analysis::flow::Flow;

/// After so many walks nothing is guessed any more, so that one more ends the search.
const MAX_WALKS: usize = 16;

pub type Intervals = SmallVec<[Interval; 2]>;

/// What is guessed of a function's cycles.
#[derive(Default)]
struct Guesses {
    /// The blocks that a retreating edge leads to.
    reached: EntitySet<Block>,
    /// What retreating edges and recursive calls pass to each parameter.
    carried: SecondaryMap<Value, Option<Interval>>,
    /// The parameters that may rise above the value with which their loop is entered.
    rising: EntitySet<Value>,
    /// What recursive calls give.
    result: Option<Interval>,
    is_given_up: bool,
}

pub struct Walk<'a> {
    pub body: &'a Body,
    pub function: FuncId,
    pub ranges: &'a Ranges,
    pub facts: Facts<'a>,
    pub conditions: SecondaryMap<Value, Condition>,
    pub changes: Vec<Change>,
    /// The arguments of the calls of other functions.
    pub passed: Vec<(FuncId, Intervals)>,
    pub returned: Option<Interval>,
    /// The result of each checked operation, and the least values of its operands.
    pub floors: Vec<(Value, [i32; 2])>,
    /// What it stores to the regions whose contents are being gathered.
    pub stored: Vec<(Region, Interval)>,
    /// The greatest result that the latest remainder can have, whatever is divided.
    pub greatest_remainder: i128,
    flow: Flow,
    result_type: Option<Type>,
    /// What other functions pass, if all callers are known.
    params: Option<&'a [Interval]>,
    guesses: Guesses,
    has_guessed_wrong: bool,
    uses_own_result: bool,
    reached: EntitySet<Block>,
    /// What each parameter gets along the edges so far; once its block is entered, along all.
    incoming: SecondaryMap<Value, Option<Interval>>,
    /// The value that each loop's parameter is guessed never to exceed.
    ceilings: SecondaryMap<Value, Option<Value>>,
}

impl<'a> Walk<'a> {
    /// Analyses the tidy `body` of `function`.
    pub fn settle(
        body: &'a Body,
        (function, result_type): (FuncId, Option<Type>),
        params: Option<&'a [Interval]>,
        ranges: &'a Ranges,
    ) -> Self {
        let mut walk = Self {
            body,
            function,
            ranges,
            facts: Facts::new(body),
            conditions: table(body.values().len()),
            changes: Vec::new(),
            passed: Vec::new(),
            returned: None,
            floors: Vec::new(),
            stored: Vec::new(),
            greatest_remainder: 0,
            flow: Flow::new(body),
            result_type,
            params,
            guesses: Guesses::default(),
            has_guessed_wrong: true,
            uses_own_result: false,
            reached: EntitySet::new(),
            incoming: table(body.values().len()),
            ceilings: table(body.values().len()),
        };
        for count in 0..=MAX_WALKS {
            walk.guesses.is_given_up = count == MAX_WALKS;
            if std::mem::take(&mut walk.has_guessed_wrong) {
                walk.walk();
            }
        }
        walk
    }

    fn walk(&mut self) {
        self.changes.clear();
        self.passed.clear();
        self.floors.clear();
        self.stored.clear();
        self.reached.clear();
        self.incoming.values_mut().for_each(|incoming| *incoming = None);
        self.returned = None;
        self.greatest_remainder = 0;
        self.reached.insert(Block::ENTRY);
        for (index, &param) in self.body.params().iter().enumerate() {
            let anything = Interval::of(self.body.type_of(param));
            self.incoming[param] = Some(self.params.map_or(anything, |params| params[index]));
        }

        let start = self.facts.mark();
        let mut scopes: Vec<(u32, Mark)> = Vec::new();
        let mut number = 0;
        while let Some(&block) = self.flow.preorder.get(number as usize) {
            while let Some((_, mark)) = scopes.pop_if(|(end, _)| *end <= number) {
                self.facts.restore(mark);
            }
            let end = self.flow.dominators.subtree(block).end;
            scopes.push((end, self.facts.mark()));
            number = if self.is_reached(block) && self.block(block) { number + 1 } else { end };
        }
        self.facts.restore(start);
        self.revise_result();
    }

    fn is_reached(&self, block: Block) -> bool {
        self.reached.contains(block)
            || self.guesses.reached.contains(block)
            || self.guesses.is_given_up && self.flow.is_side_entry(block)
    }

    /// Tells whether the end of `block` can be reached.
    fn block(&mut self, block: Block) -> bool {
        let data = &self.body.blocks[block];
        self.enter(block);
        if !data
            .insts
            .iter()
            .enumerate()
            .all(|(index, inst)| self.instruction((block, index), inst))
        {
            return false;
        }
        match &data.terminator {
            Terminator::Jump(edge) => self.follow(block, edge),
            Terminator::Branch(condition, edges) => {
                let known = self.truth(*condition);
                let site = (block, data.insts.len());
                self.changes.extend(known.map(|truth| Change::Decided(site, truth)));
                for (edge, truth) in edges.iter().zip([true, false]) {
                    if known != Some(!truth) {
                        let mark = self.facts.mark();
                        if !edge.args.is_empty() {
                            self.assume(*condition, truth, 0);
                        }
                        self.follow(block, edge);
                        self.facts.restore(mark);
                    }
                }
            }
            Terminator::Return(Some(value)) => {
                join(&mut self.returned, self.facts.interval(*value))
            }
            Terminator::TailCall(callee, args) => {
                let result = self.call(*callee, args, self.result_type);
                result.into_iter().for_each(|result| join(&mut self.returned, result));
            }
            Terminator::Return(None) | Terminator::Trap(_) | Terminator::Unreachable => {}
        }
        true
    }

    fn enter(&mut self, block: Block) {
        let body = self.body;
        let is_loop_entry = self.flow.is_loop_entry(block);
        let is_open = self.guesses.is_given_up && (is_loop_entry || block == Block::ENTRY);
        let way_in = if is_loop_entry { self.sole_way_in(block) } else { None };
        for (index, &param) in body.blocks[block].params.iter().enumerate() {
            let known = [self.incoming[param], self.guesses.carried[param]].into_iter().flatten();
            let interval = known.reduce(Interval::union).filter(|_| !is_open);
            let interval = interval.unwrap_or(Interval::of(body.type_of(param)));
            self.incoming[param] = Some(interval);
            self.facts.define(param, interval);
            self.note_if_constant(param);
            if let Some(first) = way_in.map(|edge| edge.args[index]) {
                let is_falling = body.type_of(param) == Type::I32
                    && body.constant_of(first).is_none()
                    && !(is_open || self.guesses.rising.contains(param));
                self.ceilings[param] = is_falling.then_some(first);
                if is_falling {
                    self.facts.order(param, first, 0);
                }
            }
        }
        if let &[from] = self.flow.predecessors(block)
            && let Terminator::Branch(condition, [yes, _]) = &body.blocks[from].terminator
        {
            self.assume(*condition, yes.block == block, 0);
        } else if let Some(edge) = way_in
            && let Some(from) = self.flow.dominators.parent(block)
            && let Terminator::Branch(condition, [yes, _]) = &body.blocks[from].terminator
        {
            self.assume(*condition, std::ptr::eq(yes, edge), 0);
        }
    }

    /// The edge by which the loop of `header` is entered, if there is only one.
    fn sole_way_in(&self, header: Block) -> Option<&'a Edge> {
        let predecessors = self.flow.predecessors(header).iter();
        let mut outside = predecessors.filter(|&&from| !self.flow.dominates(header, from));
        let (&from, None) = (outside.next()?, outside.next()) else { return None };
        self.body.blocks[from].terminator.edges().iter().find(|edge| edge.block == header)
    }

    fn follow(&mut self, from: Block, edge: &Edge) {
        let params = &self.body.blocks[edge.block].params;
        if !self.flow.retreats(from, edge.block) {
            self.reached.insert(edge.block);
            for (&param, &arg) in params.iter().zip(&edge.args) {
                join(&mut self.incoming[param], self.facts.interval(arg));
            }
            return;
        }
        if !self.is_reached(edge.block) {
            self.guesses.reached.insert(edge.block);
            self.has_guessed_wrong = true;
        }
        self.carry(params, &edge.args);
    }

    /// Widens the guesses for `params`, whose block has been passed, to hold `args`.
    fn carry(&mut self, params: &[Value], args: &[Value]) {
        for (&param, &arg) in params.iter().zip(args) {
            let interval = self.facts.interval(arg);
            if !self.incoming[param].is_some_and(|assumed| interval.is_within(assumed)) {
                let assumed = self.incoming[param].unwrap_or(interval);
                // A counter is no boolean, though its first step may look like one.
                let beyond = interval.shifted(self.facts.step(arg).signum().max(0));
                let mut wider = assumed.widened(interval.union(beyond), self.body.type_of(param));
                // What is no counter is often reduced by a modulus in each turn, as a hash is.
                if self.facts.step(arg) == 0
                    && assumed.union(interval).high <= self.greatest_remainder
                {
                    wider.high = wider.high.min(self.greatest_remainder);
                }
                join(&mut self.guesses.carried[param], wider);
                self.has_guessed_wrong = true;
            }
            if self.ceilings[param].is_some_and(|ceiling| self.facts.excess(arg, ceiling) > 0) {
                self.guesses.rising.insert(param);
                self.has_guessed_wrong = true;
            }
        }
    }

    /// As [`Self::call`], for the function's call of itself.
    pub(super) fn recurse(&mut self, args: &[Value], ty: Option<Type>) -> Option<Interval> {
        self.carry(self.body.params(), args);
        self.uses_own_result |= ty.is_some();
        match ty {
            Some(_) if !self.guesses.is_given_up => self.guesses.result,
            _ => Some(Interval::of(ty.unwrap_or(Type::I32))),
        }
    }

    fn revise_result(&mut self) {
        if let (true, Some(returned), Some(ty)) =
            (self.uses_own_result, self.returned, self.result_type)
            && !self.guesses.result.is_some_and(|guess| returned.is_within(guess))
        {
            let wider = self.guesses.result.map(|guess| guess.widened(returned, ty));
            self.guesses.result = wider.or(Some(returned));
            self.has_guessed_wrong = true;
        }
    }
}

fn join(known: &mut Option<Interval>, more: Interval) {
    *known = Some(known.map_or(more, |known| known.union(more)));
}
