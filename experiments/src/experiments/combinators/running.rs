//! Whole programs: the size of their code, their reductions, and their time.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use uncol::OptLevel;
use uncol::combinators::Rules;

use super::{RULES, code_of};
use crate::cells;
use crate::chart::{Axis, Bars};
use crate::lab::{Lab, Language, Program, Run, project};
use crate::report::text::{percent, times};
use crate::report::{Cell, Findings, Table, Verdict};
use crate::statistics::{Estimate, geometric_mean, ratio};

/// Each with the `size` at which it is counted. It is timed at the size in its source.
const PROGRAMS: [(&str, u32); 5] =
    [("calls", 22), ("queens", 7), ("primes", 200), ("hamming", 1), ("sort", 1)];

const SASL: Language = Language { name: "SASL", extension: "sasl" };

const COMPILED: [&str; 2] = ["bytecode", "native"];

/// What one set of rules makes of one program.
struct Counts {
    leaves: usize,
    reductions: BTreeMap<String, u64>,
}

impl Counts {
    fn total(&self) -> u64 {
        self.reductions.values().sum()
    }
}

pub(super) fn measure(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let (mut counted, mut timed) = (Vec::new(), Vec::new());
    for (name, size) in PROGRAMS {
        counted.push(program(lab, name, Some(size))?);
        timed.push(program(lab, name, lab.scale(Some(size), None))?);
    }
    for own in lab.own_programs().iter().filter(|it| it.is_in(SASL)) {
        counted.push(own.clone());
        timed.push(own.clone());
    }
    count(lab, findings, &counted)?;
    time(lab, findings, &timed)
}

/// One of ours, with another `size` if one is given.
fn program(lab: &Lab, name: &str, size: Option<u32>) -> Result<Program> {
    let name = format!("{name}.sasl");
    let mut path = project("experiments/programs/combinators").join(&name);
    if let Some(size) = size {
        let text = std::fs::read_to_string(&path)?;
        let (before, after) = text.split_once("size = ").context("a program has no size")?;
        let after = after.trim_start_matches(|it: char| it.is_ascii_digit());
        path = lab.scratch(&name)?;
        std::fs::write(&path, format!("{before}size = {size}{after}"))?;
    }
    lab.with_first_output(Program::new(path, "", ""), OptLevel::O2)
}

fn reduction(program: &Program, rules: &str) -> Result<Run> {
    let reducer = std::env::current_exe()?.with_file_name("uncol-reduce");
    let run = Run::new(reducer).args(["--rules", rules]).arg(&program.path);
    Ok(run.expect(program.expected.clone()))
}

fn counts(program: &Program, (rules, name): (Rules, &str)) -> Result<Option<Counts>> {
    let Some(code) = code_of(program, rules)? else { return Ok(None) };
    let roots = code.globals.iter().map(|global| global.root).chain(code.expressions.clone());
    let leaves = roots.map(|root| code.size(root)).sum();
    let report = reduction(program, name)?.checked()?.errors;
    let lines = report.lines().filter_map(|line| line.split_once(' '));
    let reductions = lines.map(|(name, count)| Ok((name.to_owned(), count.parse()?)));
    Ok(Some(Counts { leaves, reductions: reductions.collect::<Result<_>>()? }))
}

