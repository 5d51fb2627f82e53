//! What a port by macros loses against the direct back end: in time, instructions and code.

use anyhow::{Context, Result};
use uncol::OptLevel;

use super::porter::{Built, Expansion, Porter};
use crate::cells;
use crate::chart::{Axis, Bars};
use crate::lab::c::instruction_bytes;
use crate::lab::{Lab, Program, Run, tool};
use crate::report::text::times;
use crate::report::{Findings, Table, Verdict};
use crate::statistics::{Estimate, geometric_mean, ratio};

/// The most that Brown's port took, over the better one.
const BROWN: f64 = 1.1;

const DIRECT: &str = "direct";
const OPTIMISED: &str = "macros, then an optimiser";
const PLAIN: &str = "each macro by itself";

/// A program, built in each way.
struct Rivals {
    direct: Built,
    optimised: Built,
    plain: Built,
    expansion: Expansion,
}

/// A program's figures over those of the direct back end: optimised first, and then plain.
struct Loss {
    time: [Estimate; 2],
    code: [f64; 2],
    /// Optimised only, and unless Valgrind is missing.
    instructions: Option<f64>,
}

fn build(lab: &Lab, porter: &Porter, program: &Program) -> Result<Rivals> {
    let expansion = porter.expand(program)?;
    let object = lab.scratch("direct.o")?;
    lab.emit(&program.path, "native", OptLevel::O2, "obj", &object)?;
    let run = lab.build(program, "native", OptLevel::O2)?.run();
    Ok(Rivals {
        direct: Built { run, bytes: instruction_bytes(&object)? },
        optimised: porter.build(program, &expansion, "-O2")?,
        plain: porter.build(program, &expansion, "-O0")?,
        expansion,
    })
}

/// The millions of instructions in `run`, rounded up. The exact count would not repeat, as the C
/// library's start depends on the environment.
fn millions(run: &Run) -> Result<u64> {
    let valgrind = tool("valgrind", "valgrind")?.args(["--tool=cachegrind", "--cache-sim=no"]);
    let report = run.clone().under(valgrind).checked()?.errors;
    let line = report.lines().find_map(|line| line.split_once(" refs:"));
    let (_, digits) = line.context("Valgrind gives no count")?;
    Ok(digits.trim().replace(',', "").parse::<u64>()?.div_ceil(1_000_000))
}

pub fn measure(lab: &Lab, findings: &mut Findings, porter: &Porter) -> Result<()> {
    let programs = lab.benchmarks()?;
    let columns =
        ["program", "way", "time", "over direct", "million instructions", "bytes of code"];
    let mut table = Table::new("Macros against the direct back end", columns);
    let mut losses = Vec::new();
    for (program, rivals) in programs.iter().zip(lab.map(&programs, |it| build(lab, porter, it))) {
        let Some(Rivals { direct, optimised, plain, expansion }) =
            findings.unless_missing(rivals)?
        else {
            continue;
        };
        if losses.is_empty() {
            show_excerpt(findings, program, &expansion);
        }
        lab.progress(format!("counting and timing {}", program.name));
        let [base, ported] = lab.map_array([&direct.run, &optimised.run], |run| millions(run));
        let counts = [findings.unless_missing(base)?, findings.unless_missing(ported)?, None];
        let bytes = [direct.bytes, optimised.bytes, plain.bytes];
        let timings = lab.race(&[direct.run, optimised.run, plain.run])?;
        let slowdown = |way: usize| timings[way].over(&timings[0]);
        for (way, name) in [DIRECT, OPTIMISED, PLAIN].into_iter().enumerate() {
            let over = (way > 0).then(|| slowdown(way));
            table.row(cells![&program.name, name, &timings[way], over, counts[way], bytes[way]]);
        }
        let loss = Loss {
            time: [1, 2].map(slowdown),
            code: [1, 2].map(|way| ratio(bytes[way], bytes[0])),
            instructions: counts[1].zip(counts[0]).map(|(ported, base)| ratio(ported, base)),
        };
        losses.push((program, loss));
    }
    if !losses.is_empty() {
        draw(findings, &losses);
        findings.table(table);
        judge(findings, &Vec::from_iter(losses.iter().filter(|it| !it.0.is_own).map(|it| &it.1)));
    }
    Ok(())
}

fn draw(findings: &mut Findings, losses: &[(&Program, Loss)]) {
    let chart = |title| {
        let axis = Axis::linear("over the direct back end").unit("×");
        Bars::new(title, axis).mark(BROWN, "Brown's 10%")
    };
    let mut slowdowns = chart("What macros lose in time").series([OPTIMISED, PLAIN]);
    let mut rest =
        chart("What is lost even with an optimiser").series(["instructions run", "bytes of code"]);
    for (program, loss) in losses {
        slowdowns.row(&program.name, loss.time);
        rest.row(&program.name, [loss.instructions, Some(loss.code[0])]);
    }
    findings.figure(slowdowns.draw());
    findings.figure(rest.draw());
}

fn judge(findings: &mut Findings, losses: &[&Loss]) {
    let counts: Vec<f64> = losses.iter().filter_map(|loss| loss.instructions).collect();
    if !counts.is_empty() {
        let mean = geometric_mean(counts.iter().copied());
        findings.judge(
            &format!("Under 10% more instructions: {OPTIMISED}"),
            Verdict::of(mean < BROWN),
            format!(
                "As a geometric mean it runs {} as many, and {} of {} programs stay below the mark.",
                times(mean),
                counts.iter().filter(|&&count| count < BROWN).count(),
                counts.len(),
            ),
        );
    }
    for (way, name) in [OPTIMISED, PLAIN].into_iter().enumerate() {
        let time = Estimate::mean(&Vec::from_iter(losses.iter().map(|loss| loss.time[way])));
        findings.judge(
            &format!("Under 10% more time: {name}"),
            Verdict::below(time, BROWN),
            format!(
                "As geometric means, it takes {} the time ({} to {}) and {} the code.",
                times(time.value),
                times(time.low),
                times(time.high),
                times(geometric_mean(losses.iter().map(|loss| loss.code[way]))),
            ),
        );
    }
}

/// Shows the lines from the first load on, before and after GPM.
fn show_excerpt(findings: &mut Findings, program: &Program, Expansion { linear, c }: &Expansion) {
    // Each line becomes one line, and the macros' own lines come before them all.
    let lines: Vec<(&str, &str)> = linear.lines().rev().zip(c.lines().rev()).collect();
    let from_load = lines.into_iter().rev().skip_while(|(call, _)| !call.starts_with("§load"));
    let (calls, results): (Vec<&str>, Vec<&str>) = from_load.take(8).unzip();
    findings.listing(format!("From the linear form of `{}`", program.name), calls.join("\n"));
    findings.listing("What GPM makes of it", results.join("\n"));
}
