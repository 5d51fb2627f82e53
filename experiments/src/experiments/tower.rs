//! Interpreters on top of one another: whether their costs multiply.

use std::fs;

use anyhow::{Result, bail, ensure};
use uncol::OptLevel;

use self::Level::{Emulator, Het, InC, Vm};
use crate::chart::{Axis, Bars, Canvas, MARGIN, Style, Svg, WIDTH, tint};
use crate::lab::c::{Interpreter, host_triple, needs_of_c};
use crate::lab::{Absent, Artefact, Lab, Program, Run, project};
use crate::report::text::{count, number, times};
use crate::report::{Cell, Findings, Table, Verdict};
use crate::statistics::{Estimate, Timing, ratio};
use crate::{Claim, Experiment, cells};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "tower",
    title: "A tower of interpreters",
    question: "When machines that are programs stand on one another, do their costs multiply?",
    claims: &[
        Claim {
            author: "Tanenbaum",
            section: "§3",
            text: "What passes for a machine is often a level that the one below interprets. Each of \
                its instructions may take ten to twenty, or more, of those below. He asks whether \
                there should be more than one such level.",
        },
        Claim {
            author: "Meertens",
            section: "§3",
            text: "A list in HET can give itself when it is run. His has 15 symbols, and there is a \
                shorter one.",
        },
    ],
    method: &[
        "`examples/het` is Meertens's machine in TRINE. Beneath it may lie bytecode, on the built-in \
        VM or on the interpreter in C, and beneath that a processor that QEMU emulates. Without \
        bytecode, the TRINE is compiled for the processor. The self-reproducing programs run on each \
        such tower.",
        "One task, rotating the alphabet by two reversals, is written both in HET and in TRINE. It is \
        timed on every tower, and taller ones get fewer rounds. A tower's cost is its time for a \
        round, start included, over that of compiled TRINE. If every level multiplies the work, that \
        is the product of its levels' costs, each measured alone.",
    ],
    needs: needs_of_c,
    run,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Het,
    Vm,
    InC,
    Emulator,
}

impl Level {
    fn name(self) -> &'static str {
        ["HET", "built-in VM", "VM in C", "QEMU"][self as usize]
    }

    /// By how much it cuts the rounds, to keep a run short. No result depends on this.
    fn discount(self) -> u64 {
        [100, 4, 15, 4][self as usize]
    }
}

/// Levels from the top down.
type Tower = &'static [Level];

/// Every tower that can be built: the built-in VM is part of `uncol`, which runs on this machine.
const TOWERS: [Tower; 10] = [
    &[],
    &[Het],
    &[Vm],
    &[InC],
    &[Emulator],
    &[InC, Emulator],
    &[Het, Vm],
    &[Het, Emulator],
    &[Het, InC],
    &[Het, InC, Emulator],
];

const MEERTENS_QUINE: &str = "(((s ↓ !) s ↑ +) s ↓ !)";

/// The factor by which a cost may miss the product, and still count as it.
const TOLERANCE: f64 = 2.0;

fn name_of(tower: Tower) -> String {
    let names: Vec<&str> = tower.iter().map(|level| level.name()).collect();
    if tower.is_empty() { "compiled".to_owned() } else { names.join(" on ") }
}

/// The interpreter in C, for this processor and for the emulated one.
struct Ground {
    here: Interpreter,
    emulated: Interpreter,
}

/// A program, built for each level that can lie beneath it.
struct Builds {
    native: Artefact,
    foreign: Artefact,
    bytecode: Artefact,
}

impl Ground {
    fn new(lab: &Lab) -> Result<Self> {
        let Some(&foreign) = lab.foreign_triples().first() else {
            return Err(Absent::Unfit("there is no triple to emulate".to_owned()).into());
        };
        let [here, emulated] = lab.map_array([host_triple()?, foreign], |it| lab.interpreter(it));
        Ok(Self { here: here?, emulated: emulated? })
    }

    fn build(&self, lab: &Lab, program: &Program) -> Result<Builds> {
        let targets = ["native", self.emulated.triple.name, "bytecode"];
        let [native, foreign, bytecode] =
            lab.map_array(targets, |target| lab.build(program, target, OptLevel::O2));
        Ok(Builds { native: native?, foreign: foreign?, bytecode: bytecode? })
    }

    /// A run on the levels of `tower` that lie beneath HET.
    fn run(&self, builds: &Builds, tower: Tower) -> Run {
        match tower.strip_prefix(&[Het]).unwrap_or(tower) {
            [] => builds.native.run(),
            [Vm] => builds.bytecode.run(),
            [InC] => self.here.run(&builds.bytecode),
            [InC, Emulator] => self.emulated.run(&builds.bytecode),
            _ => builds.foreign.run(),
        }
    }
}

/// The task, in both languages.
struct Rotation {
    in_trine: Builds,
    machine: Builds,
    in_het: String,
}

impl Rotation {
    fn input(&self, is_het: bool, rounds: u64) -> String {
        match is_het {
            true => format!("{}{}>\n", self.in_het, "turn ↑ !\n".repeat(rounds as usize)),
            false => format!("{rounds}\n"),
        }
    }

