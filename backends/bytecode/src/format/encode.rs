//! Writes a program as the bytes of a `.ubc` file.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{MAGIC, RECURSIVE, VERSION};
use crate::{Field, Function, Instruction, Operand, PlaceId, Program};

/// The file that holds `program`. Equal programs give equal bytes.
pub fn encode(program: &Program) -> Vec<u8> {
    let mut writer = Writer { bytes: Vec::new(), constants: constants_by_use(program) };
    writer.program(program);
    let body = writer.bytes;
    let header = [VERSION, body.len() as u32, crc32fast::hash(&body)].map(u32::to_le_bytes);
    [&MAGIC, header.as_flattened(), &body].concat()
}

/// The bytes that each instruction of each function has in the file that [`encode`] gives.
pub fn encode_instructions(program: &Program) -> Vec<Vec<Vec<u8>>> {
    let mut writer = Writer { bytes: Vec::new(), constants: constants_by_use(program) };
    let mut encode = |(number, instruction)| {
        writer.instruction(number, instruction);
        std::mem::take(&mut writer.bytes)
    };
    program
        .functions
        .iter()
        .map(|function| (0..).zip(&function.code).map(&mut encode).collect())
        .collect()
}

/// Each constant with the number of its uses.
type Constants = IndexMap<u64, usize, FxBuildHasher>;

/// The most used constants come first, where an operand names them in one byte.
fn constants_by_use(program: &Program) -> Constants {
    let mut constants = Constants::default();
    for instruction in program.functions.iter().flat_map(|function| &function.code) {
        let a = instruction.opcode.has(Field::A).then_some(&instruction.a);
        let b = instruction.opcode.has(Field::B).then_some(&instruction.b);
        for operand in a.into_iter().chain(b).chain(&instruction.args) {
            if let Operand::Constant(bits) = operand {
                *constants.entry(*bits).or_default() += 1;
            }
        }
    }
    constants.sort_by_cached_key(|_, &uses| Reverse(uses));
    constants
}

struct Writer {
    bytes: Vec<u8>,
    constants: Constants,
}

impl Writer {
    fn program(&mut self, program: &Program) {
        self.list(&program.files, |writer, name| writer.blob(name.as_bytes()));
        self.list(&program.places, |writer, place| {
            writer.number(place.file);
            writer.number(place.line);
            writer.number(PlaceId::number(place.caller));
        });
        let constants: Vec<u64> = self.constants.keys().copied().collect();
        self.list(&constants, |writer, &bits| writer.signed(bits as i64));
        self.blob(&program.data);
        self.number(program.zeros);
        self.list(&program.functions, Self::function);
        self.number(program.entry);
        self.number(program.stack_overflow.map_or(0, |handler| u64::from(handler) + 1));
        let notes = 0_u32;
        self.number(notes);
    }

    fn function(&mut self, function: &Function) {
        self.blob(function.name.as_bytes());
        self.number(PlaceId::number(function.place));
        self.number(if function.is_recursive { RECURSIVE } else { 0 });
        self.number(function.params);
        self.number(function.registers);
        self.number(function.frame_size);
        self.number(function.code.len() as u64);
        for (number, instruction) in (0..).zip(&function.code) {
            self.instruction(number, instruction);
        }
        let mut previous = PlaceId::number(function.place);
        for run in function.code.chunk_by(|a, b| a.place == b.place) {
            let place = PlaceId::number(run[0].place);
            self.number(run.len() as u64);
            self.difference(place, previous);
            previous = place;
        }
    }

    fn instruction(&mut self, number: u32, instruction: &Instruction) {
        self.bytes.push(instruction.opcode as u8);
        for field in instruction.opcode.fields() {
            match field {
                Field::D => self.number(instruction.d.0),
                Field::A => self.operand(&instruction.a),
                Field::B => self.operand(&instruction.b),
                Field::Offset => self.signed(instruction.offset.into()),
                Field::Target => self.difference(instruction.target, number),
                Field::Function | Field::Primitive => self.number(instruction.callee),
                Field::Args => self.list(&instruction.args, Self::operand),
            }
        }
    }

    fn operand(&mut self, operand: &Operand) {
        match *operand {
            Operand::Register(register) => self.number(u64::from(register.0) << 1),
            Operand::Constant(bits) => {
                let index = self.constants.entry(bits).index();
                self.number((index as u64) << 1 | 1);
            }
        }
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.number(items.len() as u64);
        items.iter().for_each(|item| write(self, item));
    }

    fn blob(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.bytes.extend_from_slice(bytes);
    }

    fn difference(&mut self, number: u32, base: u32) {
        self.signed(i64::from(number) - i64::from(base));
    }

    fn signed(&mut self, number: i64) {
        self.number((number << 1 ^ number >> 63) as u64);
    }

    fn number(&mut self, number: impl Into<u64>) {
        let mut rest: u64 = number.into();
        while rest >= 0x80 {
            self.bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.bytes.push(rest as u8);
    }
}
