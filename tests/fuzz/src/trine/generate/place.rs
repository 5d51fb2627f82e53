//! Names variables and their parts, often ones that overlap those named just before.

use super::Generator;
use crate::trine::tree::*;

const ATTEMPTS: usize = 12;
const MAX_STEPS: usize = 4;
const MAX_RECENT: usize = 6;

/// What a variable is named for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Read,
    Change,
    /// As the result of a procedure, which must not be one of its own variables.
    Return,
}

impl Generator<'_> {
    /// A variable of the type `wanted`, or of any type.
    pub(super) fn place(
        &mut self,
        wanted: Option<Type>,
        purpose: Purpose,
        depth: usize,
    ) -> Option<Expr> {
        let place = (0..ATTEMPTS).find_map(|_| {
            let start = self.start(purpose, depth)?;
            self.part_of(start, wanted, purpose, depth)
        })?;
        self.remember(&place);
        Some(place)
    }

    fn remember(&mut self, place: &Expr) {
        if matches!(place.op, Op::Element | Op::Select(_) | Op::Ref) && self.dice.percent(70) {
            self.remember(&place.operands[0]);
        }
        if place.is_repeatable() && self.program.is_variable(place) {
            self.scope.recent.insert(0, place.clone());
            self.scope.recent.truncate(MAX_RECENT);
        }
    }

    fn start(&mut self, purpose: Purpose, depth: usize) -> Option<Expr> {
        if depth > 0 && self.dice.percent(self.style.calls / 2) {
            let is_fit = |gives| match gives {
                Gives::Nothing => false,
                Gives::Value(_) => purpose == Purpose::Read,
                Gives::Variable(_) => true,
            };
            let arguments = if purpose == Purpose::Return { purpose } else { Purpose::Change };
            return self.call(is_fit, arguments, depth - 1);
        }
        if self.dice.percent(self.style.alias_share) && !self.scope.recent.is_empty() {
            return self.dice.any(&self.scope.recent);
        }
        self.dice.any(&self.scope.variables).map(Expr::variable)
    }

    /// `whole` or one of its parts, found by a random walk.
    pub(super) fn part_of(
        &mut self,
        whole: Expr,
        wanted: Option<Type>,
        purpose: Purpose,
        depth: usize,
    ) -> Option<Expr> {
        let mut walk = vec![(0, whole.ty)];
        while walk.len() <= MAX_STEPS && (walk.len() < 3 || self.dice.percent(50)) {
            let shape = self.visible_shape(walk[walk.len() - 1].1);
            let number = match &shape {
                Shape::Prod(parts) | Shape::Sum(parts) => self.dice.between(0, parts.len() - 1),
                _ => 0,
            };
            let Some(part) = shape.part(number) else { break };
            walk.push((number, part));
        }
        let ends: Vec<usize> =
            (0..walk.len()).filter(|&end| wanted.is_none_or(|ty| ty == walk[end].1)).collect();
        let end = self.dice.any(&ends)?;
        let place = (walk[1..=end].iter())
            .fold(whole, |whole, &(number, ty)| self.select(whole, number, ty, depth));
        self.is_fit_for(&place, purpose).then_some(place)
    }

    fn select(&mut self, whole: Expr, number: usize, ty: Type, depth: usize) -> Expr {
        match self.program.shape(whole.ty) {
            Shape::List(_) => {
                let index = self.index(&whole, depth);
                Expr::new(ty, Op::Element, [whole, index])
            }
            Shape::Pointer(_) => Expr::new(ty, Op::Ref, [whole]),
            _ => Expr::new(ty, Op::Select(number), [whole]),
        }
    }

    fn is_fit_for(&self, place: &Expr, purpose: Purpose) -> bool {
        match place.op {
            _ if purpose == Purpose::Read => true,
            Op::Variable(number) if purpose == Purpose::Return => {
                let own = self.scope.procedure.map(|own| &self.program.procedures[own]);
                own.is_some_and(|own| own.variables.iter().any(|it| it.number == number))
            }
            Op::Variable(number) => !self.scope.counters.contains(&number),
            Op::Element | Op::Select(_) => {
                let whole = &place.operands[0];
                !self.frozen.contains(&whole.ty) && self.is_fit_for(whole, purpose)
            }
            _ => self.program.is_variable(place),
        }
    }

    /// An index into `list`, which is often at an end of it and seldom outside.
    pub(super) fn index(&mut self, list: &Expr, depth: usize) -> Expr {
        let is_known = list.is_repeatable();
        let counter = self.dice.any(&self.scope.counters).filter(|&number| {
            self.scope.variables.iter().any(|declaration| declaration.number == number)
        });
        match (self.dice.between(0, 11), counter) {
            (0..=3, Some(number)) => {
                let counter = Expr::leaf(INT, Op::Variable(number));
                let step = self.dice.pick([Arithmetic::Add, Arithmetic::Subtract]);
                if self.dice.percent(75) { counter } else { counter.apply(step, Expr::int(1)) }
            }
            (4 | 5, _) if is_known => list.length().apply(Arithmetic::Subtract, Expr::int(1)),
            (6 | 7, _) if depth > 0 => {
                let number = self.expression(INT, depth - 1);
                let number = Expr::new(INT, Op::Builtin(Builtin::Abs), [number]);
                let bound = if is_known { list.length() } else { Expr::int(2) };
                number.apply(Arithmetic::Remainder, bound)
            }
            (8, _) if depth > 0 => self.expression(INT, depth - 1),
            (9, _) if self.style.litter > 0 => Expr::new(INT, Op::Litter, [Expr::int(0)]),
            _ => Expr::int(self.dice.pick([0, 0, 0, 0, 1, 1, 2])),
        }
    }
}
