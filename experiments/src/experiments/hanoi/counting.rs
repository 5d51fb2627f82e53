//! The count of the moves in each of our languages.

use anyhow::{Context, Result, ensure};
use uncol::OptLevel;

use crate::cells;
use crate::chart::{Axis, Bars};
use crate::lab::{Absent, COUNTING_BOARD, Lab, Language, Program, code_tokens, languages, project};
use crate::report::{Findings, Table};

/// The moves for ten discs.
const MOVES: u64 = (1 << 10) - 1;

/// The example `hanoi` in `language`, unless that does something else and one of ours stands in.
fn program(examples: &[Program], language: Language) -> Result<Program> {
    let own = project(format!("experiments/programs/hanoi/count.{}", language.extension));
    if own.is_file() {
        return Program::recorded(own);
    }
    let is_it = |it: &&Program| it.is_in(language) && it.path.file_stem() == Some("hanoi".as_ref());
    let absent = || Absent::Unfit(format!("{} has no example `hanoi`", language.name));
    Ok(examples.iter().find(is_it).cloned().ok_or_else(absent)?)
}

/// The last number in the last line of `output`.
fn last_number(output: &[u8]) -> Option<u64> {
    let line = std::str::from_utf8(output).ok()?.trim_end().lines().last()?;
    line.rsplit(|it: char| !it.is_ascii_digit()).find_map(|digits| digits.parse().ok())
}

/// The moves, the tokens, the bytes of code and the instructions.
fn count(lab: &Lab, program: &Program) -> Result<[u64; 4]> {
    let artefact = lab.build(program, COUNTING_BOARD, OptLevel::O2)?;
    let moves = last_number(&artefact.run().checked()?.output);
    let moves = moves.with_context(|| format!("{} ends with no number", program.name))?;
    ensure!(moves == MOVES, "{} counts {moves} moves, not {MOVES}", program.name);
    let bytes = lab.code_size(&artefact)?.program;
    Ok([moves, code_tokens(&program.path)?, bytes, artefact.instructions()?])
}

pub fn measure(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let (examples, languages) = (lab.examples()?, languages());
    lab.progress(format!("counting the moves in {} languages", languages.len()));
    let counts = lab.map(&languages, |&language| count(lab, &program(&examples, language)?));
    let title = "Counting the moves of ten discs in each of our languages";
    let mut bars = Bars::new(title, Axis::logarithmic("RV32 instructions"));
    let columns = ["language", "moves", "tokens", "bytes of code", "instructions"];
    let mut table = Table::new(title, columns);
    for (language, counts) in languages.iter().zip(counts) {
        if let Some([moves, tokens, bytes, instructions]) = findings.unless_missing(counts)? {
            bars.row(language.name, [instructions]);
            table.row(cells![language.name, moves, tokens, bytes, instructions]);
        }
    }
    findings.figure(bars.draw());
    findings.table(table);
    Ok(())
}
