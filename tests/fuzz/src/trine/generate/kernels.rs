//! Loops without calls over vectors and matrices, whose checks the optimiser settles in front of
//! them. Their indices follow the counter, and often just leave the list.

use super::Generator;
use super::loops::Course;
use super::statement::line_end;
use crate::trine::tree::Arithmetic::{Add, Multiply, Remainder, Subtract};
use crate::trine::tree::Relation::*;
use crate::trine::tree::*;

/// The variables of one such loop.
struct Kernel {
    vectors: [Expr; 2],
    matrix: Expr,
    total: Expr,
    /// Small numbers that the compiler does not know.
    bound: Expr,
    offset: Expr,
}

impl Generator<'_> {
    pub(super) fn kernel(&mut self) -> Option<Vec<Statement>> {
        let [bound, offset] = [7, 3].map(|limit| {
            let number = Expr::new(INT, Op::Builtin(Builtin::Abs), [self.expression(INT, 1)]);
            number.apply(Remainder, Expr::int(limit))
        });
        let outer = self.scope.variables.len();
        let declarations = [VECTOR, VECTOR, MATRIX, INT, INT, INT].map(|ty| self.scope.declare(ty));
        let [a, b, matrix, total, n, k] = declarations.map(Expr::variable);
        let rows: Vec<Expr> = (0..self.dice.between(3, 8)).map(|_| self.row()).collect();
        let mut statements = vec![
            Statement::assign(a.clone(), self.row()),
            Statement::assign(b.clone(), self.row()),
            Statement::assign(matrix.clone(), Expr::new(MATRIX, Op::Construct, rows)),
            Statement::assign(total.clone(), self.item()),
            Statement::assign(n.clone(), Expr::int(3)),
            Statement::assign(k.clone(), Expr::int(1)),
            Statement::assign(n.clone(), bound),
            Statement::assign(k.clone(), offset),
        ];
        let kernel = Kernel { vectors: [a, b], matrix, total, bound: n, offset: k };
        for _ in 0..self.dice.between(1, 2) {
            let course = self.kernel_course(&kernel);
            statements.push(self.run_course(course, None, |it, counter| {
                (0..it.dice.between(1, 3)).map(|_| it.kernel_statement(&kernel, counter)).collect()
            }));
        }
        let Kernel { vectors: [a, b], matrix, total, .. } = kernel;
        statements.push(Statement::simple(Kind::Write, [a, b, matrix, total, line_end()]));
        self.scope.leave(outer);
        Some(vec![Statement::compound(Kind::Block(declarations.into()), statements)])
    }

    fn item(&mut self) -> Expr {
        match self.dice.between(0, 39) {
            0 => Expr::leaf(INT, Op::Standard),
            1 => Expr::int(i32::MAX - self.dice.between(0, 9) as i32),
            _ => Expr::int(self.dice.between(0, 9) as i32 - 2),
        }
    }

    fn row(&mut self) -> Expr {
        let items: Vec<Expr> = (0..self.dice.between(2, 9)).map(|_| self.item()).collect();
        Expr::new(VECTOR, Op::Construct, items)
    }

    fn kernel_course(&mut self, kernel: &Kernel) -> Course {
        let low = [Expr::int(0), Expr::int(0), Expr::int(1), kernel.offset.clone()];
        let high = [kernel.bound.clone(), kernel.vectors[0].length(), kernel.matrix.length()];
        let low = low[self.dice.between(0, low.len() - 1)].clone();
        let high = high[self.dice.pick([0, 0, 0, 1, 2])].clone();
        let step = self.dice.pick([1, 1, 1, 2]);
        match self.dice.between(0, 5) {
            0 => Course::down(high.apply(Subtract, Expr::int(1)), AtLeast, low, step),
            1 => Course::down(high, Greater, low, step),
            2 => Course::up(low, AtMost, high, step),
            _ => Course::up(low, Less, high, step),
        }
    }

    fn kernel_index(&mut self, kernel: &Kernel, counter: &Expr) -> Expr {
        let (counter, offset) = (counter.clone(), kernel.offset.clone());
        match self.dice.between(0, 11) {
            0 => counter.apply(self.dice.pick([Add, Subtract]), Expr::int(1)),
            1 | 2 => counter.apply(self.dice.pick([Add, Subtract, Multiply]), offset),
            3 => kernel.bound.clone().apply(Subtract, counter),
            4 => Expr::int(2).apply(Multiply, counter),
            5 => offset,
            6 => kernel.bound.clone(),
            _ => counter,
        }
    }

    fn kernel_place(&mut self, kernel: &Kernel, counter: &Expr) -> Expr {
        let index = self.kernel_index(kernel, counter);
        let steady = if self.dice.percent(60) { &kernel.offset } else { &kernel.bound }.clone();
        let row = |number| Expr::new(VECTOR, Op::Element, [kernel.matrix.clone(), number]);
        let operands = match self.dice.between(0, 6) {
            0 => return kernel.total.clone(),
            1 | 2 => [row(index), steady],
            3 => [row(steady), index],
            _ => [kernel.vectors[self.dice.between(0, 1)].clone(), index],
        };
        Expr::new(INT, Op::Element, operands)
    }

    fn kernel_statement(&mut self, kernel: &Kernel, counter: &Expr) -> Statement {
        let operand = |it: &mut Self| match it.dice.between(0, 9) {
            0 => it.kernel_index(kernel, counter),
            1 => counter.clone().apply(Multiply, Expr::int(i32::MAX / 4)),
            _ => it.kernel_place(kernel, counter),
        };
        let value = match self.dice.pick([None, Some(Add), Some(Add), Some(Multiply)]) {
            Some(operator) => operand(self).apply(operator, operand(self)),
            None => operand(self),
        };
        let assignment = Statement::assign(self.kernel_place(kernel, counter), value);
        if self.dice.percent(65) {
            return assignment;
        }
        let relation = self.dice.pick([Less, AtLeast, Unequal]);
        let condition = operand(self).compare(relation, operand(self));
        Statement::compound(Kind::If, [Statement::guard(true, condition, vec![assignment])])
    }
}
