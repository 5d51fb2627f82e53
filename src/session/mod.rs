//! A program that is compiled and run phrase by phrase, as at a prompt.
//!
//! Each phrase becomes a unit of IR, goes through the middle and the bytecode's back end as any
//! program does, and runs in a memory that all units share. `docs/prompt.md` has the rules.

mod listing;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use indexmap::IndexSet;
use uncol_bytecode::Linker;
use uncol_ir::{Contents, Type};
use uncol_source::{Compiled, Dialogue, Ending, Entry, Location, Sources};
use uncol_vm::Interrupt;

use crate::includes::Includes;
use crate::targets::bytecode::{self, Bytecode};
use crate::{
    Diagnostics, Error, Input, OptLevel, Picture, Program, Result, RunOptions, Streams, languages,
    stage,
};

/// What messages call the text that is typed.
const TYPED: &str = "<prompt>";

/// The definitions and values of all phrases so far.
pub struct Session {
    language: &'static str,
    dialogue: Box<dyn Dialogue>,
    sources: Arc<Sources>,
    include_folders: Vec<PathBuf>,
    /// The traced variables of all units.
    roots: IndexSet<String>,
    linker: Linker,
    machine: uncol_vm::Session,
}

/// A definition, a statement or an expression, with its place.
pub struct Phrase {
    path: PathBuf,
    text: String,
    start: Location,
}

impl Phrase {
    /// A `text` that was typed, from this `line` of all that has been.
    pub fn typed(text: &str, line: u32) -> Self {
        Self { path: TYPED.into(), text: text.to_owned(), start: Location { line, column: 1 } }
    }

    fn is_loaded(&self) -> bool {
        self.path != Path::new(TYPED)
    }
}

/// A compiled phrase, which must be run before the next is compiled.
pub struct Step {
    unit: uncol_bytecode::Unit,
    warnings: Diagnostics,
}

impl Step {
    /// The frontend's warnings.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }
}

impl Session {
    /// An empty session in the language of this name or extension.
    pub fn new(language: &str, include_folders: &[PathBuf], options: &RunOptions) -> Result<Self> {
        let language = languages::named(language)?;
        Ok(Self {
            language: language.name,
            dialogue: language.dialogue()?,
            sources: Arc::default(),
            include_folders: include_folders.to_vec(),
            roots: IndexSet::new(),
            linker: Linker::default(),
            machine: uncol_vm::Session::new(bytecode::settings(options)),
        })
    }

    /// The name of its language.
    pub fn language(&self) -> &'static str {
        self.language
    }

    /// The phrases in `whole`, and how it ends.
    pub fn cut(&mut self, whole: &Phrase) -> Result<(Vec<Phrase>, Ending)> {
        let (mut sources, dialogue) = (Sources::default(), &mut self.dialogue);
        let file = sources.add_part("", &whole.text, whole.start).map_err(Error::invalid)?;
        let (spans, ending) =
            stage::run("frontend", || Ok(dialogue.cut(&sources, file, whole.is_loaded())))?;
        let phrase = |span| Phrase {
            path: whole.path.clone(),
            text: sources.snippet(span).to_owned(),
            start: sources.location(span),
        };
        Ok((spans.into_iter().map(phrase).collect(), ending))
    }

    /// The phrases in a file.
    pub fn load(&mut self, path: &Path) -> Result<Vec<Phrase>> {
        let input = Input::load(path)?;
        if let Some(other) = input.language().filter(|other| other.name != self.language) {
            let cause =
                format!("`{}` is in {}, not in {}", input.name(), other.name, self.language);
            return Err(Error::usage(cause, format!("start `uncol repl {}`", input.name())));
        }
        let whole = Phrase::typed(&uncol_source::decode(input.bytes()), 1);
        Ok(self.cut(&Phrase { path: path.to_owned(), ..whole })?.0)
    }

    /// Compiles `phrase`. If it is refused, the session is as it was.
    pub fn compile(&mut self, phrase: &Phrase) -> Result<Step> {
        let compiled = self.consult(phrase, |dialogue, entry| dialogue.take(entry))?;
        let mut program = self.program(compiled)?;
        program
            .module
            .unit
            .get_or_insert_default()
            .earlier_roots
            .extend(self.roots.iter().cloned());
        let linked = program.compile(&Bytecode, OptLevel::O2).and_then(|low| {
            let link =
                || self.linker.add(&low, uncol_runtime::outlasts_unit).map_err(Error::invalid);
            let unit = stage::run("back end", link)?;
            let is_traced = |it: &Contents| matches!(it, Contents::Variable { ty: Type::PTR, .. });
            let roots = low.globals.values().filter(|global| is_traced(&global.contents));
            self.roots.extend(roots.map(|global| global.name.clone()));
            Ok(unit)
        });
        let unit = linked.inspect_err(|_| self.dialogue.retract())?;
        Ok(Step { unit, warnings: program.warnings })
    }

    /// Runs `step`, and gives its status. Setting `interrupt` ends it as a run-time error does.
    pub fn run(
        &mut self,
        step: &Step,
        streams: Streams,
        picture: &Picture,
        interrupt: &AtomicBool,
    ) -> Result<u8> {
        let flag = self.linker.address_of(uncol_runtime::INTERRUPT_FLAG);
        let interrupt = Interrupt { is_wanted: interrupt, flag };
        let status =
            self.machine.run(&step.unit, streams.into(), &|it| picture.answer(it), interrupt);
        match status {
            Ok(0) => {}
            Ok(_) | Err(uncol_vm::Error::Fault { .. }) => self.dialogue.note_failure(),
            Err(_) => self.dialogue.retract(),
        }
        status.map_err(bytecode::failure)
    }

    /// What a name is, or the type of an expression.
    pub fn describe(&mut self, phrase: &Phrase) -> Result<String> {
        let answer = self.consult(phrase, |dialogue, entry| dialogue.describe(entry))?;
        answer.map_err(|errors| Error::Refused(Diagnostics::new(self.sources.clone(), errors)))
    }

    /// Where the last word of `text` starts, and the words that it may be the start of.
    pub fn complete(&mut self, text: &str) -> (usize, Vec<String>) {
        let start = text.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        // A letter makes sure that a word is there, and that it is no reserved one.
        let phrase = Phrase::typed(&format!("{}x", &text[..start]), 1);
        let mut words = self.consult(&phrase, |it, entry| it.complete(entry)).unwrap_or_default();
        words.retain(|word| word.starts_with(&text[start..]));
        words.sort_unstable();
        words.dedup();
        (start, words)
    }

    fn consult<T: Send>(
        &mut self,
        phrase @ Phrase { path, text, start }: &Phrase,
        question: impl FnOnce(&mut dyn Dialogue, Entry) -> T + Send,
    ) -> Result<T> {
        let (sources, dialogue) = (Arc::make_mut(&mut self.sources), &mut *self.dialogue);
        let name = path.display().to_string();
        let file = sources.add_part(&name, text, *start).map_err(Error::invalid)?;
        let loader = &mut Includes::new(path, &self.include_folders, false);
        stage::run("frontend", || {
            Ok(question(dialogue, Entry { sources, file, is_loaded: phrase.is_loaded(), loader }))
        })
    }

    fn program(&self, Compiled { module, diagnostics, .. }: Compiled) -> Result<Program> {
        let warnings = Diagnostics::new(self.sources.clone(), diagnostics);
        match module {
            Some(module) => Ok(Program::new(TYPED.into(), module, warnings)),
            None => Err(Error::Refused(warnings)),
        }
    }
}
