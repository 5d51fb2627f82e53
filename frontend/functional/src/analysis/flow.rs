//! Chooses the form of each variable and each result. In a lazy program it follows values forward,
//! from the hope that all are evaluated and of one kind, to find those that never hold a thunk and
//! those that need no box.

use std::collections::VecDeque;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::uses::{Unit, Uses};
use super::{Form, Strictness, is_cheap};
use crate::term::{Clause, Code, FunctionId, Guard, Kind, Local, Step, Term, TermId};

/// How often each term may be visited on average before the analysis gives up.
const MAX_VISITS: usize = 40;

#[derive(Default)]
pub(crate) struct Flow {
    pub locals: SecondaryMap<Local, Form>,
    pub results: SecondaryMap<FunctionId, Form>,
    /// The kinds of the matches, where more is known than was declared.
    pub matches: FxHashMap<TermId, Kind>,
}

impl Flow {
    /// For an eager program.
    pub(super) fn declared(code: &Code) -> Self {
        let mut flow = Self::default();
        code.locals.iter().for_each(|(local, data)| flow.locals[local] = data.kind.into());
        code.functions.iter().for_each(|(id, data)| flow.results[id] = data.result.into());
        flow
    }

    pub(super) fn inferred(code: &Code, uses: &Uses, strictness: &Strictness) -> Self {
        let functions = uses.groups.iter().flatten().map(|&function| Unit::Function(function));
        let pending: VecDeque<Unit> =
            functions.chain(uses.statements.iter().map(|&it| Unit::Statement(it))).collect();
        let mut follower = Follower {
            code,
            uses,
            strictness,
            kinds: SecondaryMap::new(),
            lazy: EntitySet::new(),
            results: SecondaryMap::new(),
            matches: FxHashMap::default(),
            forced: EntitySet::new(),
            trail: Vec::new(),
            is_pending: pending.iter().copied().collect(),
            pending,
            visits: 0,
        };
        code.slots.keys().for_each(|&slot| follower.receive(slot, Some(Kind::Any), true));
        while let Some(unit) = follower.pending.pop_front() {
            if follower.visits > MAX_VISITS * code.terms.len() {
                return Self::cautious(code, strictness);
            }
            follower.is_pending.remove(&unit);
            follower.unit(unit);
        }

        let mut flow = Self { matches: follower.matches, ..Self::default() };
        for (local, data) in &code.locals {
            let kind = data.kind.or(follower.kinds[local].unwrap_or(Kind::Any));
            flow.locals[local] =
                if follower.lazy.contains(local) { Form::Lazy } else { kind.into() };
        }
        for (function, kind) in follower.results.iter() {
            flow.results[function] = kind.unwrap_or(Kind::Any).into();
        }
        flow
    }

    /// What holds without following any value.
    fn cautious(code: &Code, strictness: &Strictness) -> Self {
        let mut flow = Self::default();
        code.locals.keys().for_each(|local| flow.locals[local] = Form::Lazy);
        let parameters = code.functions.iter().flat_map(|(id, function)| {
            function.parameters.iter().filter(move |it| strictness.before_call[id].contains(it))
        });
        for &local in parameters.chain(strictness.before_definition.keys()) {
            flow.locals[local] = code.locals[local].kind.into();
        }
        flow
    }
}

/// What a term may give.
#[derive(Clone, Copy, Default)]
struct Outcome {
    /// None while it is not known to give anything.
    kind: Option<Kind>,
    /// Whether it may end in a call that gives an object. Unboxing that would spoil a tail call.
    ends_in_boxed_call: bool,
}

impl Outcome {
    fn of(kind: Kind) -> Self {
        Self { kind: Some(kind), ends_in_boxed_call: false }
    }

    fn of_call(kind: Option<Kind>) -> Self {
        Self { kind, ends_in_boxed_call: kind == Some(Kind::Any) }
    }

