//! The table of languages, each with its way to IR.

use uncol_hof::Language::{Ass, Hof};
use uncol_ir::Module;
use uncol_source::{Compiled, Diagnostic, FileId, Loader, Prototype, Sources, Span};

use self::Reader::{Including, Single};
use crate::{Diagnostics, Error, Result, header};

/// A module, what it exports, and the warnings about its source.
type Translated = Result<(Module, Vec<Prototype>, Diagnostics)>;

pub(crate) struct Language {
    pub name: &'static str,
    pub extension: &'static str,
    reader: Reader,
}

enum Reader {
    /// A frontend for programs of one file.
    Single(fn(&Sources, FileId) -> Compiled),
    /// One for programs that include others.
    Including(fn(&mut Sources, FileId, &mut dyn Loader) -> Compiled),
    Ir,
}

pub(crate) const ALL: &[Language] = &[
    Language::new("TRINE", "tri", Including(uncol_trine::compile)),
    Language::new("MiniML", "miniml", Single(uncol_miniml::compile)),
    Language::new("MiniHaskell", "mhs", Single(uncol_family::minihaskell::compile)),
    Language::new("Poly", "poly", Single(uncol_family::poly::compile)),
    Language::new("SASL", "sasl", Single(uncol_sasl::compile)),
    Language::new("Comm", "comm", Single(uncol_family::comm::compile)),
    Language::new("Sub", "sub", Single(uncol_family::sub::compile)),
    Language::new("Boa", "boa", Single(uncol_family::boa::compile)),
    Language::new("Ob", "ob", Single(uncol_family::ob::compile)),
    Language::new("HOF", "hof", Single(|all, file| uncol_hof::compile(all, file, Hof))),
    Language::new("ASS", "ass", Single(|all, file| uncol_hof::compile(all, file, Ass))),
    Language::new("IR", "uir", Reader::Ir),
];

impl Language {
    const fn new(name: &'static str, extension: &'static str, reader: Reader) -> Self {
        Self { name, extension, reader }
    }

    /// Translates the file of this `name`, which holds `bytes`.
    pub fn translate(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader) -> Translated {
        match self.reader {
            Single(compile) => frontend(name, bytes, |sources, file| compile(sources, file)),
            Including(compile) => {
                frontend(name, bytes, |sources, file| compile(sources, file, loader))
            }
            Reader::Ir => read_ir(name, bytes),
        }
    }
}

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
