//! Reads the bytes of a `.ubc` file, in time and space linear in their number.

use super::{MAGIC, RECURSIVE, VERSION};
use crate::{Field, Function, Instruction, Opcode, Operand, Place, PlaceId, Program, Register};

/// Why some bytes are not a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// They do not start with [`MAGIC`].
    #[error("this is not a bytecode file")]
    NotBytecode,
    /// A later release wrote them.
    #[error("the file has bytecode version {0}, and this release reads up to version {VERSION}")]
    NewerVersion(u32),
    /// There are fewer than the header says.
    #[error("the bytecode file is cut short")]
    Truncated,
    /// They do not match the length or the checksum in the header.
    #[error("the bytecode file is damaged: its contents do not match its checksum")]
    Damaged,
    /// They are as they were written, but were written wrongly.
    #[error("the bytecode file is malformed before byte {offset}: {problem}")]
    Malformed {
        /// How far reading had come.
        offset: usize,
        /// What is wrong.
        problem: &'static str,
    },
}

type Result<T> = std::result::Result<T, DecodeError>;

/// The program in `file`, which has yet to be [verified](crate::verify).
pub fn decode(file: &[u8]) -> Result<Program> {
    let mut rest = file.strip_prefix(&MAGIC).ok_or(DecodeError::NotBytecode)?;
    let mut header_word = || {
        let (word, after) = rest.split_first_chunk().ok_or(DecodeError::Truncated)?;
        rest = after;
        Ok(u32::from_le_bytes(*word))
    };
    match header_word()? {
        VERSION => {}
        0 => return Err(DecodeError::NotBytecode),
        newer => return Err(DecodeError::NewerVersion(newer)),
    }
    let (length, checksum) = (header_word()? as usize, header_word()?);
    if rest.len() < length {
        return Err(DecodeError::Truncated);
    }
    if rest.len() > length || crc32fast::hash(rest) != checksum {
        return Err(DecodeError::Damaged);
    }
    Reader { rest, file_size: file.len(), constants: Vec::new() }.program()
}

struct Reader<'a> {
    rest: &'a [u8],
    file_size: usize,
    constants: Vec<u64>,
}

impl<'a> Reader<'a> {
    fn program(&mut self) -> Result<Program> {
        let files = self.list(Self::text)?;
        let places = self.list(|reader| {
            Ok(Place { file: reader.number()?, line: reader.number()?, caller: reader.place()? })
        })?;
        self.constants = self.list(|reader| Ok(reader.signed()? as u64))?;
        let program = Program {
            files,
            places,
            data: self.blob()?.to_vec(),
            zeros: self.number()?,
            functions: self.list(Self::function)?,
            entry: self.number()?,
            stack_overflow: self.number()?.checked_sub(1),
        };
        // Notes never change what a program does, and this release knows none.
        self.list(|reader| reader.number().and_then(|_kind| reader.blob()).map(drop))?;
        if !self.rest.is_empty() {
            return Err(self.malformed("bytes follow the program"));
        }
        Ok(program)
    }

    fn function(&mut self) -> Result<Function> {
        let (name, place, flags) = (self.text()?, self.place()?, self.number()?);
        if flags & !RECURSIVE != 0 {
            return Err(self.malformed("a function has an unknown flag"));
        }
        let (params, registers, frame_size) = (self.number()?, self.number()?, self.number()?);
        let mut count = 0;
        let mut code = self.list(|reader| {
            count += 1;
            reader.instruction(count - 1)
        })?;
        self.line_table(&mut code, place)?;
        let is_recursive = flags & RECURSIVE != 0;
        Ok(Function { name, place, params, registers, frame_size, is_recursive, code })
    }

    fn instruction(&mut self, number: u32) -> Result<Instruction> {
        let opcode = Opcode::from_byte(self.byte()?);
        let opcode = opcode.ok_or_else(|| self.malformed("an opcode is unknown"))?;
        let mut instruction = Instruction::new(opcode);
        for field in opcode.fields() {
            match field {
                Field::D => instruction.d = Register(self.number()?),
                Field::A => instruction.a = self.operand()?,
                Field::B => instruction.b = self.operand()?,
                Field::Offset => instruction.offset = self.relative_to(0)?,
                Field::Target => instruction.target = self.relative_to(number)?,
                Field::Function | Field::Primitive => instruction.callee = self.number()?,
                Field::Args => instruction.args = self.list(Self::operand)?.into(),
            }
        }
        Ok(instruction)
    }

    fn line_table(&mut self, mut code: &mut [Instruction], start: Option<PlaceId>) -> Result<()> {
        let mut place = start;
        while !code.is_empty() {
            let length = self.number()? as usize;
            place = PlaceId::from_number(self.relative_to(PlaceId::number(place))?);
            let run = code.split_off_mut(..length).filter(|run| !run.is_empty());
            let run = run.ok_or_else(|| self.malformed("a line table does not fit its code"))?;
            run.iter_mut().for_each(|instruction| instruction.place = place);
        }
        Ok(())
    }

    fn operand(&mut self) -> Result<Operand> {
        let number = self.wide_number()?;
        let index: u32 = self.narrow(number >> 1)?;
        if number & 1 == 0 {
            return Ok(Register(index).into());
        }
        let bits = self.constants.get(index as usize).copied();
        bits.map(Operand::Constant).ok_or_else(|| self.malformed("a constant is not in the pool"))
    }

    fn place(&mut self) -> Result<Option<PlaceId>> {
        self.number().map(PlaceId::from_number)
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        // Each item takes at least a byte, so a false count cannot claim much memory.
        let count = self.length()?;
        let mut items = Vec::with_capacity(count);
        for _ in 0..count {
            items.push(read(self)?);
        }
        Ok(items)
    }

    fn text(&mut self) -> Result<String> {
        String::from_utf8(self.blob()?.to_vec()).map_err(|_| self.malformed("a name is not UTF-8"))
    }

    fn blob(&mut self) -> Result<&'a [u8]> {
        let length = self.length()?;
        let (blob, rest) = self.rest.split_at(length);
        self.rest = rest;
        Ok(blob)
    }

    fn length(&mut self) -> Result<usize> {
        let length = Some(self.number()? as usize).filter(|&length| length <= self.rest.len());
        length.ok_or_else(|| self.malformed("a length reaches past the end"))
    }

    fn relative_to<T: TryFrom<i64>>(&mut self, base: u32) -> Result<T> {
        let number = self.signed()?.saturating_add(base.into());
        self.narrow(number)
    }

    fn signed(&mut self) -> Result<i64> {
        let number = self.wide_number()?;
        Ok((number >> 1) as i64 ^ -((number & 1) as i64))
    }

    fn number(&mut self) -> Result<u32> {
        let number = self.wide_number()?;
        self.narrow(number)
    }

    fn wide_number(&mut self) -> Result<u64> {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = self.byte()?;
            if shift == 63 && byte > 1 {
                return Err(self.malformed("a number is out of range"));
            }
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
            shift += 7;
        }
    }

    fn byte(&mut self) -> Result<u8> {
        self.rest.split_off_first().copied().ok_or_else(|| self.malformed("it ends too early"))
    }

    fn narrow<T, U: TryFrom<T>>(&self, number: T) -> Result<U> {
        U::try_from(number).map_err(|_| self.malformed("a number is out of range"))
    }

    fn malformed(&self, problem: &'static str) -> DecodeError {
        DecodeError::Malformed { offset: self.file_size - self.rest.len(), problem }
    }
}
