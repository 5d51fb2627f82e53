//! Drafts a well-typed program. A function calls itself only with a count that falls.

mod data;

use super::tree::{Dialect, Expr, Item, Name, Op, Program, Type};
use crate::dice::Dice;

/// Where 64-bit arithmetic wraps, carries between two words, or outgrows an immediate operand.
const BOUNDARIES: [i64; 8] =
    [i64::MAX, i64::MIN, 1 << 62, 1 << 32, 1 << 31, -(1 << 31), 3_037_000_500, 2048];

pub fn program(dialect: Dialect, dice: &mut Dice) -> Program {
    let mut generator = Generator {
        dialect,
        failure_share: if dialect.is_lazy() { dice.pick([0, 2, 8]) } else { 0 },
        boundary_share: dice.pick(if dialect == Dialect::Sasl { [0, 0, 5] } else { [0, 10, 40] }),
        most_parameters: dice.pick([2, 3, 3, 9]),
        dice,
        scope: Vec::new(),
        names: 0,
        room: 0,
        recursion: None,
    };
    let count = generator.dice.between(4, if dialect.is_lazy() { 22 } else { 14 });
    Program { dialect, items: (0..count).map(|_| generator.item()).collect() }
}

struct Generator<'a> {
    dice: &'a mut Dice,
    dialect: Dialect,
    /// How many suspended expressions of a hundred fail.
    failure_share: usize,
    boundary_share: usize,
    most_parameters: usize,
    /// The names in order of definition. One without a type may not be used.
    scope: Vec<(Name, Option<Type>)>,
    names: usize,
    /// How many more expressions of this item may have operands.
    room: usize,
    /// The function being defined, applied to a lower count, while it may still be used.
    recursion: Option<Expr>,
}

