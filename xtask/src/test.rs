//! `cargo xtask test`: every test of the workspace, with all targets built in.

use anyhow::Result;
use uncol_llvm::Triple;

use crate::packages::{
    self, CHROMIUM, GCC, GCC_RISCV, GDB, MAKE, NEOVIM, NODE, QEMU, SCRIPT, TIME,
};
use crate::{process, toolchain};

#[derive(clap::Args)]
pub struct Arguments {
    /// Arguments for `cargo test`, such as a word that the tests' names must contain
    #[arg(allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub fn run(Arguments { arguments }: &Arguments) -> Result<()> {
    let tools = vec![CHROMIUM, GCC, GCC_RISCV, GDB, MAKE, NEOVIM, NODE, QEMU, SCRIPT, TIME];
    let triples = Triple::ALL.iter().flat_map(|triple| packages::of_target(triple.name));
    packages::require(&[tools, triples.collect()].concat())?;
    let test = ["test", "--workspace", "--features=llvm", "--no-fail-fast"];
    process::run(toolchain::cargo(&test).args(arguments))?;
    // Once more for the VM, which then asserts all that it otherwise trusts the verifier for.
    // Optimising its thousands of handlers would take far longer than these tests do.
    let unoptimised = "--config=profile.dev.package.uncol-vm.opt-level=0";
    let checked =
        ["test", "--workspace", "--features=llvm,uncol-vm/checked", "--test=vm", unoptimised];
    if arguments.is_empty() { process::run(&mut toolchain::cargo(&checked)) } else { Ok(()) }
}
