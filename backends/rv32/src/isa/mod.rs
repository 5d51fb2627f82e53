//! The instruction set: RV32IMC, with the system instructions that start-up code needs.
//!
//! One table in `opcode` drives the encoder, the decoder and the disassembler.

mod compressed;
mod encoding;
mod opcode;
mod register;
mod syntax;

pub use compressed::expand;
pub use opcode::{Format, Opcode};
pub use register::Reg;

/// One machine instruction. The fields that its format lacks are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    /// What it does.
    pub op: Opcode,
    /// The register that it writes.
    pub rd: Reg,
    /// The first register that it reads, or the base of an address.
    pub rs1: Reg,
    /// The second register that it reads.
    pub rs2: Reg,
    /// The immediate operand, as [`Format`] describes it.
    pub imm: i32,
}

impl Instruction {
    /// An instruction without operands.
    pub const fn bare(op: Opcode) -> Self {
        Self { op, rd: Reg::ZERO, rs1: Reg::ZERO, rs2: Reg::ZERO, imm: 0 }
    }

    /// An operation on two registers.
    pub const fn register(op: Opcode, rd: Reg, rs1: Reg, rs2: Reg) -> Self {
        Self { op, rd, rs1, rs2, imm: 0 }
    }

    /// An operation on a register and a number, a load, or `jalr`.
    pub const fn immediate(op: Opcode, rd: Reg, rs1: Reg, imm: i32) -> Self {
        Self { op, rd, rs1, rs2: Reg::ZERO, imm }
    }

    /// A store of `value` at `offset` from `base`.
    pub const fn store(op: Opcode, value: Reg, base: Reg, offset: i32) -> Self {
        Self { op, rd: Reg::ZERO, rs1: base, rs2: value, imm: offset }
    }

    /// A conditional branch over `distance` bytes.
    pub const fn branch(op: Opcode, rs1: Reg, rs2: Reg, distance: i32) -> Self {
        Self { op, rd: Reg::ZERO, rs1, rs2, imm: distance }
    }

    /// `lui`, `auipc` or `jal`.
    pub const fn wide(op: Opcode, rd: Reg, imm: i32) -> Self {
        Self::immediate(op, rd, Reg::ZERO, imm)
    }

    /// A copy of one register to another.
    pub const fn copy(to: Reg, from: Reg) -> Self {
        Self::immediate(Opcode::Addi, to, from, 0)
    }
}

/// Whether `number` fits the 12 bits of an immediate operand or an offset.
pub fn is_short(number: i32) -> bool {
    Format::Immediate.holds(number)
}

/// The operands of a `lui` and an `addi` that together give `number`.
pub fn split(number: i32) -> (i32, i32) {
    let low = number << 20 >> 20;
    ((number.wrapping_sub(low) as u32 >> 12) as i32, low)
}
