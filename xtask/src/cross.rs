//! `cargo xtask cross`: installs what the targets need, builds uncol, and runs `uncol cross`.

use std::ffi::OsString;

use anyhow::Result;
use uncol_llvm::Triple;

use crate::packages::{self, LLD, LLVM, Package, QEMU};
use crate::toolchain::Toolchain;

pub fn run(arguments: &[OsString]) -> Result<()> {
    let words: Vec<_> = arguments.iter().map(|word| word.to_string_lossy()).collect();
    let words: Vec<&str> = words.iter().flat_map(|word| word.splitn(2, '=')).collect();
    let named = words.windows(2).filter(|pair| pair[0] == "--target").map(|pair| pair[1]);
    if words.contains(&"--target") {
        packages::require(&packages_of(named))?;
    } else {
        let others = Triple::ALL.iter().filter(|_| words.contains(&"--all")).map(|it| it.name);
        packages::provide(&[vec![LLVM, LLD, QEMU], packages_of(others)].concat());
    }
    let toolchain = Toolchain::build(LLVM.is_present())?;
    let mut command = toolchain.uncol();
    // Of two `--out`, the later counts.
    command.args(["cross", "--out"]).arg(toolchain.folder("cross")).args(arguments);
    if command.status()?.success() { Ok(()) } else { std::process::exit(1) }
}

fn packages_of<'a>(targets: impl Iterator<Item = &'a str>) -> Vec<Package> {
    targets.flat_map(packages::of_target).collect()
}
