//! Runs low IR and bytecode on the virtual machine.

mod calls;
mod harness;
mod registers;
mod streams;
