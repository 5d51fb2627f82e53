//! What the frontend says about wrong programs, where it puts variables, and what sizes it takes.

mod diagnostics;
mod frames;
mod limits;

use uncol_hof::Language;
use uncol_ir::Module;
use uncol_source::{Colour, Sources, render};

/// The valid IR of `source`, or its errors as they are shown.
fn compile(source: &str, language: Language) -> Result<Module, String> {
    let mut sources = Sources::default();
    let file = sources.add("test", source.as_bytes()).unwrap();
    let compiled = uncol_hof::compile(&sources, file, language);
    assert_eq!(compiled.module.is_some(), compiled.diagnostics.is_empty());
    let module =
        compiled.module.ok_or_else(|| render(&sources, &compiled.diagnostics, Colour::Never))?;
    uncol_ir::verify(&module).unwrap_or_else(|error| panic!("{error} in\n{source}"));
    Ok(module)
}
