//! Tests of the shared runtime that take more than a program and its expected output.

mod canonical;
mod chance;
mod devices;
mod errors;
mod numbers;
mod reals;
mod samples;
mod small_board;
mod streams;
#[path = "../support/mod.rs"]
#[allow(dead_code, reason = "other tests use the rest")]
mod support;

use support::{Outcome, Scratch, UNCOL};

const HOSTS: &[&str] = if cfg!(feature = "llvm") { &["bytecode", "native"] } else { &["bytecode"] };

fn targets() -> impl Iterator<Item = &'static str> {
    HOSTS.iter().copied().chain(["rv32-virt"])
}

/// Runs `source` as `p.tri`.
fn run(source: &str, target: &str, flags: &[&str], input: &[u8]) -> Outcome {
    let scratch = Scratch::new();
    scratch.write("p.tri", source);
    scratch.run(UNCOL, &[&["run", "p.tri", "--target", target], flags].concat(), input)
}

/// The lines that `source` answers to `questions`, one each, and the same on every target.
fn answers(source: &str, questions: &[String]) -> Vec<String> {
    let input = questions.join("\n");
    let mut agreed: Option<Vec<String>> = None;
    for target in targets() {
        let outcome = run(source, target, &[], input.as_bytes());
        assert_eq!((outcome.status, &*outcome.errors), (0, ""), "on {target}");
        let text = String::from_utf8(outcome.output).unwrap();
        let lines: Vec<String> = text.lines().map(str::to_owned).collect();
        assert_eq!(lines.len(), questions.len(), "on {target}");
        let first = agreed.get_or_insert_with(|| lines.clone());
        for ((question, expected), line) in questions.iter().zip(first).zip(&lines) {
            assert_eq!(line, expected, "{target} and {} differ on {question}", HOSTS[0]);
        }
    }
    agreed.unwrap()
}
