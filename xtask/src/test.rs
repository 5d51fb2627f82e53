//! `cargo xtask test`: every test of the workspace, with all targets built in.

use anyhow::Result;

use crate::packages::{self, CHROMIUM, GCC, GCC_RISCV, GDB, MAKE, QEMU, TIME};
use crate::{process, toolchain};

/// The targets that the tests reach through LLVM.
const LLVM_TARGETS: [&str; 5] =
    ["native", "aarch64-linux-gnu", "arm-linux-gnueabihf", "s390x-linux-gnu", "riscv64-linux-gnu"];

#[derive(clap::Args)]
pub struct Arguments {
    /// Arguments for `cargo test`, such as a word that the tests' names must contain
    #[arg(allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub fn run(Arguments { arguments }: &Arguments) -> Result<()> {
    let tools = vec![CHROMIUM, GCC, GCC_RISCV, GDB, MAKE, QEMU, TIME];
    packages::require(&[tools, LLVM_TARGETS.map(packages::of_target).concat()].concat())?;
    let test = ["test", "--workspace", "--features=llvm", "--no-fail-fast"];
    process::run(toolchain::cargo(&test).args(arguments))?;
    // Once more for the VM, which then asserts all that it otherwise trusts the verifier for.
    let checked = ["test", "--package=uncol-vm", "--features=checked"];
    if arguments.is_empty() { process::run(&mut toolchain::cargo(&checked)) } else { Ok(()) }
}
