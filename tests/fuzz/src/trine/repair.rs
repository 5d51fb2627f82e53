//! Turns a draft, which soon fails, into a program that runs far.
//!
//! The generator takes risks freely. The evaluator names the first statement that fails, that
//! statement goes, and so on. What remains is full of operations whose checks only just pass.

use super::evaluate::{self, Halt, Run};
use super::print::{self, LONG_LIST};
use super::tree::{Kind, Litter, Program, Statement};
use crate::dice::Dice;

const MAX_REPAIRS: usize = 150;

/// The repaired `draft`, or at times the stage of its repair that fails latest.
pub fn repair(mut draft: Program, dice: &mut Dice) -> Option<Program> {
    let wanted = dice.weighted(&[(68, None), (28, Some(Halt::Error)), (4, Some(Halt::Outlived))]);
    let mut latest: Option<(usize, Program, Run)> = None;
    print::print_and_number(&mut draft);
    for _ in 0..MAX_REPAIRS {
        let run = evaluate::run(&draft);
        let Some((halt, line)) = run.halt.filter(|&(halt, _)| halt != Halt::Stop) else {
            let (mut program, run) = latest.map_or((draft, run), |(_, kept, run)| (kept, run));
            program.litter = litter(run.litterings, dice);
            return Some(program);
        };
        // A check that has passed before is the likeliest to have been removed in error.
        let lateness = run.steps * if run.earlier_successes > 0 { 50 } else { 1 };
        if wanted == Some(halt) && latest.as_ref().is_none_or(|(best, ..)| lateness > *best) {
            latest = Some((lateness, draft.clone(), run));
        }
        if !draft.bodies_mut().any(|body| remove_line(body, line)) {
            return None;
        }
    }
    None
}

/// Removes the statement or guard at `line`, and tells whether there was one.
fn remove_line(statements: &mut Vec<Statement>, line: usize) -> bool {
    let is_it = |statement: &Statement| {
        statement.line == line && (statement.kind != Kind::If || statement.body.len() < 2)
    };
    if let Some(index) = statements.iter().position(is_it) {
        statements.remove(index);
        return true;
    }
    statements.iter_mut().any(|statement| remove_line(&mut statement.body, line))
}

/// Enough garbage to fill the smallest heap at each call, and at times to make a host collect too.
fn litter(calls: usize, dice: &mut Dice) -> Litter {
    const SHORT_LISTS: usize = 20_000;
    const LONG_ELEMENTS: usize = 4_000_000;

    let calls = calls.max(1);
    let long_lists = if dice.percent(25) { (LONG_ELEMENTS / LONG_LIST / calls).min(30) } else { 0 };
    Litter { short_lists: (SHORT_LISTS / calls).clamp(1, 400), long_lists }
}
