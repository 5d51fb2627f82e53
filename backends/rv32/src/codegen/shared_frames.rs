//! In small code, functions share the instructions that save and restore registers.
//!
//! There is a pair of routines for each multiple of four registers, which is what fills the
//! stack's alignment in any case.

use cranelift_entity::PrimaryMap;
use uncol_ir::FuncId;

use super::emit::Emitted;
use super::frame::{RETURN, must_be_saved};
use crate::assembler::{Code, Item, SCRATCH};
use crate::isa::{Instruction, Opcode, Reg};
use crate::object::{Object, SymbolId};

const GROUP: usize = 4;

/// A pair of routines.
#[derive(Clone, Copy)]
pub(super) struct Shared {
    /// Lowers `sp` and saves the registers. It takes a side call.
    pub save: SymbolId,
    /// Undoes that, and returns from the function that jumps to it.
    pub restore: SymbolId,
    /// The bytes that the registers take.
    pub size: i32,
}

/// The registers in the order in which functions come to need them.
pub(super) fn registers() -> impl Iterator<Item = Reg> {
    (0..32).map(Reg::new).filter(|&reg| reg == Reg::RA || must_be_saved(reg))
}

/// Defines the routines that save more than they take, and has the functions use them.
pub(super) fn share(functions: &mut PrimaryMap<FuncId, Option<Emitted>>, object: &mut Object) {
    for most in (GROUP..=registers().count()).step_by(GROUP) {
        let frames = functions.values_mut().flatten().map(|function| &mut function.frame);
        let users: Vec<_> = (frames.filter_map(|frame| Some((frame.shareable()?, frame))))
            .filter(|(count, _)| count.next_multiple_of(GROUP) == most)
            .collect();
        // In instructions: a user drops a store and a load for each register.
        if users.iter().map(|(count, _)| 2 * count).sum::<usize>() > 2 * most + 4 {
            let shared = define(most, object);
            users.into_iter().for_each(|(_, frame)| frame.shared = Some(shared));
        }
    }
}

fn define(count: usize, object: &mut Object) -> Shared {
    let size = 4 * count as i32;
    let (mut saving, mut restoring) = (Code::default(), Code::default());
    saving.plain(Instruction::immediate(Opcode::Addi, Reg::SP, Reg::SP, -size));
    for (reg, offset) in registers().zip((0..size).step_by(4)) {
        saving.plain(Instruction::store(Opcode::Sw, reg, Reg::SP, offset));
        restoring.plain(Instruction::immediate(Opcode::Lw, reg, Reg::SP, offset));
    }
    saving.plain(Instruction::immediate(Opcode::Jalr, Reg::ZERO, SCRATCH, 0));
    restoring.plain(Instruction::immediate(Opcode::Addi, Reg::SP, Reg::SP, size));
    restoring.push(Item::Plain(RETURN));
    let [save, restore] = [("save", saving), ("restore", restoring)].map(|(name, code)| {
        let symbol = object.local(format!("__uncol_{name}_{count}"));
        code.define(object, symbol);
        symbol
    });
    Shared { save, restore, size }
}
