//! Prints diagnostics in source order, each with its lines of source.

use std::ops::Range;

use codespan_reporting::diagnostic as report;
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, termcolor::Buffer};

use crate::{Diagnostic, FileId, Severity, Sources, Span};

/// The most errors, and the most warnings, that one run shows.
const MAX_SHOWN: usize = 50;
/// The bytes of a line that are shown on each side of a label's start.
const MARGIN: usize = 160;

/// Whether output has a terminal's colour codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// Plain text.
    Never,
    /// With ANSI codes.
    Always,
}

/// `diagnostics` in source order, and without repeats.
pub fn in_order<'d>(sources: &Sources, diagnostics: &'d [Diagnostic]) -> Vec<&'d Diagnostic> {
    let mut sorted: Vec<&Diagnostic> = diagnostics.iter().collect();
    sorted.sort_by_cached_key(|it| (reading_order(sources, it.primary.span), it.message.clone()));
    sorted.dedup_by(|a, b| a.primary.span == b.primary.span && a.message == b.message);
    sorted
}

/// The text of `diagnostics`, in source order and without repeats. Each starts with `error` or
/// `warning`, and the first position that it gives is its own.
pub fn render(sources: &Sources, diagnostics: &[Diagnostic], colour: Colour) -> String {
    let mut buffer = if colour == Colour::Always { Buffer::ansi() } else { Buffer::no_color() };
    let config = term::Config::default();
    let (mut errors, mut warnings) = (0, 0);
    for diagnostic in in_order(sources, diagnostics) {
        let count = if diagnostic.is_error() { &mut errors } else { &mut warnings };
        *count += 1;
        if *count <= MAX_SHOWN {
            let report = report(sources, diagnostic);
            // The buffer takes everything, and `Excerpts` has an answer for every span.
            let _ = term::emit_to_write_style(&mut buffer, &config, &Excerpts(sources), &report);
        }
    }

    // A source must not be able to send commands to the terminal.
    let is_safe = |c: char| !c.is_control() || c == '\n' || colour == Colour::Always && c == '\x1b';
    let mut text = String::from_utf8_lossy(buffer.as_slice()).replace(|c| !is_safe(c), "\u{fffd}");
    let hidden = errors.saturating_sub(MAX_SHOWN) + warnings.saturating_sub(MAX_SHOWN);
    if hidden > 0 {
        text += &format!("({hidden} more not shown)\n");
    }
    text
}

/// The offsets of the includes that lead to `span`, and its own.
fn reading_order(sources: &Sources, span: Span) -> (FileId, Vec<u32>) {
    let chain: Vec<Span> =
        std::iter::successors(Some(span), |span| sources[span.file].included_at()).collect();
    (chain.last().unwrap_or(&span).file, chain.iter().rev().map(|span| span.start).collect())
}

fn report(sources: &Sources, diagnostic: &Diagnostic) -> report::Diagnostic<Excerpt> {
    let primary = (report::LabelStyle::Primary, &diagnostic.primary);
    let secondary = diagnostic.secondary.iter().map(|it| (report::LabelStyle::Secondary, it));
    let labels = std::iter::once(primary).chain(secondary).map(|(style, label)| {
        let (excerpt, range) = Excerpt::around(sources, label.span);
        report::Label::new(style, excerpt, range).with_message(&label.message)
    });
    let severity = match diagnostic.severity {
        Severity::Error => report::Severity::Error,
        Severity::Warning => report::Severity::Warning,
    };
    report::Diagnostic::new(severity)
        .with_message(&diagnostic.message)
        .with_labels(labels.collect())
        .with_notes(diagnostic.notes.clone())
}

/// The part of a file that a label may show: all of it, or a piece of a very long line.
#[derive(Clone, Copy, PartialEq)]
struct Excerpt {
    file: FileId,
    start: usize,
    end: usize,
}

impl Excerpt {
    /// The excerpt for `span`, and the part of the span's first line that lies in it.
    fn around(sources: &Sources, span: Span) -> (Self, Range<usize>) {
        let file = &sources[span.file];
        let text = file.text();
        let at = text.floor_char_boundary(span.start as usize);
        let line = file.line_range(file.location(at as u32).line);
        let (start, end) = if line.len() > 2 * MARGIN {
            let boundary = |offset| text.floor_char_boundary(offset);
            (boundary(at.saturating_sub(MARGIN)), boundary(at + MARGIN))
        } else {
            (0, text.len())
        };
        let line_end = line.start + text[line].trim_end_matches('\n').len();
        let until = text.floor_char_boundary(span.end as usize).min(line_end).min(end);
        (Self { file: span.file, start, end }, at..until.max(at))
    }
}

struct Excerpts<'a>(&'a Sources);

impl<'a> Files<'a> for Excerpts<'a> {
    type FileId = Excerpt;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, excerpt: Excerpt) -> Result<&'a str, Error> {
        Ok(self.0[excerpt.file].name())
    }

    fn source(&'a self, excerpt: Excerpt) -> Result<&'a str, Error> {
        Ok(self.0[excerpt.file].text())
    }

    fn line_index(&'a self, excerpt: Excerpt, offset: usize) -> Result<usize, Error> {
        Ok(self.0[excerpt.file].location(offset as u32).line as usize - 1)
    }

    fn column_number(&'a self, excerpt: Excerpt, _: usize, offset: usize) -> Result<usize, Error> {
        Ok(self.0[excerpt.file].location(offset as u32).column as usize)
    }

    fn line_range(&'a self, excerpt: Excerpt, index: usize) -> Result<Range<usize>, Error> {
        let line = self.0[excerpt.file].line_range(index as u32 + 1);
        let clamp = |offset: usize| offset.clamp(excerpt.start, excerpt.end);
        Ok(clamp(line.start)..clamp(line.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_included_file_sorts_where_it_is_included() {
        let mut sources = Sources::default();
        let main = sources.add("main", b"a\nb\nc\n").unwrap();
        let part = sources.add_included("part", "ø x".as_bytes(), Span::new(main, 2..3)).unwrap();
        let diagnostics = [
            Diagnostic::error(Span::new(main, 4..5), "third").also(Span::new(main, 0..1), "see"),
            Diagnostic::warning(Span::new(part, 3..4), "second"),
            Diagnostic::error(Span::new(main, 0..1), "first"),
        ];
        let text = render(&sources, &diagnostics, Colour::Never);
        let places: Vec<&str> = text.lines().filter_map(|line| line.split("┌─ ").nth(1)).collect();
        assert_eq!(places, ["main:1:1", "part:1:3", "main:3:1"]);
        assert!(text.starts_with("error: first"));
    }

    #[test]
    fn a_long_line_is_cut_around_the_cause() {
        let mut sources = Sources::default();
        let file = sources.add("main", "ø".repeat(50_000).as_bytes()).unwrap();
        let error = Diagnostic::error(Span::new(file, 60_000..90_000), "here");
        let text = render(&sources, &[error], Colour::Never);
        assert!(text.contains("main:1:30001") && text.contains('^') && text.len() < 1000, "{text}");
    }
}
