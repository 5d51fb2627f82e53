//! The passes, one to a file. [`crate::pipeline`] puts them in order.

pub mod no_return;
pub mod prune;
