//! The virtual machine that runs the bytecode.
