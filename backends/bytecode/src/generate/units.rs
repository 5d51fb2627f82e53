//! Links the units of a prompt, which run one after another in the same memory.
//!
//! Variables of one name are one variable. Constants stay for good, since values may point to them,
//! and so does each function whose address is taken, with all that it calls.

use std::ops::Range;

use rustc_hash::FxHashMap;
use uncol_ir::{Contents, Datum, Module};

use super::data::Data;
use super::earlier::Earlier;
use super::{CompileError, compile_after};
use crate::{Program, TARGET, Verified};

/// What the units so far have left behind.
#[derive(Default)]
pub struct Linker {
    code: Earlier,
    variables: FxHashMap<(String, Contents), Range<u32>>,
    constants: FxHashMap<Vec<Datum>, u32>,
    /// The bytes of data in use.
    size: u32,
}

/// A unit that is ready to run.
pub struct Unit {
    /// Its code, after that of earlier units. All units give the data the same room.
    pub program: Verified,
    /// The bytes that the memory must get first, each run of them with its address.
    pub data: Vec<(u32, Vec<u8>)>,
}

impl Linker {
    /// The room for the data of all units.
    const DATA_SIZE: u32 = 1 << 26;

    /// Compiles the next unit. Each variable starts at zero again, unless its name `lasts`.
    pub fn add(&mut self, module: &Module, lasts: fn(&str) -> bool) -> Result<Unit, CompileError> {
        let mut data = Data::after(self.code.functions.len());
        data.zeros = Self::DATA_SIZE;
        for (id, global) in &module.globals {
            let size = global.size(TARGET.word);
            data.addresses[id] = match &global.contents {
                Contents::Constant(pieces) => self.constant(pieces, size)?,
                variable => self.variable((global.name.clone(), variable.clone()), size)?,
            };
        }
        let constants = module.globals.iter().filter_map(|(id, global)| match &global.contents {
            Contents::Constant(pieces) => Some((data.addresses[id], data.encode(pieces))),
            Contents::Variable { .. } => None,
        });
        let fresh = self.variables.iter().filter(|((name, _), _)| !lasts(name));
        let bytes = constants.chain(fresh.map(|(_, at)| (at.start, vec![0; at.len()]))).collect();

        let taken: Vec<u32> = module.address_taken().iter().map(|&id| data.number_of(id)).collect();
        let program = compile_after(module, data, self.code.clone())?;
        self.code.keep(&program, taken);
        Ok(Unit { program, data: bytes })
    }

    /// The address of the variable called `name`.
    pub fn address_of(&self, name: &str) -> Option<u32> {
        self.variables.iter().find(|((own, _), _)| own == name).map(|(_, bytes)| bytes.start)
    }

    /// One without addresses in it is shared, so that the code which uses it can be.
    fn constant(&mut self, pieces: &[Datum], size: u64) -> Result<u32, CompileError> {
        if let Some(&address) = self.constants.get(pieces) {
            return Ok(address);
        }
        let address = self.reserve(size)?.start;
        if pieces.iter().all(|it| matches!(it, Datum::Scalars(..) | Datum::Zeros(_))) {
            self.constants.insert(pieces.to_vec(), address);
        }
        Ok(address)
    }

    fn variable(&mut self, key: (String, Contents), size: u64) -> Result<u32, CompileError> {
        let bytes = self.variables.get(&key).cloned().map_or_else(|| self.reserve(size), Ok)?;
        Ok(self.variables.entry(key).or_insert(bytes).start)
    }

    fn reserve(&mut self, size: u64) -> Result<Range<u32>, CompileError> {
        let end = u32::try_from(u64::from(self.size) + size.max(1).next_multiple_of(8)).ok();
        let end = end.filter(|&end| end <= Self::DATA_SIZE).ok_or(CompileError::TooMuchData)?;
        let start = std::mem::replace(&mut self.size, end);
        Ok(Program::DATA_START + start..Program::DATA_START + end)
    }
}
