//! The frontends of the MiniML family. Each language has a folder, and a manual in `docs`.
//!
//! They share their tokens, operators and items (`syntax`), and the lookup of names (`scope`).

pub mod miniml;
mod scope;
mod syntax;

use uncol_functional::Operator;

/// How deep expressions and types may nest. The compiler's stack must have room for that many
/// levels, which takes some megabytes.
pub const MAX_NESTING: usize = 2_000;

/// The most bytes of names and types that a program may print. A few lines can name a long type
/// so often that the text would not fit in memory.
const MAX_PRINTED: usize = 64 << 20;

/// The core's operator on two integers that is written `sign`.
fn operator(sign: &str) -> Option<Operator> {
    Some(match sign {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        "=" => Operator::Equal,
        "<" => Operator::Less,
        _ => return None,
    })
}

/// The parts if none is missing. Unlike `collect`, it visits them all, for their errors.
fn all<T>(parts: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let visited: Vec<Option<T>> = parts.into_iter().collect();
    visited.into_iter().collect()
}
