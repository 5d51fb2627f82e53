//! Prints a tree as source, with the parentheses that the grammar needs and few others.

use std::fmt::{Display, Formatter, Result};

use super::tree::{Expr, Op, Program, Type};

/// The levels of the grammar, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Open,
    Comparison,
    Sum,
    Product,
    Application,
    Atom,
}

fn level(op: &Op) -> Level {
    match op {
        Op::If | Op::Fun { .. } => Level::Open,
        Op::Binary('=' | '<') => Level::Comparison,
        Op::Binary('+' | '-') => Level::Sum,
        Op::Binary(_) => Level::Product,
        Op::Apply | Op::Int(..0) => Level::Application,
        _ => Level::Atom,
    }
}

fn at_level(least: Level, expr: &Expr) -> String {
    if level(&expr.op) < least { format!("({expr})") } else { expr.to_string() }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Int => write!(f, "int"),
            Self::Bool => write!(f, "bool"),
            Self::Arrow(from, to) if from.sides().is_some() => write!(f, "({from}) -> {to}"),
            Self::Arrow(from, to) => write!(f, "{from} -> {to}"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let operands = &self.operands;
        match self.op {
            Op::Int(number) => write!(f, "{number}"),
            Op::Bool(truth) => write!(f, "{truth}"),
            Op::Name(name) => write!(f, "x{name}"),
            Op::Binary(sign) => {
                let (left, right) = match level(&self.op) {
                    Level::Comparison => (Level::Sum, Level::Sum),
                    Level::Sum => (Level::Sum, Level::Product),
                    _ => (Level::Product, Level::Application),
                };
                let (left, right) = (at_level(left, &operands[0]), at_level(right, &operands[1]));
                write!(f, "{left} {sign} {right}")
            }
            Op::If => write!(f, "if {} then {} else {}", operands[0], operands[1], operands[2]),
            Op::Fun { name, parameter } => {
                let (from, to) = self.ty.sides().ok_or(std::fmt::Error)?;
                write!(f, "fun x{name} (x{parameter} : {from}) : {to} is {}", operands[0])
            }
            Op::Apply => {
                let function = at_level(Level::Application, &operands[0]);
                write!(f, "{function} {}", at_level(Level::Atom, &operands[1]))
            }
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.items.iter().try_for_each(|item| match item.name {
            Some(name) => writeln!(f, "let x{name} = {} ;;", item.value),
            None => writeln!(f, "{} ;;", item.value),
        })
    }
}
