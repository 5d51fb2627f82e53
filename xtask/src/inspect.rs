//! `cargo xtask inspect`: `uncol inspect`, built with every back end that this machine can have.

use std::ffi::OsString;

use anyhow::Result;

use crate::packages::{self, LLVM};
use crate::toolchain::Toolchain;

/// Ends this process with the command's own status, after its own message.
pub fn run(arguments: &[OsString]) -> Result<()> {
    packages::provide(&packages::of_target("native"));
    let toolchain = Toolchain::build(LLVM.is_present())?;
    let status = toolchain.uncol().arg("inspect").args(arguments).status()?;
    std::process::exit(status.code().unwrap_or(1))
}
