//! `cargo xtask test`: every test of the workspace, with all targets built in.

use anyhow::Result;

use crate::packages::{self, LLD, LLVM, QEMU, TIME};
use crate::{process, toolchain};

#[derive(clap::Args)]
pub struct Arguments {
    /// Arguments for `cargo test`, such as a word that the tests' names must contain
    #[arg(allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub fn run(Arguments { arguments }: &Arguments) -> Result<()> {
    packages::require(&[LLVM, LLD, QEMU, TIME])?;
    let test = ["test", "--workspace", "--features=llvm", "--no-fail-fast"];
    process::run(toolchain::cargo(&test).args(arguments))?;
    // Once more for the VM, which then asserts all that it otherwise trusts the verifier for.
    let checked = ["test", "--package=uncol-vm", "--features=checked"];
    if arguments.is_empty() { process::run(&mut toolchain::cargo(&checked)) } else { Ok(()) }
}
