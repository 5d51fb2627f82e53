//! Normalises expressions, and works out those that are constant.

use uncol_source::Span;

use super::{Normaliser, Operand};
use crate::term::{Clause, Function, Guard, Kind, Operation, Step, Term, TermId};
use crate::{Effect, Expr, Operator, Shape, Type};

/// The most cells of a chain that one function builds, so that terms stay shallow.
const CELLS_PER_FUNCTION: usize = 32;

impl<'p> Normaliser<'p> {
    /// What `expr` comes to, after the `steps` that this adds.
    pub(super) fn operand(&mut self, expr: &'p Expr, steps: &mut Vec<Step>) -> Operand {
        self.visits += 1;
        self.depth += 1;
        let operand = match expr {
            Expr::Variable(variable) => {
                self.uses[*variable] += 1;
                let bound = self.bindings[*variable].clone();
                bound.unwrap_or_else(|| Operand::Term(self.push(Term::Int(0)), Type::INT))
            }
            Expr::Lambda(lambda) => {
                let function = self.declare(*lambda);
                self.complete(function, true);
                Operand::Partial(function, Vec::new())
            }
            Expr::Apply { function, arguments, span } => {
                let function = self.operand(function, steps);
                self.apply(function, arguments, self.place(*span), steps)
            }
            Expr::Let(definitions, body) => {
                definitions.iter().for_each(|(name, value)| self.define(*name, value, steps));
                self.operand(body, steps)
            }
            Expr::LetRecursive(definitions, body) => {
                self.define_recursive(definitions, steps);
                self.operand(body, steps)
            }
            Expr::Sequence(effects, last) => {
                steps.extend(effects.iter().map(|effect| Step::Run(self.term(effect))));
                self.operand(last, steps)
            }
            Expr::As(value, ty) => match self.operand(value, steps) {
                Operand::Term(term, _) => Operand::Term(term, *ty),
                known => known,
            },
            _ => {
                let (term, ty) = self.plain(expr);
                Operand::Term(term, ty)
            }
        };
        self.depth -= 1;
        operand
    }

    /// An expression that needs no steps, and is no known function.
    fn plain(&mut self, expr: &'p Expr) -> (TermId, Type) {
        let (term, ty) = match expr {
            Expr::Int(number) => (Term::Int(*number), Type::INT),
            Expr::Bool(holds) => (Term::Bool(*holds), Type::BOOL),
            Expr::Operations(first, rest) => return (self.operations(first, rest), Type::ANY),
            Expr::If { arms, otherwise, ty } => {
                let clauses = arms.iter().map(|(condition, result)| Clause {
                    guards: vec![Guard::Holds(self.term(condition))],
                    result: self.term(result),
                });
                let clauses = clauses.collect();
                (Term::Match { clauses, otherwise: self.term(otherwise), kind: Kind::of(*ty) }, *ty)
            }
            Expr::Match { clauses, otherwise, ty } => {
                let clauses = clauses.iter().map(|clause| self.clause(clause)).collect();
                (Term::Match { clauses, otherwise: self.term(otherwise), kind: Kind::of(*ty) }, *ty)
            }
            Expr::While(condition, body) => {
                (Term::While(self.term(condition), self.term(body)), Type::BOOL)
            }
            Expr::Record(shape, fields) => {
                let fields = fields.iter().map(|field| self.term(field)).collect();
                return (self.record(*shape, fields), Type::ANY);
            }
            Expr::Chain(shape, heads, last) => return (self.chain(*shape, heads, last), Type::ANY),
            Expr::Field(record, shape, index) => {
                let ty = self.program.shapes[*shape].fields[*index];
                (Term::Field(self.term(record), *shape, *index), ty)
            }
            &Expr::SetField { ref record, shape, index, ref value } => {
                let (record, value) = (self.term(record), self.term(value));
                (Term::SetField { record, shape, index, value }, Type::BOOL)
            }
            &Expr::Expect { ref value, shape, ref message, span } => {
                let value = self.term(value);
                if self.shape_of(value) == Some(shape) {
                    return (value, Type::ANY);
                }
                (Term::Expect { value, shape, message, span: self.place(span) }, Type::ANY)
            }
            Expr::Fail(message, span) => (Term::Fail(message, self.place(*span)), Type::ANY),
            Expr::Effect(effect, span) => {
                return (self.effect(effect, self.place(*span)), Type::BOOL);
            }
            _ => return (self.term(expr), Type::ANY),
        };
        (self.push(term), ty)
    }