fn count(lab: &Lab, findings: &mut Findings, programs: &[Program]) -> Result<()> {
    lab.progress("counting reductions");
    let names = RULES.map(|(_, name)| name);
    let mut table = Table::new("Code and reductions", ["program", "rules", "leaves", "reductions"]);
    let axis = Axis::linear("reductions over those of the primed code").unit("×");
    let mut bars = Bars::new("Reductions", axis).series(&names[..2]);
    let (mut gains, mut primed_counts) = (Vec::new(), Vec::new());
    let all: Vec<Result<Vec<_>>> =
        lab.map(programs, |it| RULES.iter().map(|&rules| counts(it, rules)).collect());
    for (program, counts) in programs.iter().zip(all) {
        let mut counts = counts?;
        for (name, counts) in names.iter().zip(&counts) {
            let (leaves, total) = counts.as_ref().map(|it| (it.leaves, it.total())).unzip();
            table.row(cells![&program.name, *name, leaves, total]);
        }
        if let [Some(plain), Some(optimised), _] = &counts[..] {
            gains.push(ratio(plain.leaves as u64, optimised.leaves as u64));
        }
        let Some(primed) = counts.pop().flatten() else { continue };
        let over = |it: &Option<Counts>| it.as_ref().map(|it| ratio(it.total(), primed.total()));
        bars.row(&program.name, counts.iter().map(over));
        primed_counts.push(primed);
    }
    findings.figure(bars.draw());
    findings.table(table);
    let gain = geometric_mean(gains);
    findings.judge(
        "The optimised rules make the code much shorter",
        Verdict::of(gain >= 2.0),
        format!(
            "In the geometric mean the plain code has {} the leaves; we ask for 2×.",
            times(gain)
        ),
    );
    frequencies(findings, &primed_counts);
    Ok(())
}

fn frequencies(findings: &mut Findings, programs: &[Counts]) {
    let mut shares = BTreeMap::<&str, f64>::new();
    let mut wins = Vec::new();
    for counts in programs {
        for (name, &count) in &counts.reductions {
            *shares.entry(name).or_default() +=
                ratio(count, counts.total()) / programs.len() as f64;
        }
        let most = counts.reductions.iter().max_by_key(|(_, count)| **count);
        wins.push(most.is_some_and(|(name, _)| name == "B"));
    }
    let mut shares: Vec<(&str, f64)> = shares.into_iter().collect();
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    shares.truncate(10);

    let title = "The most frequent reductions of the primed code";
    let mut bars = Bars::new(title, Axis::linear("mean share of a program's reductions").unit("%"));
    let mut table = Table::new(title, ["combinator or primitive", "share"]);
    for &(name, share) in &shares {
        bars.row(name, [100.0 * share]);
        table.row(cells![name, Cell::Percent(share)]);
    }
    findings.figure(bars.draw());
    findings.table(table);
    let Some(&(first, share)) = shares.first() else { return };
    let evidence = format!(
        "It is in {} of {} programs. Over all, `{first}` leads with {}. The report's system has \
        more of its prelude as primitives than ours.",
        wins.iter().filter(|&&wins| wins).count(),
        wins.len(),
        percent(share),
    );
    findings.judge("`B` is the most frequent reduction", Verdict::of_all(wins), evidence);
}

fn time(lab: &Lab, findings: &mut Findings, programs: &[Program]) -> Result<()> {
    let ways = [RULES[1].1, RULES[2].1, COMPILED[0], COMPILED[1]];
    let columns = ["program"].into_iter().chain(ways).chain(["primed over native"]);
    let mut table = Table::new("Time", columns);
    let axis = Axis::linear("time over that of native code").unit("×");
    let mut bars = Bars::new("The reducer against compiled code", axis).series(&ways[..3]);
    let mut slowdowns = Vec::new();
    for program in programs {
        lab.progress(format!("timing {}", program.name));
        let mut runs = vec![reduction(program, ways[0])?, reduction(program, ways[1])?];
        for target in COMPILED {
            runs.push(lab.build(program, target, OptLevel::O2)?.run());
        }
        let [optimised, primed, bytecode, native] = &lab.race(&runs)?[..] else { continue };
        let slowdown = primed.over(native);
        table.row(cells![&program.name, optimised, primed, bytecode, native, slowdown]);
        bars.row(&program.name, [optimised, primed, bytecode].map(|it| it.over(native)));
        slowdowns.push(slowdown);
    }
    findings.figure(bars.draw());
    findings.table(table);
    let mean = Estimate::mean(&slowdowns);
    findings.judge(
        "Compiled code is at least 10 times as fast as the reducer",
        Verdict::above(mean, 10.0),
        format!(
            "This is our own aim. In the geometric mean the primed code takes {} the time of native code.",
            times(mean.value)
        ),
    );
    Ok(())
}
