//! Porting by macro expansion: GPM turns a linear form of the low IR into C.

mod linear;
mod porter;
mod tables;

use anyhow::Result;
use uncol::OptLevel;

use self::porter::{Expansion, FOLDER, Porter};
use crate::chart::{Axis, Bars};
use crate::lab::c::{instruction_bytes, needs_of_c};
use crate::lab::{Lab, Program, Run, code_lines, code_lines_under, project};
use crate::report::text::{count, times};
use crate::report::{Findings, Table, Verdict};
use crate::statistics::{Estimate, geometric_mean, ratio};
use crate::{Claim, Experiment, cells};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "macros",
    title: "Porting by macros",
    question: "Can a macro processor stand in for a code generator, and what is lost by it?",
    claims: &[
        Claim {
            author: "Klint",
            section: "§2.7",
            text: "A macro processor as plain as Strachey's GPM is tied to no language, and is a \
                powerful means to map an abstract machine onto a real one.",
        },
        Claim {
            author: "Brown, cited by Klint",
            section: "§2.8–2.9",
            text: "Porting through macros for a low-level language loses less than 10% of the \
                efficiency, while starting from the higher level is about four times the work. The \
                loss comes from macros that cannot see their neighbours.",
        },
    ],
    method: &[
        "`examples/gpm` is GPM in TRINE. It first expands the examples in Klint's text.",
        "A program's low IR, runtime included, is then written as one macro call for each \
        instruction. GPM expands these with `c.gpm` into C, which Clang builds. Every example is \
        ported so, and must print its recorded output.",
        "Programs of the benchmark are timed against the direct back end, which starts from the same \
        low IR and has the same LLVM. Clang at `-O2` looks across the macros' borders, as no \
        assembler of 1976 did; at `-O0` it translates each macro's text by itself. Brown compared two \
        levels of macros, so our direct back end is a harder rival than his.",
    ],
    needs: needs_of_c,
    run,
};

/// Programs of the benchmark, with their small and their full input.
const TIMED: [(&str, &str, &str); 7] = [
    ("queens.tri", "9", "12"),
    ("sort.tri", "20000", "1500000"),
    ("trees.tri", "8", "16"),
    ("bodies.tri", "5000", "600000"),
    ("words.tri", "20000", "1500000"),
    ("matrix.tri", "60", "440"),
    ("calls.tri", "22", "37"),
];

/// The most that Brown's port took, over the better one.
const BROWN: f64 = 1.1;

/// The ways through Clang: its flag, and what the report calls it.
const LEVELS: [(&str, &str); 2] =
    [("-O2", "macros, then an optimiser"), ("-O0", "each macro by itself")];

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let gpm = Program::recorded(project("examples/gpm/gpm.tri"))?;
    let gpm = lab.build(&gpm, "bytecode", OptLevel::O2)?;
    gpm.run().checked()?;
    let gpm = lab.uncol().arg("run").arg(&gpm.path);
    tables::compare(findings, &gpm)?;
    count_work(findings)?;
    let porter = Porter::new(lab, gpm)?;
    port_examples(lab, findings, &porter)?;
    time(lab, findings, &porter)
}

fn count_work(findings: &mut Findings) -> Result<()> {
    let macros = std::fs::read_to_string(project(FOLDER).join("c.gpm"))?;
    let parts = [
        ("the macros", macros.lines().filter(|line| line.contains(['§', '~'])).count() as u64),
        ("their C", code_lines_under(&project(FOLDER))? + code_lines(&project("rt/c/posix.c"))?),
        ("the linear form", code_lines(&project("experiments/src/experiments/macros/linear.rs"))?),
    ];
    let direct = ["backends/llvm", "rt/host"].map(|path| code_lines_under(&project(path)));
    let direct: u64 = direct.into_iter().sum::<Result<_>>()?;
    let ported: u64 = parts.iter().map(|(_, lines)| lines).sum();
    let mut table = Table::new("The work of each way", ["way", "part", "lines"]);
    parts.iter().for_each(|&(part, lines)| table.row(cells!["macros", part, lines]));
    table.row(cells!["direct", "the LLVM back end and its runtime", direct]);
    findings.table(table);
    findings.judge(
        "The better way is several times the work",
        Verdict::of(direct >= 3 * ported),
        format!(
            "It has {} lines against {}, or {} as many; we take 3× as near enough to Brown's four. \
            It also does more: debugging, calls to C, and an error's chain of calls.",
            count(direct),
            count(ported),
            times(ratio(direct, ported)),
        ),
    );
    Ok(())
}

