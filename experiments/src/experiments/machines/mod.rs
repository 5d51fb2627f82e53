//! The same low IR on Klint's five organisations of a processor.
//!
//! `linear` makes three-address code of it, `translate` makes each machine's `code` of that, and
//! `processor` runs it.

mod arithmetic;
mod code;
mod encoding;
mod linear;
mod processor;
mod sample;
mod translate;

use anyhow::{Context, Result, ensure};
use uncol::OptLevel;

use self::code::{Instruction, Organisation};
use self::linear::Linear;
use self::translate::{Options, translate};
use crate::chart::{Axis, Bars};
use crate::lab::{Absent, Lab, Program};
use crate::report::text::{percent, times};
use crate::report::{Cell, Findings, Table, Verdict};
use crate::statistics::{geometric_mean, ratio};
use crate::{Claim, Experiment, cells};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "machines",
    title: "Five organisations of a machine",
    question: "How well does one intermediate language suit machines with no registers, one, several, a file of them, or a stack?",
    claims: &[
        Claim {
            author: "Klint",
            section: "§2.6",
            text: "Processors keep their operands in five different ways. An abstract machine should \
                therefore leave things open: in particular, it should not store intermediate results \
                explicitly, as a stack machine keeps them by itself.",
        },
        Claim {
            author: "Boom",
            section: "§2",
            text: "A stack suits arithmetic expressions, but real programs have variables and arrays \
                that do not fit it, so a stack machine too needs a base and a displacement.",
        },
        Claim {
            author: "Tanenbaum",
            section: "§5.2",
            text: "The B1700 gains by giving its commonest operations the shortest opcodes, much as \
                Huffman's code does.",
        },
    ],
    method: &[
        "The optimised low IR of each program, runtime and collector included, becomes three-address \
        code, which is translated for each machine. A checker refuses any instruction that the machine \
        lacks. Each translation then runs, and must print the program's output. A failed check halts \
        these machines, so the code that reports errors is left out.",
        "All five have the same operations, and pass arguments and results in memory. The machine with \
        several registers has 16, and two addresses, of which the second may be in memory. The register \
        file has 16 too, and three addresses, of which only the last may be a constant. Registers go to \
        the variables that were used most in the run without registers. The stack of operands lies in \
        the processor, so it causes no traffic.",
        "An opcode takes a byte, a register half a byte, a jump's target two bytes, and a small constant \
        or a cell of the frame one byte; an instruction fills whole bytes. Traffic is the number of \
        reads and writes of data. Ratios are geometric means over the programs.",
    ],
    needs: Vec::new,
    run,
};

/// A program that needs more instructions than this without registers is left out.
const FUEL: u64 = 100_000_000;

/// The share of a stack machine's instructions from which we call addressing a need.
const COMMON: f64 = 0.25;

/// A checked run on one machine.
struct Measured {
    code: Vec<Instruction>,
    counts: Vec<u64>,
    bytes: u64,
    fetched_bytes: u64,
    accesses: u64,
}

impl Measured {
    fn instructions(&self) -> u64 {
        self.counts.iter().sum()
    }
}

type Measure = (&'static str, fn(&Measured) -> u64);

const MEASURES: [Measure; 4] = [
    ("bytes of code", |it| it.bytes),
    ("instructions run", Measured::instructions),
    ("accesses to data", |it| it.accesses),
    ("bytes of code fetched", |it| it.fetched_bytes),
];

/// A program on all five machines, and on the stack with every result stored.
struct Subject {
    name: String,
    machines: Vec<Measured>,
    named: Measured,
}

impl Subject {
    fn on(&self, machine: Organisation) -> &Measured {
        &self.machines[machine as usize]
    }
}

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let mut programs = lab.sample(lab.scale(0, usize::MAX))?;
    programs.extend(lab.programs(lab.scale(&["calculator.tri", "huffman.tri", "orbit.tri"], &[]))?);
    lab.progress(format!("translating and running {} programs on five machines", programs.len()));
    let mut subjects = Vec::new();
    for (program, subject) in programs.iter().zip(lab.map(&programs, |it| measure(lab, it))) {
        subjects.extend(
            findings
                .unless_missing(subject.map_err(|error| Absent::naming(error, &program.name)))?,
        );
    }
    ensure!(!subjects.is_empty(), "no program could be measured");
    findings.figure(sample::draw()?);
    compare(findings, &subjects);
    judge_naming(findings, &subjects);
    judge_addressing(findings, &subjects);
    encoding::frequencies(findings, &subjects);
    encoding::savings(findings, &subjects);
    Ok(())
}

