//! The state that handlers pass on in the host's registers, and every raw access through it.

use std::ops::Range;

use super::action::Fields;

/// Runs a cell and those after it, given the parts of a [`State`].
pub type Handler = unsafe fn(*const Cell, *mut u64, *mut u8, *mut Call) -> Stop;

/// A step as the engine runs it.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Cell {
    pub(super) handler: Handler,
    pub(super) fields: Fields,
}

/// Why the engine has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The current cell is an [`Action::Stop`](super::Action::Stop).
    Asked,
    /// The function that starts at the current cell has been called, but does not fit.
    Overflow,
    /// The current cell is an indirect call without a fitting callee.
    BadCall,
    /// The current cell would copy or clear past the end of the memory.
    OutsideMemory,
    /// The current cell would burn more fuel than is left.
    OutOfFuel,
    /// The host's stack has grown. The engine goes on by itself.
    Unwind,
}

/// A call in progress.
#[derive(Clone, Copy)]
pub struct Call {
    pub cell: *const Cell,
    pub registers: *mut u64,
}

/// What an indirect call knows of a function.
#[derive(Clone, Copy)]
pub struct Callee {
    pub cell: *const Cell,
    pub need: u32,
    pub params: u32,
}

/// The state that seldom changes. It lies just below address 0, so it costs no register.
pub struct Control {
    /// The memory's size less one, which masks addresses.
    pub last_address: u32,
    pub stack_end: usize,
    pub host_stack_end: usize,
    /// Frames rise in step with registers: this takes the one address to the other.
    pub frame_bias: u32,
    pub callees: *const [Callee],
    pub fuel: u64,
    /// Where the engine stopped.
    pub saved: State,
    pub bounds: Bounds,
}

/// What the feature `checked` holds accesses to.
pub struct Bounds {
    pub cells: Range<*const Cell>,
    pub calls: Range<usize>,
    pub stack_start: usize,
}

/// A point of execution.
///
/// While steps run, `cell` is in an image that keeps the promises listed in [`super`], the need
/// of its function fits between `registers` and the stack's end, `memory` has a [`Control`] before
/// it, and the entries below `calls` hold earlier such states. The methods rely on this, and on
/// each step using its fields as its action says.
#[derive(Clone, Copy)]
pub struct State {
    pub cell: *const Cell,
    pub registers: *mut u64,
    pub memory: *mut u8,
    pub calls: *mut Call,
    /// The latest result within the running handler.
    pub last: u64,
}

/// Asserts what is otherwise trusted, under the feature `checked`.
macro_rules! trust {
    ($condition:expr) => {
        if cfg!(feature = "checked") {
            assert!($condition);
        }
    };
}

impl State {
    /// Runs the current cell and those after it.
    #[inline(always)]
    pub fn dispatch(self) -> Stop {
        // SAFETY: The handler is the one for this cell, and gets a valid state.
        unsafe { (self.current().handler)(self.cell, self.registers, self.memory, self.calls) }
    }

    /// Leaves the state where the engine finds it.
    #[inline(always)]
    pub fn stop(self, why: Stop) -> Stop {
        #[cold]
        #[inline(never)]
        fn save(
            cell: *const Cell,
            registers: *mut u64,
            memory: *mut u8,
            calls: *mut Call,
            why: Stop,
        ) -> Stop {
            let state = State { cell, registers, memory, calls, last: 0 };
            // SAFETY: The control is there, and no reference to it is in use.
            unsafe { (*state.control()).saved = state };
            // Were the result known, the callers would return it themselves, and so need frames.
            std::hint::black_box(why)
        }
        save(self.cell, self.registers, self.memory, self.calls, why)
    }

    #[inline(always)]
    pub fn control(self) -> *mut Control {
        self.memory.cast::<Control>().wrapping_sub(1)
    }

    #[inline(always)]
    fn settings(&self) -> &Control {
        // SAFETY: The control is there, and only methods that borrow more than this write to it.
        unsafe { &*self.control() }
    }

    #[inline(always)]
    fn current(&self) -> &Cell {
        trust!(self.cell.is_aligned() && self.settings().bounds.cells.contains(&self.cell));
        // SAFETY: Promises 2 and 3 keep `cell` among the image's cells.
        unsafe { &*self.cell }
    }

    #[inline(always)]
    pub fn fields(&self) -> &Fields {
        &self.current().fields
    }

    /// Moves on to the next cell.
    #[inline(always)]
    pub fn advance(&mut self) {
        self.cell = self.cell.wrapping_add(1);
    }

    /// Moves to the cell that the current one jumps to.
    #[inline(always)]
    pub fn jump(&mut self) {
        self.cell = self.cell.wrapping_byte_offset(self.fields().offset as isize);
    }

