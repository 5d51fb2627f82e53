//! What Comm, Sub, Boa and Ob say about wrong programs, and what sizes they take.

mod diagnostics;
mod limits;

use uncol_source::{Colour, Compiled, FileId, Sources, render};

type Language = fn(&Sources, FileId) -> Compiled;

const COMM: Language = uncol_family::comm::compile;
const SUB: Language = uncol_family::sub::compile;
const BOA: Language = uncol_family::boa::compile;
const OB: Language = uncol_family::ob::compile;

/// The errors of `source` as they are shown. Without any, its IR must be valid.
fn errors(language: Language, source: &str) -> String {
    let mut sources = Sources::default();
    let file = sources.add("test", source.as_bytes()).unwrap();
    let Compiled { module, diagnostics, .. } = language(&sources, file);
    assert_eq!(module.is_some(), diagnostics.is_empty());
    module
        .iter()
        .for_each(|it| uncol_ir::verify(it).unwrap_or_else(|error| panic!("{error} in\n{source}")));
    render(&sources, &diagnostics, Colour::Never)
}
