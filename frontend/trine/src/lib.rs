//! The TRINE frontend: from source text to high IR.
//!
//! `syntax` makes a tree of the text, its includes and the fillings of its holes. `check` resolves
//! names and types, and gives a typed tree. `emit` turns that into IR. Each recurses as deep as
//! the source nests, up to [`limits::NESTING`], which needs a stack of [`STACK_BYTES`].

mod check;
mod dialogue;
pub mod editor;
mod emit;
pub mod limits;
mod syntax;

use rustc_hash::FxHashSet;
use uncol_source::{Compiled, Diagnostic, FileId, Loader, MemoryLoader, Sources};

pub use crate::dialogue::dialogue;
use crate::syntax::{Names, Start};

/// A stack that is enough for every source, in a build without optimisation too.
pub const STACK_BYTES: usize = 128 << 20;

/// The language that a source is written in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Standard,
    /// With unchecked integers, addresses and globals, as `docs/runtime.md` describes.
    Runtime,
}

/// Compiles the program in `file`. The files that it includes are added to `sources`.
pub fn compile(sources: &mut Sources, file: FileId, loader: &mut dyn Loader) -> Compiled {
    translate(sources, &[file], loader, Start::Program)
}

/// Compiles `files`, which are in the runtime's dialect and see each other's definitions, to a
/// library.
pub fn compile_runtime(sources: &mut Sources, files: &[FileId]) -> Compiled {
    if files.is_empty() {
        return Compiled::accepted(uncol_ir::Module::default(), Vec::new());
    }
    translate(sources, files, &mut MemoryLoader::default(), Start::Runtime)
}

fn translate(
    sources: &mut Sources,
    roots: &[FileId],
    loader: &mut dyn Loader,
    start: Start,
) -> Compiled {
    let (mut diagnostics, mut names) = (Vec::new(), Names::default());
    let mut parsed = syntax::parse(sources, roots, loader, start, &mut names, &mut diagnostics);
    if parsed.is_damaged {
        return Compiled::refused(diagnostics);
    }
    let (program, bundled) = (&mut parsed.program, &parsed.bundled);
    let (sources, names, dialect, prompt) = (&*sources, &names, start.dialect(), None);

    // A line with a syntax error may have been misread, so the checker has no say about it.
    let line = |it: &Diagnostic| (it.primary.span.file, sources.location(it.primary.span).line);
    let misread: FxHashSet<_> = diagnostics.iter().filter(|it| it.is_error()).map(line).collect();
    match check::check(check::Input { program, sources, names, dialect, bundled, prompt }) {
        Ok(typed) if misread.is_empty() => {
            // The typed tree says it all, and the IR can use the memory.
            program.block = Default::default();
            let input = check::Input { program, sources, names, dialect, bundled, prompt };
            Compiled { diagnostics, ..emit::emit(&typed, input) }
        }
        checked => {
            let errors = checked.err().unwrap_or_default();
            diagnostics.extend(errors.into_iter().filter(|it| !misread.contains(&line(it))));
            Compiled::refused(diagnostics)
        }
    }
}
