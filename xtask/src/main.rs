//! Project tasks: cross-compiling, testing and benchmarking.

fn main() {}
