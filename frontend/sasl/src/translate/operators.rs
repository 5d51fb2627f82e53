//! Translates operators. Those that the core lacks are calls of the prelude.

use uncol_functional::{self as core, Guard, Shape, Type};
use uncol_source::Span;

use super::{Translator, choice};
use crate::syntax::{Expr, ExprKind, Operation, Operator};

/// After so many calls within one another, a run goes on in a definition, to keep it shallow.
const MAX_NESTED_CALLS: usize = 16;

fn on_integers(operator: Operator) -> Option<core::Operator> {
    Some(match operator {
        Operator::Add => core::Operator::CheckedAdd,
        Operator::Subtract => core::Operator::CheckedSubtract,
        Operator::Multiply => core::Operator::CheckedMultiply,
        Operator::Divide => core::Operator::CheckedDivide,
        Operator::Remainder => core::Operator::Remainder,
        Operator::Less => core::Operator::Less,
        Operator::LessOrEqual => core::Operator::LessOrEqual,
        Operator::Greater => core::Operator::Greater,
        Operator::GreaterOrEqual => core::Operator::GreaterOrEqual,
        _ => return None,
    })
}

impl Translator<'_> {
    /// `expr` as an operand of `operator`, which stands at `span`.
    fn integer(&mut self, expr: &Expr<'_>, operator: Operator, span: Span) -> core::Expr {
        self.expr(expr).expect(Shape::INT, format!("`{}` needs integers", operator.sign()), span)
    }

    pub(super) fn unary(
        &mut self,
        operator: Operator,
        span: Span,
        operand: &Expr<'_>,
    ) -> core::Expr {
        match operator {
            Operator::Not => self.truth(operand, "the operand of `~`").negated(),
            Operator::Negate => core::Expr::Int(0).operate(
                core::Operator::CheckedSubtract,
                self.integer(operand, operator, span),
                span,
            ),
            _ => self.prelude(operator.function()).apply([self.expr(operand)], span),
        }
    }

    pub(super) fn operations(&mut self, first: &Expr<'_>, rest: &[Operation<'_>]) -> core::Expr {
        let Operation { operator, span, ref operand } = rest[0];
        match operator {
            Operator::Equal => self.equality(first, operand, span),
            Operator::NotEqual => self.equality(first, operand, span).negated(),
            Operator::And | Operator::Or => self.connectives(first, rest),
            _ if on_integers(operator).is_none() => self.calls(first, rest),
            _ => {
                let first = Box::new(self.integer(first, operator, span));
                let operations =
                    rest.iter().filter_map(|&Operation { operator, span, ref operand }| {
                        let operand = self.integer(operand, operator, span);
                        Some(core::Operation { operator: on_integers(operator)?, span, operand })
                    });
                core::Expr::Operations(first, operations.collect())
            }
        }
    }

    fn equality(&mut self, left: &Expr<'_>, right: &Expr<'_>, span: Span) -> core::Expr {
        let (other, constant) = match (&left.kind, &right.kind) {
            (_, &ExprKind::Constant(constant)) => (left, constant),
            (&ExprKind::Constant(constant), _) => (right, constant),
            _ => {
                let operands = [self.expr(left), self.expr(right)];
                return self.runtime.equal.call(operands, span);
            }
        };
        let subject = self.fresh("operand");
        let guards = self.equals_constant(subject, constant, span);
        choice(
            vec![core::Clause { guards, result: core::Expr::Bool(true) }],
            core::Expr::Bool(false),
        )
        .after(vec![(subject, self.expr(other))])
    }

    /// A run of `&` or of `|`, whose last operand may be of any type.
    fn connectives(&mut self, first: &Expr<'_>, rest: &[Operation<'_>]) -> core::Expr {
        let operator = rest[0].operator;
        let what = format!("the left operand of `{}`", operator.sign());
        let lefts =
            std::iter::once(first).chain(rest.iter().map(|it| &it.operand)).take(rest.len());
        let tests: Vec<core::Expr> = lefts.map(|left| self.truth(left, &what)).collect();
        let result = self.expr(&rest[rest.len() - 1].operand);
        if operator == Operator::And {
            let guards = tests.into_iter().map(Guard::Holds).collect();
            return choice(vec![core::Clause { guards, result }], core::Expr::Bool(false));
        }
        let arms = tests.into_iter().map(|test| (test, core::Expr::Bool(true))).collect();
        core::Expr::If { arms, otherwise: Box::new(result), ty: Type::ANY }
    }

    /// A run that groups to the right.
    fn calls(&mut self, first: &Expr<'_>, rest: &[Operation<'_>]) -> core::Expr {
        let operands = std::iter::once(first).chain(rest.iter().map(|it| &it.operand));
        let mut operands: Vec<core::Expr> = operands.map(|it| self.expr(it)).collect();
        let (mut right, mut definitions) = (operands.remove(rest.len()), Vec::new());
        let groups =
            rest.chunk_by(|a, b| a.operator == Operator::Cons && b.operator == Operator::Cons);
        for (depth, group) in (1..).zip(groups.rev()) {
            let mut lefts = operands.split_off(operands.len() - group.len());
            right = if group[0].operator == Operator::Cons {
                core::Expr::Chain(self.runtime.pair, lefts, Box::new(right))
            } else {
                lefts.push(right);
                self.prelude(group[0].operator.function()).apply(lefts, group[0].span)
            };
            if depth % MAX_NESTED_CALLS == 0 {
                right = self.program.name(right, Type::ANY, &mut definitions).into();
            }
        }
        right.after(definitions)
    }
}
