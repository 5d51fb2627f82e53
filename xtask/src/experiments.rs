//! `cargo xtask experiments`: builds the crate `experiments`, installs what it needs, and starts it.

use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

use crate::packages::{self, LLD, LLVM, Package};
use crate::process;
use crate::toolchain::Toolchain;

const RUNNER: &str = "uncol-experiments";

#[derive(clap::Args)]
pub struct Arguments {
    /// Experiments and flags, which `--help` explains
    #[arg(allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub fn run(Arguments { arguments }: &Arguments) -> Result<()> {
    let only_tells = arguments.iter().any(|it| ["--list", "--help", "-h"].contains(&it.as_str()));
    if !only_tells {
        packages::provide(&[LLVM, LLD]);
    }
    let toolchain = Toolchain::build_with(LLVM.is_present(), &[RUNNER])?;
    if !only_tells {
        // What cannot be installed is reported as missing by the experiment that wanted it.
        packages::provide(&needs(toolchain.sibling(RUNNER).arg("--needs").args(arguments))?);
    }
    process::run(toolchain.sibling(RUNNER).args(arguments))
}

/// Reads the lines `target NAME` and `package NAME SIGN` that `command` prints.
fn needs(command: &mut Command) -> Result<Vec<Package>> {
    let answer = command.stderr(Stdio::inherit()).output().context("cannot start the runner")?;
    ensure!(answer.status.success(), "no experiment was run");
    let mut needed = Vec::new();
    for line in String::from_utf8_lossy(&answer.stdout).lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["target", name] => needed.extend(packages::of_target(name)),
            ["package", name, sign] => needed.push(Package::providing(name, sign)),
            _ => bail!("the runner asks for `{line}`, which is neither a target nor a package"),
        }
    }
    Ok(needed)
}
