//! Lays the globals out in little-endian memory.

use uncol_ir::{Contents, Datum, Global, Module, WordSize};

use super::address_of;

pub const WORD: WordSize = WordSize::Bits32;

pub struct Data {
    starts: Vec<usize>,
    pub bytes: Vec<u8>,
}

impl Data {
    pub fn lay_out(module: &Module) -> Self {
        // Nothing may lie at the address of null.
        let mut starts = vec![8];
        for global in module.globals.values() {
            starts.push(
                starts[starts.len() - 1] + global.size(WORD).max(1).next_multiple_of(8) as usize,
            );
        }
        let mut data = Self { starts, bytes: vec![0; 8] };
        for (id, global) in module.globals.iter() {
            if let Contents::Constant(pieces) = &global.contents {
                pieces.iter().for_each(|piece| data.append(piece));
            }
            data.bytes.resize(data.starts[id.as_u32() as usize + 1], 0);
        }
        data
    }

    pub fn address(&self, global: Global) -> i64 {
        self.starts[global.as_u32() as usize] as i64
    }

    fn append(&mut self, piece: &Datum) {
        let (numbers, size) = match piece {
            Datum::Scalars(ty, numbers) => (numbers.clone(), ty.size(WORD)),
            Datum::Zeros(count) => (vec![0; *count as usize], 1),
            Datum::Global(global) => (vec![self.address(*global)], WORD.bytes()),
            Datum::Function(function) => (vec![address_of(*function)], WORD.bytes()),
        };
        self.bytes
            .extend(numbers.iter().flat_map(|it| it.to_le_bytes().into_iter().take(size as usize)));
    }
}
