//! MiniHaskell: lazy, pure and simply typed. `docs/minihaskell.md` describes the language.

mod grammar;

use crate::frontend::entry_points;
use crate::lazy::{Checker, Dialect, lexicon, parse};

const DIALECT: Dialect = Dialect {
    lexicon: lexicon::<grammar::MiniHaskell>(),
    parse: parse::<grammar::MiniHaskell>,
    shows_element_type: true,
};

entry_points!(Checker::new(&DIALECT));
