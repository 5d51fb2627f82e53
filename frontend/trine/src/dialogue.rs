//! TRINE at a prompt. Each phrase is a block within those before it, whose variables live on.
//!
//! The definitions so far are kept as trees, and a unit has the code of those that it reaches.

use rustc_hash::FxHashSet;
use uncol_source::{Compiled, Diagnostic, Dialogue, Ending, Entry, FileId, Sources, Span};

use crate::check::{self, Input, Prompt};
use crate::syntax::ast::{Definition, Program};
use crate::syntax::{self, Names, Start};
use crate::{Dialect, editor, emit};

/// The frontend for a prompt.
pub fn dialogue() -> Box<dyn Dialogue> {
    Box::new(Phrases::default())
}

#[derive(Default)]
struct Phrases {
    names: Names,
    bundled: FxHashSet<FileId>,
    definitions: Vec<Vec<Definition>>,
    /// How many of those there were before the last phrase.
    settled: usize,
}

impl Phrases {
    /// The tree, however damaged, and the diagnostics.
    fn parse(&mut self, entry: &mut Entry) -> (Program, Vec<Diagnostic>) {
        let (Entry { sources, file, is_loaded, loader }, mut diagnostics) = (entry, Vec::new());
        let start = if *is_loaded { Start::Loaded } else { Start::Phrase };
        let parsed =
            syntax::parse(sources, &[*file], *loader, start, &mut self.names, &mut diagnostics);
        self.bundled.extend(parsed.bundled);
        (parsed.program, diagnostics)
    }

    fn input<'a>(
        &'a self,
        program: &'a Program,
        sources: &'a Sources,
        is_sketch: bool,
    ) -> Input<'a> {
        let Self { names, bundled, definitions, .. } = self;
        let prompt = Some(Prompt { earlier: definitions, is_sketch });
        Input { program, sources, names, dialect: Dialect::Standard, bundled, prompt }
    }

    fn compile(&mut self, mut entry: Entry, is_sketch: bool) -> (Program, Compiled) {
        let (program, mut diagnostics) = self.parse(&mut entry);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return (program, Compiled::refused(diagnostics));
        }
        let input = self.input(&program, entry.sources, is_sketch);
        let compiled = match check::check(input) {
            Ok(typed) => Compiled { diagnostics, ..emit::emit(&typed, input) },
            Err(errors) => {
                diagnostics.extend(errors);
                Compiled::refused(diagnostics)
            }
        };
        (program, compiled)
    }
}

impl Dialogue for Phrases {
    fn cut(&mut self, sources: &Sources, file: FileId, _: bool) -> (Vec<Span>, Ending) {
        let whole = Span::new(file, 0..sources[file].text().len());
        let is_unfinished = syntax::is_unfinished(sources, file);
        (vec![whole], if is_unfinished { Ending::Unfinished } else { Ending::Closed })
    }

    fn take(&mut self, entry: Entry<'_>) -> Compiled {
        let (program, compiled) = self.compile(entry, false);
        self.settled = self.definitions.len();
        let definitions = program.block.definitions;
        // A system's definitions end with it, as they may use its channels.
        let is_system = definitions
            .iter()
            .any(|it| matches!(it, Definition::Process(_) | Definition::Channels(_)));
        if compiled.module.is_some() && !definitions.is_empty() && !is_system {
            self.definitions.push(definitions);
        }
        compiled
    }

    fn retract(&mut self) {
        self.definitions.truncate(self.settled);
    }

    fn sketch(&mut self, entry: Entry<'_>) -> Compiled {
        self.compile(entry, true).1
    }

    fn describe(&mut self, mut entry: Entry<'_>) -> Result<String, Vec<Diagnostic>> {
        let (program, diagnostics) = self.parse(&mut entry);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(diagnostics);
        }
        check::describe_phrase(self.input(&program, entry.sources, true))
    }

    fn complete(&mut self, mut entry: Entry<'_>) -> Vec<String> {
        let (program, _) = self.parse(&mut entry);
        let text = entry.sources[entry.file].text();
        let tokens = syntax::tokens(entry.file, text, &mut self.names);
        let input = self.input(&program, entry.sources, true);
        editor::suggestions(input, &tokens, text.len()).into_iter().map(|it| it.name).collect()
    }
}