    fn output(rounds: u64) -> String {
        ('a'..='z').cycle().skip(rounds as usize % 26).take(26).chain(['\n']).collect()
    }

    fn run(&self, ground: &Ground, tower: Tower, rounds: u64) -> Run {
        let is_het = tower.contains(&Het);
        let run = ground.run(if is_het { &self.machine } else { &self.in_trine }, tower);
        run.input(self.input(is_het, rounds)).expect(Self::output(rounds))
    }
}

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    lab.progress("building the levels");
    let ground = Ground::new(lab)?;
    let machine = ground.build(lab, &Program::recorded(project("examples/het/het.tri"))?)?;
    reproduce(findings, &ground, &machine)?;

    let folder = project("experiments/programs/tower");
    let in_trine = ground.build(lab, &Program::new(folder.join("rotate.tri"), "", ""))?;
    let task =
        Rotation { in_trine, machine, in_het: fs::read_to_string(folder.join("rotate.het"))? };
    count_steps(findings, &ground, &task)?;

    lab.progress(format!("timing {} towers", TOWERS.len()));
    let most: u64 = lab.scale(200_000, 10_000_000);
    let rounds = TOWERS.map(|tower| tower.iter().fold(most, |left, level| left / level.discount()));
    let runs = TOWERS.iter().zip(rounds).map(|(tower, rounds)| task.run(&ground, tower, rounds));
    let costs = Costs::new(&TOWERS, &rounds, lab.race(&runs.collect::<Vec<_>>())?);
    findings.say(format!("The emulated processor is that of `{}`.", ground.emulated.triple.name));
    findings.figure(costs.skyline());
    costs.report(findings, "the rotation");
    costs.judge(findings);

    let towers: Vec<Tower> = TOWERS.into_iter().filter(|tower| !tower.contains(&Het)).collect();
    for program in lab.own_programs() {
        let Some(builds) = findings.unless_missing(ground.build(lab, program))? else { continue };
        let runs: Vec<Run> = towers.iter().map(|tower| ground.run(&builds, tower)).collect();
        Costs::new(&towers, &vec![1; towers.len()], lab.race(&runs)?)
            .report(findings, &program.name);
    }
    Ok(())
}

fn reproduce(findings: &mut Findings, ground: &Ground, machine: &Builds) -> Result<()> {
    let source = fs::read_to_string(project("examples/het/quine.het"))?;
    let ours = source.trim_end().lines().last().unwrap_or_default().trim_end_matches(" !");
    let symbols = |quine: &str| quine.chars().filter(|&it| it != ' ').count();
    let towers = TOWERS.iter().filter(|tower| tower.contains(&Het));
    let columns = ["author", "program", "symbols", "towers on which it gives itself"];
    let mut table = Table::new("Programs that reproduce themselves", columns);
    for (author, quine) in [("Meertens", MEERTENS_QUINE), ("ours", ours)] {
        // The second run is that of the offspring.
        let (input, output) = (format!("{quine} ! {quine} ! !"), format!("{quine}\n{quine}\n"));
        for tower in towers.clone() {
            ground.run(machine, tower).input(&*input).expect(&*output).checked()?;
        }
        table.row(cells![author, format!("`{quine}`"), symbols(quine), towers.clone().count()]);
    }
    findings.table(table);
    let trace = machine.native.run().input(format!("{ours} #trace ! #trace ;")).unchecked()?;
    ensure!(trace.status == 0, "the trace fails: {}", trace.errors);
    findings.listing("Ours, step by step", String::from_utf8_lossy(&trace.output).trim_end());
    findings.judge(
        "A shorter program reproduces itself",
        Verdict::of(symbols(ours) < symbols(MEERTENS_QUINE)),
        format!("Ours has {} symbols, and his {}.", symbols(ours), symbols(MEERTENS_QUINE)),
    );
    Ok(())
}

/// Counts the steps of HET and of the bytecode beneath it. The difference of two runs leaves out
/// the reading of the task.
fn count_steps(findings: &mut Findings, ground: &Ground, task: &Rotation) -> Result<()> {
    const ROUNDS: u64 = 52;
    let measure = |rounds| -> Result<(u64, u64)> {
        let run = ground.run(&task.machine, &[InC]).arg("--count");
        let outcome = run.input(task.input(true, rounds) + "#steps").unchecked()?;
        let output = String::from_utf8_lossy(&outcome.output);
        match (output.split_once(" steps\n"), outcome.instructions()) {
            (Some((steps, letters)), Some(below)) if letters == Rotation::output(rounds) => {
                Ok((steps.parse()?, below))
            }
            _ => bail!("HET gave the wrong output: {output}{}", outcome.errors),
        }
    };
    let (short, long) = (measure(ROUNDS)?, measure(2 * ROUNDS)?);
    let (steps, below) = (long.0 - short.0, long.1 - short.1);
    let each = ratio(below, steps);
    let columns = ["rounds", "steps of HET", "instructions of bytecode", "for each step"];
    let mut table = Table::new("One level, counted in the next", columns);
    table.row(cells![ROUNDS, steps, below, Cell::Number(each)]);
    findings.table(table);
    findings.judge(
        "An instruction takes ten or more of the level below",
        Verdict::of(each >= 10.0),
        format!(
            "{} steps of HET take {} instructions of bytecode each.",
            count(steps),
            number(each)
        ),
    );
    Ok(())
}

