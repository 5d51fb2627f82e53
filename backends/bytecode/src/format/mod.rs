//! The `.ubc` file: a header of fixed size, and a body of variable-length numbers.

mod decode;
mod encode;

pub use decode::{DecodeError, decode};
pub use encode::{encode, encode_instructions};

/// The first bytes of every `.ubc` file.
pub const MAGIC: [u8; 4] = *b"\x7fUBC";

/// The version that [`encode`] writes, and the latest that [`decode`] reads.
pub const VERSION: u32 = 1;

/// The bit of a function's flags that says that it is recursive.
const RECURSIVE: u32 = 1;
