//! Shows how time and memory grow. Each program runs at n and at 10n; it reads n, and prints it
//! again as the result of its work.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::race::{Contender, Cost, race};
use super::report::{Comparison, Figure, Goal, Unit};
use super::{Bench, name_of};

const TARGETS: [&str; 2] = ["native", "bytecode"];

/// Linear time grows 10 times and quadratic time 100. The caches, and where n falls between two
/// collections, take up the rest.
const LINEAR: Goal = Goal::each(20.0);

/// Operations that must take constant time do.
pub(super) fn cost(bench: &Bench) -> Result<Vec<Comparison>> {
    let mut time = Comparison::new("10n operations", "n operations", Unit::Seconds, LINEAR);
    for program in bench.programs("cost", "tri")? {
        for target in TARGETS {
            let costs = at_sizes(bench, &program, target, sizes(bench, 1_000_000))?;
            time.add(label(&program, target), &costs[1].seconds, &costs[0].seconds);
        }
    }
    Ok(vec![time])
}

/// The heap stays in proportion to the live data, and so does the collector's time.
pub(super) fn memory(bench: &Bench) -> Result<Vec<Comparison>> {
    let mut time = Comparison::new("10 times the heap", "the usual heap", Unit::Seconds, LINEAR);
    let mut peak =
        Comparison::new("peak memory", "3 × live data + 8 MB", Unit::Bytes, Goal::each(1.0));
    for program in bench.programs("memory", "tri")? {
        for target in TARGETS {
            let (label, sizes) = (label(&program, target), sizes(bench, 2_000_000));
            let costs = at_sizes(bench, &program, target, sizes)?;
            time.add(&label, &costs[1].seconds, &costs[0].seconds);
            for (cost, n) in costs.iter().zip(sizes) {
                let live = f64::from(n) * live_bytes_per_element(&program, target)?;
                let allowed = Figure::exact(3.0 * live + 8e6);
                peak.add(format!("{label}, n = {n}"), &cost.peak_bytes, &allowed);
            }
        }
    }
    Ok(vec![peak, time])
}

/// By the layouts in `docs/memory.md`.
fn live_bytes_per_element(program: &Path, target: &str) -> Result<f64> {
    let bytes = match (name_of(program).as_str(), target) {
        ("links", "native") => Some(16.0),
        ("links", _) => Some(8.0),
        ("rows" | "growing", _) => Some(4.0),
        _ => None,
    };
    bytes.with_context(|| format!("the live data of {} is not known", program.display()))
}

fn sizes(bench: &Bench, usual: u32) -> [u32; 2] {
    let n = if bench.is_small { usual / 100 } else { usual };
    [n, 10 * n]
}

fn label(program: &Path, target: &str) -> String {
    format!("{} on {target}", name_of(program))
}

fn at_sizes(bench: &Bench, program: &Path, target: &str, sizes: [u32; 2]) -> Result<Vec<Cost>> {
    eprintln!("Timing {}", label(program, target));
    let artefact = bench.compile(program, target)?;
    let contenders =
        sizes.map(|n| Contender { command: artefact.command(1), input: format!("{n}\n") });
    race(contenders.into(), bench.repeat, |input, output| {
        ensure!(output == input, "it printed {output:?} for {input:?}");
        Ok(())
    })
}
