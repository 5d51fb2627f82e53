//! The MiniML frontend. `docs/miniml.md` describes the language.
//!
//! Tokens become a syntax tree, which is checked and turned into the shared functional core.

mod check;
mod parser;
mod syntax;
mod token;

use uncol_source::{Compiled, FileId, Sources};

/// How deep expressions and types may nest. The compiler's stack must have room for that many
/// levels, which takes some megabytes.
pub const MAX_NESTING: usize = 2_000;

/// Compiles `file` to high IR.
pub fn compile(sources: &Sources, file: FileId) -> Compiled {
    let mut diagnostics = Vec::new();
    let items = parser::parse(sources, file, &mut diagnostics);
    let program = check::check(&items, sources, &mut diagnostics);
    if diagnostics.is_empty() {
        Compiled::accepted(uncol_functional::translate(&program, sources, file), Vec::new())
    } else {
        Compiled::refused(diagnostics)
    }
}
