//! What only the lazy languages have: lists, pairs, cycles, and errors that are never reached.

use super::Generator;
use crate::functional::tree::{Expr, Op, Type};

impl Generator<'_> {
    pub(super) fn data_type(&mut self) -> Type {
        let part = |it: &mut Self| match it.dice.between(0, 19) {
            0 | 1 => it.data_type(),
            2 => Type::Int.to(&Type::Int),
            3 => Type::Bool,
            _ => Type::Int,
        };
        match self.dice.percent(75) {
            true => Type::List(part(self).into()),
            false => Type::Pair(part(self).into(), part(self).into()),
        }
    }

    /// A list or a pair of the type `ty`.
    pub(super) fn construction(&mut self, ty: &Type, depth: usize) -> Expr {
        match ty {
            Type::Pair(left, right) => {
                let halves = [left, right].map(|half| self.suspended(half, depth));
                Expr::new(ty.clone(), Op::Pair, halves)
            }
            Type::List(element) if self.dice.percent(20) => {
                let name = self.fresh_name();
                self.scope.push((name, None));
                let head = self.suspended(element, depth.min(1));
                self.scope.pop();
                let tail = self.within([(name, ty)], |it| it.tail(ty, depth));
                let cell = Expr::new(ty.clone(), Op::Cons, [head, tail]);
                Expr::new(ty.clone(), Op::Rec(name), [cell])
            }
            Type::List(element) if depth > 0 || self.dice.percent(60) => {
                let parts = [self.suspended(element, depth), self.tail(ty, depth)];
                Expr::new(ty.clone(), Op::Cons, parts)
            }
            _ => Expr::new(ty.clone(), Op::Nil, []),
        }
    }

    /// By preference a call, which is the recursive one if that is still to be made.
    fn tail(&mut self, ty: &Type, depth: usize) -> Expr {
        let call = (depth > 0 && self.dice.percent(60)).then(|| self.application(ty, depth - 1));
        call.flatten().unwrap_or_else(|| self.suspended(ty, depth))
    }

    /// An expression that may never be needed, and so may be one that fails.
    pub(super) fn suspended(&mut self, ty: &Type, depth: usize) -> Expr {
        let value = self.expression(ty, depth);
        if !self.dialect.is_lazy() || !self.dice.percent(self.failure_share) {
            return value;
        }
        let failure = Expr::int(1).binary('/', Expr::int(0));
        match ty {
            Type::Int => failure,
            _ => Expr::new(
                ty.clone(),
                Op::If,
                [failure.binary('<', Expr::int(1)), value.clone(), value],
            ),
        }
    }

    /// Takes a list or a pair apart, for a result of the type `ty`.
    pub(super) fn selection(&mut self, ty: &Type, depth: usize) -> Expr {
        let mut names = self.visible();
        names.retain(|name| matches!(name.ty, Type::List(_) | Type::Pair(..)));
        let subject = self.late(&names).filter(|_| self.dice.percent(75)).unwrap_or_else(|| {
            let ty = self.data_type();
            self.expression(&ty, depth)
        });
        match subject.ty.clone() {
            Type::List(element) => {
                let call = self.recursion.take();
                let if_empty = self.expression(ty, depth.min(1));
                self.recursion = call;
                let (head, tail) = (self.fresh_name(), self.fresh_name());
                let names = [(tail, &subject.ty), (head, &*element)];
                let otherwise = self.within(names, |it| it.expression(ty, depth.max(1)));
                Expr::new(ty.clone(), Op::Match { head, tail }, [subject, if_empty, otherwise])
            }
            Type::Pair(left, right) => {
                let number = self.dice.between(0, 1);
                let half = Expr::new((*[left, right][number]).clone(), Op::Half(number), [subject]);
                let function = half.ty.to(ty);
                self.function(&function, |it, result| it.expression(result, depth)).apply(half)
            }
            _ => self.leaf(ty),
        }
    }

    fn within<const N: usize>(
        &mut self,
        names: [(usize, &Type); N],
        make: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        self.scope.extend(names.map(|(name, ty)| (name, Some(ty.clone()))));
        let made = make(self);
        self.scope.truncate(self.scope.len() - N);
        made
    }
}
