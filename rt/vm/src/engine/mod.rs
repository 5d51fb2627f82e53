//! Runs cells. This module holds the VM's unsafe code.
//!
//! Each cell names its handler, and a handler ends by calling the next cell's, with the machine's
//! whole state as four arguments. An optimised build makes those calls jumps. Nothing promises
//! that, so every jump also looks at the host's stack, and unwinds it if it has grown.
//!
//! # What is trusted
//!
//! The verifier's rules let the loader make an [`Image`] in which:
//!
//! 1. each register that a step names lies within its function's *need*;
//! 2. each jump leads to a cell of the same function, and no step runs on past its last cell;
//! 3. a direct call leads to the first cell of a function, and carries that function's need;
//! 4. a call moves the registers up by its function's *window*, which is within the need and at
//!    least [`MIN_WINDOW`].
//!
//! Nothing else is trusted. Every call checks that the callee's need fits in the stack, and an
//! indirect one checks its callee. Every address is masked to the memory's size. Return
//! addresses have a stack of their own, which no instruction can name. The feature `checked`
//! asserts at each access that it is within the registers, the cells or the stack of calls.

#![allow(unsafe_code)]

mod action;
mod handlers;
mod idioms;
mod mapping;
mod operators;
mod state;
mod steps;

use std::io;

pub use self::action::{Action, Addressing, Fields, Form, Size};
pub use self::handlers::cells;
pub use self::mapping::Mapping;
use self::state::{Call, Callee, Control, State};
pub use self::state::{Cell, Stop};
use crate::load::Image;

/// The least bytes of stack that a call takes, which bounds the depth of calls.
pub const MIN_WINDOW: u32 = 64;

/// The most steps that may run on from one to the next without a jump.
pub const MAX_RUN: usize = 128;

/// The page before the memory, at whose end the [`Control`] lies.
const MEMORY_HEAD: usize = 4096;

/// What the widest access at the last address reaches.
const MEMORY_TAIL: usize = 8;

/// So much of each stack and of the heap keeps small pages, so that a small program stays small.
/// The heap starts with the collector's tables, which are sparse.
const SMALL_STACK: usize = 4 << 20;
const SMALL_HEAP: usize = 96 << 20;

/// A program's memory, stacks and point of execution.
pub struct Engine<'a> {
    image: &'a Image,
    memory: &'a mut Mapping,
    registers: Mapping,
    calls: Mapping,
    callees: Vec<Callee>,
    state: State,
    /// Whether the running function's need was found to fit in the stack.
    has_room: bool,
    stack_limit: usize,
    /// What the image's steps may still burn, if it has any that do.
    pub fuel: u64,
}

impl<'a> Engine<'a> {
    /// Zeroed room for a memory of `size` bytes.
    pub fn reserve(size: usize) -> io::Result<Mapping> {
        Mapping::new(MEMORY_HEAD + size + MEMORY_TAIL)
    }

    /// An engine on `memory`, which runs nothing until a function is [entered](Self::enter).
    pub fn new(image: &'a Image, memory: &'a mut Mapping) -> io::Result<Self> {
        let layout = &image.layout;
        assert!(memory.addresses().len() >= MEMORY_HEAD + layout.memory_size + MEMORY_TAIL);
        let registers = Mapping::new(layout.stack_size as usize)?;
        // A trap takes a window for two entries, and an overflow adds to a full stack.
        let most_calls = 2 * (layout.stack_size / MIN_WINDOW) as usize + 4;
        let calls = Mapping::new(most_calls * size_of::<Call>())?;
        let frames = MEMORY_HEAD + layout.frames_start as usize;
        memory.prefer_large_pages(layout.heap_start as usize + SMALL_HEAP..frames);
        memory.prefer_large_pages(frames + SMALL_STACK..usize::MAX);
        registers.prefer_large_pages(SMALL_STACK..usize::MAX);
        calls.prefer_large_pages(SMALL_STACK..usize::MAX);
        let callees = (image.functions.iter())
            .map(|function| Callee {
                cell: image.cells.as_ptr().wrapping_add(function.first_cell),
                need: function.need,
                params: function.params,
            })
            .collect();
        let state = State {
            cell: image.cells.as_ptr(),
            registers: registers.start().cast(),
            memory: memory.start().wrapping_add(MEMORY_HEAD),
            calls: calls.start().cast(),
            last: 0,
        };
        Ok(Self {
            image,
            memory,
            registers,
            calls,
            callees,
            state,
            has_room: false,
            fuel: 0,
            stack_limit: layout.stack_limit as usize,
        })
    }

