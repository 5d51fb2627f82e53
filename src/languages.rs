//! The table of languages, each with its way to IR.

use uncol_family::{boa, comm, minihaskell, miniml, ob, poly, sub};
use uncol_hof::Language::{Ass, Hof};
use uncol_ir::Module;
use uncol_source::{Compiled, Diagnostic, Dialogue, FileId, Loader, Prototype, Sources, Span};

use self::Reader::{Including, Single};
use crate::{Diagnostics, Error, Result, header};

/// A module, what it exports, and the warnings about its source.
type Translated = Result<(Module, Vec<Prototype>, Diagnostics)>;

#[derive(Debug)]
pub(crate) struct Language {
    pub name: &'static str,
    pub extension: &'static str,
    reader: Reader,
    dialogue: Option<fn() -> Box<dyn Dialogue>>,
}

#[derive(Debug)]
enum Reader {
    /// A frontend for programs of one file.
    Single(fn(&Sources, FileId) -> Compiled),
    /// One for programs that include others.
    Including(fn(&mut Sources, FileId, &mut dyn Loader) -> Compiled),
    Ir,
}

pub(crate) const ALL: &[Language] = &[
    Language::new("TRINE", "tri", Including(uncol_trine::compile))
        .with_prompt(uncol_trine::dialogue),
    Language::new("MiniML", "miniml", Single(uncol_miniml::compile)).with_prompt(miniml::dialogue),
    Language::new("MiniHaskell", "mhs", Single(minihaskell::compile))
        .with_prompt(minihaskell::dialogue),
    Language::new("Poly", "poly", Single(poly::compile)).with_prompt(poly::dialogue),
    Language::new("SASL", "sasl", Single(uncol_sasl::compile)).with_prompt(uncol_sasl::dialogue),
    Language::new("Comm", "comm", Single(comm::compile)).with_prompt(comm::dialogue),
    Language::new("Sub", "sub", Single(sub::compile)).with_prompt(sub::dialogue),
    Language::new("Boa", "boa", Single(boa::compile)).with_prompt(boa::dialogue),
    Language::new("Ob", "ob", Single(ob::compile)).with_prompt(ob::dialogue),
    Language::new("HOF", "hof", Single(|all, file| uncol_hof::compile(all, file, Hof))),
    Language::new("ASS", "ass", Single(|all, file| uncol_hof::compile(all, file, Ass))),
    Language::new("IR", "uir", Reader::Ir),
];

impl Language {
    const fn new(name: &'static str, extension: &'static str, reader: Reader) -> Self {
        Self { name, extension, reader, dialogue: None }
    }

    const fn with_prompt(self, dialogue: fn() -> Box<dyn Dialogue>) -> Self {
        Self { dialogue: Some(dialogue), ..self }
    }

    /// Its frontend for a prompt.
    pub fn dialogue(&self) -> Result<Box<dyn Dialogue>> {
        self.dialogue.map(|make| make()).ok_or_else(|| {
            let others = listed(ALL.iter().filter(|it| it.dialogue.is_some()));
            Error::usage(format!("{} has no prompt", self.name), format!("choose one of {others}"))
        })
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

/// The language of this name or extension, in any letter case.
pub(crate) fn named(name: &str) -> Result<&'static Language> {
    let is_it =
        |it: &&Language| [it.name, it.extension].iter().any(|own| own.eq_ignore_ascii_case(name));
    ALL.iter().find(is_it).ok_or_else(|| {
        let advice = format!("choose one of {}", listed(ALL.iter()));
        Error::usage(format!("there is no language `{name}`"), advice)
    })
}

fn listed<'a>(languages: impl Iterator<Item = &'a Language>) -> String {
    languages.map(|language| language.name.to_lowercase()).collect::<Vec<_>>().join(", ")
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
