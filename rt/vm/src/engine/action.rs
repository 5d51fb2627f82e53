//! What the loader can ask of a cell.

use uncol_bytecode::Opcode;

/// The operands of a step. Each [`Action`] says which it uses.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Fields {
    /// A constant, or two halves that are named `low` and `high`.
    pub k: u64,
    pub d: u32,
    pub b: u32,
    pub a: u32,
    /// The bytes from this cell to the one that it jumps to, or an access's offset.
    pub offset: i32,
}

impl Fields {
    /// The `k` with these halves.
    #[inline(always)]
    pub fn halves(low: u32, high: u32) -> u64 {
        u64::from(high) << 32 | u64::from(low)
    }

    #[inline(always)]
    pub fn low(&self) -> u32 {
        self.k as u32
    }

    #[inline(always)]
    pub fn high(&self) -> u32 {
        (self.k >> 32) as u32
    }
}

/// Where two operands come from: the registers `a` and `b`, or the constant `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    AB,
    AK,
    KB,
}

/// How an access finds its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Addressing {
    /// `offset`
    Absolute,
    /// `a + offset`
    Based,
    /// `a + b * low + offset`
    Indexed,
}

/// The bits that an access moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Bits8,
    Bits16,
    Bits32,
    Bits64,
}

/// What a step does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Sets `d` as the opcode does. One with a single operand takes the first.
    Compute(Opcode, Form),
    /// Sets `d` or jumps, as the checked opcode does.
    Checked(Opcode, Form),
    /// Jumps as the conditional opcode does.
    If(Opcode, Form),
    /// Jumps if `a - low` is at most `high`, as unsigned 32-bit numbers.
    IfWithin32,
    /// Jumps if `a - k` is at most the unsigned number whose halves are the fields `d` and `b`.
    IfWithin64,
    /// Jumps unless the magnitude of the double `a` is less than `k`.
    IfNotSmaller,
    /// Loads `d`.
    Load(Size, Addressing),
    /// Stores the register `d`.
    Store(Size, Addressing),
    /// Stores `high`.
    StoreConstant(Size, Addressing),
    /// Sets `d` to `a` divided by `offset`, which is at least 2. `k` is its reciprocal: 2⁶³ divided
    /// by it, plus 1. The field `b` is the sign bit if `a` is signed, and else 0.
    Quotient,
    /// Likewise for the remainder.
    Remainder,
    /// Sets `d` to the address `a + b * low`.
    Index,
    /// Sets `d` to the frame's address.
    Frame,
    /// Copies `b` bytes from the address `a` to the address `d`, all of them registers.
    Copy,
    /// Clears `b` bytes at the address `d`, both of them registers.
    Clear,
    Jump,
    /// Moves the registers up by `low` bytes and jumps to a function that needs `high`.
    /// The result comes back to `d`.
    Call,
    /// As `Call`, to the function at the address `a`, which must take `high` arguments.
    CallIndirect,
    /// Jumps to a function that needs `high`.
    TailCall,
    /// As `TailCall`, to the function at the address `a`, which must take `high` arguments.
    TailCallIndirect,
    /// Returns the register `a`.
    Return,
    /// Returns `k`.
    ReturnConstant,
    /// Takes `k` from the fuel, or stops if there is less.
    Burn,
    /// Likewise for a step for each 16 of the bytes that the register `b` counts.
    BurnBytes,
    /// Leaves the instruction to the machine.
    Stop,
}

impl Action {
    /// Whether it writes the register `d`.
    pub fn has_result(self) -> bool {
        use Action::*;
        matches!(
            self,
            Compute(..)
                | Checked(..)
                | Load(..)
                | Quotient
                | Remainder
                | Index
                | Frame
                | Call
                | CallIndirect
        )
    }

    /// Whether it reads the registers `a`, `b` and `d`.
    pub fn reads(self) -> [bool; 3] {
        use {Action::*, Addressing::*};
        match self {
            Compute(_, form) | Checked(_, form) | If(_, form) => {
                [form != Form::KB, form != Form::AK, false]
            }
            Load(_, mode) | StoreConstant(_, mode) => [mode != Absolute, mode == Indexed, false],
            Store(_, mode) => [mode != Absolute, mode == Indexed, true],
            IfWithin32 | IfWithin64 | IfNotSmaller | Quotient | Remainder | CallIndirect
            | TailCallIndirect | Return => [true, false, false],
            Index => [true, true, false],
            BurnBytes => [false, true, false],
            Copy => [true; 3],
            Clear => [false, true, true],
            Frame | Jump | Call | TailCall | ReturnConstant | Burn | Stop => [false; 3],
        }
    }
}