fn port_examples(lab: &Lab, findings: &mut Findings, porter: &Porter) -> Result<()> {
    let programs = lab.sample(lab.scale(1, usize::MAX))?;
    lab.progress(format!("porting {} examples", programs.len()));
    let port = |program: &Program| -> Result<(usize, usize)> {
        let expansion = porter.expand(program)?;
        porter.build(program, &expansion, "-O0")?.run.checked()?;
        Ok((expansion.linear.matches('§').count(), expansion.c.len()))
    };
    let columns = ["program", "calls of macros", "bytes of C"];
    let mut table = Table::new("Ported, built, and run with the right output", columns);
    let mut outcomes = Vec::new();
    for (program, ported) in programs.iter().zip(lab.map(&programs, port)) {
        let ported = findings.unless_missing(ported)?;
        ported.inspect(|&(calls, bytes)| table.row(cells![&program.name, calls, bytes]));
        outcomes.push(ported.is_some());
    }
    findings.table(table);
    let ported = outcomes.iter().filter(|&&is_ported| is_ported).count();
    if ported > 0 {
        findings.judge(
            "Macros are enough to port real programs",
            Verdict::of_all(outcomes),
            format!("{ported} of {} examples are ported, and print the same.", programs.len()),
        );
    }
    Ok(())
}

/// A program's runs and bytes of instructions: direct, and then at each of [`LEVELS`].
struct Rivals {
    runs: Vec<Run>,
    bytes: Vec<u64>,
    expansion: Expansion,
}

fn build_rivals(lab: &Lab, porter: &Porter, program: &Program) -> Result<Rivals> {
    let expansion = porter.expand(program)?;
    let object = lab.scratch("direct.o")?;
    lab.emit(&program.path, "native", OptLevel::O2, "obj", &object)?;
    let mut runs = vec![lab.build(program, "native", OptLevel::O2)?.run()];
    let mut bytes = vec![instruction_bytes(&object)?];
    for (level, _) in LEVELS {
        let ported = porter.build(program, &expansion, level)?;
        runs.push(ported.run);
        bytes.push(ported.bytes);
    }
    Ok(Rivals { runs, bytes, expansion })
}

fn time(lab: &Lab, findings: &mut Findings, porter: &Porter) -> Result<()> {
    let programs = lab.benchmarks(&TIMED[..lab.scale(1, TIMED.len())])?;
    let built = lab.map(&programs, |program| build_rivals(lab, porter, program));
    let chart = |title, label| {
        let bars = Bars::new(title, Axis::linear(label).unit("×"));
        bars.series(LEVELS.map(|(_, name)| name)).mark(BROWN, "Brown's 10%")
    };
    let mut slowdowns = chart("What macros lose in time", "time over that of the direct back end");
    let mut sizes = chart("What macros lose in size", "code over that of the direct back end");
    let columns = ["program", "way", "time", "over direct", "bytes of code"];
    let mut table = Table::new("Macros against the direct back end", columns);
    let mut losses: Vec<[(Estimate, f64); 2]> = Vec::new();
    for (program, rivals) in programs.iter().zip(built) {
        let Some(Rivals { runs, bytes, expansion }) = findings.unless_missing(rivals)? else {
            continue;
        };
        lab.progress(format!("timing {}", program.name));
        let timings = lab.race(&runs)?;
        let loss = [1, 2].map(|way| (timings[way].over(&timings[0]), ratio(bytes[way], bytes[0])));
        table.row(cells![&program.name, "direct", &timings[0], None::<Estimate>, bytes[0]]);
        for (index, (_, way)) in LEVELS.into_iter().enumerate() {
            let (timing, bytes) = (&timings[index + 1], bytes[index + 1]);
            table.row(cells![&program.name, way, timing, loss[index].0, bytes]);
        }
        slowdowns.row(&program.name, loss.map(|(time, _)| time));
        sizes.row(&program.name, loss.map(|(_, size)| size));
        if losses.is_empty() {
            show_excerpt(findings, program, &expansion);
        }
        losses.extend((!program.is_own).then_some(loss));
    }
    if losses.is_empty() {
        return Ok(());
    }
    findings.figure(slowdowns.draw());
    findings.figure(sizes.draw());
    findings.table(table);
    for (index, (_, way)) in LEVELS.into_iter().enumerate() {
        let time = Estimate::mean(&losses.iter().map(|loss| loss[index].0).collect::<Vec<_>>());
        let size = geometric_mean(losses.iter().map(|loss| loss[index].1));
        findings.judge(
            &format!("Less than 10% of the speed is lost: {way}"),
            Verdict::below(time, BROWN),
            format!(
                "As geometric means, it takes {} the time ({} to {}) and {} the code.",
                times(time.value),
                times(time.low),
                times(time.high),
                times(size),
            ),
        );
    }
    Ok(())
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
