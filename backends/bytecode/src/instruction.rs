//! An instruction in memory. All opcodes share one shape, and use the fields that they declare.

use crate::{Field, Opcode, PlaceId};

/// One of a function's 64-bit registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register(pub u32);

impl Register {
    /// Its number, to index a table with.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// The contents of a register.
    Register(Register),
    /// These bits.
    Constant(u64),
}

impl Operand {
    /// The constant whose bits are all zero.
    pub const ZERO: Self = Self::Constant(0);

    /// The register, unless this is a constant.
    #[inline]
    pub fn register(self) -> Option<Register> {
        match self {
            Self::Register(register) => Some(register),
            Self::Constant(_) => None,
        }
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

/// An opcode with its fields. Those that the opcode does not use stay as [`Self::new`] sets them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    /// What it does.
    pub opcode: Opcode,
    /// The register that gets the result.
    pub d: Register,
    /// The first operand.
    pub a: Operand,
    /// The second operand.
    pub b: Operand,
    /// Bytes added to an address, modulo 2³².
    pub offset: i32,
    /// The number of the instruction to go to.
    pub target: u32,
    /// The number of the function or primitive to call.
    pub callee: u32,
    /// The arguments of a call.
    pub args: Box<[Operand]>,
    /// Where in the source it comes from.
    pub place: Option<PlaceId>,
}

impl Instruction {
    /// An instruction whose fields are all zero or empty.
    pub fn new(opcode: Opcode) -> Self {
        Self {
            opcode,
            d: Register(0),
            a: Operand::ZERO,
            b: Operand::ZERO,
            offset: 0,
            target: 0,
            callee: 0,
            args: Box::default(),
            place: None,
        }
    }

    /// The register that it writes, if it has a result.
    #[inline]
    pub fn result(&self) -> Option<Register> {
        self.opcode.has(Field::D).then_some(self.d)
    }

    /// The instruction that it may go to, other than the next.
    #[inline]
    pub fn jump_target(&self) -> Option<u32> {
        self.opcode.has(Field::Target).then_some(self.target)
    }

    /// Visits the registers that it reads.
    #[inline]
    pub fn for_each_read(&self, mut visit: impl FnMut(Register)) {
        for operand in [&self.a, &self.b].into_iter().chain(&self.args) {
            if let Operand::Register(register) = operand {
                visit(*register);
            }
        }
    }

    /// Visits the operands, to replace them.
    pub fn for_each_operand_mut(&mut self, visit: impl FnMut(&mut Operand)) {
        [&mut self.a, &mut self.b].into_iter().chain(&mut self.args).for_each(visit);
    }
}
