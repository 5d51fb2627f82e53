//! MiniML: eager, pure and simply typed. `docs/miniml.md` describes the language.

mod grammar;

use crate::frontend::entry_points;
use crate::typed::{Checker, Dialect};

const DIALECT: Dialect = Dialect {
    lexicon: <grammar::MiniMl as crate::syntax::Grammar>::LEXICON,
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

entry_points!(Checker::new(&DIALECT));
