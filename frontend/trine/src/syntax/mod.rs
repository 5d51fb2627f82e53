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

use rustc_hash::FxHashSet;
use uncol_source::{Diagnostic, FileId, Loader, Sources};

pub use names::{Names, Symbol};
pub use token::Keyword;

use crate::Dialect;

/// A program's tree, with the names that it mentions.
pub struct Parsed {
    /// The tree, unless errors damaged it so that checking it would mislead.
    pub program: Option<ast::Program>,
    /// The spellings of its symbols.
    pub names: Names,
    /// Its files from the bundled library.
    pub bundled: FxHashSet<FileId>,
}

/// Parses `roots`: one program, or in the runtime's dialect any number of files of definitions.
pub fn parse(
    sources: &mut Sources,
    roots: &[FileId],
    loader: &mut dyn Loader,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Parsed {
    let mut names = Names::default();
    let files = files::Files::gather(sources, roots, loader, dialect, &mut names, diagnostics);
    let program = parser::parse(sources, &files, &names, roots, dialect, diagnostics);
    Parsed { program, names, bundled: files.bundled }
}
