//! The ilp32 calling convention, and the registers that compiled code sets aside.

use regalloc2::{MachineEnv, PReg, PRegSet, RegClass};

use super::Options;
use crate::assembler::SCRATCH;
use crate::isa::Reg;

/// Holds the address that a checked function's frame must stay above.
pub const STACK_LIMIT: Reg = Reg::TP;
/// Holds -2³¹, which checked arithmetic and tests for a missing integer compare with.
pub const LEAST_INT: Reg = Reg::S11;
/// In small code, points into the pool of constants if there is one.
pub(super) const ANCHOR: Reg = Reg::S10;
/// Holds the target of an indirect call. No epilogue touches it.
pub(super) const CALL_TARGET: Reg = Reg::T1;
/// How many registers carry arguments, from `a0` on.
pub(super) const ARGUMENT_REGISTERS: u32 = 8;
/// What `sp` is a multiple of.
pub(super) const STACK_ALIGN: u64 = 16;

/// Where one word of an argument goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Location {
    Register(Reg),
    /// So many bytes above the caller's `sp`.
    Stack(i32),
}

/// Hands out the locations of a call's arguments, in order.
#[derive(Default)]
pub(super) struct Arguments {
    registers: u32,
    /// The bytes of stack handed out.
    pub stack: u32,
}

impl Arguments {
    /// The locations of the next argument, which has so many words, the low one first.
    pub fn next(&mut self, words: usize) -> impl Iterator<Item = Location> {
        if self.registers == ARGUMENT_REGISTERS {
            self.stack = self.stack.next_multiple_of(4 * words as u32);
        }
        (0..words).map(|_| {
            if self.registers < ARGUMENT_REGISTERS {
                self.registers += 1;
                Location::Register(Reg::new(u32::from(Reg::A0.number()) + self.registers - 1))
            } else {
                self.stack += 4;
                Location::Stack(self.stack as i32 - 4)
            }
        })
    }
}

/// The registers of a result's words.
pub(super) const RESULTS: [Reg; 2] = [Reg::A0, Reg::A1];

pub(super) fn physical(reg: Reg) -> PReg {
    PReg::new(reg.number().into(), RegClass::Int)
}

fn allocatable(is_callee_saved: bool) -> PRegSet {
    let reserved = [Reg::ZERO, Reg::RA, Reg::SP, Reg::GP, STACK_LIMIT, LEAST_INT, SCRATCH];
    let free = (0..32).map(Reg::new).filter(|reg| !reserved.contains(reg));
    free.filter(|reg| reg.is_callee_saved() == is_callee_saved).map(physical).collect()
}

/// The registers that a call overwrites.
pub(super) fn caller_saved() -> PRegSet {
    allocatable(false)
}

/// The registers for the allocator. Those that a prologue must save come last, and in compressed
/// code also those that few of its instructions can name.
pub(super) fn environment(options: Options, has_anchor: bool) -> MachineEnv {
    let (mut preferred, mut others) = (allocatable(false), allocatable(true));
    if has_anchor {
        others.remove(physical(ANCHOR));
    }
    for register in preferred.into_iter().filter(|_| options.is_compressed) {
        if !Reg::new(register.hw_enc() as u32).is_common() {
            preferred.remove(register);
            others.add(register);
        }
    }
    let only_integers = |set| [set, PRegSet::empty(), PRegSet::empty()];
    MachineEnv {
        preferred_regs_by_class: only_integers(preferred),
        non_preferred_regs_by_class: only_integers(others),
        scratch_by_class: [None; 3],
        fixed_stack_slots: Vec::new(),
    }
}
