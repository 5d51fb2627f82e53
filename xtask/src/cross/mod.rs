//! `cargo xtask cross`: builds programs for several targets, runs them, and compares the runs.

mod compare;
mod input;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::packages::{self, LLD, LLVM, Package, QEMU};
use crate::process::{self, Outcome};
use crate::table::{Table, milliseconds};
use crate::toolchain::{NATIVE_PACKAGES, Toolchain, needs_llvm};

const DEFAULT_TARGETS: [&str; 3] = ["bytecode", "native", "rv32-virt"];

#[derive(clap::Args)]
pub struct Arguments {
    /// The programs
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A target to build for; may be repeated [default: bytecode, native and rv32-virt]
    #[arg(long = "target", value_name = "T")]
    targets: Vec<String>,
    /// Build for every target
    #[arg(long, conflicts_with = "targets")]
    all: bool,
    /// Run each build on what is piped to this command, and compare the results
    #[arg(long)]
    run: bool,
    /// The seed of every run
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Where the artefacts go, in a folder for each target [default: target/cross]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut stems = BTreeSet::new();
    for file in &arguments.files {
        ensure!(file.is_file(), "there is no file {}", file.display());
        ensure!(stems.insert(file.file_stem()), "{} has the name of another file", file.display());
    }

    if arguments.targets.is_empty() || arguments.targets.iter().any(|it| needs_llvm(it)) {
        packages::provide(&[LLVM, LLD, QEMU]);
    }
    let has_llvm = NATIVE_PACKAGES.iter().all(Package::is_present);
    let toolchain = Toolchain::build(has_llvm)?;
    let targets = choose_targets(arguments, &toolchain, has_llvm)?;
    let folder = arguments.out.clone().unwrap_or_else(|| toolchain.folder("cross"));

    let mut failures = Vec::new();
    for file in &arguments.files {
        if let Err(error) = cross(file, &targets, &toolchain, &folder, arguments) {
            failures.push(format!("{error:#}"));
        }
    }
    ensure!(failures.is_empty(), "{}", failures.join("\nerror: "));
    Ok(())
}

/// A target that was not asked for by name is left out if its packages are missing.
fn choose_targets(given: &Arguments, toolchain: &Toolchain, has_llvm: bool) -> Result<Vec<String>> {
    let known = toolchain.targets()?;
    for target in &given.targets {
        ensure!(known.contains(target), "there is no target {target}, only {}", known.join(", "));
        ensure!(has_llvm || !needs_llvm(target), "the target {target} needs the packages above");
    }
    if !given.targets.is_empty() {
        return Ok(given.targets.clone());
    }
    let wanted = if given.all { known } else { DEFAULT_TARGETS.map(String::from).into() };
    let (ready, left_out): (Vec<_>, Vec<_>) =
        wanted.into_iter().partition(|target| has_llvm || !needs_llvm(target));
    if !left_out.is_empty() {
        eprintln!("Going on without {}.", left_out.join(", "));
    }
    Ok(ready)
}

/// Prints the table of one program.
fn cross(
    file: &Path,
    targets: &[String],
    toolchain: &Toolchain,
    folder: &Path,
    arguments: &Arguments,
) -> Result<()> {
    let headings = ["target", "artefact", "size", "build time", "run time", "status", "outputs"];
    let mut table = Table::new(&headings[..if arguments.run { 7 } else { 4 }]);
    let mut runs: Vec<(&str, Outcome)> = Vec::new();
    let mut rows = Vec::new();
    for target in targets {
        eprintln!("Building {} for {target}", file.display());
        let start = Instant::now();
        let artefact = toolchain.compile(file, target, folder)?;
        let (time, size) = (start.elapsed(), artefact.path.metadata()?.len());
        let path = artefact.path.display().to_string();
        rows.push(vec![target.clone(), path, format!("{size} B"), milliseconds(time)]);
        if arguments.run {
            runs.push((
                target,
                process::capture(&mut artefact.command(arguments.seed), input::feed)?,
            ));
        }
    }

    let differences: Vec<String> =
        runs.iter().filter_map(|run| compare::difference(&runs[0], run)).collect();
    for (row, (_, outcome)) in rows.iter_mut().zip(&runs) {
        let status = outcome.status.code().map_or("killed".into(), |code| code.to_string());
        let agrees = |(_, other): &&(&str, Outcome)| compare::agree(outcome, other);
        let is_in_majority = 2 * runs.iter().filter(agrees).count() > runs.len();
        let verdict = if is_in_majority { "agree" } else { "DIFFER" };
        row.extend([milliseconds(outcome.time), status, verdict.to_owned()]);
    }
    rows.into_iter().for_each(|row| table.row(row));
    println!("\n{}\n\n{table}", file.display());
    differences.iter().for_each(|difference| println!("{difference}"));
    ensure!(differences.is_empty(), "the targets differ on {}", file.display());
    Ok(())
}
