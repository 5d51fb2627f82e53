//! A compiler that compiles itself: to a fixed point, and on every target.

mod diagram;
mod steps;

use std::fs;

use anyhow::Result;
use uncol::{Emit, OptLevel};

use self::steps::{Compiler, Step, Text};
use crate::chart::{Axis, Bars};
use crate::lab::{Absent, Lab, Program, Run, code_lines_under, project};
use crate::report::text::{count, list};
use crate::report::{Findings, Table, Verdict};
use crate::{Claim, Experiment, Need, cells};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "bootstrap",
    title: "A compiler that compiles itself",
    question: "Can a compiler that is written in its own language carry itself to every machine?",
    claims: &[Claim {
        author: "Klint",
        section: "§2.1–2.3",
        text: "A compiler in its own language can reproduce itself. If it emits a universal \
            intermediate language, a translator from that to a machine is all that it takes to have \
            the compiler there. T-diagrams show how such steps fit together.",
    }],
    method: &[
        "`examples/bootstrap` compiles a subset of TRINE to our IR text, and is written in that \
        subset. `uncol` builds it once from its source. It then compiles that source, `uncol` builds \
        the IR that it wrote, and this second compiler does the same. The two texts are compared \
        byte by byte.",
        "That IR is then built for every target, where it compiles the source again. Each step \
        records what ran and what it wrote, and the diagrams are drawn from these records. A T is a \
        translator from its left to its right arm, written in the language of its foot.",
    ],
    needs: Need::all_targets,
    run,
};

/// The steps so far.
#[derive(Default)]
struct Log(Vec<Step>);

impl Log {
    /// Gives the step's index.
    fn add(&mut self, step: Step) -> usize {
        self.0.push(Step { number: self.0.len() + 1, ..step });
        self.0.len() - 1
    }

    fn table(&self) -> Table {
        let columns = ["step", "what ran", "from", "to", "bytes written", "their CRC-32"];
        let mut table = Table::new("The steps", columns);
        for Step { number, title, translator, bytes, .. } in &self.0 {
            let checksum = format!("`{:08x}`", crc32fast::hash(bytes));
            table.row(cells![
                *number,
                title,
                &translator.from,
                &translator.to,
                bytes.len(),
                checksum
            ]);
        }
        table
    }
}

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let (source, mut log) = (steps::source()?, Log::default());
    lab.progress("seeking the fixed point");
    let mut generation = |text: &Text| -> Result<(Compiler, Text, Vec<u8>)> {
        let (compiler, built) = text.build(lab, uncol::targets::DEFAULT, OptLevel::O2)?;
        let (_, compiled) = compiler.compile_itself(&source)?;
        let (text, ir) = (Text::made_by(lab, &compiled)?, compiled.bytes.clone());
        log.add(built);
        log.add(compiled);
        Ok((compiler, text, ir))
    };
    let (_, first_text, first_ir) = generation(&Text::original())?;
    let (compiler, text, ir) = generation(&first_text)?;
    findings.figure(diagram::draw("The first compiler comes from uncol", [&log.0[0], &log.0[1]]));
    findings.figure(diagram::draw("The second comes from the first", [&log.0[2], &log.0[3]]));
    findings.judge(
        "The compiler reproduces itself",
        Verdict::of(first_ir == ir),
        format!(
            "Of its {} lines, the first compiler makes {} bytes of IR and the second {}, which {}.",
            count(code_lines_under(&project("examples/bootstrap"))?),
            count(first_ir.len() as u64),
            count(ir.len() as u64),
            if first_ir == ir { "are the same" } else { "differ" },
        ),
    );
    travel(lab, findings, &mut log, &text, &source, &ir)?;
    findings.table(log.table());
    compile_others(lab, findings, &compiler)
}

/// A target, with the level to build at and the RAM that it has if it is a board.
type Destination = (String, OptLevel, Option<u32>);