    /// Runs until a step stops for the machine.
    pub fn run(&mut self) -> Stop {
        if !self.has_room {
            return Stop::Overflow;
        }
        let stack = self.registers.start().addr();
        let control = Control {
            last_address: (self.image.layout.memory_size - 1) as u32,
            stack_end: stack + self.stack_limit,
            host_stack_end: state::host_stack_end(),
            frame_bias: self.image.layout.frames_start.wrapping_sub(stack as u32),
            callees: &raw const *self.callees,
            fuel: self.fuel,
            saved: self.state,
            bounds: state::Bounds {
                cells: self.image.cells.as_ptr_range(),
                calls: self.calls.addresses(),
                stack_start: stack,
            },
        };
        // SAFETY: The control lies in the head of the memory's mapping. The state is at a cell of
        // the image, in a function that has room, so it meets the invariant of `State`.
        let stop = unsafe {
            let place = self.state.control();
            place.write(control);
            let mut stop = Stop::Unwind;
            while stop == Stop::Unwind {
                stop = (*place).saved.dispatch();
            }
            (self.state, self.fuel) = ((*place).saved, (*place).fuel);
            stop
        };
        self.has_room = stop != Stop::Overflow;
        stop
    }

    /// Makes `function` run next, in the current registers, with `args`. If it returns, that is to
    /// the image's first cell.
    pub fn enter(&mut self, function: u32, args: &[u64]) {
        let Callee { cell, need, params } = self.callees[function as usize];
        assert_eq!(params as usize, args.len());
        self.push_call(self.image.cells.as_ptr());
        self.state.cell = cell;
        let start = self.stack_used();
        self.has_room = start + need as usize <= self.stack_limit;
        if self.has_room {
            let registers = self.registers.bytes_mut()[start..].as_chunks_mut().0;
            registers.iter_mut().zip(args).for_each(|(to, arg)| *to = arg.to_ne_bytes());
        }
    }

    /// Makes the current cell a call in progress, as a trap's is before its handler is entered.
    pub fn begin_call(&mut self) {
        let function = self.image.origins[self.position()].function;
        let window = self.image.functions[function as usize].window;
        self.push_call(self.state.cell);
        self.state.registers = self.state.registers.wrapping_byte_add(window as usize);
        self.has_room = false;
    }

    /// Goes on after the current cell, which stands for a primitive or burns fuel.
    pub fn advance(&mut self) {
        self.state.cell = self.state.cell.wrapping_add(1);
    }

    /// Lets calls use the whole stack. Gives false if they already could.
    pub fn release_stack(&mut self) -> bool {
        let size = self.registers.addresses().len();
        std::mem::replace(&mut self.stack_limit, size) != size
    }

    /// The index of the current cell.
    pub fn position(&self) -> usize {
        self.index_of(self.state.cell)
    }

    /// The cells of the calls in progress, innermost first.
    pub fn callers(&self) -> impl Iterator<Item = usize> {
        let start = self.calls.start().cast::<Call>();
        let depth = (self.state.calls.addr() - start.addr()) / size_of::<Call>();
        // SAFETY: The entries below the top of the stack of calls have been written.
        let calls = unsafe { std::slice::from_raw_parts(start, depth) };
        calls.iter().rev().map(|call| self.index_of(call.cell))
    }

    /// A register of the running function.
    pub fn register(&self, index: usize) -> u64 {
        u64::from_ne_bytes(self.registers.bytes()[self.stack_used()..].as_chunks().0[index])
    }

    /// Writes a register of the running function.
    pub fn set_register(&mut self, index: usize, bits: u64) {
        let start = self.stack_used();
        self.registers.bytes_mut()[start..].as_chunks_mut().0[index] = bits.to_ne_bytes();
    }

    /// The program's memory.
    pub fn memory(&mut self) -> &mut [u8] {
        &mut self.memory.bytes_mut()[MEMORY_HEAD..][..self.image.layout.memory_size]
    }

    fn stack_used(&self) -> usize {
        self.state.registers.addr() - self.registers.start().addr()
    }

    fn index_of(&self, cell: *const Cell) -> usize {
        (cell.addr() - self.image.cells.as_ptr().addr()) / size_of::<Cell>()
    }

    fn push_call(&mut self, cell: *const Cell) {
        assert!(self.calls.addresses().contains(&self.state.calls.addr()));
        // SAFETY: The top of the stack of calls is aligned, and was just seen to be within it.
        unsafe { self.state.calls.write(Call { cell, registers: self.state.registers }) };
        self.state.calls = self.state.calls.wrapping_add(1);
    }
}
