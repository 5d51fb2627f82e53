//! One program compiled, interpreted, simulated and emulated: the time of each against its size.

use anyhow::Result;
use uncol::OptLevel;

use crate::chart::{Axis, Bars, Plot};
use crate::lab::{CodeSize, Lab, Program, Run, project};
use crate::report::text::{count, list, times};
use crate::report::{Findings, Table, Verdict};
use crate::statistics::Estimate;
use crate::{Claim, Experiment, Need, cells};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "simulation",
    title: "Simulation and emulation",
    question: "What does it cost to imitate a machine, rather than to compile for the one at hand?",
    claims: &[Claim {
        author: "Klint",
        section: "§1.2",
        text: "A simulator spends several of its own instructions on each that it imitates, so it is \
            slow. An emulator, which works a level lower, is considerably faster. Both leave the \
            program as it is, whereas translation makes it longer, and that can decide the matter \
            when memory is short.",
    }],
    method: &[
        "One program, a sieve for primes, is built for every target and run in every way that the \
        toolchain has: compiled for this machine, interpreted as bytecode, simulated one RV32 \
        instruction at a time, and emulated by QEMU. The slowdown is the processor's time over that \
        of the compiled program, start included. The size is that of the instructions, with the \
        runtime that the program reaches and without any C library.",
        "Klint's emulator is a microprogram, which today's processors do not let us write. QEMU \
        stands in for it: it too takes the unchanged program, and avoids decoding an instruction \
        each time that it runs. The simulator and QEMU are compared on the very same image.",
    ],
    needs: || {
        let mut needs = Need::all_targets();
        needs.push(Need::package("qemu-system-misc", "qemu-system-riscv32"));
        needs
    },
    run,
};

/// The number of primes below 20,000, which the sieve counts in each round.
const PRIMES: u64 = 2262;

/// A board needs this much RAM for the sieve.
const LEAST_RAM: u32 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Compiled,
    Interpreted,
    Simulated,
    Emulated,
}

impl Way {
    const ALL: [Self; 4] = [Self::Compiled, Self::Interpreted, Self::Simulated, Self::Emulated];

    fn name(self) -> &'static str {
        ["compiled", "interpreted", "simulated", "emulated"][self as usize]
    }
}

/// A target, and a way to run its code.
struct Route {
    way: Way,
    target: String,
    flag: Option<&'static str>,
}

impl Route {
    fn name(&self) -> String {
        self.flag.map_or(self.target.clone(), |flag| format!("{} {flag}", self.target))
    }
}

struct Measured<'a> {
    route: &'a Route,
    size: CodeSize,
    slowdown: Estimate,
}

/// The routes of all targets, the compiled one first.
fn routes() -> Result<Vec<Route>> {
    let mut routes = Vec::new();
    for target in uncol::targets::all()? {
        let mut add =
            |way, flag| routes.push(Route { way, target: target.name().to_owned(), flag });
        match target.board() {
            _ if target.name() == "native" => add(Way::Compiled, None),
            _ if target.name().starts_with(std::env::consts::ARCH) => {}
            Some(board) if board.memory.ram.size < LEAST_RAM => {}
            Some(_) => {
                add(Way::Simulated, None);
                if target.boots_under_qemu() {
                    add(Way::Emulated, Some("--qemu"));
                }
            }
            None if target.counts_fuel() => add(Way::Interpreted, None),
            None => add(Way::Emulated, None),
        }
    }
    routes.sort_by_key(|route| route.way as usize);
    Ok(routes)
}

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let rounds: u64 = lab.scale(40, 3000);
    let (input, output) = (format!("{rounds}\n"), format!("{}\n", rounds * PRIMES));
    let sieve = Program::new(project("experiments/programs/sieve.tri"), input, output);
    let mut routes = routes()?;
    routes.truncate(lab.scale(5, usize::MAX));
    let measured = measure(lab, findings, &sieve, &routes)?;
    for program in lab.own_programs() {
        measure(lab, findings, program, &routes)?;
    }
    judge(findings, &measured);
    Ok(())
}