/// The small version spares LLVM most of its work.
fn destinations(lab: &Lab) -> Result<Vec<Destination>> {
    let mut destinations = Vec::new();
    for target in uncol::targets::all()? {
        let (name, is_llvm) = (target.name(), target.emits().contains(&Emit::LlvmIr));
        let is_chosen = !is_llvm || lab.foreign_triples().iter().any(|triple| triple.name == name);
        if lab.scale(is_chosen, true) {
            let level = if is_llvm { lab.scale(OptLevel::O0, OptLevel::O2) } else { OptLevel::O2 };
            destinations.push((
                name.to_owned(),
                level,
                target.board().map(|it| it.memory.ram.size),
            ));
        }
    }
    Ok(destinations)
}

/// Builds `text` for every target, where it should make `ir` of `source`.
fn travel(
    lab: &Lab,
    findings: &mut Findings,
    log: &mut Log,
    text: &Text,
    source: &[u8],
    ir: &[u8],
) -> Result<()> {
    let destinations = destinations(lab)?;
    lab.progress(format!("carrying it to {} targets", destinations.len()));
    let journeys = lab.map(&destinations, |(target, level, _)| -> Result<(Step, Step, Run)> {
        let (compiler, built) = text.build(lab, target, *level)?;
        let (run, compiled) = compiler.compile_itself(source)?;
        Ok((built, compiled, run))
    });
    let (mut arrivals, mut runs) = (Vec::new(), Vec::new());
    for ((target, _, ram), journey) in destinations.iter().zip(journeys) {
        if let Some((built, compiled, run)) = findings.unless_missing(journey)? {
            arrivals.push((
                target,
                *ram,
                compiled.bytes == ir,
                [log.add(built), log.add(compiled)],
            ));
            runs.push(run);
        }
    }
    let boards = arrivals.iter().filter_map(|&(target, ram, _, steps)| Some((ram?, target, steps)));
    if let Some((ram, target, steps)) = boards.min() {
        let title = format!("On to bare metal: {target}, with {} KiB of RAM", ram / 1024);
        findings.figure(diagram::draw(&title, steps.map(|index| &log.0[index])));
    }

    let title = "The compiler compiles itself on each target";
    let mut table = Table::new(title, ["target", "the same bytes", "time"]);
    let axis = Axis::linear("milliseconds, any interpreter or emulator included");
    let mut bars = Bars::new(title, axis);
    for (&(target, _, is_same, _), timing) in arrivals.iter().zip(&lab.race(&runs)?) {
        table.row(cells![target, if is_same { "yes" } else { "no" }, timing]);
        bars.row(target, [timing]);
    }
    findings.figure(bars.draw());
    findings.table(table);
    let same = arrivals.iter().filter(|(_, _, is_same, _)| *is_same);
    findings.judge(
        "Each back end brings the compiler to its machine",
        Verdict::of_all(arrivals.iter().map(|&(_, _, is_same, _)| is_same)),
        format!(
            "It writes the same bytes on {} of the {} targets that ran it: {}.",
            same.clone().count(),
            arrivals.len(),
            list(same.map(|(target, ..)| format!("`{target}`"))),
        ),
    );
    Ok(())
}

/// A fixed point does not show that a compiler is right, so it gets other programs too.
fn compile_others(lab: &Lab, findings: &mut Findings, compiler: &Compiler) -> Result<()> {
    let path = project("examples/bootstrap/compiler.in");
    let factorial = Program::new(path, "", format!("10! = {}\n", (1..=10).product::<u32>()));
    let translate = |program: &Program| -> Result<usize> {
        let ir = compiler.compile(&fs::read(&program.path)?)?;
        let path = lab.scratch("program.uir")?;
        fs::write(&path, &ir)?;
        let translated = Program { path, ..program.clone() };
        lab.build(&translated, uncol::targets::DEFAULT, OptLevel::O2)?.run().checked()?;
        Ok(ir.len())
    };
    let title = "Other programs from the second compiler, run with the right output";
    let mut table = Table::new(title, ["program", "bytes of IR"]);
    for program in [&factorial].into_iter().chain(lab.own_programs()) {
        let bytes = translate(program).map_err(|error| Absent::naming(error, &program.name));
        findings.unless_missing(bytes)?.inspect(|&bytes| table.row(cells![&program.name, bytes]));
    }
    findings.table(table);
    Ok(())
}
