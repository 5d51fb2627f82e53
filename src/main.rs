//! The `uncol` command.

fn main() {}
