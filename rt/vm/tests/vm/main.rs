//! Runs low IR and bytecode on the virtual machine.

mod calls;
mod differential;
mod fuel;
mod generator;
mod harness;
mod reference;
mod registers;
mod stored;
mod streams;