    #[inline(always)]
    fn register(&self, index: u32) -> *mut u64 {
        let register = self.registers.wrapping_add(index as usize);
        trust!(register.is_aligned() && register.addr() >= self.settings().bounds.stack_start);
        trust!(register.addr() + size_of::<u64>() <= self.settings().stack_end);
        register
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> u64 {
        // SAFETY: By promise 1 the register is within the need, which fits in the stack.
        unsafe { self.register(index).read() }
    }

    #[inline(always)]
    pub fn set(&mut self, index: u32, bits: u64) {
        // SAFETY: As for `get`.
        unsafe { self.register(index).write(bits) }
    }

    #[inline(always)]
    fn at(&self, address: u32) -> *mut u8 {
        self.memory.wrapping_add((address & self.settings().last_address) as usize)
    }

    #[inline(always)]
    fn is_inside(&self, start: u32, size: u32) -> bool {
        u64::from(start) + u64::from(size) <= u64::from(self.settings().last_address) + 1
    }

    #[inline(always)]
    pub fn load<const BYTES: usize>(&self, address: u32) -> [u8; BYTES] {
        const { assert!(BYTES <= super::MEMORY_TAIL) };
        // SAFETY: The mapping holds every masked address, and the tail after the last.
        unsafe { self.at(address).cast::<[u8; BYTES]>().read() }
    }

    #[inline(always)]
    pub fn store<const BYTES: usize>(&mut self, address: u32, bytes: [u8; BYTES]) {
        const { assert!(BYTES <= super::MEMORY_TAIL) };
        // SAFETY: As for `load`.
        unsafe { self.at(address).cast::<[u8; BYTES]>().write(bytes) }
    }

    /// Copies bytes, unless some are outside the memory.
    #[inline(always)]
    pub fn copy(&mut self, to: u32, from: u32, size: u32) -> bool {
        let is_inside = self.is_inside(to.max(from), size);
        if is_inside {
            // SAFETY: Both areas were just seen to be within the memory. They may overlap.
            unsafe { self.at(to).copy_from(self.at(from), size as usize) };
        }
        is_inside
    }

    /// Clears bytes, unless some are outside the memory.
    #[inline(always)]
    pub fn clear(&mut self, to: u32, size: u32) -> bool {
        let is_inside = self.is_inside(to, size);
        if is_inside {
            // SAFETY: The area was just seen to be within the memory.
            unsafe { self.at(to).write_bytes(0, size as usize) };
        }
        is_inside
    }

    #[inline(always)]
    pub fn frame(&self) -> u32 {
        (self.registers.addr() as u32).wrapping_add(self.settings().frame_bias)
    }

    /// The function at `address`, if it takes `args` arguments.
    #[inline(always)]
    pub fn callee(&self, address: u32, args: u32) -> Option<Callee> {
        // SAFETY: The engine owns the table, and does not change it while steps run.
        let callees = unsafe { &*self.settings().callees };
        callees.get(address.wrapping_sub(1) as usize).copied().filter(|it| it.params == args)
    }

    /// Notes the current cell as a call in progress, and moves the registers up by `window`.
    #[inline(always)]
    pub fn push_call(&mut self, window: u32) {
        trust!(self.settings().bounds.calls.contains(&self.calls.addr()));
        // SAFETY: By promise 4 each entry stands for a share of the stack of registers, and there
        // is room for as many entries as that has shares.
        unsafe { self.calls.write(Call { cell: self.cell, registers: self.registers }) };
        self.calls = self.calls.wrapping_add(1);
        self.registers = self.registers.wrapping_byte_add(window as usize);
    }

    /// Goes back to the cell and the registers of the innermost call.
    #[inline(always)]
    pub fn pop_call(&mut self) {
        self.calls = self.calls.wrapping_sub(1);
        trust!(self.settings().bounds.calls.contains(&self.calls.addr()));
        // SAFETY: A function starts only above an entry, by a call or by `Engine::enter`, and the
        // cell after the lowest entry's stops for good.
        Call { cell: self.cell, registers: self.registers } = unsafe { self.calls.read() };
    }

    /// Whether a function with this need fits at the current registers.
    #[inline(always)]
    pub fn has_room(&self, need: u32) -> bool {
        self.registers.addr() as u64 + u64::from(need) <= self.settings().stack_end as u64
    }

    /// Takes `cost` from the fuel, unless there is less.
    #[inline(always)]
    pub fn burn(&mut self, cost: u64) -> bool {
        let Some(left) = self.settings().fuel.checked_sub(cost) else { return false };
        // SAFETY: The control is there, and no reference to it is in use.
        unsafe { (*self.control()).fuel = left };
        true
    }

    #[inline(always)]
    pub fn must_unwind(&self) -> bool {
        host_stack_pointer() < self.settings().host_stack_end
    }
}

/// How far the host's stack may grow from here before handlers unwind it.
pub fn host_stack_end() -> usize {
    host_stack_pointer().saturating_sub(16 << 10)
}

#[inline(always)]
fn host_stack_pointer() -> usize {
    let pointer: usize;
    // SAFETY: The instruction only copies a register.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    // SAFETY: The instruction only copies a register.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        #[inline(never)]
        fn address_of_a_local() -> usize {
            let local = 0_u8;
            std::hint::black_box(&raw const local).addr()
        }
        pointer = address_of_a_local();
    }
    pointer
}
