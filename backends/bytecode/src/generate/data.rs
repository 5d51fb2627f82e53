//! Gives the globals their addresses: constants first, so that variables need not be stored.

use cranelift_entity::SecondaryMap;
use uncol_ir::{Contents, Datum, Global, Module};

use super::CompileError;
use crate::{Function, Program, TARGET};

/// The memory that a program starts with.
pub struct Data {
    pub addresses: SecondaryMap<Global, u32>,
    pub bytes: Vec<u8>,
    pub zeros: u32,
}

impl Data {
    pub fn lay_out(module: &Module) -> Result<Self, CompileError> {
        let (constants, variables): (Vec<_>, Vec<_>) = (module.globals.iter())
            .partition(|(_, global)| matches!(global.contents, Contents::Constant(_)));
        let mut data = Self { addresses: SecondaryMap::new(), bytes: Vec::new(), zeros: 0 };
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
                pieces.iter().for_each(|datum| data.append(datum));
            }
        }
        data.zeros = size as u32 - data.bytes.len() as u32;
        Ok(data)
    }

    fn append(&mut self, datum: &Datum) {
        match *datum {
            Datum::Scalars(ty, ref items) => {
                let size = ty.size(TARGET.word) as usize;
                items.iter().for_each(|item| self.bytes.extend(&item.to_le_bytes()[..size]));
            }
            Datum::Zeros(count) => self.bytes.resize(self.bytes.len() + count as usize, 0),
            Datum::Global(global) => self.bytes.extend(self.addresses[global].to_le_bytes()),
            Datum::Function(id) => self.bytes.extend(Function::address(id.as_u32()).to_le_bytes()),
        }
    }
}