/// What a round costs on a tower.
struct Cost {
    tower: Tower,
    rounds: u64,
    timing: Timing,
    /// Over the cost on the first tower, which has no levels.
    slowdown: Estimate,
}

struct Costs(Vec<Cost>);

impl Costs {
    fn new(towers: &[Tower], rounds: &[u64], timings: Vec<Timing>) -> Self {
        let cost = |(index, timing): (usize, &Timing)| {
            let fewer = Estimate::exact(ratio(rounds[0], rounds[index]));
            let slowdown = timing.over(&timings[0]).times(fewer);
            Cost { tower: towers[index], rounds: rounds[index], timing: timing.clone(), slowdown }
        };
        Self(timings.iter().enumerate().map(cost).collect())
    }

    /// The towers of several levels, each with the product of its levels' own costs.
    fn predictions(&self) -> impl Iterator<Item = (&Cost, Estimate)> {
        self.0.iter().filter(|cost| cost.tower.len() > 1).filter_map(|cost| {
            let is_part = |it: &&Cost| matches!(it.tower, [level] if cost.tower.contains(level));
            Some((
                cost,
                self.0.iter().filter(is_part).map(|it| it.slowdown).reduce(Estimate::times)?,
            ))
        })
    }

    fn report(&self, findings: &mut Findings, task: &str) {
        let axis = Axis::logarithmic("time over that of compiled code").unit("×");
        let mut bars = Bars::new(&format!("Do the costs multiply, for {task}?"), axis)
            .series(["measured", "the product of the levels' own costs"]);
        self.predictions()
            .for_each(|(it, product)| bars.row(&name_of(it.tower), [it.slowdown, product]));
        findings.figure(bars.draw());

        let columns = ["tower", "rounds", "time", "cost", "product", "cost over product"];
        let mut table = Table::new(format!("The towers, for {task}"), columns);
        for Cost { tower, rounds, timing, slowdown } in &self.0 {
            let product = self.predictions().find(|(it, _)| it.tower == *tower).map(|it| it.1);
            let miss = product.map(|product| slowdown.over(product));
            table.row(cells![name_of(tower), *rounds, timing, *slowdown, product, miss]);
        }
        findings.table(table);
    }

    fn judge(&self, findings: &mut Findings) {
        let misses: Vec<f64> =
            self.predictions().map(|(cost, product)| cost.slowdown.value / product.value).collect();
        let is_near = |miss: &f64| (1.0 / TOLERANCE..=TOLERANCE).contains(miss);
        findings.judge(
            "The costs of levels multiply",
            Verdict::of_all(misses.iter().map(is_near)),
            format!(
                "By the medians, {} of {} towers cost what the product predicts, within a factor of \
                {TOLERANCE}. They cost from {} to {} the product.",
                misses.iter().filter(|miss| is_near(miss)).count(),
                misses.len(),
                times(misses.iter().copied().fold(f64::INFINITY, f64::min)),
                times(misses.iter().copied().fold(0.0, f64::max)),
            ),
        );
    }

    /// The towers side by side on the processor, from the cheapest, each under its cost.
    fn skyline(&self) -> Svg {
        const STOREY: f64 = 62.0;
        let mut costs: Vec<&Cost> = self.0.iter().collect();
        costs.sort_by(|a, b| a.slowdown.value.total_cmp(&b.slowdown.value));
        let tallest = costs.iter().map(|it| it.tower.len()).max().unwrap_or(0) as f64;
        let floor = Canvas::TOP + 40.0 + STOREY * (tallest + 1.0);
        let pitch = (WIDTH - 2.0 * MARGIN) / costs.len() as f64;
        let mut canvas = Canvas::new("One task on each tower, and its time over that of the first");
        canvas.labelled_box(
            (MARGIN, floor),
            (WIDTH - 2.0 * MARGIN, 44.0),
            tint(6),
            "the processor",
        );
        for (index, Cost { tower, slowdown, .. }) in costs.into_iter().enumerate() {
            let (left, mut top) = (MARGIN + pitch * index as f64 + 4.0, floor);
            let levels =
                tower.iter().rev().map(|&it| (it.name().replacen(' ', "\n", 1), tint(it as usize)));
            let task = if tower.contains(&Het) { "task in\nHET" } else { "task in\nTRINE" };
            for (name, fill) in levels.chain([(task.to_owned(), "#fff")]) {
                top -= STOREY;
                canvas.labelled_box((left, top), (pitch - 8.0, STOREY), fill, &name);
            }
            let at = (left + pitch / 2.0 - 4.0, top - 18.0);
            canvas.text(at, &times(slowdown.value), Style::CENTRED.bold());
        }
        canvas.finish(floor + 44.0 + MARGIN)
    }
}
