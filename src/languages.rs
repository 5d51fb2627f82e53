//! The table of languages, each with its way to IR.

use uncol_ir::Module;
use uncol_source::{Compiled, Diagnostic, FileId, Loader, Prototype, Sources, Span};

use crate::{Diagnostics, Error, Result, header};

/// A module, what it exports, and the warnings about its source.
type Translated = Result<(Module, Vec<Prototype>, Diagnostics)>;

pub(crate) struct Language {
    pub name: &'static str,
    pub extension: &'static str,
    /// Takes a file's name and contents.
    pub translate: fn(&str, &[u8], &mut dyn Loader) -> Translated,
}

pub(crate) const ALL: &[Language] = &[
    Language {
        name: "TRINE",
        extension: "tri",
        translate: |name, bytes, loader| {
            frontend(name, bytes, |sources, file| uncol_trine::compile(sources, file, loader))
        },
    },
    Language {
        name: "MiniML",
        extension: "miniml",
        translate: |name, bytes, _| {
            frontend(name, bytes, |sources, file| uncol_miniml::compile(sources, file))
        },
    },
    Language {
        name: "MiniHaskell",
        extension: "mhs",
        translate: |name, bytes, _| {
            frontend(name, bytes, |sources, file| uncol_family::minihaskell::compile(sources, file))
        },
    },
    Language {
        name: "Poly",
        extension: "poly",
        translate: |name, bytes, _| {
            frontend(name, bytes, |sources, file| uncol_family::poly::compile(sources, file))
        },
    },
    Language {
        name: "SASL",
        extension: "sasl",
        translate: |name, bytes, _| {
            frontend(name, bytes, |sources, file| uncol_sasl::compile(sources, file))
        },
    },
    Language {
        name: "Comm",
        extension: "comm",
        translate: |name, bytes, _| {
            frontend(name, bytes, |sources, file| uncol_family::comm::compile(sources, file))
        },
    },
    Language {
        name: "Sub",
        extension: "sub",
        translate: |name, bytes, _| {
            frontend(name, bytes, |sources, file| uncol_family::sub::compile(sources, file))
        },
    },
    Language {
        name: "Boa",
        extension: "boa",
        translate: |name, bytes, _| {
            frontend(name, bytes, |sources, file| uncol_family::boa::compile(sources, file))
        },
    },
    Language {
        name: "Ob",
        extension: "ob",
        translate: |name, bytes, _| {
            frontend(name, bytes, |sources, file| uncol_family::ob::compile(sources, file))
        },
    },
    Language {
        name: "HOF",
        extension: "hof",
        translate: |name, bytes, _| {
            frontend(name, bytes, |sources, file| {
                uncol_hof::compile(sources, file, uncol_hof::Language::Hof)
            })
        },
    },
    Language {
        name: "ASS",
        extension: "ass",
        translate: |name, bytes, _| {
            frontend(name, bytes, |sources, file| {
                uncol_hof::compile(sources, file, uncol_hof::Language::Ass)
            })
        },
    },
    Language { name: "IR", extension: "uir", translate: |name, bytes, _| read_ir(name, bytes) },
];

/// The name and the extension of each language, the IR's own text among them.
pub fn languages() -> impl Iterator<Item = (&'static str, &'static str)> {
    ALL.iter().map(|language| (language.name, language.extension))
}

fn frontend(
    name: &str,
    bytes: &[u8],
    compile: impl FnOnce(&mut Sources, FileId) -> Compiled,
) -> Translated {
    let mut sources = Sources::default();
    let file = sources.add(name, bytes).map_err(Error::invalid)?;
    let Compiled { module, diagnostics, exports } = compile(&mut sources, file);
    let diagnostics = Diagnostics::new(sources, diagnostics);
    match module {
        Some(module) => Ok((module, exports, diagnostics)),
        None => Err(Error::Refused(diagnostics)),
    }
}

/// IR is often larger than a source may be, so its text is kept only to show an error in it.
fn read_ir(name: &str, bytes: &[u8]) -> Translated {
    let mut sources = Sources::default();
    let error = match uncol_ir::text::parse_verified(&uncol_source::decode(bytes)) {
        Ok(module) => {
            let exports = header::prototypes(&module);
            return Ok((module, exports, Diagnostics::new(sources, Vec::new())));
        }
        Err(error) => error,
    };
    let file = sources.add(name, bytes).map_err(|_| Error::invalid(format!("{name}:{error}")))?;
    let span = Span::new(file, error.span);
    let advice = uncol_source::retyping(sources.snippet(span));
    let diagnostic =
        advice.into_iter().fold(Diagnostic::error(span, error.message), Diagnostic::note);
    Err(Error::Refused(Diagnostics::new(sources, vec![diagnostic])))
}
