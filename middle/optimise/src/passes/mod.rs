//! The passes, each in a file or folder of its own. [`crate::pipeline`] puts them in order.

pub mod entry_checks;
pub mod finite;
pub mod globals;
pub mod inline;
pub mod loops;
pub mod no_return;
pub mod parameters;
pub mod prune;
pub mod ranges;
pub mod split;
pub mod tail_loops;
pub mod thread;
