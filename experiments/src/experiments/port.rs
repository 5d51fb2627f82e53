//! What a new machine costs: a second interpreter of the bytecode, in C, built for every triple.

use anyhow::Result;
use uncol::OptLevel;

use crate::chart::{Axis, Bars};
use crate::lab::c::{INTERPRETER_COMMAND, Interpreter, host_triple, needs_of_c};
use crate::lab::{Artefact, Lab, Program, code_lines_under, project};
use crate::report::text::{count, percent, times};
use crate::report::{Cell, Findings, Table, Verdict};
use crate::statistics::{Estimate, ratio};
use crate::{Claim, Experiment, cells};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "port",
    title: "The price of a new machine",
    question: "How much must be written to bring every language to a new machine, and how well does \
        the result run?",
    claims: &[
        Claim {
            author: "Klint",
            section: "§0, §2.4",
            text: "With an intermediate language, only its last step has to be written anew for each \
                machine. Software deserves to be called portable if moving it costs less than a tenth \
                of making it.",
        },
        Claim {
            author: "Klint",
            section: "§2.5–2.6",
            text: "That language belongs to an abstract machine, which must fit real computers both \
                simply and efficiently, however much they differ.",
        },
    ],
    method: &[
        "`rt/c` is a second interpreter of the bytecode, in C99. It was written from \
        `docs/bytecode.md`, and shares no code with the toolchain. Lines that are neither blank nor \
        comment stand in for work.",
        "Clang builds the same sources for this machine and for each other triple, where they run \
        under QEMU. Every example is compiled once, and all these builds run that very file. Each \
        must print the recorded output, and counts the instructions that it has run.",
        "For speed, programs of the benchmark run on this machine: compiled, on the built-in VM, and \
        on the interpreter in C. All must print the same.",
    ],
    needs: needs_of_c,
    run,
};

/// The slowdown up to which we call an interpreter efficient.
const EFFICIENT: f64 = 10.0;

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    count_lines(findings)?;
    lab.progress("building the interpreter");
    let triples = [vec![host_triple()?], lab.foreign_triples()].concat();
    let mut interpreters = Vec::new();
    for built in lab.map(&triples, |triple| lab.interpreter(triple)) {
        interpreters.extend(findings.unless_missing(built)?);
    }
    run_everywhere(lab, findings, &interpreters)?;
    match interpreters.iter().find(|it| it.triple.is_host()) {
        Some(interpreter) => time(lab, findings, interpreter),
        None => Ok(()),
    }
}

fn count_lines(findings: &mut Findings) -> Result<()> {
    let lines = |paths: &[&str]| -> Result<u64> {
        paths.iter().map(|path| code_lines_under(&project(path))).sum()
    };
    let port = lines(&["rt/c"])?;
    let command = INTERPRETER_COMMAND.map(|name| code_lines_under(&project("rt/c").join(name)));
    let command: u64 = command.into_iter().sum::<Result<_>>()?;
    let carried = lines(&["frontend", "middle", "rt/common", "backends/bytecode"])?;
    let parts = [
        ("the interpreter in C, alone", port - command),
        ("with its POSIX host and command", port),
        ("the built-in VM", lines(&["rt/vm"])?),
        ("the LLVM back end and its runtime", lines(&["backends/llvm", "rt/host"])?),
        ("the RV32 back end and its runtime", lines(&["backends/rv32", "rt/bare"])?),
    ];
    let title = "What a machine costs, beside what it inherits";
    let mut table = Table::new(title, ["part", "lines", "share of what leads to bytecode"]);
    let axis = Axis::linear("lines, over those that lead to bytecode").unit("%");
    let mut bars = Bars::new(title, axis).mark(10.0, "Klint's tenth");
    for (part, lines) in parts {
        table.row(cells![part, lines, Cell::Percent(ratio(lines, carried))]);
        bars.row(part, [100.0 * ratio(lines, carried)]);
    }
    table.row(cells!["all that leads to bytecode", carried, Cell::Percent(1.0)]);
    findings.figure(bars.draw());
    findings.table(table);
    findings.judge(
        "Moving costs less than a tenth of making",
        Verdict::of(port * 10 < carried),
        format!(
            "The port has {} lines, which is {} of the {} in the frontends, the middle, the runtime \
            and the bytecode's back end. It moves their programs; the compiler stays where it was.",
            count(port),
            percent(ratio(port, carried)),
            count(carried),
        ),
    );
    Ok(())
}

