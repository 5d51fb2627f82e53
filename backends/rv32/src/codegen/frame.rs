//! A function's frame, and the code that makes it and gives it up.
//!
//! From `sp` upward it holds outgoing arguments, saved registers, spilled values and slots.

use regalloc2::{Allocation, Edit, Output};

use super::Unsupported;
use super::abi::{LEAST_INT, STACK_ALIGN, STACK_LIMIT};
use super::machine::{Kind, MachineFunction};
use crate::assembler::{Code, Item, Label, SCRATCH, Test};
use crate::isa::{Instruction, Opcode, Reg, is_short};
use crate::object::FrameState;

const MAX_SIZE: u64 = 1 << 30;

pub(super) struct Frame {
    pub size: i32,
    /// The offsets from `sp` of the spilled values and of the slots.
    pub spills: i32,
    pub slots: i32,
    /// Each register to preserve, with its offset.
    saved: Vec<(Reg, i32)>,
}

pub(super) fn register_of(allocation: Allocation) -> Option<Reg> {
    allocation.as_reg().map(|register| Reg::new(register.hw_enc() as u32))
}

/// Whether compiled code may write `reg` only after saving it.
pub(super) fn must_be_saved(reg: Reg) -> bool {
    reg.is_callee_saved() && reg != LEAST_INT
}

impl Frame {
    pub fn new(function: &MachineFunction, allocation: &Output) -> Result<Self, Unsupported> {
        let moved = allocation.edits.iter().map(|(_, Edit::Move { to, .. })| to);
        let mut is_saved = [false; 32];
        for reg in allocation.allocs.iter().chain(moved).filter_map(|&it| register_of(it)) {
            is_saved[usize::from(reg.number())] = must_be_saved(reg);
        }
        is_saved[usize::from(Reg::RA.number())] =
            function.insts.iter().any(|inst| matches!(inst.kind, Kind::Call(_)));
        is_saved[usize::from(LEAST_INT.number())] = function.is_exported;
        let registers = (0..32).filter(|&number| is_saved[number as usize]).map(Reg::new);
        let saved: Vec<_> = registers.zip((function.outgoing as i32..).step_by(4)).collect();

        let spills = u64::from(function.outgoing) + 4 * saved.len() as u64;
        let slots = (spills + 4 * allocation.num_spillslots as u64).next_multiple_of(8);
        let size = (slots + u64::from(function.slots)).next_multiple_of(STACK_ALIGN);
        if size > MAX_SIZE {
            return Err(Unsupported("a frame of more than 1 GiB"));
        }
        Ok(Self { size: size as i32, spills: spills as i32, slots: slots as i32, saved })
    }

    /// Makes the frame. If there is an `overflow` label, it goes there, before it writes
    /// anything, unless the frame lies above the limit.
    pub fn prologue(&self, overflow: Option<Label>) -> Code {
        let mut code = Code::default();
        code.push(Item::Frame(FrameState::default()));
        move_stack(&mut code, -self.size);
        code.push(Item::Frame(self.empty()));
        if let Some(overflow) = overflow {
            let test = if is_short(-self.size) {
                Test(Opcode::Bltu, Reg::SP, STACK_LIMIT)
            } else {
                // So large a frame may take `sp` past address 0.
                code.plain(Instruction::register(Opcode::Sub, SCRATCH, Reg::SP, STACK_LIMIT));
                Test(Opcode::Blt, SCRATCH, Reg::ZERO)
            };
            code.push(Item::Branch(test, overflow));
        }
        for &(reg, offset) in &self.saved {
            code.far(Instruction::store(Opcode::Sw, reg, Reg::SP, offset));
        }
        code.push(Item::Frame(self.filled()));
        if self.sets_least_int() {
            code.number(LEAST_INT, i32::MIN);
        }
        code
    }

    /// Whether the prologue sets `LEAST_INT`, as it does when the caller is C.
    pub fn sets_least_int(&self) -> bool {
        self.saved.iter().any(|&(reg, _)| reg == LEAST_INT)
    }

    /// The state once `sp` has moved.
    pub fn empty(&self) -> FrameState {
        FrameState { size: self.size as u32, ..FrameState::default() }
    }

    /// The state once the registers are saved.
    pub fn filled(&self) -> FrameState {
        let saved = self.saved.iter().map(|(reg, _)| 1 << reg.number()).sum();
        FrameState {
            saved,
            saved_at: self.saved.first().map_or(0, |first| first.1 as u32),
            ..self.empty()
        }
    }

    pub fn epilogue(&self, code: &mut Code) {
        for &(reg, offset) in &self.saved {
            code.far(Instruction::immediate(Opcode::Lw, reg, Reg::SP, offset));
        }
        move_stack(code, self.size);
        code.push(Item::Frame(FrameState::default()));
    }
}

fn move_stack(code: &mut Code, bytes: i32) {
    if bytes != 0 {
        code.far(Instruction::immediate(Opcode::Addi, Reg::SP, Reg::SP, bytes));
    }
}
