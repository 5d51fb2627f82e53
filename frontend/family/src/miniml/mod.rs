//! MiniML: eager, pure and simply typed. `docs/miniml.md` describes the language.

mod grammar;

use uncol_source::{Compiled, FileId, Sources};

use crate::Frontend;
use crate::typed::{Checker, Dialect};

const DIALECT: Dialect = Dialect {
    parse: |sources, file, errors| crate::syntax::items::<grammar::MiniMl>(sources, file, errors),
    definition_prefix: "",
    foreign_words: &[
        ("and", "for `a and b`, write `if a then b else false`"),
        ("or", "for `a or b`, write `if a then true else b`"),
        ("not", "for `not a`, write `if a then false else true`"),
        ("in", "MiniML has no local `let`: end the definition with `;;`"),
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