fn measure<'a>(
    lab: &Lab,
    findings: &mut Findings,
    program: &Program,
    routes: &'a [Route],
) -> Result<Vec<Measured<'a>>> {
    lab.progress(format!("building and timing {}", program.name));
    let prepare = |route: &Route| -> Result<(Run, CodeSize)> {
        let artefact = lab.build(program, &route.target, OptLevel::O2)?;
        let run = artefact.run().args(route.flag);
        // A first run finds a missing emulator, and fills the caches.
        artefact.checked(run.clone())?;
        Ok((run, lab.code_size(&artefact)?))
    };
    let (mut runs, mut ready) = (Vec::new(), Vec::new());
    for (route, prepared) in routes.iter().zip(lab.map(routes, prepare)) {
        if let Some((run, size)) = findings.unless_missing(prepared)? {
            runs.push(run);
            ready.push((route, size));
        }
    }
    let timings = lab.race(&runs)?;
    let Some((base, _)) = ready.first() else { return Ok(Vec::new()) };

    let against = format!("time over that of the {} program", base.way.name());
    let columns = ["way", "target", "time", "slowdown", "bytes of program", "bytes of runtime"];
    let mut table = Table::new(format!("Running `{}`", program.name), columns);
    let title = format!("The slowdown of {}", program.name);
    let mut bars =
        Bars::new(&title, Axis::linear(&against).unit("×")).series(Way::ALL.map(Way::name));
    let mut measured = Vec::new();
    for (&(route, size), timing) in ready.iter().zip(&timings) {
        let (way, slowdown) = (route.way.name(), timing.over(&timings[0]));
        table.row(cells![way, &route.target, timing, slowdown, size.program, size.runtime]);
        bars.row_of(route.way as usize, &route.name(), slowdown);
        measured.push(Measured { route, size, slowdown });
    }
    findings.figure(bars.draw());
    findings.figure(against_size(program, &measured).draw());
    findings.table(table);
    Ok(measured)
}

fn against_size(program: &Program, measured: &[Measured]) -> Plot {
    let title = format!("Slowdown against code size, for {}", program.name);
    let axes = (Axis::linear("bytes of instructions"), Axis::logarithmic("slowdown").unit("×"));
    let mut plot = Plot::new(&title, axes.0, axes.1);
    let point = |it: &Measured| (it.size.total() as f64, it.slowdown.value);
    for way in Way::ALL {
        plot.scatter(way.name(), measured.iter().filter(|it| it.route.way == way).map(point));
    }
    measured.iter().for_each(|it| plot.label(point(it), &it.route.name()));
    plot
}

fn judge(findings: &mut Findings, measured: &[Measured]) {
    let first = |way| measured.iter().find(|it| it.route.way == way);
    let (compiled, simulated) = (first(Way::Compiled), first(Way::Simulated));
    if let Some((_, simulated)) = compiled.zip(simulated) {
        let evidence =
            format!("It takes {} the time of compiled code.", times(simulated.slowdown.value));
        findings.judge(
            "A simulator is several times slower",
            Verdict::above(simulated.slowdown, 2.0),
            evidence,
        );
    }
    let same_image = |it: &&Measured| {
        it.route.way == Way::Emulated
            && simulated.is_some_and(|other| other.route.target == it.route.target)
    };
    if let Some((simulated, emulated)) = simulated.zip(measured.iter().find(same_image)) {
        let gain = simulated.slowdown.over(emulated.slowdown);
        let evidence = format!(
            "On the same image the simulator takes {} the time of QEMU; we take 1.5× as considerable.",
            times(gain.value)
        );
        findings.judge(
            "An emulator is considerably faster than a simulator",
            Verdict::above(gain, 1.5),
            evidence,
        );
    }
    if let Some(compiled) = compiled {
        let imitated = [first(Way::Interpreted), simulated].into_iter().flatten();
        let sizes = imitated
            .clone()
            .map(|it| format!("{} when {}", count(it.size.total()), it.route.way.name()));
        findings.judge(
            "Translated code is larger than imitated code",
            Verdict::of_all(imitated.map(|it| it.size.total() < compiled.size.total())),
            format!(
                "The instructions take {} bytes when compiled, against {}. The imitator itself is not counted.",
                count(compiled.size.total()),
                list(sizes),
            ),
        );
    }
}
