//! From text to a syntax tree.
//!
//! [`files`] lexes the source and all that it includes, and collects the `where` clauses. The
//! parser then reads an included file or a hole's filling at the place that names it, so the tree
//! has no includes, and only the holes that are unfilled.

pub mod ast;
mod files;
mod holes;
mod lexer;
mod names;
mod parser;
mod token;
mod unfinished;

use rustc_hash::FxHashSet;
use uncol_source::{Diagnostic, FileId, Loader, Sources};

pub use names::{Names, Symbol};
pub use token::{Keyword, Kind, Token};
pub use unfinished::is_unfinished;

use crate::Dialect;

/// What a text is parsed as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Program,
    /// Any number of files of definitions, in the runtime's dialect.
    Runtime,
    /// What is typed at a prompt.
    Phrase,
    /// A file that is loaded there.
    Loaded,
}

impl Start {
    pub(crate) fn dialect(self) -> Dialect {
        if self == Self::Runtime { Dialect::Runtime } else { Dialect::Standard }
    }
}

pub struct Parsed {
    pub program: ast::Program,
    /// Whether errors have damaged the tree so that the checker's errors would mislead.
    pub is_damaged: bool,
    /// Its files from the bundled library.
    pub bundled: FxHashSet<FileId>,
}

/// Parses `roots`, of which there is at least one.
pub fn parse(
    sources: &mut Sources,
    roots: &[FileId],
    loader: &mut dyn Loader,
    start: Start,
    names: &mut Names,
    diagnostics: &mut Vec<Diagnostic>,
) -> Parsed {
    let files = files::Files::gather(sources, roots, loader, start.dialect(), names, diagnostics);
    let (program, is_damaged) = parser::parse(sources, &files, names, roots, start, diagnostics);
    Parsed { program, is_damaged, bundled: files.bundled }
}

/// The tokens of one file, whatever its errors.
pub fn tokens(file: FileId, text: &str, names: &mut Names) -> Vec<Token> {
    lexer::lex(file, text, Dialect::Standard, names, &mut Vec::new())
}
