//! `cargo xtask fuzz`: builds the hunter of wrong code in `tests/fuzz`, and starts it.

use anyhow::Result;

use crate::packages::{self, LLD, LLVM};
use crate::process;
use crate::toolchain::{self, Toolchain};

#[derive(clap::Args)]
pub struct Arguments {
    /// Arguments for `uncol-fuzz`, which `--help` lists
    #[arg(allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub fn run(Arguments { arguments }: &Arguments) -> Result<()> {
    packages::require(&[LLVM, LLD])?;
    // The hunter finds `uncol-llvm` beside itself.
    Toolchain::build(true)?;
    let hunter = ["run", "--release", "--package", "uncol-fuzz", "--"];
    process::run(toolchain::cargo(&hunter).args(arguments))
}
