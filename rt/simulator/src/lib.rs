//! A simulator of RV32IM and RV32IMC boards.
//!
//! A [`Machine`] runs a linked image in slices, between which its owner exchanges bytes with the
//! UART. It is stricter than a chip: what would trap there, or write to code, is a [`Fault`].

mod code;
mod devices;
mod memory;
mod pins;
mod processor;

use uncol_bare::Board;
use uncol_rv32::image::Image;

use crate::devices::Devices;
use crate::memory::Memory;
pub use crate::pins::Pins;
use crate::processor::Processor;

/// Why an image cannot be loaded.
#[derive(Debug, thiserror::Error, PartialEq, Eq)]
pub enum LoadError {
    /// A segment lies outside the board's memory.
    #[error("the image has bytes for address {0:#010x}, where the board has no memory for them")]
    Misplaced(u32),
    /// The entry is not an instruction of the image.
    #[error("the image starts at {0:#010x}, where it has no code")]
    NoEntry(u32),
    /// The image needs the C extension.
    #[error("the image has compressed instructions, which the board lacks")]
    Compressed,
}

/// Something that no correct program does.
#[derive(Clone, Copy, Debug, thiserror::Error, PartialEq, Eq)]
pub enum Fault {
    /// A load where nothing can be read, or at an address that is not a multiple of its size.
    #[error("a bad load from {0:#010x}")]
    Load(u32),
    /// The same for a store.
    #[error("a bad store to {0:#010x}")]
    Store(u32),
    /// A jump to where there is no code.
    #[error("a jump to {0:#010x}, where there is no code")]
    Jump(u32),
    /// An instruction that the board lacks, or that asks for a trap.
    #[error("an instruction that cannot be executed")]
    Instruction,
}

/// Why a machine has stopped running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It has run all the instructions that it was allowed.
    Paused,
    /// It waits for a byte to reach the UART.
    Starved,
    /// The program has ended with this status.
    Exited(u8),
    /// The instruction at [`Machine::pc`] has failed.
    Faulted(Fault),
}

/// A board with an image in it.
pub struct Machine {
    processor: Processor,
    memory: Memory,
    devices: Devices,
}

impl Machine {
    /// `board` just after a reset, with `image` loaded.
    pub fn new(image: &Image, board: &Board) -> Result<Self, LoadError> {
        if image.is_compressed() && !board.has_compressed {
            return Err(LoadError::Compressed);
        }
        let memory = Memory::new(image, &board.memory)?;
        Ok(Self { processor: Processor::new(image)?, memory, devices: Devices::new(board) })
    }

    /// Runs at most so many more instructions.
    pub fn run(&mut self, instructions: u64) -> Stop {
        self.processor.run(instructions, &mut self.memory, &mut self.devices)
    }

    /// Takes the bytes that the UART has sent.
    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.devices.sent)
    }

    /// Queues bytes for the UART to receive.
    pub fn give_input(&mut self, bytes: &[u8]) {
        self.devices.received.extend(bytes);
    }

    /// The board's pins, if it has any.
    pub fn pins(&mut self) -> Option<&mut Pins> {
        self.devices.pins.as_mut()
    }

    /// The number of instructions that have run.
    pub fn instructions(&self) -> u64 {
        self.processor.retired
    }

    /// The address of the next instruction, or of the one that has failed.
    pub fn pc(&self) -> u32 {
        self.processor.pc
    }

    /// The value of `sp`.
    pub fn stack_pointer(&self) -> u32 {
        self.processor.stack_pointer()
    }

    /// The `size` bytes of RAM at `address`.
    pub fn ram(&self, address: u32, size: usize) -> Option<&[u8]> {
        self.memory.ram(address, size)
    }
}