    /// The shape that the value of `term` plainly has.
    fn shape_of(&self, term: TermId) -> Option<Shape> {
        match &self.code.terms[term] {
            Term::Int(_) => Some(Shape::INT),
            Term::Bool(_) => Some(Shape::BOOL),
            Term::Operations(_, operations) => match operations.last()?.operator.kinds() {
                (_, Kind::Int) => Some(Shape::INT),
                _ => Some(Shape::BOOL),
            },
            _ => None,
        }
    }

    fn operations(&mut self, first: &'p Expr, rest: &'p [crate::Operation]) -> TermId {
        let mut first = self.term(first);
        let mut operations = Vec::new();
        for &crate::Operation { operator, span, ref operand } in rest {
            let operand = self.term(operand);
            if operations.is_empty()
                && let (&Term::Int(left), &Term::Int(right)) =
                    (&self.code.terms[first], &self.code.terms[operand])
                && let Some(number) = fold(operator, left, right)
            {
                first = self.push(Term::Int(number));
            } else {
                operations.push(Operation { operator, span: self.place(span), operand });
            }
        }
        if operations.is_empty() { first } else { self.push(Term::Operations(first, operations)) }
    }

    fn clause(&mut self, clause: &'p crate::Clause) -> Clause {
        let guards = clause.guards.iter().map(|guard| match guard {
            crate::Guard::Holds(condition) => Guard::Holds(self.term(condition)),
            crate::Guard::Is { subject, shape, fields } => {
                let subject = self.term(subject);
                Guard::Is(subject, *shape, fields.iter().map(|&it| self.bind_new(it)).collect())
            }
        });
        Clause { guards: guards.collect(), result: self.term(&clause.result) }
    }

    fn record(&mut self, shape: Shape, fields: Vec<TermId>) -> TermId {
        let is_constant = !self.program.shapes[shape].is_mutable
            && fields.iter().all(|&field| self.code.terms[field].is_constant());
        self.push(if is_constant { Term::Constant } else { Term::Record }(shape, fields))
    }

    fn chain(&mut self, shape: Shape, heads: &'p [Expr], last: &'p Expr) -> TermId {
        let heads: Vec<TermId> = heads.iter().map(|head| self.term(head)).collect();
        let (mut rest, mut cells) = (self.term(last), 0);
        for head in heads.into_iter().rev() {
            if cells == CELLS_PER_FUNCTION {
                let function = self.code.functions.push(Function {
                    name: "cells",
                    parameters: Vec::new(),
                    result: Kind::Any,
                    body: rest,
                    span: self.here,
                    is_written: false,
                });
                (rest, cells) = (self.push(Term::Call(function, Vec::new(), self.here)), 0);
            }
            rest = self.record(shape, vec![head, rest]);
            cells += usize::from(!self.code.terms[rest].is_constant());
        }
        rest
    }

    fn effect(&mut self, effect: &'p Effect, span: Span) -> TermId {
        let term = match effect {
            Effect::WriteText(text) => Term::WriteText(text, span),
            Effect::WriteInt(value) => return self.write_scalar(value, Kind::Int, span),
            Effect::WriteBool(value) => return self.write_scalar(value, Kind::Bool, span),
            Effect::WriteByte(value) => Term::Effect(effect, Some(self.term(value)), span),
            _ => Term::Effect(effect, None, span),
        };
        self.push(term)
    }

    pub(super) fn write_scalar(&mut self, value: &'p Expr, kind: Kind, span: Span) -> TermId {
        let value = self.term(value);
        self.push(Term::WriteScalar(value, kind, span))
    }
}

/// The result of arithmetic, unless it overflows or fails.
fn fold(operator: Operator, left: i64, right: i64) -> Option<i64> {
    match operator {
        Operator::Add | Operator::CheckedAdd => left.checked_add(right),
        Operator::Subtract | Operator::CheckedSubtract => left.checked_sub(right),
        Operator::Multiply | Operator::CheckedMultiply => left.checked_mul(right),
        Operator::Divide | Operator::CheckedDivide => left.checked_div(right),
        Operator::Remainder => left.checked_rem(right),
        _ => None,
    }
}
