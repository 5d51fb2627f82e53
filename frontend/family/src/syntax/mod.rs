//! The syntax that the family shares.
//!
//! A language states its words and signs in a [`Lexicon`], and implements [`Grammar`]: a table of
//! operators, and the rules in which it differs. Its rules read tokens through a [`Parser`], and
//! put the forms that only it has in [`ExprKind::Own`].

mod blocks;
mod errors;
mod grammar;
mod items;
mod lexer;
mod parser;
pub(crate) mod signs;
mod tree;

pub(crate) use blocks::{Block, Blocks};
pub(crate) use errors::too_deep;
pub(crate) use grammar::{Grammar, Level};
pub(crate) use items::items;
pub(crate) use lexer::{Comment, Kind, Lexicon, Token};
pub(crate) use parser::{Parsed, Parser};
pub(crate) use tree::{Arm, Expr, ExprKind, Item, Label, Operation};
