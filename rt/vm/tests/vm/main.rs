//! Runs low IR and bytecode on the virtual machine.

mod calls;
mod differential;
mod generator;
mod harness;
mod reference;
mod registers;
mod streams;
