//! Errors and warnings together with the sources that they point into.

use std::fmt;
use std::sync::Arc;

use uncol_source::{Colour, Diagnostic, SourceFile, Sources, Span};

/// What there is to say about a program's source.
#[derive(Clone, Debug)]
pub struct Diagnostics {
    sources: Arc<Sources>,
    list: Vec<Diagnostic>,
}

impl Diagnostics {
    pub(crate) fn new(sources: impl Into<Arc<Sources>>, list: Vec<Diagnostic>) -> Self {
        Self { sources: sources.into(), list }
    }

    /// The errors and warnings, in no particular order.
    pub fn list(&self) -> &[Diagnostic] {
        &self.list
    }

    /// The same in source order, and without repeats.
    pub fn in_order(&self) -> Vec<&Diagnostic> {
        uncol_source::in_order(&self.sources, &self.list)
    }

    /// The files that their spans refer to.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// Their text in source order, as the command line prints it.
    pub fn render(&self, colour: Colour) -> String {
        uncol_source::render(&self.sources, &self.list, colour)
    }

    /// These and one more.
    pub(crate) fn with(&self, diagnostic: Diagnostic) -> Self {
        let mut all = self.clone();
        all.list.push(diagnostic);
        all
    }

    /// The word or sign at `line` and `column` of the file called `name`, if that is a source.
    pub(crate) fn span_at(&self, name: &str, line: u32, column: u32) -> Option<Span> {
        // At a prompt, each phrase is a source of its own under one name.
        let has_line = |file: &SourceFile| file.name() == name && file.location(0).line <= line;
        let (id, file) = self.sources.iter().filter(|(_, file)| has_line(file)).last()?;
        let range = file.line_range(line);
        let text = file.text()[range.clone()].trim_end_matches('\n');
        let rest = text.char_indices().nth(column.saturating_sub(1) as usize);
        let start = rest.map_or(text.len(), |(offset, _)| offset);
        let word = text[start..].split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        Some(Span::new(id, range.start + start..range.start + start + word.len()))
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Colour::Never))
    }
}
