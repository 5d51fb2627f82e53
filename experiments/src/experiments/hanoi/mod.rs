//! The Towers of Hanoi in Van de Riet's languages and in ours.

mod counting;
mod systems;

use anyhow::Result;

use self::systems::{SYSTEMS, System};
use crate::chart::{Axis, Bars};
use crate::lab::{Lab, Program, code_lines, code_tokens, project};
use crate::report::text::{list, times};
use crate::report::{Findings, Table, Verdict};
use crate::statistics::{Timing, ratio};
use crate::{Claim, Experiment, cells};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "hanoi",
    title: "The Towers of Hanoi",
    question: "How do languages compare on one small problem, with recursion and without?",
    claims: &[
        Claim {
            author: "Van de Riet",
            section: "§2.1",
            text: "The recursive solution is much the same in all languages that allow it, since \
                their procedures are much alike.",
        },
        Claim {
            author: "Van de Riet",
            section: "§2–2.2",
            text: "Doing without recursion brings in a good deal of bookkeeping. BASIC, which has no \
                choice, also lacks the structure and the names that would keep it readable.",
        },
    ],
    method: &[
        "Each program reads the number of discs and prints every move. The moves must equal those \
        that follow from counting in binary. Beside TRINE stand Pascal (Free Pascal at `-O2`), \
        ALGOL 68 (Genie), Lisp (SBCL) and BASIC (Yabasic, kept to line numbers and jumps). His \
        ALGOL 60, ALGOL W, APL, PL/I and SNOBOL are not measured, as Debian 12 has no package of \
        their own.",
        "Length is counted in tokens, by one rough rule for all languages; it is all that we can \
        measure of readability. Code size is that of the program's own instructions, with any of \
        its library that is inlined; an interpreter of the source has none. A time includes the start and the printing, which is \
        most of the work, but not compiling ahead.",
        "Last, each of our languages counts the moves for ten discs, on the simulator of `rv32-virt`. \
        Each does so in its own way, so the instructions compare programs as much as languages.",
    ],
    needs: systems::needs,
    run,
};

/// The two solutions: the stem of their files, and what the report calls them.
const SOLUTIONS: [(&str, &str); 2] = [("recursive", "recursive"), ("stack", "explicit stack")];
const RECURSIVE: usize = 0;
const STACK: usize = 1;
/// The ratio of lengths below which we call two programs alike.
const ALIKE: f64 = 1.5;

/// A solution on one system.
struct Entry {
    system: &'static System,
    solution: usize,
    lines: u64,
    tokens: u64,
    bytes: Option<u64>,
}

/// The moves from peg 1 to peg 3, by a method that none of the programs uses.
fn moves(discs: u32) -> String {
    let pegs = if discs % 2 == 1 { [1, 2, 3] } else { [1, 3, 2] };
    let line = |step: usize| {
        let (from, to) = (pegs[(step & (step - 1)) % 3], pegs[((step | (step - 1)) + 1) % 3]);
        format!("disc {} from {from} to {to}\n", step.trailing_zeros() + 1)
    };
    (1..1 << discs).map(line).collect()
}

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let discs = lab.scale(7, 17);
    lab.progress(format!("moving {discs} discs"));
    let (expected, mut entries, mut runs) = (moves(discs), Vec::new(), Vec::new());
    for system in SYSTEMS {
        for (solution, (stem, _)) in SOLUTIONS.into_iter().enumerate() {
            if solution == RECURSIVE && !system.has_recursion {
                continue;
            }
            let path = project(format!("experiments/programs/hanoi/{stem}.{}", system.extension));
            let (lines, tokens) = (code_lines(&path)?, code_tokens(&path)?);
            let program = Program::new(path, format!("{discs}\n"), expected.as_str());
            if let Some((run, bytes)) = findings.unless_missing((system.prepare)(lab, &program))? {
                runs.push(run.input(program.input).expect(program.expected));
                entries.push(Entry { system, solution, lines, tokens, bytes });
            }
        }
    }
    show(findings, discs, &entries, &lab.race(&runs)?);
    judge(findings, &entries);
    counting::measure(lab, findings)
}

