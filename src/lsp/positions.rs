//! Places as the protocol counts them: lines from 0, and UTF-16 units within a line.

use serde_json::{Value, json};
use uncol_source::{SourceFile, Sources, Span};

/// Measures places in the files of one program.
pub struct Ruler<'a> {
    pub sources: &'a Sources,
    /// For each file, the offsets of the characters that take two units.
    wide: Vec<Vec<u32>>,
}

impl<'a> Ruler<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        let wide = |(_, file): (_, &SourceFile)| {
            let starts = (0..).zip(file.text().bytes()).filter(|&(_, byte)| byte >= 0xF0);
            starts.map(|(offset, _)| offset).collect()
        };
        Self { sources, wide: sources.iter().map(wide).collect() }
    }

    /// The line and the character where `span` starts.
    pub fn start(&self, span: Span) -> (u32, u32) {
        let (file, location) = (&self.sources[span.file], self.sources.location(span));
        let before = |offset: u32| self.wide[span.file.index()].partition_point(|&it| it < offset);
        let extra = before(span.start) - before(file.line_range(location.line).start as u32);
        (location.line - 1, location.column - 1 + extra as u32)
    }

    pub fn range(&self, span: Span) -> Value {
        let [start, end] = [span, Span { start: span.end, ..span }].map(|it| {
            let (line, character) = self.start(it);
            json!({ "line": line, "character": character })
        });
        json!({ "start": start, "end": end })
    }
}

/// The byte of `text` at `position`. One beyond its line or the text stands for the end of that.
pub fn offset(text: &str, position: &Value) -> Option<usize> {
    let (line, character) = (position["line"].as_u64()?, position["character"].as_u64()?);
    let start = text.split_inclusive('\n').take(line as usize).map(str::len).sum::<usize>();
    let (line, mut units) = (text[start..].split(['\r', '\n']).next().unwrap_or_default(), 0);
    let is_past = |letter: char| {
        units += letter.len_utf16() as u64;
        units > character
    };
    Some(start + line.find(is_past).unwrap_or(line.len()))
}
