//! Interned strings, so that a name compares and hashes as a number.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A string of [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    pub fn number(self) -> u32 {
        self.0
    }
}

/// The names, Text constants and texts of holes in a program.
#[derive(Default)]
pub struct Names(IndexSet<Box<str>, FxBuildHasher>);

impl Names {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The symbol of `text`.
    pub fn intern(&mut self, text: &str) -> Symbol {
        let index = self.0.get_index_of(text);
        Symbol(index.unwrap_or_else(|| self.0.insert_full(text.into()).0) as u32)
    }
}

impl std::ops::Index<Symbol> for Names {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.0[symbol.0 as usize]
    }
}
