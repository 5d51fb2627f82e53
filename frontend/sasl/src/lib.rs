//! SASL: lazy, pure and dynamically typed. `docs/sasl.md` describes the language.
//!
//! A program is parsed together with the prelude (`syntax`), and its names are resolved (`names`).
//! [`compile`] then takes it to the functional core (`translate`). [`combinators`] takes it to
//! combinator code instead.

pub mod combinators;
mod dialogue;
mod names;
mod syntax;
mod translate;

use uncol_source::{Compiled, FileId, Sources};

pub use crate::dialogue::dialogue;

/// How deep expressions and patterns may nest, and how many parameters a clause may have. The
/// compiler's stack must have room for that many levels, which takes some megabytes.
pub const MAX_NESTING: usize = 2_000;

/// Compiles `file` to high IR, with what it uses of the prelude.
pub fn compile(sources: &Sources, file: FileId) -> Compiled {
    let tree = match syntax::parse(sources, file) {
        Ok(tree) => tree,
        Err(errors) => return Compiled::refused(errors),
    };
    let (names, warnings) = names::resolve(&tree);
    let program = translate::translate(&names, &tree.expressions, file, &mut |_, _| false);
    Compiled::accepted(uncol_functional::translate(&program, sources, file), warnings)
}
