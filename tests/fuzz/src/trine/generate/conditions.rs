//! Guards a statement with the conditions under which it succeeds.
//!
//! Such guards let an optimiser remove checks. Some are off by one, so that a check must stay.

use super::Generator;
use crate::trine::tree::Relation::*;
use crate::trine::tree::*;

const MAX_CONDITIONS: usize = 5;

impl Generator<'_> {
    /// `statement`, at times inside an `if`.
    pub(super) fn perhaps_guarded(&mut self, statement: Statement) -> Statement {
        if !self.dice.percent(self.style.guarded_share) {
            return statement;
        }
        match self.precondition(&statement.operands) {
            Some(condition) => {
                Statement::compound(Kind::If, [Statement::guard(true, condition, vec![statement])])
            }
            None => statement,
        }
    }

    /// What must hold, more or less, for `operands` to be evaluated.
    pub(super) fn precondition(&mut self, operands: &[Expr]) -> Option<Expr> {
        let mut conditions = Vec::new();
        operands.iter().for_each(|operand| self.gather(operand, &mut conditions));
        conditions.into_iter().take(MAX_CONDITIONS).reduce(Expr::and)
    }

    fn gather(&mut self, expr: &Expr, conditions: &mut Vec<Expr>) {
        expr.operands.iter().for_each(|operand| self.gather(operand, conditions));
        if expr.is_repeatable()
            && let Some(condition) = self.condition_of(expr)
            && !conditions.contains(&condition)
        {
            conditions.push(condition);
        }
    }

    fn condition_of(&mut self, expr: &Expr) -> Option<Expr> {
        let is_off = self.dice.percent(15);
        let chain = |relations: &[Relation], operands: &[&Expr]| {
            let operands: Vec<Expr> = operands.iter().copied().cloned().collect();
            Expr::new(BOOL, Op::Compare(relations.to_vec()), operands)
        };
        let lowest = Expr::int(if self.dice.percent(8) { -1 } else { 0 });
        Some(match (&expr.op, &expr.operands[..]) {
            (Op::Element, [list, index]) => chain(
                &[AtMost, if is_off { AtMost } else { Less }],
                &[&lowest, index, &list.length()],
            ),
            (Op::Slice, [list, from, to]) => {
                chain(&[AtMost; 3], &[&lowest, from, to, &list.length()])
            }
            (&Op::Select(number), [whole]) => {
                let is_sum = matches!(self.program.shape(whole.ty), Shape::Sum(_));
                Expr::new(BOOL, Op::Is((is_sum && !is_off).then_some(number)), [whole.clone()])
            }
            (Op::Ref, [pointer]) => Expr::new(BOOL, Op::Is(None), [pointer.clone()]),
            (Op::Arithmetic(operator), [left, right]) if expr.ty == INT => {
                let slack = i32::from(is_off);
                let (relation, bound) = match (operator, &right.op) {
                    (Arithmetic::Add, &Op::Int(step @ 1..)) => (AtMost, i32::MAX - step + slack),
                    (Arithmetic::Subtract, &Op::Int(step @ 1..)) => {
                        (AtLeast, step - i32::MAX - slack)
                    }
                    (Arithmetic::Multiply, &Op::Int(factor @ 2..)) => {
                        (AtMost, i32::MAX / factor + slack)
                    }
                    (Arithmetic::Quotient | Arithmetic::Remainder, op)
                        if !matches!(op, Op::Int(_)) =>
                    {
                        let relation =
                            if is_off { AtLeast } else { self.dice.pick([Unequal, Greater]) };
                        return Some(right.clone().compare(relation, lowest));
                    }
                    _ => return None,
                };
                left.clone().compare(relation, Expr::int(bound))
            }
            _ => return None,
        })
    }
}
