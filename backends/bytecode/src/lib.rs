//! The portable bytecode: its format, code generator and verifier. `docs/bytecode.md` specifies it.
//!
//! [`compile`] makes a [`Program`] of low IR. [`encode`] and [`decode`] take it to a `.ubc` file
//! and back, and its `Display` is the disassembly. Only what [`verify`] has passed can run.

mod disassemble;
mod format;
mod generate;
mod instruction;
mod opcode;
mod parallel_moves;
mod primitive;
mod program;
mod verify;

pub use format::{DecodeError, MAGIC, VERSION, decode, encode, encode_instructions};
pub use generate::{CompileError, Linker, Unit, compile};
pub use instruction::{Instruction, Operand, Register};
pub use opcode::{Field, Opcode};
pub use parallel_moves::{Move, sequence_moves};
pub use primitive::Primitive;
pub use program::{Function, Place, PlaceId, Program};
pub use verify::{Verified, VerifyError, verify};

/// What the code generator asks of low IR.
pub const TARGET: uncol_ir::Target = uncol_ir::Target {
    word: uncol_ir::WordSize::Bits32,
    has_float: true,
    has_wide_division: true,
    tail_call_words: Function::MAX_REGISTERS,
    is_hosted: true,
};
