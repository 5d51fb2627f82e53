//! `cargo xtask fuzz-readers`: builds `tests/readers` with coverage counters, and runs libFuzzer.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::packages::{self, GXX, LIBFUZZER, LIBFUZZER_FOLDER};
use crate::process;
use crate::toolchain::{cargo, root};

/// LLVM's SanitizerCoverage. The sanitizers themselves need an unstable compiler.
const INSTRUMENTATION: [&str; 5] = [
    "-Cpasses=sancov-module",
    "-Cllvm-args=-sanitizer-coverage-level=3",
    "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
    "-Cllvm-args=-sanitizer-coverage-pc-table",
    "-Cllvm-args=-sanitizer-coverage-trace-compares",
];

/// Some speed, and every assertion and check of overflow in our own crates. The foreign readers of
/// ELF and DWARF are as in a release.
const PROFILE: [&str; 6] = [
    "profile.dev.opt-level=1",
    "profile.dev.package.uncol-vm.debug-assertions=true",
    "profile.dev.package.uncol-vm.overflow-checks=true",
    "profile.dev.package.goblin.overflow-checks=false",
    "profile.dev.package.gimli.overflow-checks=false",
    "profile.dev.package.object.overflow-checks=false",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// A language's extension, ubc, board, image, inspector or linker [default: all]
    readers: Vec<String>,
    /// How long to fuzz each
    #[arg(long, default_value_t = 60)]
    seconds: u32,
    /// Only read this file, such as one that showed a fault
    #[arg(long, value_name = "FILE", requires = "readers")]
    replay: Option<PathBuf>,
    /// More flags for libFuzzer
    #[arg(last = true)]
    flags: Vec<String>,
}

pub fn run(Arguments { readers, seconds, replay, flags }: &Arguments) -> Result<()> {
    packages::require(&[LIBFUZZER, GXX])?;
    let home = root().join("target/readers");
    let fuzzer = build()?;
    let (corpus, found) = (home.join("corpus"), home.join("found"));
    process::run(Command::new(&fuzzer).arg(&corpus).env_remove("UNCOL_READER"))?;
    std::fs::create_dir_all(&found)?;

    let mut known: Vec<String> = (corpus.read_dir()?.flatten())
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    known.sort();
    if let Some(unknown) = readers.iter().find(|name| !known.contains(name)) {
        anyhow::bail!("there is no reader `{unknown}`; choose from {}", known.join(", "));
    }
    let mut faulty = Vec::new();
    for name in if readers.is_empty() { &known } else { readers } {
        println!("== {name}");
        let mut command = Command::new(&fuzzer);
        command.env("UNCOL_READER", name).arg(format!("-max_total_time={seconds}"));
        command.arg(format!("-artifact_prefix={}/{name}-", found.display()));
        command.args(["-timeout=20", "-rss_limit_mb=2048", "-verbosity=0", "-print_final_stats=1"]);
        command.args(flags).arg(replay.clone().unwrap_or_else(|| corpus.join(name)));
        if !command.status()?.success() {
            faulty.push(name.as_str());
        }
    }
    ensure!(faulty.is_empty(), "faults in {}; see {}", faulty.join(", "), found.display());
    Ok(())
}

/// Naming the host as the target keeps the counters out of build scripts.
fn build() -> Result<PathBuf> {
    let host = Command::new("rustc").args(["--print", "host-tuple"]).output();
    let host = String::from_utf8(host.context("cannot start `rustc`")?.stdout)?;
    let mut command = cargo(&["build", "--package=uncol-readers", "--features=libfuzzer"]);
    let outputs = root().join("target");
    command.args(["--target", host.trim(), "--target-dir"]).arg(&outputs);
    command.args(PROFILE.map(|setting| format!("--config={setting}")));
    command.env("RUSTFLAGS", format!("{} -Lnative={LIBFUZZER_FOLDER}", INSTRUMENTATION.join(" ")));
    process::run(&mut command)?;
    Ok(outputs.join(host.trim()).join("debug/uncol-readers"))
}
