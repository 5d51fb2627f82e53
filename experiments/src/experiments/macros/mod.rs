//! Porting by macro expansion: GPM turns a linear form of the low IR into C.

mod linear;
mod loss;
mod porter;
mod tables;

use anyhow::Result;
use uncol::OptLevel;

use self::porter::{FOLDER, Porter};
use crate::lab::c::needs_of_c;
use crate::lab::{Lab, Program, code_lines, code_lines_under, project};
use crate::report::text::{count, times};
use crate::report::{Findings, Table, Verdict};
use crate::statistics::ratio;
use crate::{Claim, Experiment, Need, cells};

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
        levels of language, and here the direct back end stands for the higher one.",
        "A tenth is easily lost in the spread of times, so Valgrind also counts the instructions \
        that the two optimised programs run, in millions.",
    ],
    needs: || needs_of_c().into_iter().chain([Need::package("valgrind", "valgrind")]).collect(),
    run,
};

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let gpm = Program::recorded(project("examples/gpm/gpm.tri"))?;
    let gpm = lab.build(&gpm, "bytecode", OptLevel::O2)?;
    gpm.run().checked()?;
    let gpm = lab.uncol().arg("run").arg(&gpm.path);
    tables::compare(findings, &gpm)?;
    count_work(findings)?;
    let porter = Porter::new(lab, gpm)?;
    port_examples(lab, findings, &porter)?;
    loss::measure(lab, findings, &porter)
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
