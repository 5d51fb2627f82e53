//! Finds the arguments and definitions of a lazy program that need no thunk, since they are sure
//! to be evaluated.
//!
//! Most are what their function evaluates first, so that evaluating them before the call changes
//! nothing at all. The others are the arguments that a recursion computes anew in each turn, as an
//! accumulator, which would otherwise grow into a chain of thunks. Evaluating those early can only
//! change in which way a program fails that fails in any case.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::demand::Demand;
use super::uses::{Unit, Uses};
use crate::term::{Code, FunctionId, Local, Mention, Step, Term, TermId};

/// A group of functions that has not settled after so many rounds is taken to demand nothing.
const MAX_ROUNDS: usize = 16;

#[derive(Default)]
pub(crate) struct Strictness {
    /// What to evaluate before a call of each function, in order: its parameters, and the
    /// variables from outside that come between them.
    pub before_call: SecondaryMap<FunctionId, Vec<Local>>,
    /// The definitions that are evaluated at once, each after these variables.
    pub before_definition: FxHashMap<Local, Vec<Local>>,
}

impl Strictness {
    pub(super) fn new(code: &Code, uses: &Uses) -> Self {
        let mut parameters = EntitySet::new();
        parameters.extend(code.functions.values().flat_map(|it| it.parameters.iter().copied()));
        let mut analyser =
            Analyser { code, demands: SecondaryMap::new(), parameters, found: Self::default() };
        for group in &uses.groups {
            let is_recursive =
                group.len() > 1 || uses.callers[group[0]].contains(&Unit::Function(group[0]));
            analyser.settle(group, is_recursive);
            analyser.plan(group);
        }
        for &index in &uses.statements {
            code.statements[index].0.terms().for_each(|term| _ = analyser.demand(term));
        }
        analyser.found
    }
}

struct Analyser<'a> {
    code: &'a Code<'a>,
    /// What a call of each function demands of its parameters and its free variables.
    demands: SecondaryMap<FunctionId, Demand>,
    parameters: EntitySet<Local>,
    found: Strictness,
}

impl Analyser<'_> {
    /// `sure` starts as everything and shrinks; `first` starts as nothing and is true in each round.
    fn settle(&mut self, group: &[FunctionId], is_recursive: bool) {
        group.iter().for_each(|&function| self.demands[function] = Demand::divergence());
        for _ in 0..MAX_ROUNDS {
            let mut changed = false;
            for &function in group {
                let demand = self.demand(self.code.functions[function].body);
                changed |= demand != self.demands[function];
                self.demands[function] = demand;
            }
            if !changed || !is_recursive {
                return;
            }
        }
        group.iter().for_each(|&function| self.demands[function] = Demand::effect());
    }

    fn plan(&mut self, group: &[FunctionId]) {
        let carried = self.carried(group);
        for &function in group {
            let (demand, parameters) =
                (&self.demands[function], &self.code.functions[function].parameters);
            let mut order = demand.first.to_vec();
            if !demand.diverges {
                order.extend(parameters.iter().filter(|&it| {
                    carried.contains(it) && demand.sure.contains(it) && !demand.first.contains(it)
                }));
            }
            order.truncate(
                order.iter().rposition(|it| parameters.contains(it)).map_or(0, |it| it + 1),
            );
            self.found.before_call[function] = order;
        }
    }

    /// The parameters for which the calls in `group` pass something new.
    fn carried(&self, group: &[FunctionId]) -> FxHashSet<Local> {
        let code = self.code;
        let is_new = |argument: TermId| match &code.terms[argument] {
            Term::Local(local) => !self.parameters.contains(*local),
            other => !other.is_constant(),
        };
        let mut carried = FxHashSet::default();
        for &function in group {
            code.mentions(code.functions[function].body, &mut |mention| {
                if let Mention::Call(callee, arguments) = mention {
                    let passed = code.functions[callee].parameters.iter().zip(arguments);
                    carried.extend(passed.filter(|(_, it)| is_new(**it)).map(|(local, _)| *local));
                }
            });
        }
        carried
    }

    fn demand(&mut self, term: TermId) -> Demand {
        let code = self.code;
        match &code.terms[term] {
            Term::Int(_) | Term::Bool(_) | Term::Constant(..) | Term::Closure(_) => {
                Demand::nothing()
            }
            Term::Local(local) => Demand::of(*local),
            Term::Call(function, arguments, _) => {
                let demands: Vec<Demand> = arguments.iter().map(|&it| self.demand(it)).collect();
                let parameters = &code.functions[*function].parameters;
                self.demands[*function].substitute(|local| {
                    parameters.iter().position(|&it| it == local).map(|index| &demands[index])
                })
            }
            Term::Apply { function, arguments, .. } => {
                arguments.iter().for_each(|&(argument, _)| _ = self.demand(argument));
                self.demand(*function).then(&Demand::unknown())
            }
            Term::Operations(first, operations) => {
                operations.iter().fold(self.demand(*first), |before, operation| {
                    let both = before.then(&self.demand(operation.operand));
                    if code.may_fail(operation) { both.then(&Demand::unknown()) } else { both }
                })
            }
            Term::Match { clauses, otherwise, .. } => {
                clauses.iter().rev().fold(self.demand(*otherwise), |later, clause| {
                    clause.guards.iter().rev().fold(self.demand(clause.result), |passed, guard| {
                        let passed = passed.without(|local| guard.fields().contains(&local));
                        self.demand(guard.subject()).then(&passed.or(&later))
                    })
                })
            }
            Term::Block(steps, result) => {
                steps.iter().rev().fold(self.demand(*result), |rest, step| self.step(step, rest))
            }
            Term::Record(shape, fields) => {
                fields.iter().enumerate().fold(Demand::nothing(), |before, (index, &field)| {
                    let demand = self.demand(field);
                    if code.is_lazy_field(*shape, index) { before } else { before.then(&demand) }
                })
            }
            Term::Field(record, shape, index) if !code.is_lazy_field(*shape, *index) => {
                self.demand(*record)
            }
            Term::Field(value, ..) | Term::Expect { value, .. } => {
                self.demand(*value).then(&Demand::unknown())
            }
            Term::Fail(..) => Demand::divergence(),
            Term::WriteScalar(value, ..) | Term::Effect(_, Some(value), _) => {
                self.demand(*value).then(&Demand::effect())
            }
            Term::WriteText(..) | Term::Effect(..) | Term::While(..) | Term::SetField { .. } => {
                Demand::effect()
            }
        }
    }

    /// The demand of `step` and of the `rest` that follows it.
    fn step(&mut self, step: &Step, rest: Demand) -> Demand {
        match step {
            Step::Run(term) => self.demand(*term).then(&rest),
            Step::Bind(bound, value) => {
                if let Some(index) = rest.first.iter().position(|local| local == bound) {
                    self.found.before_definition.insert(*bound, rest.first[..index].to_vec());
                }
                let value = self.demand(*value);
                rest.substitute(|local| (local == *bound).then_some(&value))
            }
            Step::Recursive(group) => {
                step.terms().for_each(|value| _ = self.demand(value));
                rest.without(|local| group.iter().any(|&(bound, _)| bound == local))
            }
        }
    }
}
