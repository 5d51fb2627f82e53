//! Normalises definitions. Those that see one another are split into the groups that do so in
//! fact, each after those that it uses.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Normaliser, Operand};
use crate::term::Step;
use crate::{Effect, Expr, Guard, Program, Variable};

impl<'p> Normaliser<'p> {
    pub(super) fn define(&mut self, variable: Variable, value: &'p Expr, steps: &mut Vec<Step>) {
        let operand = self.detached(value, steps);
        self.bind(variable, operand, steps);
    }

    /// Lets `variable` stand for `operand`, which is evaluated at most once.
    pub(super) fn bind(&mut self, variable: Variable, operand: Operand, steps: &mut Vec<Step>) {
        self.bindings[variable] = Some(match operand {
            Operand::Term(term, _) => {
                Operand::Term(self.atom(term, variable, steps), self.program.variables[variable].ty)
            }
            known => known,
        });
    }

    pub(super) fn define_recursive(
        &mut self,
        definitions: &'p [(Variable, Expr)],
        steps: &mut Vec<Step>,
    ) {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: FxHashMap<Variable, NodeIndex> =
            definitions.iter().map(|(variable, _)| (*variable, graph.add_node(()))).collect();
        for (user, (_, value)) in definitions.iter().enumerate() {
            variables_in(self.program, value, &mut |variable| {
                if let Some(&used) = nodes.get(&variable) {
                    graph.add_edge(NodeIndex::new(user), used, ());
                }
            });
        }
        for group in kosaraju_scc(&graph) {
            match group[..] {
                [only] if !graph.contains_edge(only, only) => {
                    let (variable, value) = &definitions[only.index()];
                    self.define(*variable, value, steps);
                }
                _ => self.define_group(group.iter().map(|it| &definitions[it.index()]), steps),
            }
        }
    }

    fn define_group(
        &mut self,
        group: impl Iterator<Item = &'p (Variable, Expr)>,
        steps: &mut Vec<Step>,
    ) {
        let (mut functions, mut values) = (Vec::new(), Vec::new());
        for (variable, value) in group {
            if let Expr::Lambda(lambda) = value {
                let function = self.declare(*lambda);
                self.bindings[*variable] = Some(Operand::Partial(function, Vec::new()));
                functions.push(function);
            } else {
                values.push((self.bind_new(*variable), value));
            }
        }
        functions.into_iter().for_each(|function| self.complete(function, false));
        if !values.is_empty() {
            let values = values.into_iter().map(|(local, value)| (local, self.term(value)));
            steps.push(Step::Recursive(values.collect()));
        }
    }
}

/// Visits each use of a variable in `expr`, and in the functions within it.
fn variables_in(program: &Program, expr: &Expr, visit: &mut dyn FnMut(Variable)) {
    if let Expr::Variable(variable) = expr {
        return visit(*variable);
    }
    let mut within = |part: &Expr| variables_in(program, part, visit);
    match expr {
        Expr::Int(_) | Expr::Bool(_) | Expr::Variable(_) | Expr::Fail(..) => {}
        Expr::Lambda(lambda) => within(&program.lambdas[*lambda].body),
        Expr::Operations(first, operations) => {
            within(first);
            operations.iter().for_each(|operation| within(&operation.operand));
        }
        Expr::Apply { function: one, arguments: others, .. }
        | Expr::Sequence(others, one)
        | Expr::Chain(_, others, one) => others.iter().chain([&**one]).for_each(within),
        Expr::If { arms, otherwise, .. } => {
            within(otherwise);
            arms.iter().flat_map(|(condition, result)| [condition, result]).for_each(within);
        }
        Expr::Match { clauses, otherwise, .. } => {
            within(otherwise);
            for clause in clauses {
                for Guard::Holds(subject) | Guard::Is { subject, .. } in &clause.guards {
                    within(subject);
                }
                within(&clause.result);
            }
        }
        Expr::Let(definitions, body) | Expr::LetRecursive(definitions, body) => {
            definitions.iter().map(|(_, value)| value).chain([&**body]).for_each(within);
        }
        Expr::While(one, other) | Expr::SetField { record: one, value: other, .. } => {
            within(one);
            within(other);
        }
        Expr::Record(_, fields) => fields.iter().for_each(within),
        Expr::Field(value, ..) | Expr::As(value, _) | Expr::Expect { value, .. } => within(value),
        Expr::Effect(effect, _) => match effect {
            Effect::WriteInt(value) | Effect::WriteBool(value) | Effect::WriteByte(value) => {
                within(value);
            }
            Effect::WriteText(_) | Effect::Publish | Effect::BeginFailure | Effect::EndFailure => {}
        },
    }
}
