//! What all frontends share: source files, their decoding, and diagnostics.
//!
//! A frontend gets [`Sources`], the [`FileId`] to compile and a [`Loader`] for includes, and gives
//! back a [`Compiled`]. It touches no files itself.

mod compiled;
mod decode;
mod diagnostic;
mod dialogue;
mod file;
mod hints;
mod loader;
mod render;
mod scope;

pub use compiled::{Compiled, Prototype};
pub use decode::decode;
pub use diagnostic::{Diagnostic, Label, Severity};
pub use dialogue::{Dialogue, Ending, Entry};
pub use file::{FileId, Location, SourceFile, Sources, Span, TooLarge};
pub use hints::{closest, retyping, stray_character};
pub use loader::{LoadError, Loaded, Loader, MemoryLoader};
pub use render::{Colour, in_order, render};
pub use scope::{Mark, Scope};
