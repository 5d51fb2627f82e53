//! The form that all five translations start from: three-address code over variables, with labels.

mod data;
mod jumps;
mod select;
mod variables;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use uncol_ir::{FuncId, Module};

use self::data::Data;
pub use self::variables::{Conflicts, variable, walk_backward};
use super::code::{Instruction, Operand};

/// A function. Its parameters are its first variables.
pub struct Routine {
    pub code: Vec<Instruction>,
    pub parameters: u32,
    pub variables: u32,
    /// The size of the IR's own slots, from which [`Operand::Address`] counts.
    pub slot_bytes: u32,
}

/// A whole program.
pub struct Linear {
    /// The functions that can run unless a check fails, by address.
    pub routines: BTreeMap<i64, Routine>,
    /// The address of the first.
    pub entry: i64,
    /// The memory at the start, from address 0.
    pub data: Vec<u8>,
}

fn address_of(function: FuncId) -> i64 {
    i64::from(function.as_u32()) + 1
}

impl Linear {
    /// Translates low IR for 32 bits.
    pub fn new(module: &Module) -> Result<Self> {
        let entry = module.entry.context("the program has no entry")?;
        let data = Data::lay_out(module);
        let mut pending = module.address_taken();
        pending.push(entry);
        let mut routines = BTreeMap::new();
        while let Some(id) = pending.pop() {
            if routines.contains_key(&address_of(id)) {
                continue;
            }
            let mut routine = select::routine(module, id, &data, &mut pending)?;
            variables::coalesce(&mut routine);
            jumps::straighten(&mut routine.code);
            routine.write_results_in_place();
            routines.insert(address_of(id), routine);
        }
        Ok(Self { routines, entry: address_of(entry), data: data.bytes })
    }
}

impl Routine {
    /// The nameless results: the variables that are written once and read once.
    pub fn temporaries(&self) -> BTreeSet<Operand> {
        let mut mentions = vec![(0, 0); self.variables as usize];
        for instruction in &self.code {
            instruction
                .result
                .iter()
                .filter_map(variable)
                .for_each(|it| mentions[it as usize].0 += 1);
            instruction
                .inputs
                .iter()
                .filter_map(variable)
                .for_each(|it| mentions[it as usize].1 += 1);
        }
        let once = (self.parameters..self.variables).filter(|&it| mentions[it as usize] == (1, 1));
        once.map(Operand::Variable).collect()
    }

    /// Has an instruction put its result where the next one would only move it.
    fn write_results_in_place(&mut self) {
        let temporaries = self.temporaries();
        self.code.dedup_by(|next, first| {
            let passed = first.result.filter(|it| temporaries.contains(it));
            let is_passed_on = passed
                .zip(next.result)
                .is_some_and(|(it, to)| *next == Instruction::moving(to, it));
            if is_passed_on {
                first.result = next.result;
            }
            is_passed_on
        });
    }
}