fn measure(lab: &Lab, program: &Program) -> Result<Subject> {
    let linear = Linear::new(&lab.low_ir(program, uncol::targets::DEFAULT, OptLevel::O2)?)?;
    let on = |machine: Organisation, options: Options, fuel| -> Result<Measured> {
        let image = translate(&linear, machine, options)?;
        let trace = processor::run(&linear, &image, &program.input, fuel);
        let trace = trace.with_context(|| format!("on the machine `{}`", machine.name()))?;
        ensure!(
            trace.output == program.expected,
            "the machine `{}` gave the wrong output",
            machine.name()
        );
        let sizes = || image.code.iter().map(|it| machine.bytes(it));
        let (bytes, fetched_bytes) =
            (sizes().sum(), sizes().zip(&trace.counts).map(|(size, count)| size * count).sum());
        Ok(Measured {
            code: image.code,
            counts: trace.counts,
            bytes,
            fetched_bytes,
            accesses: trace.accesses,
        })
    };
    let mut machines = vec![on(Organisation::NoRegisters, Options::default(), FUEL)?];
    let profile = machines[0].counts.clone();
    let options = Options { profile: &profile, names_all: false };
    for &machine in &Organisation::ALL[1..] {
        machines.push(on(machine, options, 10 * FUEL)?);
    }
    let named = on(Organisation::Stack, Options { names_all: true, ..options }, 10 * FUEL)?;
    Ok(Subject { name: program.name.clone(), machines, named })
}

/// The mean over `subjects` of a measure of one run against the same of another.
fn mean<'a>(
    subjects: &'a [Subject],
    (_, measure): Measure,
    pair: impl Fn(&'a Subject) -> (&'a Measured, &'a Measured),
) -> f64 {
    geometric_mean(subjects.iter().map(pair).map(|(own, base)| ratio(measure(own), measure(base))))
}

fn compare(findings: &mut Findings, subjects: &[Subject]) {
    let relative = |measure, machine| {
        mean(subjects, measure, |it| (it.on(machine), it.on(Organisation::NoRegisters)))
    };
    let title = format!("Five machines on the same {} programs", subjects.len());
    let axis = Axis::linear("against the machine without registers; less is better").unit("×");
    let mut bars = Bars::new(&title, axis).series(Organisation::ALL.map(Organisation::name));
    for measure in MEASURES {
        bars.row(measure.0, Organisation::ALL.map(|machine| relative(measure, machine)));
    }
    findings.figure(bars.draw());

    let names = MEASURES.map(|(name, _)| name);
    let mut means =
        Table::new("Against the machine without registers", ["machine"].iter().chain(&names));
    for machine in Organisation::ALL {
        means.row(
            [cells![machine.name()], MEASURES.map(|it| Cell::Ratio(relative(it, machine))).into()]
                .concat(),
        );
    }
    findings.table(means);
    let mut all =
        Table::new("Each program on each machine", ["program", "machine"].iter().chain(&names));
    for subject in subjects {
        let machines = Organisation::ALL.map(|machine| (machine.name(), subject.on(machine)));
        for (machine, measured) in
            machines.into_iter().chain([("stack, storing every result", &subject.named)])
        {
            all.row(
                [
                    cells![&subject.name, machine],
                    MEASURES.map(|(_, it)| it(measured).into()).into(),
                ]
                .concat(),
            );
        }
    }
    findings.table(all);
}

fn judge_naming(findings: &mut Findings, subjects: &[Subject]) {
    let costs = MEASURES
        .map(|measure| mean(subjects, measure, |it| (&it.named, it.on(Organisation::Stack))));
    let [code, instructions, accesses, _] = costs.map(times);
    findings.judge(
        "Storing every intermediate result hurts a stack machine",
        Verdict::of_all(costs.map(|cost| cost > 1.1)),
        format!("It then needs {code} the code, {instructions} the instructions and {accesses} the accesses; we ask 1.1× of each."),
    );
}

fn judge_addressing(findings: &mut Findings, subjects: &[Subject]) {
    let share = |subject: &Subject| {
        let stack = subject.on(Organisation::Stack);
        let runs = stack.code.iter().zip(&stack.counts);
        let in_frame = runs.filter(|(it, _)| it.operands().any(code::Operand::is_in_memory));
        ratio(in_frame.map(|(_, count)| count).sum(), stack.instructions())
    };
    let mean = subjects.iter().map(share).sum::<f64>() / subjects.len() as f64;
    findings.judge(
        "A stack alone does not suit real programs",
        Verdict::of(mean >= COMMON),
        format!(
            "Of the instructions that the stack machine runs, {} reach into the frame by a displacement; we ask {}.",
            percent(mean),
            percent(COMMON)
        ),
    );
}
