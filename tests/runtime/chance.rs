//! Seeds, and the evenness of chance.

use std::collections::BTreeSet;

use crate::{run, targets};

const RACE: &str = r#"System Race
  Chan c: Int
  Proc Run(name: Char)
    (+ Var i: Int
       i := 0
       do i < 300 -> write(name) i := i + 1 od
       if true -> c ! random(0, 1000) | true -> c ! -1 fi
    +)
  end Run
  Process A Run('a') end A
  Process B Run('b') end B
  Process Judge (+ Var m, n: Int c ? m c ? n write(m, " ", n, " ", rrandom(0, 1)) +) end Judge
end Race"#;

#[test]
fn a_seed_fixes_the_run_on_every_target_and_level() {
    let mut runs = BTreeSet::new();
    for seed in ["1", "2", "18446744073709551615"] {
        let first = run(RACE, "bytecode", &["--seed", seed], b"");
        assert_eq!(first.status, 0, "{}", first.errors);
        for (target, level) in targets().flat_map(|target| [(target, "-O0"), (target, "-O2")]) {
            assert_eq!(run(RACE, target, &["--seed", seed, level], b""), first, "{target} {level}");
        }
        runs.insert(first.output);
    }
    assert_eq!(runs.len(), 3);
}

#[test]
fn a_failure_names_the_seed_that_repeats_it() {
    let source = "write(random(0, maxint), random(0, maxint)) abort";
    for target in targets() {
        let first = run(source, target, &[], b"");
        let (_, rest) = first.errors.split_once("--seed ").expect(&first.errors);
        let seed = rest.split(' ').next().unwrap();
        assert_eq!(run(source, target, &["--seed", seed], b""), first);
    }
}

#[test]
fn a_failure_without_chance_names_no_seed() {
    let outcome = run("if true -> abort | false -> skip fi", "bytecode", &[], b"");
    assert_eq!(outcome.errors, "p.tri:1: the program aborted\n");
}

/// The range is three quarters of 2³², so a plain remainder would give its first third half of all.
#[test]
fn draws_are_even() {
    let source = "(+ Var ints, reals, guards: Vector Var i, k: Int
        ints, reals, guards, i := Vector(0 | 3), Vector(0 | 3), Vector(0 | 3), 0
        do i < 30000 ->
          k := round(floor(random(-1610612736, 1610612736) % 1073741824 + 1.5))
          ints.(k) := ints.(k) + 1
          k := round(floor(rrandom(-1.5E308, 1.5E308) % 1E308 + 1.5))
          reals.(k) := reals.(k) + 1
          if true -> k := 0 | false -> abort | true -> k := 1 | true -> k := 2 fi
          guards.(k), i := guards.(k) + 1, i + 1
        od
        write(ints ++ reals ++ guards) +)";
    let output = String::from_utf8(run(source, "bytecode", &["--seed", "7"], b"").output).unwrap();
    let counts: Vec<u32> = output.split(['(', ',', ')']).filter_map(|n| n.parse().ok()).collect();
    assert_eq!(counts.len(), 9, "{output}");
    assert!(counts.iter().all(|count| count.abs_diff(10_000) < 400), "{output}");
}
