//! The graph reducer prints what the compiler's test programs must, by every set of rules.

use std::path::Path;

use uncol::combinators::Rules;
use uncol_experiments::lab::{Program, project};
use uncol_experiments::reducer;

fn reduce(program: &Program, rules: Rules) -> (String, anyhow::Result<reducer::Reductions>) {
    let mut output = Vec::new();
    let outcome = reducer::run(&program.check().unwrap().combinators(rules).unwrap(), &mut output);
    (String::from_utf8_lossy(&output).into_owned(), outcome)
}

fn written(folder: &Path, source: &str) -> Program {
    std::fs::write(folder.join("a.sasl"), source).unwrap();
    Program::new(folder.join("a.sasl"), "", "")
}

#[test]
fn recorded_programs_print_the_same() {
    let names = ["clauses", "error", "layout", "no-clause", "operators", "prelude"];
    for name in names {
        let path = project(format!("tests/programs/sasl/{name}.sasl"));
        let program = Program::recorded(path.clone()).unwrap();
        for rules in [Rules::Optimised, Rules::Primed] {
            let (output, outcome) = reduce(&program, rules);
            assert_eq!(output, String::from_utf8_lossy(&program.expected), "{name}, {rules:?}");
            assert_eq!(outcome.is_err(), path.with_extension("err").exists(), "{name}");
        }
    }
}

#[test]
fn reductions_are_counted() {
    let folder = tempfile::tempdir().unwrap();
    let program = written(folder.path(), "def suc x = 1 + x ? suc 2 ?");
    let count = |rules| {
        let (output, reductions) = reduce(&program, rules);
        assert_eq!(output, "3\n");
        reductions.unwrap().into_iter().find(|(name, _)| name == "S").map(|(_, count)| count)
    };
    assert!(count(Rules::Plain) >= Some(2));
    assert_eq!(count(Rules::Primed), None);
}

#[test]
fn large_integers_and_cycles_outlive_collections() {
    let folder = tempfile::tempdir().unwrap();
    let source =
        "def ring = 2 ** 40 : -(2 ** 62) : 2 ** 62 : ring ? take 90000 ring 89999 + ring 1 ?";
    let (output, outcome) = reduce(&written(folder.path(), source), Rules::Primed);
    assert_eq!((output, outcome.is_ok()), (format!("{}\n", (1i64 << 40) - (1 << 62)), true));
}
