//! Poly: MiniHaskell with inferred, polymorphic types. `docs/poly.md` describes the language.

mod grammar;

use crate::frontend::entry_points;
use crate::lazy::{Checker, Dialect, lexicon, parse};

const DIALECT: Dialect = Dialect {
    lexicon: lexicon::<grammar::Poly>(),
    parse: parse::<grammar::Poly>,
    shows_element_type: false,
};

entry_points!(Checker::new(&DIALECT));
