//! The frontend of HOF, and of ASS, which adds assignment. `docs/hof.md` describes both.
//!
//! `syntax` makes a tree, and `resolve` turns it into a `program` with few forms and no names.
//! `plan` decides where each variable lives and how it is held, and `emit` writes the IR.

mod emit;
mod plan;
mod program;
mod resolve;
mod syntax;

use uncol_source::{Compiled, FileId, Sources};

/// How deep expressions may nest. The compiler's stack must have room for that many levels, which
/// takes some tens of megabytes.
pub const MAX_NESTING: usize = 4_000;

/// One of the two languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// Higher-order functions.
    Hof,
    /// HOF with assignment.
    Ass,
}

/// Compiles `file` to high IR.
pub fn compile(sources: &Sources, file: FileId, language: Language) -> Compiled {
    let mut errors = Vec::new();
    let tree = syntax::parse(sources, file, language, &mut errors);
    match tree.map(|tree| resolve::resolve(&tree, language, &mut errors)) {
        Some(program) if errors.is_empty() => {
            let plan = plan::plan(&program);
            Compiled::accepted(emit::emit(&program, &plan, sources, file), Vec::new())
        }
        _ => Compiled::refused(errors),
    }
}
