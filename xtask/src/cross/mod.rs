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
use crate::toolchain::{Toolchain, is_board_file};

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

    if arguments.targets.is_empty() {
        packages::provide(&[LLVM, LLD, QEMU]);
    } else {
        packages::require(&packages_of(&arguments.targets))?;
    }
    let toolchain = Toolchain::build(LLVM.is_present())?;
    let targets = choose_targets(arguments, &toolchain)?;
    let folder = arguments.out.clone().unwrap_or_else(|| toolchain.folder("cross"));

    let total = arguments.files.len() * targets.len();
    let mut job = Job { arguments, toolchain, folder, started: 0, total };
    let failures: Vec<String> = (arguments.files.iter())
        .filter_map(|file| job.cross(file, &targets).err())
        .map(|error| format!("{error:#}"))
        .collect();
    ensure!(failures.is_empty(), "{}", failures.join("\nerror: "));
    Ok(())
}

fn packages_of(targets: &[String]) -> Vec<Package> {
    targets.iter().flat_map(|target| packages::of_target(target)).collect()
}

/// A target that was not asked for by name is left out if its packages are missing.
fn choose_targets(given: &Arguments, toolchain: &Toolchain) -> Result<Vec<String>> {
    let known = toolchain.targets()?;
    for target in &given.targets {
        let exists = known.contains(target) || is_board_file(target);
        ensure!(exists, "there is no target {target}, only {}", known.join(", "));
    }
    if !given.targets.is_empty() {
        return Ok(given.targets.clone());
    }
    if given.all {
        packages::provide(&packages_of(&known));
    }
    let wanted = if given.all { known } else { DEFAULT_TARGETS.map(String::from).into() };
    let is_ready = |target: &String| packages::of_target(target).iter().all(Package::is_present);
    let (ready, left_out): (Vec<_>, Vec<_>) = wanted.into_iter().partition(is_ready);
    if !left_out.is_empty() {
        eprintln!("Going on without {}.", left_out.join(", "));
    }
    Ok(ready)
}

struct Job<'a> {
    arguments: &'a Arguments,
    toolchain: Toolchain,
    folder: PathBuf,
    /// The builds so far, and in all.
    started: usize,
    total: usize,
}

impl Job<'_> {
    /// Prints the table of one program. A target that refuses it does not stop the others.
    fn cross(&mut self, file: &Path, targets: &[String]) -> Result<()> {
        let (mut rows, mut runs, mut refused) = (Vec::new(), Vec::new(), Vec::new());
        for target in targets {
            self.started += 1;
            eprintln!("[{}/{}] {} for {target}", self.started, self.total, file.display());
            let start = Instant::now();
            let Some(artefact) = self.toolchain.compile(file, target, &self.folder)? else {
                refused.push(target.as_str());
                continue;
            };
            let (time, size) = (start.elapsed(), artefact.path.metadata()?.len());
            let path = artefact.path.display().to_string();
            rows.push(vec![target.clone(), path, format!("{size} B"), milliseconds(time)]);
            if self.arguments.run {
                let mut command = artefact.command(self.arguments.seed);
                runs.push((target.as_str(), process::capture(&mut command, input::feed)?));
            }
        }
        for (row, (_, outcome)) in rows.iter_mut().zip(&runs) {
            row.extend(describe(outcome, &runs));
        }
        rows.extend(refused.iter().map(|&target| vec![target.into(), "NOT BUILT".into()]));

        let headings =
            ["target", "artefact", "size", "build time", "run time", "status", "outputs"];
        let mut table = Table::new(&headings[..if self.arguments.run { 7 } else { 4 }]);
        rows.into_iter().for_each(|row| table.row(row));
        println!("\n{}\n\n{table}", file.display());
        let differences: Vec<String> =
            runs.iter().filter_map(|run| compare::difference(&runs[0], run)).collect();
        differences.iter().for_each(|difference| println!("{difference}"));
        ensure!(refused.is_empty(), "cannot build {} for {}", file.display(), refused.join(", "));
        ensure!(differences.is_empty(), "the targets differ on {}", file.display());
        Ok(())
    }
}

/// The cells for one of `runs`. It agrees if most of them are like it.
fn describe(outcome: &Outcome, runs: &[(&str, Outcome)]) -> [String; 3] {
    let status = outcome.status.code().map_or("killed".into(), |code| code.to_string());
    let alike = runs.iter().filter(|(_, other)| compare::agree(outcome, other)).count();
    let verdict = if 2 * alike > runs.len() { "agree" } else { "DIFFER" };
    [milliseconds(outcome.time), status, verdict.to_owned()]
}
