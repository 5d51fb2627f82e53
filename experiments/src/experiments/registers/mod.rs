//! Loads and stores against the number of registers, for three rules and for exhaustive search.

mod allocate;
mod blocks;

use std::collections::BTreeSet;

use anyhow::Result;
use uncol::OptLevel;

use self::allocate::{Cost, Event, Rule, by_rule, by_search, replay};
use self::blocks::Block;
use crate::chart::{Axis, Bars, Plot};
use crate::lab::{Lab, Program, SEED};
use crate::report::text::{count, percent};
use crate::report::{Findings, Table, Verdict};
use crate::statistics::ratio;
use crate::{Claim, Experiment, cells};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "registers",
    title: "Which register to give up",
    question: "When the registers are full, how much does it matter which value has to leave?",
    claims: &[Claim {
        author: "Boom",
        section: "§8",
        text: "Give up the register whose value is needed furthest ahead. This rule of Belady's is \
            optimal if all registers are alike and all operations work on registers. A compiler that \
            cannot look ahead commonly gives up the value that has lain unused the longest.",
    }],
    method: &[
        "The blocks are those of the optimised low IR of the examples, runtime included; blocks of \
        the same shape count once. The machine meets Boom's conditions. A block finds its inputs in \
        memory, and must store what later blocks need. A value that leaves its register is stored \
        unless memory has it. Under every rule a value that is needed no more frees its register, \
        constants need none, and calls leave the registers alone.",
        "Each piece of generated code is replayed, to check that every operand is in a register when \
        it is read. The chart shows the loads and stores beyond those that unlimited registers would \
        need. On blocks of up to 24 instructions a search tries every choice, once for the fewest \
        loads and once for the fewest loads and stores together.",
    ],
    needs: Vec::new,
    run,
};

const REGISTERS: [usize; 8] = [2, 3, 4, 5, 6, 8, 10, 12];
/// With more registers than the first so many, too little is avoidable for a fair ratio.
const COMPARED: usize = 5;
const SEARCHED_REGISTERS: [usize; 3] = [2, 3, 4];
const SEARCHED_STEPS: usize = 24;

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let mut programs = lab.sample(lab.scale(0, usize::MAX))?;
    programs.extend(lab.programs(lab.scale(&["calculator.tri", "life.tri", "orbit.tri"], &[]))?);
    lab.progress(format!("collecting the blocks of {} programs", programs.len()));
    let collect = |program: &Program| -> Result<Vec<Block>> {
        lab.build(program, uncol::targets::DEFAULT, OptLevel::O2)?.run().checked()?;
        Ok(blocks::of_module(&lab.low_ir(program, uncol::targets::DEFAULT, OptLevel::O2)?))
    };
    let mut shapes = BTreeSet::new();
    let mut origins = Table::new("The blocks of each program", ["program", "blocks", "longest"]);
    for (program, blocks) in programs.iter().zip(lab.map(&programs, collect)) {
        let Some(blocks) = findings.unless_missing(blocks)? else { continue };
        origins.row(cells![
            &program.name,
            blocks.len(),
            blocks.iter().map(|it| it.steps.len()).max()
        ]);
        shapes.extend(blocks);
    }
    let blocks: Vec<Block> = shapes.into_iter().collect();
    lab.progress(format!("allocating registers in {} blocks", blocks.len()));
    compare_rules(findings, &blocks)?;
    check_belady(findings, &blocks)?;
    findings.table(origins);
    Ok(())
}

/// The checked cost of all `blocks`.
fn cost(blocks: &[Block], rule: Rule, registers: impl Fn(&Block) -> usize) -> Result<Cost> {
    let (mut sum, mut chance) = (Cost::default(), fastrand::Rng::with_seed(SEED));
    for block in blocks {
        let registers = registers(block);
        sum += replay(block, registers, &by_rule(block, registers, rule, &mut chance))?;
    }
    Ok(sum)
}

