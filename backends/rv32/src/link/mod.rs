//! A small static linker for RV32IM and RV32IMC objects.
//!
//! It resolves symbols, drops the sections that nothing reaches, places the rest, shortens calls
//! and accesses to variables, fills in the relocations and writes an executable ELF file.

mod archive;
mod executable;
mod layout;
mod memory;
mod relax;
mod relocate;
mod resolve;

pub use archive::Archives;
pub use memory::{MemoryMap, Region};

use crate::image::Image;
use crate::object::{Object, ReadError};

/// An object to link.
#[derive(Clone, Debug)]
pub struct Input {
    /// What errors call it.
    pub name: String,
    /// The object.
    pub object: Object,
}

/// Why objects could not be linked.
#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    /// A symbol is used but has no definition.
    #[error("{user} uses `{symbol}`, which no object defines")]
    Undefined {
        /// The symbol.
        symbol: String,
        /// What uses it.
        user: String,
    },
    /// A symbol has two definitions.
    #[error("both {first} and {second} define `{symbol}`")]
    Duplicate {
        /// The symbol.
        symbol: String,
        /// One object that defines it.
        first: String,
        /// Another.
        second: String,
    },
    /// A relocation cannot be applied.
    #[error("{place}: {problem}")]
    Relocation {
        /// The object, the section and the offset.
        place: String,
        /// What is wrong.
        problem: String,
    },
    /// A memory is too small.
    #[error(
        "the image does not fit: it needs {needed} bytes of {memory}, which is {} more than the \
         {available} that there are\nthe largest parts are:{}",
        needed - u64::from(*available),
        largest.iter().map(|(name, size)| format!("\n{size:>10}  {name}")).collect::<String>()
    )]
    DoesNotFit {
        /// `flash` or `RAM`.
        memory: &'static str,
        /// The bytes needed.
        needed: u64,
        /// The bytes that the board has.
        available: u32,
        /// The largest parts with their sizes, the largest first.
        largest: Vec<(String, u32)>,
    },
    /// The stack cannot hold the functions that never check it.
    #[error("the program needs a stack of at least {needed} bytes, and the board gives it {size}")]
    StackTooSmall {
        /// The bytes needed.
        needed: u32,
        /// The stack's size.
        size: u32,
    },
    /// The ELF writer refused.
    #[error("cannot write the image: {0}")]
    Write(#[from] object::write::Error),
    /// The ELF reader refused what the writer made.
    #[error("cannot read the image back: {0}")]
    ReadBack(#[from] ReadError),
}

/// Links `inputs` into an image that starts with the section that defines `_start`.
pub fn link(inputs: Vec<Input>, memory: &MemoryMap) -> Result<Image, LinkError> {
    let mut program = resolve::resolve(inputs)?;
    let mut layout = layout::Layout::new(&program, memory);
    while relax::shorten(&mut program, &layout) {
        layout = layout::Layout::new(&program, memory);
    }
    relax::align(&mut program);
    let layout = layout::Layout::new(&program, memory);
    layout.check(&program, memory)?;
    relocate::apply(&mut program, &layout)?;
    Ok(Image::from_elf(executable::write(&program, &layout)?)?)
}
