//! Sub: MiniML with records and subtyping. `docs/sub.md` describes the language.

mod grammar;

use uncol_source::{Compiled, FileId, Sources};

use crate::Frontend;
use crate::typed::{Checker, Dialect};

const DIALECT: Dialect = Dialect {
    parse: |sources, file, errors| crate::syntax::items::<grammar::Sub>(sources, file, errors),
    definition_prefix: "val ",
    foreign_words: &[
        ("this", "a record cannot see itself: pass it to a function"),
        ("mod", "for `a mod b`, write `a - a / b * b`"),
    ],
};

/// The frontend before any phrase.
pub fn frontend() -> impl Frontend {
    Checker::new(&DIALECT)
}

/// Compiles `file` to high IR.
pub fn compile(sources: &Sources, file: FileId) -> Compiled {
    frontend().compile(sources, file)
}
