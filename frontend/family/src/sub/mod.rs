//! Sub: MiniML with records and subtyping. `docs/sub.md` describes the language.

mod grammar;

use crate::frontend::entry_points;
use crate::typed::{Checker, Dialect};

const DIALECT: Dialect = Dialect {
    lexicon: <grammar::Sub as crate::syntax::Grammar>::LEXICON,
    parse: |sources, file, errors| crate::syntax::items::<grammar::Sub>(sources, file, errors),
    definition_prefix: "val ",
    foreign_words: &[
        ("this", "a record cannot see itself: pass it to a function"),
        ("mod", "for `a mod b`, write `a - a / b * b`"),
    ],
};

entry_points!(Checker::new(&DIALECT));
