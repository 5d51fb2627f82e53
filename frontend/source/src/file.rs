//! Source files, spans of their text, and the lines and columns that people see.

use std::ops::{Index, Range};

/// A file of [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

impl FileId {
    /// The file's number, from 0 in the order of adding.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// The span of `range` in `file`.
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// The span from this one's start to the end of `last`, if that follows in the same file.
    #[must_use]
    pub fn to(self, last: Self) -> Self {
        if last.file == self.file { Self { end: self.end.max(last.end), ..self } } else { self }
    }

    /// The bytes, to index the text with.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A place as an editor shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    /// The line, from 1.
    pub line: u32,
    /// The column in characters, from 1.
    pub column: u32,
}

/// The refusal of a file beyond [`SourceFile::MAX_BYTES`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{name}` is larger than the limit of {} MiB for a source file", SourceFile::MAX_BYTES >> 20)]
pub struct TooLarge {
    /// The file's name.
    pub name: String,
}

/// A decoded file, indexed so that a location takes no longer to find on a long line.
#[derive(Clone, Debug)]
pub struct SourceFile {
    name: String,
    text: String,
    included_at: Option<Span>,
    /// The lines that come before it, if it is a part of a longer text.
    lines_before: u32,
    line_starts: Vec<u32>,
    /// The number of characters before each multiple of [`Self::STRIDE`] bytes.
    characters: Vec<u32>,
}

impl SourceFile {
    /// The size of the largest file, as it is saved.
    pub const MAX_BYTES: usize = 16 << 20;
    const STRIDE: usize = 64;

    fn new(name: String, text: String, included_at: Option<Span>) -> Self {
        let after_line_ends = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_line_ends).collect();
        let totals = text.as_bytes().chunks(Self::STRIDE).scan(0, |total, chunk| {
            *total += count_characters(chunk);
            Some(*total)
        });
        let characters = std::iter::once(0).chain(totals).collect();
        Self { name, text, included_at, lines_before: 0, line_starts, characters }
    }

    /// The name that messages show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, whose lines end in LF.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The include that first brought the file in.
    pub fn included_at(&self) -> Option<Span> {
        self.included_at
    }

    /// The line and column of the byte at `offset`.
    pub fn location(&self, offset: u32) -> Location {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let column = self.before(offset) - self.before(self.line_starts[line - 1]) + 1;
        Location { line: line as u32 + self.lines_before, column }
    }

    /// The bytes of `line`, which counts from 1, with its line end.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let start = |line: u32| {
            self.line_starts.get(line as usize).map_or(self.text.len(), |&at| at as usize)
        };
        let line = line.saturating_sub(self.lines_before);
        start(line.saturating_sub(1))..start(line)
    }

    /// The number of characters before `offset`.
    fn before(&self, offset: u32) -> u32 {
        let offset = self.text.len().min(offset as usize);
        let mark = offset / Self::STRIDE;
        let is_ascii = |next: &u32| next - self.characters[mark] == Self::STRIDE as u32;
        if self.characters.get(mark + 1).is_some_and(is_ascii) {
            return self.characters[mark] + (offset % Self::STRIDE) as u32;
        }
        self.characters[mark] + count_characters(&self.text.as_bytes()[mark * Self::STRIDE..offset])
    }
}

fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

/// The files of one compilation.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    /// Decodes and adds a file.
    pub fn add(&mut self, name: impl Into<String>, bytes: &[u8]) -> Result<FileId, TooLarge> {
        self.push(name.into(), bytes, None)
    }

    /// Decodes and adds a file that is included at `site`, where its diagnostics then sort.
    pub fn add_included(
        &mut self,
        name: impl Into<String>,
        bytes: &[u8],
        site: Span,
    ) -> Result<FileId, TooLarge> {
        self.push(name.into(), bytes, Some(site))
    }

    /// Adds `text` as the part of a file that starts at `place`.
    pub fn add_part(
        &mut self,
        name: &str,
        text: &str,
        place: Location,
    ) -> Result<FileId, TooLarge> {
        let margin = " ".repeat(place.column.saturating_sub(1) as usize);
        let file = self.add(name, (margin + text).as_bytes())?;
        self.files[file.index()].lines_before = place.line.saturating_sub(1);
        Ok(file)
    }

    fn push(&mut self, name: String, bytes: &[u8], site: Option<Span>) -> Result<FileId, TooLarge> {
        if bytes.len() > SourceFile::MAX_BYTES {
            return Err(TooLarge { name });
        }
        self.files.push(SourceFile::new(name, crate::decode(bytes), site));
        Ok(FileId(self.files.len() as u32 - 1))
    }

    /// All files, in the order of adding.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (FileId, &SourceFile)> {
        self.files.iter().enumerate().map(|(index, file)| (FileId(index as u32), file))
    }

    /// The text of `span`.
    pub fn snippet(&self, span: Span) -> &str {
        self[span.file].text.get(span.range()).unwrap_or_default()
    }

    /// The line and column where `span` starts.
    pub fn location(&self, span: Span) -> Location {
        self[span.file].location(span.start)
    }
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        let mut sources = Sources::default();
        let text = format!("a\n{}x\n", "ø→".repeat(100));
        let file = sources.add("a", text.as_bytes()).unwrap();
        let at = |offset: usize| sources[file].location(offset as u32);
        assert_eq!(at(0), Location { line: 1, column: 1 });
        assert_eq!(at(text.find('x').unwrap()), Location { line: 2, column: 201 });
        assert_eq!(at(text.len()), Location { line: 3, column: 1 });
    }

    #[test]
    fn a_huge_file_is_refused() {
        assert!(Sources::default().add("a", &vec![b' '; SourceFile::MAX_BYTES + 1]).is_err());
    }
}
