//! Ob: Sub with objects in place of records. `docs/ob.md` describes the language.

mod grammar;

use uncol_source::{Compiled, FileId, Sources};

use crate::Frontend;
use crate::typed::{Checker, Dialect};

const DIALECT: Dialect = Dialect {
    parse: |sources, file, errors| crate::syntax::items::<grammar::Ob>(sources, file, errors),
    definition_prefix: "",
    foreign_words: &[
        ("this", "`this` has a meaning only in the body of a method"),
        ("self", "the object of a method is called `this`"),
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
