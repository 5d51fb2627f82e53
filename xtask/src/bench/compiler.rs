//! Times the compiler itself: on a large source, and on the least.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::peers::{FPC_UNCHECKED, LUA};
use super::race::{Contender, agreement, race};
use super::report::{Comparison, Goal, Unit};
use super::{Bench, large};
use crate::packages;

/// A run of a few milliseconds is easily disturbed, so it is repeated this many times more often.
const SHORT_RUNS: u8 = 20;

/// Builds the generated program at three sizes, and the middle one with `fpc` too.
pub(super) fn building(bench: &Bench) -> Result<Vec<Comparison>> {
    if !bench.wants("building") {
        return Ok(Vec::new());
    }
    eprintln!("Timing the building of a large program");
    packages::require(&[FPC_UNCHECKED.package])?;
    let sizes = if bench.is_small { [40, 400, 4000] } else { [4000, 40_000, 400_000] };
    let sources = sizes.iter().map(|&lines| checked_source(bench, lines));
    let sources = sources.collect::<Result<Vec<_>>>()?;

    let mut commands: Vec<_> = sources.iter().map(|source| build(bench, source)).collect();
    commands.extend(FPC_UNCHECKED.builder(&sources[1].with_extension("pas"), &bench.folder)?);
    let costs = race(contenders(commands, ""), bench.repeat, |_, _| Ok(()))?;

    let mut time =
        Comparison::new("building to bytecode", FPC_UNCHECKED.name, Unit::Seconds, Goal::each(1.0));
    time.add(format!("{} lines", sizes[1]), &costs[1].seconds, &costs[sizes.len()].seconds);
    let mut growth = Comparison::new(
        "10 times the source",
        "the smaller build",
        Unit::Seconds,
        Goal::each(12.0),
    );
    for (lines, pair) in sizes[1..].iter().zip(costs.windows(2)) {
        growth.add(format!("{lines} lines"), &pair[1].seconds, &pair[0].seconds);
    }
    Ok(vec![time, growth])
}

/// Writes a program of so many `lines` in both languages, and sees that the two print the same.
fn checked_source(bench: &Bench, lines: usize) -> Result<PathBuf> {
    let folder = bench.folder.join("building");
    std::fs::create_dir_all(&folder)?;
    let ours = folder.join(format!("large{lines}.tri"));
    let theirs = ours.with_extension("pas");
    let (trine, pascal) = large::program(lines);
    std::fs::write(&ours, trine)?;
    std::fs::write(&theirs, pascal)?;
    let programs = vec![
        bench.compile(&ours, "bytecode")?.command(1),
        FPC_UNCHECKED.prepare(&theirs, &bench.folder)?,
    ];
    race(contenders(programs, "1234\n"), 1, agreement())?;
    Ok(ours)
}

fn build(bench: &Bench, source: &Path) -> Command {
    let mut command = bench.toolchain.uncol();
    command.args(["build", "-o"]).arg(source.with_extension("ubc")).arg("--").arg(source);
    command
}

/// Runs one-line programs from their source.
pub(super) fn start_up(bench: &Bench) -> Result<Vec<Comparison>> {
    let mut time =
        Comparison::new("`uncol run`, one line", LUA.name, Unit::Seconds, Goal::each(5.0));
    let repeat = if bench.is_small { 1 } else { bench.repeat.saturating_mul(SHORT_RUNS) };
    for extension in ["tri", "miniml"] {
        for program in bench.programs("start-up", extension)? {
            let name = program.file_name().unwrap_or_default().display();
            eprintln!("Timing {name}");
            packages::require(&[LUA.package])?;
            let mut ours = bench.toolchain.uncol();
            ours.args(["run", "--"]).arg(&program);
            let peer = LUA.prepare(&LUA.source_beside(&program)?, &bench.folder)?;
            let costs = race(contenders(vec![ours, peer], ""), repeat, agreement())?;
            time.add(name, &costs[0].seconds, &costs[1].seconds);
        }
    }
    Ok(vec![time])
}

fn contenders(commands: Vec<Command>, input: &str) -> Vec<Contender> {
    commands.into_iter().map(|command| Contender { command, input: input.to_owned() }).collect()
}
