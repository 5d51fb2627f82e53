//! MiniML: eager, pure and simply typed. `docs/miniml.md` describes the language.

mod check;
mod grammar;

use uncol_source::{Compiled, FileId, Sources};

/// Compiles `file` to high IR.
pub fn compile(sources: &Sources, file: FileId) -> Compiled {
    let mut diagnostics = Vec::new();
    let items = crate::syntax::items::<grammar::MiniMl>(sources, file, &mut diagnostics);
    let program = check::check(&items, sources, &mut diagnostics);
    if diagnostics.is_empty() {
        Compiled::accepted(uncol_functional::translate(&program, sources, file), Vec::new())
    } else {
        Compiled::refused(diagnostics)
    }
}
