//! Random programs in MiniML, MiniHaskell and SASL, from one kind of tree.

mod evaluate;
mod generate;
mod print;
mod tree;

use std::rc::Rc;

pub use self::tree::{Dialect, Program};
use self::tree::{Expr, Name, Op, Type};
use crate::dice::Dice;
use crate::subject::{Case, Countdown, Subject};

impl Program {
    /// The well-typed, terminating program of this seed.
    pub fn generate(dialect: Dialect, seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        loop {
            let mut program = generate::program(dialect, &mut dice);
            while let Some((_, failing)) = evaluate::run(&program) {
                // A lazy program is full of errors, so most of the items that reach one must go.
                match failing.filter(|_| dialect.is_lazy() && dice.percent(85)) {
                    Some(number) => _ = program.items.remove(number),
                    None => return program,
                }
            }
        }
    }

    /// Whether each name is defined, which evaluating a lazy program does not show.
    fn is_closed(&self) -> bool {
        let mut scope = Vec::new();
        self.items.iter().all(|item| {
            let is_closed = is_closed(&item.value, &mut scope);
            scope.extend(item.name.map(|name| (name, item.value.ty.clone())));
            is_closed
        })
    }
}

/// Whether each name in `expr` is in `scope` or bound within it, with the type that it is used at.
fn is_closed(expr: &Expr, scope: &mut Vec<(Name, Type)>) -> bool {
    let first = expr.operands.first().map(|operand| &operand.ty);
    let bound = match (&expr.op, &expr.ty, first) {
        (Op::Name(name), ty, _) => {
            return scope.iter().rfind(|it| it.0 == *name).is_some_and(|it| it.1 == *ty);
        }
        (Op::Fun { name, parameter }, ty @ Type::Arrow(from, _), _) => {
            vec![(*name, ty), (*parameter, from)]
        }
        (Op::Rec(name), ty, _) => vec![(*name, ty)],
        (Op::Match { head, tail }, _, Some(list @ Type::List(element))) => {
            vec![(*tail, list), (*head, element)]
        }
        _ => Vec::new(),
    };
    let Some((last, others)) = expr.operands.split_last() else { return true };
    let are_closed = others.iter().all(|operand| is_closed(operand, scope));
    let outside = scope.len();
    scope.extend(bound.into_iter().map(|(name, ty)| (name, ty.clone())));
    let is_closed = are_closed && is_closed(last, scope);
    scope.truncate(outside);
    is_closed
}

impl Subject for Program {
    fn case(&self) -> Option<Case> {
        let (expectation, _) = evaluate::run(self).filter(|_| self.is_closed())?;
        let extension = match self.dialect {
            Dialect::MiniMl => "miniml",
            Dialect::MiniHaskell => "mhs",
            Dialect::Sasl => "sasl",
        };
        Some(Case { extension, source: self.to_string(), expectation })
    }

    fn simplified(&self, number: usize) -> Option<Self> {
        let (mut program, mut countdown) = (self.clone(), Countdown(number));
        if let Some(from_end) = countdown.among(self.items.len()) {
            program.items.remove(self.items.len() - 1 - from_end);
            return Some(program);
        }
        let is_done =
            program.items.iter_mut().any(|item| simplify(&mut item.value, &mut countdown));
        is_done.then_some(program)
    }
}

/// Makes the simplification that is due, and tells whether it was within `expr`.
fn simplify(expr: &mut Expr, countdown: &mut Countdown) -> bool {
    let mut simpler = match (&expr.ty, &expr.op) {
        (_, Op::Int(0 | 1) | Op::Bool(_) | Op::Nil) | (Type::Arrow(..) | Type::Pair(..), _) => {
            Vec::new()
        }
        (Type::List(_), _) => vec![Expr::new(expr.ty.clone(), Op::Nil, [])],
        (_, Op::Int(number)) => vec![Expr::int(1), Expr::int(number / 2)],
        (Type::Int, _) => vec![Expr::int(0), Expr::int(1)],
        (Type::Bool, _) => [true, false].map(|it| Expr::new(Type::Bool, Op::Bool(it), [])).into(),
    };
    for operand in expr.operands.iter() {
        let within = std::iter::once(operand).chain(operand.operands.iter());
        simpler.extend(within.filter(|inner| inner.ty == expr.ty).cloned());
    }
    if let Some(due) = countdown.among(simpler.len()) {
        *expr = simpler.swap_remove(due);
        return true;
    }
    Rc::make_mut(&mut expr.operands).iter_mut().any(|operand| simplify(operand, countdown))
}
