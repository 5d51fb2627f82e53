//! What a caller may choose about a build or a run.

use std::fmt;

/// A form in which a program can be written out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Emit {
    /// High IR, as the frontend made it
    Ir,
    /// Low IR for the target, with the runtime that the program reaches
    LowIr,
    /// A listing of the target's instructions
    Asm,
    /// LLVM's IR, as text
    LlvmIr,
    /// A relocatable object
    Obj,
    /// What the target runs
    Exe,
    /// The bytes of a board's image alone, for flashing
    Bin,
    /// A board's image in Intel HEX
    Hex,
    /// C's prototypes of the procedures that an object exports
    Header,
    /// A script with which GNU ld or ld.lld links objects for a board
    LinkerScript,
    /// The combinator code of a SASL program
    Combinators,
}

impl fmt::Display for Emit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = clap::ValueEnum::to_possible_value(self);
        f.write_str(value.as_ref().map_or("", |value| value.get_name()))
    }
}

/// How an executable is run.
#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    /// Fixes random choice and scheduling. Without one, each run on a host differs.
    pub seed: Option<u64>,
    /// Boots a board's image under QEMU in place of the built-in simulator.
    pub qemu: bool,
    /// The heap's size in bytes, in place of the target's own.
    pub heap: Option<u64>,
    /// The stack's size in bytes, in place of the target's own.
    pub stack: Option<u64>,
    /// Stops the program after this many steps, on a target that counts them.
    pub fuel: Option<u64>,
    /// Denies files and commands on a target that is interpreted. On any other, it takes a program
    /// that was compiled from a [sandboxed](crate::Input::sandboxed) source.
    pub sandbox: bool,
}
