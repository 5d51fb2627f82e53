//! What the programs lose when one pass of the optimiser is left out.

use anyhow::{Result, ensure};
use uncol::OptLevel;
use uncol_optimise::PASSES;

use crate::cells;
use crate::chart::{Axis, Bars};
use crate::lab::{Absent, COUNTING_BOARD, Lab, Program};
use crate::report::text::{list, percent};
use crate::report::{Cell, Findings, Table, Verdict};
use crate::statistics::{geometric_mean, ratio};

/// How many passes we take as a few.
const FEW: usize = 3;

/// The instructions that a build runs, and the bytes of its code.
type Cost = [u64; 2];

struct Subject<'a> {
    name: &'a str,
    whole: Cost,
    unoptimised: Cost,
    /// In the order of [`PASSES`].
    without: Vec<Cost>,
}

/// The fractions by which the two costs grow: on average, and the first at most.
struct Loss<'a> {
    mean: [f64; 2],
    most: f64,
    most_in: &'a str,
}

impl<'a> Loss<'a> {
    fn new(subjects: &[Subject<'a>], cost: impl Fn(&Subject) -> Cost) -> Self {
        let growth = |it: &Subject, measure: usize| ratio(cost(it)[measure], it.whole[measure]);
        let mean = [0, 1].map(|at| geometric_mean(subjects.iter().map(|it| growth(it, at))) - 1.0);
        let each = subjects.iter().map(|it| (growth(it, 0) - 1.0, it.name));
        let (most, most_in) = each.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        Self { mean, most, most_in }
    }
}

fn subject<'a>(lab: &Lab, program: &'a Program) -> Result<Subject<'a>> {
    // The command tells what the board lacks, which the library would only refuse.
    lab.build(program, COUNTING_BOARD, OptLevel::O0)?;
    let cost = |level, pass| -> Result<Cost> {
        let artefact = lab.build_without(program, COUNTING_BOARD, level, pass)?;
        Ok([artefact.instructions()?, lab.code_size(&artefact)?.total()])
    };
    let without = PASSES.iter().map(|&(pass, _)| cost(OptLevel::O2, Some(pass)));
    Ok(Subject {
        name: &program.name,
        whole: cost(OptLevel::O2, None)?,
        unoptimised: cost(OptLevel::O0, None)?,
        without: without.collect::<Result<_>>()?,
    })
}

pub fn measure(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let mut programs = lab.sample(lab.scale(0, 8))?;
    programs.extend(lab.programs(lab.scale(&["life.tri", "primes.miniml"], &[]))?);
    lab.progress(format!("leaving out {} passes, for {} programs", PASSES.len(), programs.len()));
    let mut subjects = Vec::new();
    for (program, it) in programs.iter().zip(lab.map(&programs, |it| subject(lab, it))) {
        let named = it.map_err(|error| Absent::naming(error, &program.name));
        subjects.extend(findings.unless_missing(named)?);
    }
    ensure!(!subjects.is_empty(), "no program could be measured");

    let loss = |(index, &pass)| (pass, Loss::new(&subjects, |it| it.without[index]));
    let mut losses: Vec<((&str, &str), Loss)> = PASSES.iter().enumerate().map(loss).collect();
    losses.sort_by(|(_, a), (_, b)| b.mean[0].total_cmp(&a.mean[0]));
    let title = format!("What {} programs lose without each pass", subjects.len());
    let series = ["instructions run", "bytes of code"];
    for (at, measure) in series.into_iter().enumerate() {
        let axis =
            format!("growth against -O2, as a geometric mean of {} programs", subjects.len());
        let title = format!("More {measure}, without each pass");
        let mut bars = Bars::new(&title, Axis::linear(&axis).unit("%"));
        for ((pass, _), loss) in &losses {
            bars.row_of(at, pass, (1000.0 * loss.mean[at]).round() / 10.0);
        }
        findings.figure(bars.draw());
    }

    let columns = ["without", "which", series[0], series[1], "instructions, at most", "in"];
    let mut table = Table::new(title, columns);
    let all = (("all", "is the level `-O0`"), Loss::new(&subjects, |it| it.unoptimised));
    for &((pass, work), Loss { mean, most, most_in }) in losses.iter().chain([&all]) {
        let [instructions, bytes, most] = [mean[0], mean[1], most].map(Cell::Percent);
        table.row(cells![pass, work, instructions, bytes, most, most_in]);
    }
    findings.table(table);
    findings.table(each_build(&subjects, series));

    let gains: Vec<f64> = losses.iter().map(|(_, loss)| loss.mean[0].max(0.0)).collect();
    let (best, total) = (gains.iter().take(FEW).sum::<f64>(), gains.iter().sum::<f64>());
    let evidence = format!(
        "Of the instructions that {} passes save one by one, {} are due to {}; we ask more than \
        half. With none of them, the programs run {} more.",
        PASSES.len(),
        percent(best / total),
        list(losses.iter().take(FEW).map(|((pass, _), _)| format!("`{pass}`"))),
        percent(all.1.mean[0]),
    );
    findings.judge("A few passes give most of the gain", Verdict::of(2.0 * best > total), evidence);
    Ok(())
}

fn each_build(subjects: &[Subject], series: [&str; 2]) -> Table {
    let mut table = Table::new("Each build", ["program", "without", series[0], series[1]]);
    for subject in subjects {
        let ends = [("nothing", &subject.whole), ("all", &subject.unoptimised)];
        let passes = PASSES.iter().map(|&(pass, _)| pass).zip(&subject.without);
        for (pass, &[instructions, bytes]) in ends.into_iter().chain(passes) {
            table.row(cells![subject.name, pass, instructions, bytes]);
        }
    }
    table
}
