//! Counted loops: over lists, up to the ends of Int, and at times one turn too far.

use super::Generator;
use super::place::Purpose;
use super::statement::line_end;
use crate::trine::tree::Arithmetic::{Add, Subtract};
use crate::trine::tree::Relation::*;
use crate::trine::tree::*;

/// How a counter runs.
pub(super) struct Course {
    start: Expr,
    relation: Relation,
    bound: Expr,
    step: (Arithmetic, i32),
}

impl Course {
    pub(super) fn up(start: Expr, relation: Relation, bound: Expr, step: i32) -> Self {
        Self { start, relation, bound, step: (Add, step) }
    }

    pub(super) fn down(start: Expr, relation: Relation, bound: Expr, step: i32) -> Self {
        Self { start, relation, bound, step: (Subtract, step) }
    }
}

impl Generator<'_> {
    pub(super) fn counted_loop(&mut self, nesting: usize) -> Option<Vec<Statement>> {
        let ty = self.favourite();
        let list = match self.visible_shape(ty) {
            Shape::List(_) => self.place(Some(ty), Purpose::Read, 0),
            _ if self.dice.percent(50) => self.place(Some(VECTOR), Purpose::Read, 0),
            _ => None,
        };
        let course = match &list {
            Some(list) => self.course_over(list),
            None => self.course(),
        };
        let also = self.dice.percent(15).then(|| self.condition(1));
        Some(vec![self.run_course(course, also, |it, counter| {
            let mut body = it.statements(4, nesting - 1);
            let visit = list.and_then(|list| it.visit(list, counter));
            if let Some(visit) = visit {
                body.insert(it.dice.between(0, body.len()), visit);
            }
            body
        })])
    }

    /// A loop that runs `body` exactly so many `times`.
    pub(super) fn repeated(&mut self, times: usize, body: Vec<Statement>) -> Statement {
        let course = Course::up(Expr::int(0), Less, Expr::int(times as i32), 1);
        self.run_course(course, None, |_, _| body)
    }

    pub(super) fn run_course(
        &mut self,
        course: Course,
        also: Option<Expr>,
        body: impl FnOnce(&mut Self, &Expr) -> Vec<Statement>,
    ) -> Statement {
        let outer = self.scope.variables.len();
        let declaration = self.scope.declare(INT);
        let counter = Expr::variable(declaration);
        self.scope.counters.push(declaration.number);
        let mut body = body(self, &counter);
        self.scope.counters.pop();
        self.scope.leave(outer);

        let next = counter.clone().apply(course.step.0, Expr::int(course.step.1));
        let position = if self.dice.percent(85) { body.len() } else { 0 };
        body.insert(position, Statement::assign(counter.clone(), next));
        let test = counter.clone().compare(course.relation, course.bound);
        let guard = Statement::guard(true, also.into_iter().fold(test, Expr::and), body);
        let statements =
            [Statement::assign(counter, course.start), Statement::compound(Kind::Do, [guard])];
        Statement::compound(Kind::Block(vec![declaration]), statements)
    }

    fn course_over(&mut self, list: &Expr) -> Course {
        let last = list.length().apply(Subtract, Expr::int(1));
        let first = Expr::int(self.dice.pick([0, 0, 0, 0, 1]));
        let step = self.dice.pick([1, 1, 1, 2]);
        match self.dice.between(0, 11) {
            0 | 7 => Course::up(first, AtMost, list.length(), step),
            1 => Course::up(first, AtMost, last, step),
            2 => Course::up(first, Unequal, list.length(), 1),
            3 | 4 => Course::down(last, AtLeast, first, step),
            5 => Course::down(last, AtLeast, Expr::int(-1), step),
            6 => Course::down(list.length(), Greater, first, step),
            _ => Course::up(first, Less, list.length(), step),
        }
    }

    fn course(&mut self) -> Course {
        let turns = self.dice.pick([1, 2, 2, 3, 3, 4, 6, 20]);
        let step = self.dice.pick([1, 1, 1, 2, 3]);
        let (upward, downward) = self.dice.pick([(Less, Greater), (AtMost, AtLeast)]);
        let is_at_end = self.dice.percent(self.style.boundary_share);
        let end = if is_at_end { i32::MAX - self.dice.pick([0, 0, 1, 2]) } else { turns };
        match self.dice.between(0, 5) {
            0 => Course::down(Expr::int(turns), downward, Expr::int(0), step),
            1 => Course::down(Expr::int(turns - end), downward, Expr::int(-end), step),
            2 => {
                let bound = self.expression(INT, 1).apply(Arithmetic::Remainder, Expr::int(7));
                Course::up(Expr::int(-1), upward, bound, step)
            }
            _ => Course::up(Expr::int(end - turns), upward, Expr::int(end), step),
        }
    }

    /// Reads or changes the element that the counter has come to.
    fn visit(&mut self, list: Expr, counter: &Expr) -> Option<Statement> {
        let ty = self.program.shape(list.ty).part(0)?;
        let element = Expr::new(ty, Op::Element, [list, counter.clone()]);
        Some(match self.part_of(element.clone(), None, Purpose::Change, 0) {
            Some(part) if self.dice.percent(50) => {
                let value = self.stored(part.ty, 2);
                Statement::assign(part, value)
            }
            _ => Statement::simple(Kind::Write, [element, line_end()]),
        })
    }
}