fn show(findings: &mut Findings, discs: u32, entries: &[Entry], timings: &[Timing]) {
    let names = SOLUTIONS.map(|(_, name)| name);
    let chart = |title: &str, axis| Bars::new(title, axis).series(names);
    let mut length = chart("The length of the two solutions", Axis::linear("tokens"));
    let title = format!("Printing the moves of {discs} discs");
    let mut time = chart(&title, Axis::logarithmic("milliseconds"));
    let mut size = chart("The size of their code", Axis::linear("bytes of instructions"));
    let mut last_language = "";
    for group in entries.chunk_by(|a, b| a.system.name == b.system.name) {
        let (System { name, language, .. }, first) = (group[0].system, group[0].solution);
        if std::mem::replace(&mut last_language, language) != *language {
            length.row_from(first, language, group.iter().map(|it| it.tokens));
        }
        let own = entries.iter().zip(timings).filter(|(it, _)| it.system.name == *name);
        time.row_from(first, name, own.map(|(_, timing)| timing));
        if group[0].bytes.is_some() {
            size.row_from(first, name, group.iter().map(|it| it.bytes));
        }
    }
    for bars in [length, time, size] {
        findings.figure(bars.draw());
    }
    let columns = ["system", "solution", "lines", "tokens", "time", "bytes of code"];
    let mut table = Table::new(title, columns);
    for (&Entry { system, solution, lines, tokens, bytes }, time) in entries.iter().zip(timings) {
        table.row(cells![system.name, names[solution], lines, tokens, time, bytes]);
    }
    findings.table(table);
}

fn judge(findings: &mut Findings, entries: &[Entry]) {
    let [recursive, stack] = [RECURSIVE, STACK].map(|solution| {
        let own = entries.iter().filter(|it| it.solution == solution);
        let mut lengths: Vec<(u64, &str)> = own.map(|it| (it.tokens, it.system.language)).collect();
        lengths.sort_unstable();
        lengths.dedup();
        lengths
    });
    if let [(least, shortest), .., (most, longest)] = recursive[..] {
        let pairs = (0..recursive.len()).flat_map(|long| (0..long).map(move |short| (long, short)));
        let alike = pairs.map(|(long, short)| ratio(recursive[long].0, recursive[short].0) < ALIKE);
        findings.judge(
            "The recursive solutions are much alike",
            Verdict::of_all(alike),
            format!(
                "They take from {least} tokens in {shortest} to {most} in {longest}; two are alike below {ALIKE}×."
            ),
        );
    }
    let growth = |&(short, language): &(u64, &'static str)| {
        Some((language, ratio(stack.iter().find(|it| it.1 == language)?.0, short)))
    };
    let growths: Vec<(&str, f64)> = recursive.iter().filter_map(growth).collect();
    findings.judge(
        "Doing without recursion takes much bookkeeping",
        Verdict::of_all(growths.iter().map(|&(_, growth)| growth >= ALIKE)),
        format!(
            "The explicit stack makes the program {}; we ask {ALIKE}×.",
            list(growths.iter().map(|(name, it)| format!("{} as long in {name}", times(*it))))
        ),
    );
    let (basic, others): (Vec<_>, Vec<_>) = stack.iter().partition(|it| it.1 == systems::BASIC);
    if let Some(&(own, _)) = basic.first() {
        findings.judge(
            "BASIC needs the longest program",
            Verdict::of_all(others.iter().map(|&(tokens, _)| tokens < own)),
            format!(
                "It takes {own} tokens with its line numbers, against {}.",
                list(others.iter().map(|(tokens, language)| format!("{tokens} in {language}")))
            ),
        );
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn counting_in_binary_gives_legal_moves_that_end_on_the_third_peg() {
        for discs in [4, 5] {
            let tower: Vec<usize> = (1..=discs).rev().collect();
            let mut pegs = [tower.clone(), Vec::new(), Vec::new()];
            for line in super::moves(discs as u32).lines() {
                let numbers: Vec<usize> =
                    line.split(' ').filter_map(|it| it.parse().ok()).collect();
                let [disc, from, to] = numbers[..] else { panic!("{line}") };
                assert_eq!(pegs[from - 1].pop(), Some(disc));
                assert!(pegs[to - 1].last().is_none_or(|&below| below > disc));
                pegs[to - 1].push(disc);
            }
            assert_eq!(pegs[2], tower);
        }
    }
}
