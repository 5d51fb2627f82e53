//! The LLVM back end: low IR to code for Linux. `docs/native.md` is its manual.
//!
//! The [`Triple`]s and the [`Job`] need no LLVM, so that the driver can lower a program and hand
//! it to another process. `compile`, which that process calls, comes with the feature `llvm`.

#[cfg(feature = "llvm")]
mod call_table;
#[cfg(feature = "llvm")]
mod compile;
mod error;
mod job;
#[cfg(feature = "llvm")]
mod least_integer;
#[cfg(feature = "llvm")]
mod plan;
#[cfg(feature = "llvm")]
mod translate;
mod triple;

#[cfg(feature = "llvm")]
pub use compile::compile;
pub use error::{Error, Result};
pub use job::{Effort, Job, Memory, Output};
pub use triple::Triple;
