//! Seeded random programs behave alike before and after each stage, and print and parse back.
//!
//! `RANDOM_PROGRAMS=100000 cargo test --release -p uncol-optimise --test random` runs more.

mod generate;
mod interpret;

use uncol_ir::text::parse_verified;
use uncol_ir::{Module, verify};
use uncol_optimise::{OptLevel, optimise};

use crate::generate::Generator;
use crate::interpret::{Stop, run};

fn program(seed: u64) -> Module {
    parse_verified(&Generator::program(seed)).unwrap_or_else(|error| panic!("seed {seed}: {error}"))
}

#[test]
fn optimising_keeps_behaviour() {
    let count = std::env::var("RANDOM_PROGRAMS").map_or(100, |count| count.parse().unwrap());
    let mut finished = 0;
    for seed in 0..count {
        let mut module = program(seed);
        let (expected, expected_stop) = run(&module);
        finished += u64::from(expected_stop != Stop::Limit);
        let mut before = module.clone();
        optimise(&mut module, OptLevel::O2, &[], &mut |stage, module| {
            let context = || format!("seed {seed}, stage {stage}:\n{before}\nbecame\n{module}");
            verify(module).unwrap_or_else(|error| panic!("{error}\n{}", context()));
            let (output, stop) = run(module);
            let agrees = match expected_stop {
                Stop::Limit => output.iter().zip(&expected).all(|(a, b)| a == b),
                _ => (&output, stop) == (&expected, expected_stop),
            };
            assert!(
                agrees,
                "{output:?} {stop:?}, not {expected:?} {expected_stop:?}\n{}",
                context()
            );
            before = module.clone();
        });
    }
    assert!(finished > count / 2, "only {finished} programs ran to their end");
}

#[test]
fn text_is_stable_and_keeps_behaviour() {
    for seed in 0..20 {
        let mut module = program(seed);
        optimise(&mut module, OptLevel::O2, &[], &mut |_, _| {});
        let text = module.to_string();
        let read = parse_verified(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(read.to_string(), text);
        assert_eq!(run(&read), run(&module));
    }
}
