//! Poly: MiniHaskell with inferred, polymorphic types. `docs/poly.md` describes the language.

mod grammar;

use uncol_source::{Compiled, FileId, Sources};

use crate::Frontend;
use crate::lazy::{Checker, Dialect, parse};

const DIALECT: Dialect = Dialect { parse: parse::<grammar::Poly>, shows_element_type: false };

/// The frontend before any phrase.
pub fn frontend() -> impl Frontend {
    Checker::new(&DIALECT)
}

/// Compiles `file` to high IR.
pub fn compile(sources: &Sources, file: FileId) -> Compiled {
    frontend().compile(sources, file)
}
