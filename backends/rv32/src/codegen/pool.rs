//! In small code, a register points among the smallest constants, as `gp` does among the variables.
//!
//! They share one section, so the distances are known here and any linker leaves them as they are.

use cranelift_entity::PrimaryMap;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use uncol_ir::{Contents, Function, Global, Module, WordSize};

use super::abi::ANCHOR;
use super::data::ALIGN;
use crate::assembler::Item;
use crate::isa::{Instruction, Opcode, is_short};
use crate::object::SymbolId;

/// How far the anchor lies into the pool, which is half of what an offset can span.
const BIAS: i32 = 2048;

#[derive(Default)]
pub(super) struct Pool {
    /// Each constant's offset in the section, in rising order.
    pub offsets: IndexMap<SymbolId, u32, FxBuildHasher>,
}

impl Pool {
    /// The entry sets the anchor, so there is no pool if C can enter elsewhere.
    pub fn new(module: &Module, symbols: &PrimaryMap<Global, SymbolId>) -> Self {
        let mut pool = Self::default();
        if module.entry.is_none() || module.functions.values().any(Function::is_exported) {
            return pool;
        }
        let mut constants: Vec<(u64, Global)> = (module.globals.iter())
            .filter(|(_, global)| matches!(global.contents, Contents::Constant(_)))
            .map(|(id, global)| (global.size(WordSize::Bits32).max(1), id))
            .collect();
        constants.sort_unstable();
        let mut end = 0_u64;
        for (size, id) in constants {
            let offset = end.next_multiple_of(ALIGN.into());
            if offset >= 2 * BIAS as u64 {
                break;
            }
            pool.offsets.insert(symbols[id], offset as u32);
            end = offset + size;
        }
        pool
    }

    /// What sets the anchor, if there is a pool.
    pub fn anchor(&self) -> Option<Item> {
        let (&first, _) = self.offsets.first()?;
        Some(Item::Symbolic(Instruction::immediate(Opcode::Addi, ANCHOR, ANCHOR, BIAS), first))
    }

    /// The distance from the anchor to `offset` in `symbol`, if an instruction can span it.
    pub fn reach(&self, symbol: SymbolId, offset: i32) -> Option<i32> {
        offset.checked_add(*self.offsets.get(&symbol)? as i32 - BIAS).filter(|&it| is_short(it))
    }
}
