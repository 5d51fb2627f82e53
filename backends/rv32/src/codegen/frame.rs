//! A function's frame, and the code that makes it and gives it up.
//!
//! From `sp` upward it holds outgoing arguments, saved registers, spilled values and slots.
//! In small code the saved registers lie at the top instead, where shared code can put them.

use regalloc2::{Allocation, Edit, Output};
use uncol_ir::Function;

use super::abi::{LEAST_INT, STACK_ALIGN, STACK_LIMIT};
use super::machine::{Kind, MachineFunction};
use super::shared_frames::{self, Shared};
use super::{Options, Unsupported};
use crate::assembler::{Code, Item, Label, SCRATCH, Test};
use crate::isa::{Instruction, Opcode, Reg, is_short};
use crate::object::FrameState;

pub(super) const RETURN: Instruction = Instruction::immediate(Opcode::Jalr, Reg::ZERO, Reg::RA, 0);
const MAX_SIZE: u64 = 1 << 30;

/// Where a frame keeps the caller's registers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Low,
    High,
    /// Nowhere, as the function never returns.
    Forgetful,
}

impl Style {
    pub fn of(function: &Function, options: Options) -> Self {
        // Endless recursion must use up the stack.
        let needs_saves = function.attributes.checks_stack || function.is_exported();
        match (options.is_small, function.attributes.no_return && !needs_saves) {
            (false, _) => Self::Low,
            (true, false) => Self::High,
            (true, true) => Self::Forgetful,
        }
    }
}

pub(super) struct Frame {
    pub size: i32,
    /// The offsets from `sp` of the spilled values and of the slots.
    pub spills: i32,
    pub slots: i32,
    /// Each register to preserve, with its offset.
    saved: Vec<(Reg, i32)>,
    style: Style,
    /// The code that saves and restores them, unless the function does so itself.
    pub shared: Option<Shared>,
}

pub(super) fn register_of(allocation: Allocation) -> Option<Reg> {
    allocation.as_reg().map(|register| Reg::new(register.hw_enc() as u32))
}

/// Whether compiled code may write `reg` only after saving it.
pub(super) fn must_be_saved(reg: Reg) -> bool {
    reg.is_callee_saved() && reg != LEAST_INT
}

impl Frame {
    pub fn new(
        function: &MachineFunction,
        allocation: &Output,
        style: Style,
    ) -> Result<Self, Unsupported> {
        let moved = allocation.edits.iter().map(|(_, Edit::Move { to, .. })| to);
        let mut is_saved = [false; 32];
        for reg in allocation.allocs.iter().chain(moved).filter_map(|&it| register_of(it)) {
            is_saved[usize::from(reg.number())] = must_be_saved(reg);
        }
        is_saved[usize::from(Reg::RA.number())] =
            function.insts.iter().any(|inst| matches!(inst.kind, Kind::Call(_)));
        is_saved[usize::from(LEAST_INT.number())] = function.is_exported;
        let is_kept = |&number: &u32| style != Style::Forgetful && is_saved[number as usize];
        let registers: Vec<Reg> = (0..32).filter(is_kept).map(Reg::new).collect();
        let bytes = 4 * registers.len() as u64;
        let (below, above) =
            if style == Style::Low { (bytes, 0) } else { (0, bytes.next_multiple_of(STACK_ALIGN)) };

        let spills = u64::from(function.outgoing) + below;
        let slots = (spills + 4 * allocation.num_spillslots as u64).next_multiple_of(8);
        let size = (slots + u64::from(function.slots)).next_multiple_of(STACK_ALIGN) + above;
        if size > MAX_SIZE {
            return Err(Unsupported("a frame of more than 1 GiB"));
        }
        let first =
            if style == Style::Low { function.outgoing as i32 } else { (size - above) as i32 };
        let saved = registers.into_iter().zip((first..).step_by(4)).collect();
        let [size, spills, slots] = [size, spills, slots].map(|bytes| bytes as i32);
        Ok(Self { size, spills, slots, saved, style, shared: None })
    }

    /// How many registers it saves, if shared code could do that.
    pub fn shareable(&self) -> Option<usize> {
        let mut saved = self.saved.iter().map(|entry| entry.0);
        let is_regular = shared_frames::registers().take(self.saved.len()).eq(&mut saved);
        let can_share = self.style == Style::High && is_regular && is_short(-self.size);
        Some(self.saved.len()).filter(|&count| can_share && count > 0)
    }

    /// Makes the frame. If there is an `overflow` label, it goes there, before it writes
    /// anything, unless the frame lies above the limit.
    pub fn prologue(&self, overflow: Option<Label>) -> Code {
        let mut code = Code::default();
        code.push(Item::Frame(FrameState::default()));
        if let Some(shared) = self.shared {
            if let Some(overflow) = overflow {
                code.plain(Instruction::immediate(Opcode::Addi, SCRATCH, Reg::SP, -self.size));
                code.push(Item::Branch(Test(Opcode::Bltu, SCRATCH, STACK_LIMIT), overflow));
            }
            code.push(Item::SideCall(shared.save));
            move_stack(&mut code, shared.size - self.size);
            code.push(Item::Frame(self.filled()));
            return code;
        }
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

    /// The state when the stack is checked, before any register is saved.
    pub fn empty(&self) -> FrameState {
        let size = if self.shared.is_some() { 0 } else { self.size as u32 };
        FrameState { size, ..FrameState::default() }
    }

    /// The state once the registers are saved.
    pub fn filled(&self) -> FrameState {
        let saved = self.saved.iter().map(|(reg, _)| 1 << reg.number()).sum();
        FrameState {
            saved,
            saved_at: self.saved.first().map_or(0, |first| first.1 as u32),
            size: self.size as u32,
            is_lost: self.style == Style::Forgetful,
        }
    }

    /// Gives up the frame, and returns.
    pub fn leave(&self, code: &mut Code) {
        if let Some(shared) = self.shared {
            move_stack(code, self.size - shared.size);
            return code.push(Item::Tail(shared.restore));
        }
        self.epilogue(code);
        code.plain(RETURN);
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
