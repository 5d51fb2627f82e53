//! All that the middle knows of a machine.

use serde::{Deserialize, Serialize};

use crate::Type;

/// The width of an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum WordSize {
    /// Four bytes.
    Bits32,
    /// Eight bytes.
    Bits64,
}

impl WordSize {
    /// The bytes in a word.
    pub fn bytes(self) -> u32 {
        match self {
            Self::Bits32 => 4,
            Self::Bits64 => 8,
        }
    }

    /// The integer type that `word` becomes.
    pub fn integer(self) -> Type {
        match self {
            Self::Bits32 => Type::I32,
            Self::Bits64 => Type::I64,
        }
    }
}

/// What a back end asks of the low IR that it is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    /// The width of an address.
    pub word: WordSize,
    /// Without it, low IR has no `f64`: doubles are `i64` bits, and the runtime computes.
    pub has_float: bool,
    /// Without it, the runtime divides `i64` values.
    pub has_wide_division: bool,
    /// The words of arguments that a tail call can carry, at least 4. An `i64` or `f64` takes
    /// two on a 32-bit target. Functions that make tail calls have no more parameters either.
    pub tail_call_words: u32,
    /// Whether there are files, commands and a chain of calls to report.
    pub is_hosted: bool,
}
