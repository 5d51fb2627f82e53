//! What the user may choose about a run, and where that puts things in the memory.

use uncol_bytecode::Program;

use crate::Error;

/// The largest memory: all that 32-bit addresses reach, unless the host's own are no wider.
pub const MAX_MEMORY: u64 = if cfg!(target_pointer_width = "64") { 1 << 32 } else { 1 << 29 };

/// The choices for one run. The heap and the stack cost nothing until they are used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Fixes chance. Without one, each run differs.
    pub seed: Option<u64>,
    /// The heap's size in bytes.
    pub heap: u64,
    /// The bytes of stack that recursion may fill.
    pub stack: u64,
    /// Stops the program after about this many instructions, at the same one in every run.
    pub fuel: Option<u64>,
    /// Denies the program all files and commands.
    pub sandbox: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: None,
            heap: MAX_MEMORY / 2 - (1 << 20),
            stack: MAX_MEMORY / 8,
            fuel: None,
            sandbox: false,
        }
    }
}

impl Settings {
    /// The same with half the heap and the stack, unless they are small already.
    pub(crate) fn halved(&self) -> Option<Self> {
        let Self { heap, stack, .. } = *self;
        (heap.max(stack) > 1 << 20).then_some(Self { heap: heap / 2, stack: stack / 2, ..*self })
    }
}

const PAGE: u64 = 4096;

/// A size beyond any memory, of which a few still add up without overflow.
const LARGEST: u64 = 1 << 60;

/// The stack that the handler of a stack overflow gets for its own recursion.
const HANDLER_STACK: u64 = 1 << 16;

/// The map of the memory: data, heap, then frames.
pub struct Layout {
    /// A power of two, at which addresses wrap.
    pub memory_size: usize,
    pub heap_start: u32,
    pub heap_size: u32,
    pub frames_start: u32,
    /// The bytes of stack that calls may fill until the first overflow.
    pub stack_limit: u32,
    /// The bytes that they may fill after it.
    pub stack_size: u32,
}

impl Layout {
    /// `reserve` is the stack that recursive functions leave for the others.
    pub fn new(program: &Program, reserve: u32, settings: &Settings) -> Result<Self, Error> {
        let heap_size = settings.heap.min(LARGEST) / 8 * 8;
        let stack_limit = settings.stack.min(LARGEST) + u64::from(reserve);
        let stack_size = stack_limit + u64::from(reserve) + HANDLER_STACK;
        let data_end = u64::from(Program::DATA_START) + program.data_size();
        let heap_start = data_end.next_multiple_of(PAGE);
        // Half a page keeps a frame and its registers from competing for one set of the cache.
        let frames_start = (heap_start + heap_size).next_multiple_of(PAGE) + PAGE / 2;
        let end = frames_start + stack_size;
        if end >= MAX_MEMORY {
            return Err(Error::TooLarge(end));
        }
        Ok(Self {
            memory_size: end.next_power_of_two() as usize,
            heap_start: heap_start as u32,
            heap_size: heap_size as u32,
            frames_start: frames_start as u32,
            stack_limit: stack_limit as u32,
            stack_size: stack_size as u32,
        })
    }
}
