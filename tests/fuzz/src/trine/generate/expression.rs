//! Expressions of any type, and those that make lists, products, sums and pointers.

use super::Generator;
use super::place::Purpose;
use crate::trine::tree::*;

/// A way to make an expression of a type within a depth, which may find nothing to make it of.
type Form<'a> = fn(&mut Generator<'a>, Type, usize) -> Option<Expr>;

impl<'a> Generator<'a> {
    pub(super) fn expression(&mut self, ty: Type, depth: usize) -> Expr {
        let Some(inner) = depth.checked_sub(1) else {
            let place = if self.dice.percent(75) { self.read(ty, 0) } else { None };
            return place.unwrap_or_else(|| self.literal(ty, 2));
        };
        let shape = self.visible_shape(ty);
        let when = |condition: bool, weight: usize| if condition { weight } else { 0 };
        let is_list = matches!(shape, Shape::List(_));
        let forms: [(usize, Form<'a>); 11] = [
            (30, Self::read),
            (4, |it, ty, _| Some(it.literal(ty, 2))),
            (self.style.calls, |it, ty, depth| {
                let gives_it = |gives| gives == Gives::Value(ty) || gives == Gives::Variable(ty);
                it.call(gives_it, Purpose::Change, depth)
            }),
            (3, Self::part_of_value),
            (when(shape != Shape::Plain, 20), Self::construct),
            (when(is_list, 14), Self::join),
            (when(is_list, 6), Self::slice),
            (when(is_list, 4), Self::repeat),
            (when(matches!(shape, Shape::Pointer(_)), 14), Self::point_to),
            (when([INT, BOOL, REAL].contains(&ty), 55), Self::operation),
            (when([CHAR, TEXT].contains(&ty), 12), Self::operation),
        ];
        let made = (0..4).find_map(|_| self.dice.weighted(&forms)(self, ty, inner));
        made.unwrap_or_else(|| self.literal(ty, 2))
    }

    /// An expression for a variable, a parameter or a component, where an Int may stand for a Real.
    pub(super) fn stored(&mut self, ty: Type, depth: usize) -> Expr {
        let ty = if ty == REAL && self.dice.percent(15) { INT } else { ty };
        self.expression(ty, depth)
    }

    fn read(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        self.place(Some(ty), Purpose::Read, depth)
    }

    /// A part of a value that is no variable's.
    fn part_of_value(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        let whole = self.favourite();
        let whole = self.expression(whole, depth);
        self.part_of(whole, Some(ty), Purpose::Read, depth)
    }

    /// An expression that needs no variables, and cannot fail unless a box must make it.
    pub(super) fn literal(&mut self, ty: Type, depth: usize) -> Expr {
        let standard = Expr::leaf(ty, Op::Standard);
        if self.dice.percent(self.style.standard_share) {
            return standard;
        }
        if let Some(constant) = self.constant(ty) {
            return constant;
        }
        match (self.visible_shape(ty), depth.checked_sub(1)) {
            (Shape::Plain, _) => self.made_by_box(ty).unwrap_or(standard),
            (Shape::List(INT), None) => Expr::new(ty, Op::Construct, [Expr::int(7)]),
            (Shape::List(_), None) => Expr::leaf(ty, Op::Construct),
            (_, None) => standard,
            (_, Some(inner)) => self.compose(ty, |it, part| it.literal(part, inner)),
        }
    }

    /// A literal that, if it is a number, an optimiser is unlikely to see through.
    pub(super) fn hidden_literal(&mut self, ty: Type) -> Expr {
        let literal = self.literal(ty, 3);
        if ty != INT || self.dice.percent(40) {
            return literal;
        }
        let list = Expr::new(VECTOR, Op::Repeat, [literal, Expr::int(2)]);
        Expr::new(INT, Op::Element, [list, Expr::int(1)])
    }

    /// A call of the procedure without parameters that a box has for each of its types.
    fn made_by_box(&mut self, ty: Type) -> Option<Expr> {
        let earlier = self.scope.procedure.unwrap_or(self.program.procedures.len());
        let maker = self.program.procedures[..earlier].iter().position(|it| {
            it.gives == Gives::Value(ty) && it.variables.is_empty() && it.values.is_empty()
        });
        maker.map(|maker| Expr::leaf(ty, Op::Call(maker)))
    }

    fn construct(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        Some(self.compose(ty, |it, part| it.stored(part, depth)))
    }

    /// A list, product, sum or pointer whose components come from `part`.
    fn compose(&mut self, ty: Type, mut part: impl FnMut(&mut Self, Type) -> Expr) -> Expr {
        let (op, parts) = match self.visible_shape(ty) {
            Shape::Plain => (Op::Standard, Vec::new()),
            Shape::List(INT) => (Op::Construct, vec![INT; self.dice.between(1, 6)]),
            Shape::List(element) => {
                (Op::Construct, vec![element; self.dice.pick([0, 1, 1, 2, 2, 2, 2, 3, 3])])
            }
            Shape::Pointer(target) => (Op::Construct, vec![target]),
            Shape::Prod(fields) => (Op::Construct, fields),
            Shape::Sum(variants) => {
                let last = variants.len() - 1;
                let variant = self.dice.between(0, last).max(self.dice.between(0, last));
                (Op::Variant(variant), vec![variants[variant]])
            }
        };
        Expr::new(ty, op, parts.into_iter().map(|ty| part(self, ty)).collect::<Vec<_>>())
    }

    fn join(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        Some(Expr::new(ty, Op::Join, [self.expression(ty, depth), self.expression(ty, depth)]))
    }

    fn slice(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        let list = self.expression(ty, depth);
        let (from, to) = match self.dice.between(0, 3) {
            0 | 1 if list.is_repeatable() => (self.index(&list, depth), list.length()),
            2 => (self.index(&list, depth), self.index(&list, depth)),
            _ => (Expr::int(0), self.index(&list, depth).apply(Arithmetic::Add, Expr::int(1))),
        };
        Some(Expr::new(ty, Op::Slice, [list, from, to]))
    }

    fn repeat(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        let element = self.stored(self.program.shape(ty).part(0)?, depth);
        let count = if self.dice.percent(30) {
            self.expression(INT, depth).apply(Arithmetic::Remainder, Expr::int(5))
        } else {
            Expr::int(self.dice.pick([0, 1, 2, 2, 3, 3, 4, 9]))
        };
        Some(Expr::new(ty, Op::Repeat, [element, count]))
    }

    fn point_to(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        let target = self.place(self.program.shape(ty).part(0), Purpose::Change, depth)?;
        Some(Expr::new(ty, Op::PointTo, [target]))
    }
}
