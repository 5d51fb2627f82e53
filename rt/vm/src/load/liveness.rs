//! Finds which registers still matter at each instruction.
//!
//! Only the first 128 registers are followed, which keeps the time linear. The others count as
//! always live.

use uncol_bytecode::Instruction;

type Set = u128;

/// A loop within loops takes a pass for each level. After these, everything counts as live.
const MAX_PASSES: usize = 32;

pub struct Liveness<'a> {
    code: &'a [Instruction],
    /// What is live before each instruction, and after the last.
    before: Vec<Set>,
}

impl<'a> Liveness<'a> {
    pub fn of(code: &'a [Instruction]) -> Self {
        let mut liveness = Self { code, before: vec![0; code.len() + 1] };
        let has_loops = (0..).zip(code).any(|(at, it)| it.jump_target().is_some_and(|to| to <= at));
        if !(0..MAX_PASSES).any(|_| !liveness.pass() || !has_loops) {
            liveness.before.fill(Set::MAX);
        }
        liveness
    }

    /// Whether `register` may be read from `instruction` on, before it is written.
    pub fn is_live_before(&self, instruction: u32, register: u32) -> bool {
        register >= Set::BITS || self.before[instruction as usize] & only(register) != 0
    }

    /// Whether what `register` holds before `instruction` may be read after it.
    pub fn outlives(&self, instruction: u32, register: u32) -> bool {
        let is_overwritten =
            self.code[instruction as usize].result().is_some_and(|d| d.0 == register);
        match register {
            0..Set::BITS => self.passing(instruction as usize) & only(register) != 0,
            _ => !is_overwritten || self.code[instruction as usize].jump_target().is_some(),
        }
    }

    /// Goes once from the last instruction to the first, and gives whether anything changed.
    fn pass(&mut self) -> bool {
        let mut has_changed = false;
        for (number, instruction) in self.code.iter().enumerate().rev() {
            let mut live = self.passing(number);
            instruction.for_each_read(|register| live |= only(register.0));
            has_changed |= std::mem::replace(&mut self.before[number], live) != live;
        }
        has_changed
    }

    /// The registers whose contents pass through an instruction to be read later. An instruction
    /// that jumps does not write its result.
    fn passing(&self, number: usize) -> Set {
        let instruction = &self.code[number];
        let written = instruction.result().map_or(0, |register| only(register.0));
        let onward = if instruction.opcode.falls_through() { self.before[number + 1] } else { 0 };
        onward & !written | instruction.jump_target().map_or(0, |to| self.before[to as usize])
    }
}

fn only(register: u32) -> Set {
    Set::checked_shl(1, register).unwrap_or(0)
}
