//! Gives the globals their addresses: constants first, so that variables need not be stored.

use cranelift_entity::SecondaryMap;
use uncol_ir::{Contents, Datum, FuncId, Global, Module};

use super::CompileError;
use crate::{Function, Program, TARGET};

/// The memory that a program starts with.
pub struct Data {
    pub addresses: SecondaryMap<Global, u32>,
    pub bytes: Vec<u8>,
    pub zeros: u32,
    /// The number that the module's first function gets.
    first_function: u32,
}

impl Data {
    /// No data yet, for a module whose code follows so many `functions`.
    pub fn after(functions: usize) -> Self {
        let (addresses, bytes) = Default::default();
        Self { addresses, bytes, zeros: 0, first_function: functions as u32 }
    }

    pub fn number_of(&self, function: FuncId) -> u32 {
        self.first_function + function.as_u32()
    }

    pub fn lay_out(module: &Module) -> Result<Self, CompileError> {
        let (constants, variables): (Vec<_>, Vec<_>) = (module.globals.iter())
            .partition(|(_, global)| matches!(global.contents, Contents::Constant(_)));
        let mut data = Self::after(0);
        let mut size = 0;
        for &(id, global) in constants.iter().chain(&variables) {
            data.addresses[id] = Program::DATA_START + size as u32;
            size += global.size(TARGET.word).max(1).next_multiple_of(8);
            if size > u64::from(Program::MAX_DATA) {
                return Err(CompileError::TooMuchData);
            }
        }
        for (id, global) in constants {
            data.bytes.resize((data.addresses[id] - Program::DATA_START) as usize, 0);
            if let Contents::Constant(pieces) = &global.contents {
                data.bytes.extend(data.encode(pieces));
            }
        }
        data.zeros = size as u32 - data.bytes.len() as u32;
        Ok(data)
    }

    pub fn encode(&self, pieces: &[Datum]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for datum in pieces {
            match *datum {
                Datum::Scalars(ty, ref items) => {
                    let size = ty.size(TARGET.word) as usize;
                    items.iter().for_each(|item| bytes.extend(&item.to_le_bytes()[..size]));
                }
                Datum::Zeros(count) => bytes.resize(bytes.len() + count as usize, 0),
                Datum::Global(global) => bytes.extend(self.addresses[global].to_le_bytes()),
                Datum::Function(id) => {
                    bytes.extend(Function::address(self.number_of(id)).to_le_bytes())
                }
            }
        }
        bytes
    }
}
