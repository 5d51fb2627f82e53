//! Reports on what the back ends emit. `docs/inspect.md` is the manual.
//!
//! [`of_bytecode`] and [`of_elf`] read a file into a [`Report`], which displays as text and
//! serialises for scripts. A [`Page`] shows a program's forms side by side.

mod bytecode;
mod elf;
mod frames;
mod html;
mod report;
mod stack;
mod text;

pub use bytecode::of_bytecode;
pub use elf::{Board, Disassembler, of_elf};
pub use html::{Page, Pane};
pub use report::{
    CodeSize, EXPORT_PREFIX, Frame, Function, Instruction, Memory, Part, Place, Relocation, Report,
    Section, Slot, Stack, Symbol, Usage,
};
pub use text::Selection;

/// Why a file cannot be inspected.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It is no whole file of bytecode.
    #[error(transparent)]
    Bytecode(#[from] uncol_bytecode::DecodeError),
    /// It starts as ELF does, but does not go on so.
    #[error("this ELF file is cut short or damaged: {0}")]
    Elf(&'static str),
}
