//! Ways to change a body that several passes share.

pub mod aliases;
pub mod slots;
