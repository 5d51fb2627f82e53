//! Prints a tree as MiniML or MiniHaskell, with the parentheses that the grammar needs and few
//! others.

use std::fmt::{Display, Formatter, Result};

use crate::functional::tree::{Dialect, Expr, Op, Type};

/// The levels of the grammar, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Open,
    Comparison,
    Cell,
    Sum,
    Product,
    Application,
    Atom,
}

fn level(op: &Op) -> Level {
    match op {
        Op::If | Op::Fun { .. } | Op::Rec(_) | Op::Match { .. } => Level::Open,
        Op::Binary('=' | '<') => Level::Comparison,
        Op::Cons => Level::Cell,
        Op::Binary('+' | '-') => Level::Sum,
        Op::Binary(_) => Level::Product,
        Op::Apply | Op::Half(_) | Op::Int(..0) => Level::Application,
        _ => Level::Atom,
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let tightness = |ty: &Self| match ty {
            Self::Arrow(..) => 0,
            Self::Pair(..) => 1,
            Self::List(_) => 2,
            Self::Int | Self::Bool => 3,
        };
        let part = |ty: &Self| match tightness(ty) > tightness(self) {
            true => ty.to_string(),
            false => format!("({ty})"),
        };
        match self {
            Self::Int => write!(f, "int"),
            Self::Bool => write!(f, "bool"),
            Self::List(element) => write!(f, "{} list", part(element)),
            Self::Pair(left, right) => write!(f, "{} * {}", part(left), part(right)),
            Self::Arrow(from, to) => write!(f, "{} -> {to}", part(from)),
        }
    }
}

pub struct Source<'a>(pub Dialect, pub &'a Expr);

impl Display for Source<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Self(dialect, expr) = *self;
        let at = |least: Level, number: usize| {
            let operand = Source(dialect, &expr.operands[number]);
            if level(&operand.1.op) < least { format!("({operand})") } else { operand.to_string() }
        };
        let open = |number| at(Level::Open, number);
        match (&expr.op, &expr.ty) {
            (Op::Int(number), _) => write!(f, "{number}"),
            (Op::Bool(truth), _) => write!(f, "{truth}"),
            (Op::Name(name), _) => write!(f, "x{name}"),
            (Op::Nil, Type::List(element)) => write!(f, "[{element}]"),
            (Op::Binary(sign), _) => {
                let (left, right) = match level(&expr.op) {
                    Level::Comparison => (Level::Sum, Level::Sum),
                    Level::Sum => (Level::Sum, Level::Product),
                    _ => (Level::Product, Level::Application),
                };
                write!(f, "{} {sign} {}", at(left, 0), at(right, 1))
            }
            (Op::Cons, _) => write!(f, "{} :: {}", at(Level::Sum, 0), at(Level::Cell, 1)),
            (Op::Pair, _) => write!(f, "({}, {})", open(0), open(1)),
            (Op::Half(number), _) => {
                write!(f, "{} {}", ["fst", "snd"][*number], at(Level::Atom, 0))
            }
            (Op::If, _) => write!(f, "if {} then {} else {}", open(0), open(1), open(2)),
            (Op::Apply, _) => write!(f, "{} {}", at(Level::Application, 0), at(Level::Atom, 1)),
            (Op::Rec(name), ty) => write!(f, "rec x{name} : {ty} is {}", open(0)),
            (Op::Match { head, tail }, _) => {
                let Type::List(element) = &expr.operands[0].ty else { return Err(std::fmt::Error) };
                let (subject, if_empty, otherwise) = (open(0), open(1), open(2));
                write!(
                    f,
                    "match {subject} with [{element}] => {if_empty} | x{head} :: x{tail} => {otherwise}"
                )
            }
            (Op::Fun { name, parameter }, Type::Arrow(from, to)) if dialect == Dialect::MiniMl => {
                write!(f, "fun x{name} (x{parameter} : {from}) : {to} is {}", open(0))
            }
            (Op::Fun { name, parameter }, ty @ Type::Arrow(from, _)) => {
                if expr.mentions(*name) {
                    write!(f, "rec x{name} : {ty} is ")?;
                }
                write!(f, "fun x{parameter} : {from} => {}", open(0))
            }
            (Op::Nil | Op::Fun { .. }, _) => Err(std::fmt::Error),
        }
    }
}