    fn or(self, other: Self) -> Self {
        let ends_in_boxed_call = self.ends_in_boxed_call || other.ends_in_boxed_call;
        Self { kind: join(self.kind, other.kind), ends_in_boxed_call }
    }
}

fn join(one: Option<Kind>, other: Option<Kind>) -> Option<Kind> {
    if one.zip(other).is_some_and(|(a, b)| a != b) { Some(Kind::Any) } else { one.or(other) }
}

struct Follower<'a> {
    code: &'a Code<'a>,
    uses: &'a Uses,
    strictness: &'a Strictness,
    kinds: SecondaryMap<Local, Option<Kind>>,
    /// The variables that may be bound to a thunk.
    lazy: EntitySet<Local>,
    results: SecondaryMap<FunctionId, Option<Kind>>,
    matches: FxHashMap<TermId, Kind>,
    /// The variables that have been evaluated on the way to the term at hand, and their order.
    forced: EntitySet<Local>,
    trail: Vec<Local>,
    pending: VecDeque<Unit>,
    is_pending: FxHashSet<Unit>,
    visits: usize,
}

impl Follower<'_> {
    fn unit(&mut self, unit: Unit) {
        match unit {
            Unit::Statement(index) => self.step(&self.code.statements[index].0),
            Unit::Function(id) => {
                let function = &self.code.functions[id];
                if self.uses.escaping.contains(id) {
                    for local in &function.parameters {
                        let is_strict = self.strictness.before_call[id].contains(local);
                        self.receive(*local, Some(Kind::Any), !is_strict);
                    }
                }
                let outcome = self.evaluate(function.body);
                let is_declared = function.result != Kind::Any && !outcome.ends_in_boxed_call;
                let kind = if is_declared { Some(function.result) } else { outcome.kind };
                let kind = join(kind, self.results[id]);
                if std::mem::replace(&mut self.results[id], kind) != kind {
                    self.revisit(&self.uses.callers[id]);
                }
            }
        }
        self.forget(0);
    }

    fn revisit(&mut self, units: &[Unit]) {
        self.pending.extend(units.iter().filter(|&&unit| self.is_pending.insert(unit)));
    }

    /// Notes that `local` may be bound to a value of this kind, or to a thunk for one.
    fn receive(&mut self, local: Local, kind: Option<Kind>, is_lazy: bool) {
        let kind = join(kind.map(|kind| self.code.locals[local].kind.or(kind)), self.kinds[local]);
        let is_wider = std::mem::replace(&mut self.kinds[local], kind) != kind;
        if (is_lazy && self.lazy.insert(local)) || is_wider {
            self.revisit(&self.uses.readers[local]);
        }
    }

    fn force(&mut self, local: Local) {
        if self.forced.insert(local) {
            self.trail.push(local);
        }
    }

    fn forget(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|local| _ = self.forced.remove(local));
    }

    /// Follows a term that may be evaluated later, or never.
    fn suspend(&mut self, term: TermId) -> Outcome {
        let mark = self.trail.len();
        let outcome = self.evaluate(term);
        self.forget(mark);
        outcome
    }

    fn pass(&mut self, term: TermId, local: Local, is_strict: bool) {
        let is_evaluated = |local| self.forced.contains(local) || !self.lazy.contains(local);
        let is_lazy = !is_strict && !is_cheap(self.code, term, &is_evaluated);
        let outcome = if is_strict { self.evaluate(term) } else { self.suspend(term) };
        self.receive(local, outcome.kind, is_lazy);
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Run(term) => _ = self.evaluate(*term),
            Step::Bind(local, value) => {
                let before = self.strictness.before_definition.get(local);
                before.into_iter().flatten().for_each(|&earlier| self.force(earlier));
                self.pass(*value, *local, before.is_some());
            }
            Step::Recursive(group) => {
                group.iter().for_each(|&(local, _)| self.receive(local, None, true));
                group.iter().for_each(|&(local, value)| self.pass(value, local, false));
            }
        }
    }

    fn evaluate(&mut self, term: TermId) -> Outcome {
        let code = self.code;
        self.visits += 1;
        let kind = match &code.terms[term] {
            Term::Int(_) => Kind::Int,
            Term::Bool(_) | Term::WriteText(..) | Term::Effect(_, None, _) => Kind::Bool,
            Term::Constant(..) | Term::Closure(_) => Kind::Any,
            Term::Fail(..) => return Outcome::default(),
            Term::Local(local) => {
                self.force(*local);
                return Outcome { kind: self.kinds[*local], ends_in_boxed_call: false };
            }
            Term::Call(function, arguments, _) => return self.call(*function, arguments),
            Term::Apply { function, arguments, .. } => {
                self.evaluate(*function);
                arguments.iter().for_each(|&(argument, _)| _ = self.suspend(argument));
                return Outcome::of_call(Some(Kind::Any));
            }
            Term::Operations(first, operations) => {
                self.evaluate(*first);
                operations.iter().for_each(|operation| _ = self.evaluate(operation.operand));
                operations.last().map_or(Kind::Any, |last| last.operator.kinds().1)
            }
            Term::Match { clauses, otherwise, .. } => {
                let outcome = self.choice(clauses, *otherwise);
                self.matches.extend(outcome.kind.map(|kind| (term, kind)));
                return outcome;
            }
            Term::Block(steps, result) => {
                steps.iter().for_each(|step| self.step(step));
                return self.evaluate(*result);
            }
            Term::Record(_, fields) => {
                fields.iter().for_each(|&field| _ = self.suspend(field));
                Kind::Any
            }
            Term::Field(record, shape, index) => {
                self.evaluate(*record);
                code.field_kind(*shape, *index)
            }
            Term::Expect { value, shape, .. } => {
                self.evaluate(*value);
                Kind::of_shape(*shape)
            }
            Term::WriteScalar(value, ..) | Term::Effect(_, Some(value), _) => {
                self.evaluate(*value);
                Kind::Bool
            }
            Term::While(one, other) | Term::SetField { record: one, value: other, .. } => {
                self.evaluate(*one);
                self.suspend(*other);
                Kind::Bool
            }
        };
        Outcome::of(kind)
    }

    fn call(&mut self, function: FunctionId, arguments: &[TermId]) -> Outcome {
        let parameters = &self.code.functions[function].parameters;
        let before = &self.strictness.before_call[function];
        for &local in before {
            match parameters.iter().position(|&it| it == local) {
                Some(index) => self.pass(arguments[index], local, true),
                None => self.force(local),
            }
        }
        for (local, &argument) in parameters.iter().zip(arguments) {
            if !before.contains(local) {
                self.pass(argument, *local, false);
            }
        }
        Outcome::of_call(self.results[function])
    }

    /// What a clause's first guard evaluates stays evaluated for the later clauses.
    fn choice(&mut self, clauses: &[Clause], otherwise: TermId) -> Outcome {
        let (mut outcome, mut always) = (Outcome::default(), None);
        for clause in clauses {
            let mut tried = None;
            for guard in &clause.guards {
                self.evaluate(guard.subject());
                tried.get_or_insert(self.trail.len());
                if let Guard::Is(_, shape, fields) = guard {
                    for (index, &local) in fields.iter().enumerate() {
                        let kind = self.code.field_kind(*shape, index);
                        self.receive(local, Some(kind), kind == Kind::Any);
                    }
                }
            }
            let tried = tried.unwrap_or(self.trail.len());
            always.get_or_insert(tried);
            outcome = outcome.or(self.evaluate(clause.result));
            self.forget(tried);
        }
        outcome = outcome.or(self.evaluate(otherwise));
        self.forget(always.unwrap_or(self.trail.len()));
        outcome
    }
}
