//! Ob: Sub with objects in place of records. `docs/ob.md` describes the language.

mod grammar;

use crate::frontend::entry_points;
use crate::typed::{Checker, Dialect};

const DIALECT: Dialect = Dialect {
    lexicon: <grammar::Ob as crate::syntax::Grammar>::LEXICON,
    parse: |sources, file, errors| crate::syntax::items::<grammar::Ob>(sources, file, errors),
    definition_prefix: "",
    foreign_words: &[
        ("this", "`this` has a meaning only in the body of a method"),
        ("self", "the object of a method is called `this`"),
        ("mod", "for `a mod b`, write `a - a / b * b`"),
    ],
};

entry_points!(Checker::new(&DIALECT));
