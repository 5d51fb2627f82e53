//! `cargo xtask bench`: times the programs under `tests/bench`. `docs/performance.md` has the method.

mod cost;
mod speed;

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::packages::{self, GCC, LLD, LLVM, LUA};
use crate::process;
use crate::toolchain::{Toolchain, root};

#[derive(clap::Args)]
pub struct Arguments {
    /// The programs to time, such as `sieve` or `append` [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// How often each runs; the least time counts
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    repeat: u8,
}

pub fn run(Arguments { names, repeat }: &Arguments) -> Result<()> {
    let (speed, cost) = (sources("speed", names)?, sources("cost", names)?);
    for name in names {
        let exists = speed.iter().chain(&cost).any(|(known, _)| known == name);
        ensure!(exists, "there is no program {name} in tests/bench");
    }
    packages::require(&[LLVM, LLD, GCC, LUA])?;
    let toolchain = Toolchain::build(true)?;
    let bench = Bench { folder: toolchain.folder("bench"), toolchain, repeat: *repeat };
    if !speed.is_empty() {
        println!("\nSpeed\n\n{}", speed::measure(&bench, &speed)?);
    }
    if !cost.is_empty() {
        let table = cost::measure(&bench, &cost)?;
        println!("\nCost model: linear time grows 10 times, and quadratic 100\n\n{table}");
    }
    Ok(())
}

/// A program's name, and the path of its TRINE source.
type Source = (String, PathBuf);

/// The programs in a folder of `tests/bench` that are among `names`, or all if there are none.
fn sources(folder: &str, names: &[String]) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for entry in root().join("tests/bench").join(folder).read_dir()? {
        let entry = entry?;
        if let Some(name) = entry.file_name().to_string_lossy().strip_suffix(".tri")
            && (names.is_empty() || names.iter().any(|wanted| wanted == name))
        {
            sources.push((name.to_owned(), entry.path()));
        }
    }
    sources.sort();
    Ok(sources)
}

struct Bench {
    toolchain: Toolchain,
    folder: PathBuf,
    repeat: u8,
}

/// A command to time, with its input.
struct Contender {
    command: Command,
    input: String,
}

impl Bench {
    fn contender(&self, (_, source): &Source, target: &str, input: &str) -> Result<Contender> {
        let artefact = self.toolchain.compile(source, target, &self.folder)?;
        let command = artefact.with_context(|| format!("cannot build for {target}"))?.command(1);
        Ok(Contender { command, input: input.to_owned() })
    }

    /// The least time of each contender. They take turns, so that a slow spell of the machine
    /// falls on all alike. `check` sees the input and output of every run.
    fn race<const N: usize>(
        &self,
        mut contenders: [Contender; N],
        mut check: impl FnMut(&str, &str) -> Result<()>,
    ) -> Result<[Duration; N]> {
        let mut least = [Duration::MAX; N];
        for _ in 0..self.repeat {
            for (Contender { command, input }, least) in contenders.iter_mut().zip(&mut least) {
                let bytes = input.clone().into_bytes();
                let run = process::capture(command, move |mut pipe| pipe.write_all(&bytes))?;
                let errors = String::from_utf8_lossy(&run.errors);
                ensure!(run.status.success(), "{command:?} failed with {}: {errors}", run.status);
                check(input, &String::from_utf8_lossy(&run.output))
                    .map_err(|error| error.context(format!("{command:?}")))?;
                *least = run.time.min(*least);
            }
        }
        Ok(least)
    }
}
