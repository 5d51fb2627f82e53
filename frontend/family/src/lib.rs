//! The frontends of the MiniML family. Each language has a folder, and a manual in `docs`.
//!
//! They share their tokens, operators and items (`syntax`). MiniML, Sub and Ob also share their
//! checker (`typed`), and so do MiniHaskell and Poly (`lazy`).

pub mod boa;
pub mod comm;
mod dialogue;
mod frontend;
mod lazy;
pub mod minihaskell;
pub mod miniml;
pub mod ob;
pub mod poly;
pub mod sub;
mod syntax;
mod typed;

use uncol_functional::{Operator, Type};

pub use crate::frontend::Frontend;

/// How deep expressions and types may nest. The compiler's stack must have room for that many
/// levels, which takes some megabytes.
pub const MAX_NESTING: usize = 2_000;

/// The most bytes of names and types that a program may print. A few lines can name a long type
/// so often that the text would not fit in memory.
const MAX_PRINTED: usize = 64 << 20;

/// The most bytes of a type that a prompt shows when it is asked for one.
const MAX_SHOWN: usize = 10_000;

/// The core's operator that is written `sign`.
fn operator(sign: &str) -> Option<Operator> {
    Some(match sign {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        "=" => Operator::Equal,
        "<" => Operator::Less,
        "%" => Operator::Remainder,
        "<>" => Operator::NotEqual,
        "<=" => Operator::LessOrEqual,
        ">" => Operator::Greater,
        ">=" => Operator::GreaterOrEqual,
        "and" => Operator::And,
        "or" => Operator::Or,
        _ => return None,
    })
}

/// The type of the operands of the operator `sign`, and that of its result.
fn operand_types(sign: &str) -> (Type, Type) {
    match sign {
        "and" | "or" => (Type::BOOL, Type::BOOL),
        "+" | "-" | "*" | "/" | "%" => (Type::INT, Type::INT),
        _ => (Type::INT, Type::BOOL),
    }
}

/// The parts if none is missing. Unlike `collect`, it visits them all, for their errors.
fn all<T>(parts: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let visited: Vec<Option<T>> = parts.into_iter().collect();
    visited.into_iter().collect()
}