impl Generator<'_> {
    fn item(&mut self) -> Item {
        self.room = 30;
        let ty = match self.dice.between(0, 9) {
            0..=3 => self.function_type(2),
            4 => Type::Bool,
            5 | 6 if self.dialect.is_lazy() => self.data_type(),
            _ => Type::Int,
        };
        let depth = self.dice.between(2, 5);
        let value = match self.dice.percent(50).then(|| self.application(&ty, depth)) {
            Some(Some(application)) => application,
            _ => self.expression(&ty, depth),
        };
        // SASL would print all of an endless list, and its definitions hide none of the others.
        let name = match (self.dialect, &ty) {
            (Dialect::Sasl, Type::Int | Type::Bool) if self.dice.percent(80) => None,
            (Dialect::Sasl, _) => Some(self.fresh_name()),
            _ => (ty.sides().is_some() || self.dice.percent(40)).then(|| self.name()),
        };
        self.scope.extend(name.map(|name| (name, Some(ty))));
        Item { name, value }
    }

    fn fresh_name(&mut self) -> Name {
        self.names += 1;
        self.names
    }

    /// A new name, or at times one that hides another.
    fn name(&mut self) -> Name {
        let fresh = self.fresh_name();
        let hides = self.recursion.is_none() && self.dice.percent(8);
        self.dice.any(&self.scope).filter(|_| hides).map_or(fresh, |(name, _)| name)
    }

    fn some_type(&mut self, depth: usize) -> Type {
        match self.dice.between(0, 9) {
            0..=2 if depth > 0 => self.function_type(depth - 1),
            3 => Type::Bool,
            4..=6 if self.dialect.is_lazy() => self.data_type(),
            _ => Type::Int,
        }
    }

    fn function_type(&mut self, depth: usize) -> Type {
        let most = if depth == 2 { self.most_parameters } else { 2 };
        let result = match self.dice.percent(85) {
            true if self.dialect.is_lazy() && self.dice.percent(35) => self.data_type(),
            true => Type::Int,
            false => Type::Bool,
        };
        (0..self.dice.between(1, most))
            .fold(result, |result, _| self.some_type(depth.min(1)).to(&result))
    }

    fn expression(&mut self, ty: &Type, depth: usize) -> Expr {
        let Some(inner) = depth.min(self.room).checked_sub(1) else { return self.leaf(ty) };
        self.room -= 1;
        let made = match self.dice.between(0, 19) {
            0..=5 => self.application(ty, inner),
            6 | 7 => {
                let operands = [&Type::Bool, ty, ty].map(|ty| self.expression(ty, inner));
                Some(Expr::new(ty.clone(), Op::If, operands))
            }
            8 => {
                let argument = self.some_type(2);
                Some(
                    self.expression(&argument.to(ty), inner)
                        .apply(self.expression(&argument, inner)),
                )
            }
            9 => Some(self.long_loop(ty, inner)),
            10 => Some(self.leaf(ty)),
            11..=14 if self.dialect.is_lazy() => Some(self.selection(ty, inner)),
            _ => None,
        };
        made.unwrap_or_else(|| match ty {
            Type::Int => self.arithmetic(inner),
            Type::Bool => {
                let left = self.expression(&Type::Int, inner);
                left.binary(self.dice.pick(['<', '<', '=']), self.expression(&Type::Int, inner))
            }
            Type::Arrow(from, _) if **from == Type::Int && self.dice.percent(35) => {
                self.counted(ty, Some(6), inner)
            }
            Type::Arrow(..) => self.function(ty, |it, result| it.body(result, inner)),
            Type::List(_) | Type::Pair(..) => self.construction(ty, inner),
        })
    }

    /// A function's body, which is most often the function of its next parameter, if it has one.
    fn body(&mut self, ty: &Type, depth: usize) -> Expr {
        if ty.sides().is_some() && self.dice.percent(75) {
            return self.function(ty, |it, result| it.body(result, depth));
        }
        self.expression(ty, depth)
    }

    fn arithmetic(&mut self, depth: usize) -> Expr {
        let sign = self.dice.pick(['+', '+', '+', '-', '-', '*', '*', '/']);
        let (left, right) =
            (self.expression(&Type::Int, depth), self.expression(&Type::Int, depth));
        let right = match self.dice.between(0, 19) {
            _ if sign != '/' => right,
            0 => right,
            1..=8 => Expr::int(self.dice.pick([-1, 1, 2, 3, 7, -8, 1 << 32, i64::MIN])),
            _ => right.binary('*', Expr::int(2)).binary('-', Expr::int(1)),
        };
        let is_remainder = sign == '/' && self.dialect.is_lazy() && self.dice.percent(50);
        left.binary(if is_remainder { '%' } else { sign }, right)
    }

    /// The names that can be used here.
    fn visible(&self) -> Vec<Expr> {
        let is_hidden = |index: usize, name| self.scope[index + 1..].iter().any(|it| it.0 == name);
        (self.scope.iter().enumerate())
            .filter(|(index, (name, _))| !is_hidden(*index, *name))
            .filter_map(|(_, (name, ty))| Some(Expr::new(ty.clone()?, Op::Name(*name), [])))
            .collect()
    }

    /// One of `candidates`, with a leaning to the last.
    fn late(&mut self, candidates: &[Expr]) -> Option<Expr> {
        let last = candidates.len().checked_sub(1)?;
        Some(candidates[self.dice.between(0, last).max(self.dice.between(0, last))].clone())
    }

    fn leaf(&mut self, ty: &Type) -> Expr {
        let names: Vec<Expr> = self.visible().into_iter().filter(|name| name.ty == *ty).collect();
        if let Some(name) = self.late(&names).filter(|_| self.dice.percent(80)) {
            return name;
        }
        match ty {
            Type::Int if self.dice.percent(self.boundary_share) => {
                Expr::int(self.dice.pick(BOUNDARIES).wrapping_sub(self.dice.pick([0, 0, 1])))
            }
            Type::Int if self.dice.percent(self.boundary_share) => {
                Expr::int(self.dice.bits() as i64)
            }
            Type::Int => Expr::int(self.dice.between(0, 15) as i64 - 4),
            Type::Bool => Expr::new(Type::Bool, Op::Bool(self.dice.percent(50)), []),
            Type::Arrow(..) => self.function(ty, Self::small_body),
            Type::List(_) | Type::Pair(..) => self.construction(ty, 0),
        }
    }

    /// A body that needs no room, and is still likely to use its function's parameter.
    fn small_body(&mut self, ty: &Type) -> Expr {
        match ty {
            _ if self.room > 0 => self.expression(ty, 1),
            Type::Int => self.arithmetic(0),
            _ => self.leaf(ty),
        }
    }

    /// A known function with as many arguments as give it the type `ty`.
    fn application(&mut self, ty: &Type, depth: usize) -> Option<Expr> {
        let leads_there = |from: &Type| {
            std::iter::successors(Some(from), |it| Some(it.sides()?.1)).any(|it| it == ty)
        };
        let function = match self.recursion.take_if(|call| leads_there(&call.ty)) {
            Some(call) => call,
            None => {
                let mut functions = self.visible();
                functions.retain(|function| function.ty != *ty && leads_there(&function.ty));
                self.late(&functions)?
            }
        };
        Some(self.saturate(function, ty, depth))
    }

    fn saturate(&mut self, mut function: Expr, ty: &Type, depth: usize) -> Expr {
        while let Some((parameter, _)) = function.ty.sides().filter(|_| function.ty != *ty) {
            let depth = self.dice.between(0, depth.min(2));
            let argument = self.suspended(parameter, depth);
            function = function.apply(argument);
        }
        function
    }

    fn function(&mut self, ty: &Type, body: impl FnOnce(&mut Self, &Type) -> Expr) -> Expr {
        let name = self.name();
        self.scope.push((name, None));
        let parameter = self.name();
        self.scope.pop();
        self.named_function(ty, (name, parameter), body)
    }

    fn named_function(
        &mut self,
        ty: &Type,
        (name, parameter): (Name, Name),
        body: impl FnOnce(&mut Self, &Type) -> Expr,
    ) -> Expr {
        let (from, to) = ty.sides().expect("only a function type has a function made for it");
        self.scope.extend([(name, None), (parameter, Some(from.clone()))]);
        let body = body(self, to);
        self.scope.truncate(self.scope.len() - 2);
        Expr::new(ty.clone(), Op::Fun { name, parameter }, [body])
    }

    /// A function that calls itself while its first parameter, which may have a `limit`, is
    /// positive. Half of these calls are tail calls.
    fn counted(&mut self, ty: &Type, limit: Option<i64>, depth: usize) -> Expr {
        let (name, parameter) = (self.fresh_name(), self.fresh_name());
        let count = Expr::new(Type::Int, Op::Name(parameter), []);
        let lower = count.clone().binary('-', Expr::int(1));
        let lower = limit.map_or(lower.clone(), |limit| {
            let is_high = Expr::int(limit).binary('<', count.clone());
            Expr::new(Type::Int, Op::If, [is_high, Expr::int(limit - 1), lower])
        });
        let call = Expr::new(ty.clone(), Op::Name(name), []).apply(lower);
        let outer = self.recursion.replace(call.clone());
        let function = self.named_function(ty, (name, parameter), |it, result| {
            it.counted_body(result, count.binary('<', Expr::int(1)), call, depth)
        });
        self.recursion = outer;
        function
    }

    fn counted_body(&mut self, ty: &Type, is_done: Expr, call: Expr, depth: usize) -> Expr {
        if ty.sides().is_some() && self.dice.percent(90) {
            return self.function(ty, |it, result| it.counted_body(result, is_done, call, depth));
        }
        self.recursion = None;
        let last = self.application(ty, 1).unwrap_or_else(|| self.expression(ty, depth.min(2)));
        let onward = if self.dice.percent(55) {
            self.saturate(call, ty, depth)
        } else {
            self.recursion = Some(call);
            self.expression(ty, depth.max(2))
        };
        Expr::new(ty.clone(), Op::If, [is_done, last, onward])
    }

    /// Many turns of a counted function, whose other parameters may gather chains of closures.
    fn long_loop(&mut self, ty: &Type, depth: usize) -> Expr {
        let parameters = self.dice.between(1, self.most_parameters);
        let rest = (0..parameters).fold(ty.clone(), |result, _| self.some_type(1).to(&result));
        let is_outermost = self.scope.iter().all(|(_, ty)| ty.is_some());
        let turns = if is_outermost { self.dice.pick([10, 100, 300, 1000, 12_000]) } else { 3 };
        let function = self.counted(&Type::Int.to(&rest), None, depth.min(2));
        self.saturate(function.apply(Expr::int(turns)), ty, depth)
    }
}
