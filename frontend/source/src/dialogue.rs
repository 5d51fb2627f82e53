//! What a prompt asks of a language.

use crate::{Compiled, Diagnostic, FileId, Loader, Sources, Span};

/// How a text ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Nothing that follows can belong to it.
    Closed,
    /// It is whole, but lacks the sign that ends a phrase, so it could go on.
    Open,
    /// It stops in the middle of something.
    Unfinished,
}

/// A text at a prompt, with the means to include others.
pub struct Entry<'a> {
    /// The sources of the whole dialogue.
    pub sources: &'a mut Sources,
    /// The text.
    pub file: FileId,
    /// Whether it comes from a file, and was not typed.
    pub is_loaded: bool,
    /// Finds what it includes.
    pub loader: &'a mut dyn Loader,
}

/// A frontend that takes a program phrase by phrase, and makes a [`Unit`](uncol_ir::Unit) of each.
pub trait Dialogue: Send {
    /// The phrases of a text that is not among the dialogue's sources, and how the last one ends.
    /// They come in the order in which to take them.
    fn cut(&mut self, sources: &Sources, file: FileId, is_loaded: bool) -> (Vec<Span>, Ending);

    /// Compiles a phrase. Later ones see what it defines, unless it is refused.
    fn take(&mut self, entry: Entry<'_>) -> Compiled;

    /// Learns that the unit which was taken last has failed before its end.
    fn note_failure(&mut self) {}

    /// Learns that it cannot be run at all.
    fn retract(&mut self) {
        self.note_failure();
    }

    /// Compiles a phrase that is only to be looked at. For a name, the module has its code.
    fn sketch(&mut self, entry: Entry<'_>) -> Compiled;

    /// What a name is, or the type of an expression.
    fn describe(&mut self, entry: Entry<'_>) -> Result<String, Vec<Diagnostic>>;

    /// The words that may stand in the place of the one that ends the text.
    fn complete(&mut self, entry: Entry<'_>) -> Vec<String>;
}
