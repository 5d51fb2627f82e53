//! One loop on tame variables, and on three kinds of wild ones.

use anyhow::Result;
use uncol::OptLevel;

use crate::cells;
use crate::chart::{Axis, Bars};
use crate::lab::{COUNTING_BOARD, Lab, Program, project};
use crate::report::text::{list, number, percent};
use crate::report::{Cell, Findings, Table, Verdict};
use crate::statistics::ratio;

/// In the order of the numbers that the program reads. The first is the tame one.
const KINDS: [&str; 4] = ["local variables", "list elements", "variable parameters", "pointers"];
const LEVELS: [OptLevel; 2] = [OptLevel::O0, OptLevel::O2];
/// Both runs read as many digits, and the long loop makes little of what they print.
const TURNS: [u64; 2] = [10_000, 90_000];
/// The least difference that we take as real.
const MARGIN: f64 = 0.1;

fn program(kind: usize, turns: u64) -> Program {
    let (a, b) = (0..turns).fold((1, 1), |(a, b), _| {
        let a = (a + b) % 9973;
        (a, (a + b) % 9967)
    });
    let path = project("experiments/programs/variables.tri");
    Program::new(path, format!("{kind} {turns} 0 1\n"), format!("{a} {b}\n"))
}

/// The instructions in a turn of the loop, for each kind.
fn costs(lab: &Lab, level: OptLevel) -> Result<Vec<f64>> {
    let mut artefact = lab.build(&program(0, 0), COUNTING_BOARD, level)?;
    let mut count = |kind, turns| {
        artefact.program = program(kind, turns);
        artefact.instructions()
    };
    let cost = |kind| {
        let extra = count(kind, TURNS[1])? - count(kind, TURNS[0])?;
        Ok((10.0 * ratio(extra, TURNS[1] - TURNS[0])).round() / 10.0)
    };
    (0..KINDS.len()).map(cost).collect()
}

pub fn measure(lab: &Lab, findings: &mut Findings) -> Result<()> {
    lab.progress("counting the cost of wild variables");
    let (plain, optimised) = (costs(lab, LEVELS[0])?, costs(lab, LEVELS[1])?);
    let (title, series) = ("Tame and wild variables", LEVELS.map(|level| format!("-{level:?}")));
    let axis = Axis::linear("RV32 instructions in a turn of the loop");
    let mut bars = Bars::new(title, axis).series(&series);
    let mut table = Table::new(title, ["variables", &series[0], &series[1]]);
    for (kind, name) in KINDS.into_iter().enumerate() {
        let label = format!("{}: {name}", if kind == 0 { "tame" } else { "wild" });
        bars.row(&label, [plain[kind], optimised[kind]]);
        table.row(cells![label, Cell::Number(plain[kind]), Cell::Number(optimised[kind])]);
    }
    findings.figure(bars.draw());
    findings.table(table);

    let wild = || 1..KINDS.len();
    findings.judge(
        "Wild variables cost more than tame ones",
        Verdict::of_all(wild().map(|kind| optimised[kind] > (1.0 + MARGIN) * optimised[0])),
        format!(
            "At `-O2` a turn takes these instructions: {}. We ask {} more.",
            list((0..KINDS.len()).map(|it| format!("{} on {}", number(optimised[it]), KINDS[it]))),
            percent(MARGIN)
        ),
    );
    let saving = |kind: usize| 1.0 - optimised[kind] / plain[kind];
    findings.judge(
        "The optimiser does little for wild variables",
        Verdict::of_all(wild().map(|kind| saving(kind) < MARGIN)),
        format!(
            "It saves {}. We take less than {} as little.",
            list(wild().map(|kind| format!("{} on {}", percent(saving(kind)), KINDS[kind]))),
            percent(MARGIN)
        ),
    );
    Ok(())
}
