//! The 32 integer registers, by their names in the calling convention.

use std::fmt;

/// An integer register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(u8);

const NAMES: [&str; 32] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4",
    "a5", "a6", "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4",
    "t5", "t6",
];

impl Reg {
    /// Reads as zero, and ignores writes.
    pub const ZERO: Self = Self(0);
    /// The return address.
    pub const RA: Self = Self(1);
    /// The stack pointer.
    pub const SP: Self = Self(2);
    /// The global pointer.
    pub const GP: Self = Self(3);
    /// The thread pointer.
    pub const TP: Self = Self(4);
    /// A temporary, which by convention holds the target of a tail call.
    pub const T1: Self = Self(6);
    /// The first argument, and the result.
    pub const A0: Self = Self(10);
    /// The second argument.
    pub const A1: Self = Self(11);
    /// The third argument.
    pub const A2: Self = Self(12);
    /// The fourth argument.
    pub const A3: Self = Self(13);
    /// The last register but one that a callee preserves.
    pub const S10: Self = Self(26);
    /// The last register that a callee preserves.
    pub const S11: Self = Self(27);
    /// The last temporary.
    pub const T6: Self = Self(31);

    /// The register named by the low five bits of `number`.
    pub const fn new(number: u32) -> Self {
        Self((number & 31) as u8)
    }

    /// Its number, below 32.
    pub const fn number(self) -> u8 {
        self.0
    }

    /// Whether it is one of `s0`, `s1` and `a0` to `a5`, which all compressed instructions can name.
    pub const fn is_common(self) -> bool {
        matches!(self.0, 8..=15)
    }

    /// Whether it is one of `s0` to `s11`, which a call leaves as they were.
    pub const fn is_callee_saved(self) -> bool {
        matches!(self.0, 8 | 9 | 18..=27)
    }
}

impl fmt::Display for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES[usize::from(self.0)])
    }
}
