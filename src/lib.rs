//! The driver of the uncol toolchain.

mod error;
mod options;
mod streams;
pub mod targets;

pub use error::{Error, Result};
pub use options::{Emit, OptLevel, RunOptions};
pub use streams::Streams;
pub use targets::Target;
