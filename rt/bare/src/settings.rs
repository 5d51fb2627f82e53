//! The block of settings that follows an image's first instruction, where a loader may patch it.

use uncol_rv32::assembler::Item;
use uncol_rv32::image::Image;
use uncol_rv32::object::{Binding, Object};
use uncol_rv32::symbols;

use crate::Board;

/// The block's distance from the image's start.
pub(crate) const OFFSET: u32 = 4;
const SIZE: usize = 36;
/// The first word, which names the layout's version too.
const MAGIC: [u8; 4] = *b"ucs1";

// The offsets of the fields. `trine/board.tri` reads those up to the heap's size.
const FRAMED: usize = 4;
const SEEDED: usize = 5;
const SEED: usize = 8;
const HEAP_START: usize = 16;
const HEAP_SIZE: usize = 20;
pub(crate) const STACK_SIZE: usize = 24;
pub(crate) const STACK_RESERVE: usize = 28;
const STACK_LEAST: usize = 32;

/// What a loader may change in an image.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whether the UART speaks to a [`Host`](crate::Host).
    pub is_framed: bool,
    /// Whether the user chose the seed.
    pub is_seeded: bool,
    /// The seed of random choice.
    pub seed: u64,
    /// The stack's size, if not the board's.
    pub stack: Option<u32>,
    /// The heap's size, if not the board's.
    pub heap: Option<u32>,
}

/// Why an image cannot take some settings.
#[derive(Debug, thiserror::Error, PartialEq, Eq)]
pub enum SettingsError {
    /// It has start-up code of its own.
    #[error("the image has no settings block")]
    Missing,
    /// The stack would be too small.
    #[error("the program needs a stack of at least {0} bytes")]
    StackTooSmall(u32),
    /// The stack and the heap would overlap.
    #[error("the stack and the heap must fit in {0} bytes")]
    TooLarge(u64),
}

/// The block as it is built.
pub(crate) fn block(board: &Board, object: &mut Object) -> [Item; SIZE / 4] {
    let mut block = [Item::Word(0); SIZE / 4];
    block[0] = Item::Word(u32::from_le_bytes(MAGIC));
    block[HEAP_START / 4] = Item::WordOf(object.global(symbols::HEAP_START));
    block[HEAP_SIZE / 4] = Item::WordOf(object.global(symbols::HEAP_SIZE));
    block[STACK_SIZE / 4] = Item::Word(board.memory.stack);
    for (field, name) in
        [(STACK_RESERVE, symbols::STACK_RESERVE), (STACK_LEAST, symbols::STACK_LEAST)]
    {
        let symbol = object.global(name);
        // A program that is all in C has neither.
        if !object.defines(name) {
            object.symbols[symbol].binding = Binding::Weak;
        }
        block[field / 4] = Item::WordOf(symbol);
    }
    block
}

impl Settings {
    /// Writes these settings into `image`, which was linked for `board`.
    pub fn patch(&self, image: &mut Image, board: &Board) -> Result<(), SettingsError> {
        let block = image.bytes_mut(board.memory.code_origin() + OFFSET, SIZE);
        let block =
            block.filter(|block| block.starts_with(&MAGIC)).ok_or(SettingsError::Missing)?;
        let field = |offset: usize| u32::from_le_bytes(block.as_chunks().0[offset / 4]);

        let stack = self.stack.map_or(field(STACK_SIZE), |size| size & !15);
        if stack < field(STACK_LEAST) {
            return Err(SettingsError::StackTooSmall(field(STACK_LEAST)));
        }
        let room = board.memory.ram.end().saturating_sub(field(HEAP_START).into());
        let left = room.checked_sub(stack.into()).ok_or(SettingsError::TooLarge(room))? as u32;
        let heap = self.heap.or(board.memory.heap).unwrap_or(left) & !7;
        if heap > left {
            return Err(SettingsError::TooLarge(room));
        }

        block[FRAMED] = self.is_framed.into();
        block[SEEDED] = self.is_seeded.into();
        block[SEED..][..8].copy_from_slice(&self.seed.to_le_bytes());
        block[HEAP_SIZE..][..4].copy_from_slice(&heap.to_le_bytes());
        block[STACK_SIZE..][..4].copy_from_slice(&stack.to_le_bytes());
        Ok(())
    }
}