fn compare_rules(findings: &mut Findings, blocks: &[Block]) -> Result<()> {
    let floor = cost(blocks, Rule::Belady, |block| block.values)?;
    let mut table =
        Table::new("Loads and stores", ["registers", "rule", "loads", "stores", "avoidable"]);
    let mut extra: Vec<[u64; 3]> = Vec::new();
    for registers in REGISTERS {
        let mut row = [0; 3];
        for rule in Rule::ALL {
            let cost = cost(blocks, rule, |_| registers)?;
            row[rule as usize] = cost.total() - floor.total();
            table.row(cells![registers, rule.name(), cost.loads, cost.stores, row[rule as usize]]);
        }
        extra.push(row);
    }
    let title =
        format!("Loads and stores for want of registers, in {} blocks", count(blocks.len() as u64));
    let mut plot =
        Plot::new(&title, Axis::linear("registers"), Axis::linear("avoidable loads and stores"));
    for rule in Rule::ALL {
        plot.line(
            rule.name(),
            REGISTERS.iter().zip(&extra).map(|(&x, y)| (x as f64, y[rule as usize] as f64)),
        );
    }
    findings.figure(plot.draw());
    let axis = Axis::linear("avoidable loads and stores, against Belady's rule").unit("×");
    let mut bars =
        Bars::new("The price of not looking ahead", axis).series(Rule::ALL.map(Rule::name));
    for (registers, row) in REGISTERS.iter().zip(&extra).take(COMPARED).filter(|(_, it)| it[0] > 0)
    {
        bars.row(&format!("{registers} registers"), row.map(|it| ratio(it, row[0])));
    }
    findings.figure(bars.draw());
    findings.say(format!(
        "With unlimited registers these blocks need {} loads and {} stores.",
        count(floor.loads),
        count(floor.stores)
    ));
    findings.table(table);

    let [belady, recent, random] =
        Rule::ALL.map(|rule| extra.iter().map(|it| it[rule as usize]).sum::<u64>());
    let contested = extra.iter().filter(|[belady, recent, _]| belady + recent > 0);
    findings.judge(
        "Looking ahead beats looking back",
        Verdict::of_all(contested.map(|[belady, recent, _]| belady <= recent)),
        format!(
            "Over all numbers of registers, Belady's rule adds {} loads and stores, the least recently used {} and random choice {}.",
            count(belady),
            count(recent),
            count(random)
        ),
    );
    Ok(())
}

fn check_belady(findings: &mut Findings, blocks: &[Block]) -> Result<()> {
    let columns = [
        "registers",
        "blocks short of registers",
        "more loads than the best",
        "more loads and stores than the best",
        "by at most",
    ];
    let mut table = Table::new("Belady's rule against exhaustive search", columns);
    let (mut cases, mut more_loads, mut losses) = (0, 0, Vec::new());
    for registers in SEARCHED_REGISTERS {
        let (before, mut worst) = ((cases, more_loads, losses.len()), 0);
        for block in blocks.iter().filter(|block| block.steps.len() <= SEARCHED_STEPS) {
            let belady = |registers| {
                by_rule(block, registers, Rule::Belady, &mut fastrand::Rng::with_seed(SEED))
            };
            let code = belady(registers);
            let own = replay(block, registers, &code)?;
            if own == replay(block, block.values, &belady(block.values))? {
                continue;
            }
            cases += 1_u64;
            let fewest_loads =
                replay(block, registers, &by_search(block, registers, |it| it.loads))?;
            more_loads += u64::from(own.loads > fewest_loads.loads);
            let best = by_search(block, registers, Cost::total);
            let excess = own.total() - replay(block, registers, &best)?.total();
            worst = worst.max(excess);
            if excess > 0 {
                losses.push((block, registers, [code, best]));
            }
        }
        table.row(cells![
            registers,
            cases - before.0,
            more_loads - before.1,
            losses.len() - before.2,
            worst
        ]);
    }
    findings.table(table);
    if let Some((block, registers, codes)) =
        losses.iter().min_by_key(|(block, ..)| block.steps.len())
    {
        let title =
            format!("The shortest block in which the rule loses, with {registers} registers");
        findings.listing(title, side_by_side(block, codes));
    }
    let verdict =
        |failures: u64| if cases == 0 { Verdict::Undecided } else { Verdict::of(failures == 0) };
    let evidence =
        format!("The search found fewer loads in {more_loads} of {} cases.", count(cases));
    findings.judge("Belady's rule gives the fewest loads", verdict(more_loads), evidence);
    let lost = losses.len() as u64;
    let evidence = format!(
        "The search did better in {lost} of {} cases ({}). The rule does not weigh that a value which memory has already can leave without a store.",
        count(cases),
        percent(ratio(lost, cases))
    );
    findings.judge(
        "Belady's rule gives the fewest loads and stores together",
        verdict(lost),
        evidence,
    );
    Ok(())
}

/// The rule's code beside the best.
fn side_by_side(block: &Block, codes: &[Vec<Event>; 2]) -> String {
    let [left, right] = codes.each_ref().map(|code| {
        let mut steps = block.steps.iter();
        let line = |event: &Event| match *event {
            Event::Load { value, register } => format!("load  r{register} <- v{value}"),
            Event::Store { value, register } => format!("store r{register} -> v{value}"),
            Event::Step(register) => steps.next().map_or_else(String::new, |step| {
                let reads: Vec<String> =
                    step.reads.iter().map(|value| format!("v{value}")).collect();
                match register.zip(step.writes) {
                    Some((register, value)) => {
                        format!("      r{register} <- v{value} = f({})", reads.join(", "))
                    }
                    None => format!("      use {}", reads.join(", ")),
                }
            }),
        };
        code.iter().map(line).collect::<Vec<String>>()
    });
    let rows = left.iter().zip(right.iter().map(String::as_str).chain(std::iter::repeat("")));
    let rows =
        std::iter::once(("Belady's rule", "the best")).chain(rows.map(|(a, b)| (a.as_str(), b)));
    rows.map(|(left, right)| format!("{left:<38}{right}").trim_end().to_owned() + "\n").collect()
}