fn run_everywhere(lab: &Lab, findings: &mut Findings, interpreters: &[Interpreter]) -> Result<()> {
    let programs = [lab.sample(lab.scale(1, usize::MAX))?, lab.own_programs().to_vec()].concat();
    lab.progress(format!("running {} programs on {} machines", programs.len(), interpreters.len()));
    let counts = lab.map(&programs, |program| -> Result<Vec<u64>> {
        let bytecode = lab.build(program, "bytecode", OptLevel::O2)?;
        interpreters.iter().map(|it| it.instructions(&bytecode)).collect()
    });
    let counts: Vec<Vec<u64>> = counts.into_iter().collect::<Result<_>>()?;

    let title = "One interpreter, built for each machine";
    let columns = ["triple", "machine", "bytes of code", "right outputs", "instructions run"];
    let mut table = Table::new(title, columns);
    let mut bars = Bars::new(title, Axis::linear("bytes of instructions, without the host"));
    for (index, Interpreter { triple, core_bytes, .. }) in interpreters.iter().enumerate() {
        let total: u64 = counts.iter().map(|each| each[index]).sum();
        table.row(cells![triple.name, triple.description, *core_bytes, counts.len(), total]);
        bars.row(triple.name, [*core_bytes]);
    }
    if interpreters.len() > 1 {
        findings.figure(bars.draw());
        findings.table(table);
        let is_same = |each: &Vec<u64>| each.iter().all(|count| *count == each[0]);
        findings.judge(
            "One abstract machine fits all real ones",
            Verdict::of_all(counts.iter().map(is_same)),
            format!(
                "{} files print the right output on {} machines, and {} of them take the very same \
                number of instructions on each.",
                counts.len(),
                interpreters.len(),
                counts.iter().filter(|each| is_same(each)).count(),
            ),
        );
    }
    Ok(())
}

fn time(lab: &Lab, findings: &mut Findings, interpreter: &Interpreter) -> Result<()> {
    let programs = lab.benchmarks()?;
    let build = |program: &Program| -> Result<(Artefact, Artefact, u64)> {
        let bytecode = lab.build(program, "bytecode", OptLevel::O2)?;
        let instructions = interpreter.instructions(&bytecode)?;
        Ok((lab.build(program, "native", OptLevel::O2)?, bytecode, instructions))
    };
    let title = "What the small interpreter costs in time";
    let columns =
        ["program", "instructions", "compiled", "built-in VM", "in C", "over compiled", "over VM"];
    let mut table = Table::new(title, columns);
    let mut bars = Bars::new(title, Axis::linear("time over that of compiled code").unit("×"))
        .series(["the built-in VM", "the interpreter in C"]);
    let (mut slowdowns, mut against_vm) = (Vec::new(), Vec::new());
    for (program, built) in programs.iter().zip(lab.map(&programs, build)) {
        let Some((native, bytecode, instructions)) = findings.unless_missing(built)? else {
            continue;
        };
        lab.progress(format!("timing {}", program.name));
        let timings = lab.race(&[native.run(), bytecode.run(), interpreter.run(&bytecode)])?;
        let (compiled, vm, in_c) = (&timings[0], &timings[1], &timings[2]);
        let (name, slowdown) = (&program.name, in_c.over(compiled));
        table.row(cells![name, instructions, compiled, vm, in_c, slowdown, in_c.over(vm)]);
        bars.row(name, [vm.over(compiled), slowdown]);
        if !program.is_own {
            slowdowns.push(slowdown);
            against_vm.push(in_c.over(vm));
        }
    }
    if slowdowns.is_empty() {
        return Ok(());
    }
    findings.figure(bars.draw());
    findings.table(table);
    let mean = Estimate::mean(&slowdowns);
    findings.judge(
        "The simple mapping is efficient too",
        Verdict::below(mean, EFFICIENT),
        format!(
            "As a geometric mean it takes {} the time of compiled code, and {} that of the built-in \
            VM; we take up to {EFFICIENT}× compiled code as efficient.",
            times(mean.value),
            times(Estimate::mean(&against_vm).value),
        ),
    );
    Ok(())
}
