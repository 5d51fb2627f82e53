//! Statements, with a leaning to those in which a missing copy shows.

use super::Generator;
use super::place::Purpose;
use crate::trine::tree::*;

/// A way to make statements, with so many levels of nesting left.
type Form<'a> = fn(&mut Generator<'a>, usize) -> Option<Vec<Statement>>;

impl<'a> Generator<'a> {
    /// Up to about `count` statements.
    pub(super) fn statements(&mut self, count: usize, nesting: usize) -> Vec<Statement> {
        let when = |condition: bool, weight: usize| if condition { weight } else { 0 };
        let style = &self.style;
        let forms: [(usize, Form<'a>); 18] = [
            (28, |it, _| it.assignment(1)),
            (7, |it, _| it.assignment(2)),
            (when(style.is_wide, 6), |it, _| it.rotation()),
            (10, |it, _| it.append()),
            (8, |it, _| it.copy_and_change()),
            (12, |it, _| it.nest()),
            (style.swaps, |it, _| it.swap()),
            (style.calls, |it, _| it.call_statement()),
            (style.writes, |it, _| it.write()),
            (style.litter, |it, _| it.litter()),
            (when(style.has_pointers, 3), |it, _| it.dispose()),
            (when(style.has_chance, 8), |it, _| it.chance()),
            (when(nesting > 0, 2), |it, _| it.early_exit()),
            (when(nesting > 0, 8), Self::choice),
            (when(nesting > 0, 2), Self::three_ways),
            (when(nesting > 0, style.loops), Self::counted_loop),
            (when(nesting > 0, 3), |it, _| it.kernel()),
            (when(nesting > 0, 4), |it, nesting| {
                let count = it.dice.between(1, 2);
                Some(vec![it.block(count, |it| it.statements(4, nesting - 1))])
            }),
        ];
        let count = self.dice.between(count.div_ceil(2), count);
        (0..count).filter_map(|_| self.dice.weighted(&forms)(self, nesting)).flatten().collect()
    }

    fn depth(&mut self) -> usize {
        self.dice.pick([0, 1, 1, 2, 2, 3])
    }

    fn one(&mut self, kind: Kind, operands: impl Into<Vec<Expr>>) -> Option<Vec<Statement>> {
        Some(vec![self.perhaps_guarded(Statement::simple(kind, operands))])
    }

    fn assignment(&mut self, least: usize) -> Option<Vec<Statement>> {
        let count = self.dice.between(least, 2 * least - 1);
        let mut operands: Vec<Expr> =
            (0..count).map(|_| self.place(None, Purpose::Change, 1)).collect::<Option<_>>()?;
        for target in 0..count {
            let depth = self.depth();
            let target = operands[target].clone();
            let value = (0..3).map(|_| self.stored(target.ty, depth)).find(|it| *it != target);
            operands.push(value.unwrap_or(target));
        }
        self.one(Kind::Assign, operands)
    }

    /// Passes the values of many variables round, which takes parallel moves.
    fn rotation(&mut self) -> Option<Vec<Statement>> {
        let ty = self.favourite();
        let targets: Vec<Expr> = (self.scope.variables.iter())
            .filter(|it| it.ty == ty && !self.scope.counters.contains(&it.number))
            .map(|&it| Expr::variable(it))
            .collect();
        let mut values = targets.clone();
        values.rotate_left(self.dice.between(0, targets.len().checked_sub(1)?));
        self.one(Kind::Assign, [targets, values].concat())
    }

    /// `x := x ++ ...`
    fn append(&mut self) -> Option<Vec<Statement>> {
        let ty = self.favourite();
        let ty = if matches!(self.visible_shape(ty), Shape::List(_)) { ty } else { VECTOR };
        let target = self.place(Some(ty), Purpose::Change, 0)?;
        let mut value = target.clone();
        for _ in 0..self.dice.pick([1, 1, 1, 2]) {
            let depth = self.depth().min(2);
            value = Expr::new(ty, Op::Join, [value, self.expression(ty, depth)]);
        }
        if self.frozen.contains(&ty) { None } else { self.one(Kind::Assign, [target, value]) }
    }

    /// Copies a value, changes a part of the copy or the original, and looks at the other.
    fn copy_and_change(&mut self) -> Option<Vec<Statement>> {
        let ty = self.favourite();
        let ty = if self.visible_shape(ty) == Shape::Plain { VECTOR } else { ty };
        let copy = self.place(Some(ty), Purpose::Change, 0)?;
        let original = self.other_than(&copy)?;
        let mut statements = self.one(Kind::Assign, [copy.clone(), original.clone()])?;
        let (changed, other) =
            if self.dice.percent(50) { (copy, original) } else { (original, copy) };
        statements.extend(self.change_within(changed)?);
        statements.extend(self.show(other));
        Some(statements)
    }

    /// Assigns to a part of `whole`, which changes its value in place.
    pub(super) fn change_within(&mut self, whole: Expr) -> Option<Vec<Statement>> {
        let mut parts =
            (0..4).filter_map(|_| self.part_of(whole.clone(), None, Purpose::Change, 0));
        let part = parts.find(|part| *part != whole)?;
        let value =
            if self.dice.percent(50) { self.literal(part.ty, 2) } else { self.stored(part.ty, 1) };
        self.one(Kind::Assign, [part, value])
    }

    /// `t := t.left` and the like, between a variable and a part of its own type.
    fn nest(&mut self) -> Option<Vec<Statement>> {
        let ty = self.favourite();
        let whole = self.place(Some(ty), Purpose::Change, 0)?;
        let purpose = self.dice.pick([Purpose::Read, Purpose::Change]);
        let mut parts = (0..6).filter_map(|_| self.part_of(whole.clone(), Some(ty), purpose, 1));
        let part = parts.find(|part| *part != whole)?;
        match self.dice.between(0, 4) {
            0 if purpose == Purpose::Change => self.one(Kind::Swap, [whole, part]),
            1 if purpose == Purpose::Change => self.one(Kind::Swap, [part, whole]),
            2 if purpose == Purpose::Change => self.one(Kind::Assign, [part, whole]),
            3 if purpose == Purpose::Change => {
                let other = self.other_than(&whole)?;
                self.one(
                    Kind::Assign,
                    [part.clone(), other.clone(), whole.clone(), other, whole, part],
                )
            }
            _ => self.one(Kind::Assign, [whole, part]),
        }
    }

    fn swap(&mut self) -> Option<Vec<Statement>> {
        let left = self.place(None, Purpose::Change, 1)?;
        let right = if self.dice.percent(25) {
            self.place(Some(left.ty), Purpose::Change, 1)?
        } else {
            self.other_than(&left)?
        };
        self.one(Kind::Swap, [left, right])
    }

    /// A variable of the same type that is written differently. It may still be the same one.
    fn other_than(&mut self, place: &Expr) -> Option<Expr> {
        (0..6).filter_map(|_| self.place(Some(place.ty), Purpose::Change, 0)).find(|it| it != place)
    }

    pub(super) fn call_statement(&mut self) -> Option<Vec<Statement>> {
        let call = self.call(|_| true, Purpose::Change, 1)?;
        let Op::Call(callee) = call.op else { return None };
        match self.program.procedures[callee].gives {
            Gives::Nothing => return self.one(Kind::Call, [call]),
            Gives::Variable(ty) if self.dice.percent(60) => {
                let value = self.stored(ty, 1);
                return self.one(Kind::Assign, [call, value]);
            }
            _ => {}
        }
        match self.place(Some(call.ty), Purpose::Change, 1) {
            Some(target) if self.dice.percent(70) => self.one(Kind::Assign, [target, call]),
            _ => self.one(Kind::Write, [call, line_end()]),
        }
    }

    fn write(&mut self) -> Option<Vec<Statement>> {
        if self.dice.percent(60) {
            let variable = self.dice.any(&self.scope.variables)?;
            return Some(self.show(Expr::variable(variable)));
        }
        let (ty, depth) = (self.favourite(), self.depth());
        let operands = [self.expression(ty, depth), Expr::text(" "), self.condition(1), line_end()];
        self.one(Kind::Write, operands)
    }

    /// Writes `place`, and what a pointer in it points to.
    pub(super) fn show(&mut self, place: Expr) -> Vec<Statement> {
        let mut statements = vec![Statement::simple(Kind::Write, [place.clone(), line_end()])];
        if self.style.has_pointers
            && let Some(part) = self.part_of(place, None, Purpose::Read, 0)
            && part.any(&mut |it| it.op == Op::Ref)
        {
            statements.extend(self.one(Kind::Write, [part, line_end()]).into_iter().flatten());
        }
        statements
    }

    fn litter(&mut self) -> Option<Vec<Statement>> {
        self.one(Kind::Write, [Expr::new(INT, Op::Litter, [Expr::int(0)])])
    }

    fn dispose(&mut self) -> Option<Vec<Statement>> {
        let pointers: Vec<Type> = (self.favourites.iter().copied())
            .filter(|&ty| matches!(self.visible_shape(ty), Shape::Pointer(_)))
            .collect();
        let ty = self.dice.any(&pointers)?;
        let pointer = self.place(Some(ty), Purpose::Change, 1)?;
        let mut statements = self.one(Kind::Dispose, [pointer.clone()])?;
        if self.dice.percent(70) {
            statements.push(Statement::assign(pointer, self.literal(ty, 3)));
        }
        Some(statements)
    }

    /// Chance shows only in what is written, so that the evaluator can follow the rest.
    fn chance(&mut self) -> Option<Vec<Statement>> {
        if self.dice.percent(50) {
            let number = self.open_number();
            return self.one(Kind::Write, [number, line_end()]);
        }
        let guards = ["heads", "tails", "edge"].map(|word| {
            let body = vec![Statement::simple(Kind::Write, [Expr::text(word)])];
            Statement::guard(false, self.condition(1), body)
        });
        Some(vec![Statement::compound(Kind::If, guards)])
    }

    fn early_exit(&mut self) -> Option<Vec<Statement>> {
        let condition = self.condition(2);
        let exit = match self.dice.between(0, 19) {
            0 if !self.style.has_processes => Statement::simple(Kind::Stop, []),
            1 => Statement::simple(Kind::Abort, []),
            2 => Statement::simple(Kind::Abort, [Expr::text("enough")]),
            _ => self.return_statement()?,
        };
        Some(vec![Statement::compound(Kind::If, [Statement::guard(true, condition, vec![exit])])])
    }

    fn choice(&mut self, nesting: usize) -> Option<Vec<Statement>> {
        let mut guards = Vec::new();
        for number in 0..self.dice.between(1, 3) {
            let is_otherwise = number > 0 && self.dice.percent(60);
            let condition =
                if is_otherwise { Expr::leaf(BOOL, Op::Bool(true)) } else { self.condition(2) };
            guards.push(Statement::guard(true, condition, self.statements(3, nesting - 1)));
            if is_otherwise {
                break;
            }
        }
        Some(vec![Statement::compound(Kind::If, guards)])
    }

    /// One group of guards that exclude one another.
    fn three_ways(&mut self, nesting: usize) -> Option<Vec<Statement>> {
        let (left, right) = (self.expression(INT, 1), self.expression(INT, 0));
        if !left.is_repeatable() || !right.is_repeatable() {
            return None;
        }
        let guards = [Relation::Less, Relation::Equal, Relation::Greater].map(|relation| {
            let condition = left.clone().compare(relation, right.clone());
            Statement::guard(false, condition, self.statements(2, nesting - 1))
        });
        Some(vec![Statement::compound(Kind::If, guards)])
    }
}

pub(super) fn line_end() -> Expr {
    Expr::leaf(CHAR, Op::Char('\n'))
}
