//! Random values in the canonical format are read, written, dumped and loaded without change.

use crate::samples::Samples;
use crate::{HOSTS, run, targets};

const TYPE: &str =
    "Type V = Sum(u: Unit, i: Int, b: Bool, c: Char, r: Real, t: Text, p: Pointer(Int),
    l: List(V), pair: Prod(left, right: V))";
const COUNT: usize = 300;

/// Those that mean something in the format, and one of each length in UTF-8.
const CHARACTERS: &str = "a\"'(),:#?- \t\n\\\0ø€";

fn character(samples: &mut Samples) -> char {
    let count = CHARACTERS.chars().count() as u64;
    CHARACTERS.chars().nth(samples.below(count) as usize).unwrap()
}

fn several(samples: &mut Samples, item: impl Fn(&mut Samples) -> String) -> Vec<String> {
    (0..samples.below(5)).map(|_| item(samples)).collect()
}

fn text(samples: &mut Samples) -> String {
    if samples.below(6) == 0 {
        let before = several(samples, |it| format!("'{}',", character(it)));
        return format!("List({}?-Char)", before.concat());
    }
    let letter = |it: &mut Samples| if it.below(9) == 0 { '𝄞' } else { character(it) }.to_string();
    format!("\"{}\"", several(samples, letter).concat().replace('"', "\"\""))
}

fn value(samples: &mut Samples, depth: u32) -> String {
    const STANDARD: [&str; 9] =
        ["#", "?-Int", "?-Bool", "?-Char", "?-Real", "?-List", "nil", "?-List", "?-Prod"];
    let variant = match samples.below(if depth == 0 { 8 } else { 16 }) as usize {
        0 => return "?-Sum".to_owned(),
        variant @ ..8 => variant,
        nested => 8 + nested % 2,
    };
    let payload = match variant {
        _ if samples.below(8) == 0 => STANDARD[variant - 1].to_owned(),
        2 => (samples.pattern() as i32).max(-i32::MAX).to_string(),
        3 => (samples.below(2) == 0).to_string(),
        4 => format!("'{}'", character(samples)),
        5 => crate::reals::canonical(samples.real()),
        6 => text(samples),
        8 => format!("List({})", several(samples, |it| value(it, depth - 1)).join(",")),
        9 => format!("Prod({},{})", value(samples, depth - 1), value(samples, depth - 1)),
        _ => STANDARD[variant - 1].to_owned(),
    };
    format!("Sum({variant}:{payload})")
}

/// Asserts that reading each value into `v`, doing `statements` and writing `v` repeats the input.
fn assert_echoes(target: &str, statements: &str) {
    let samples = &mut Samples::new(1);
    let values: String = (0..COUNT).map(|_| value(samples, 4) + "\n").collect();
    let source = format!(
        "(+ {TYPE}  Var v, w: V  Var n: Int  n := 0
            do n < {COUNT} -> read [v]  {statements}  write(v, eol)  n := n + 1 od +)"
    );
    let outcome = run(&source, target, &[], values.as_bytes());
    assert_eq!((outcome.status, &*outcome.errors), (0, ""), "on {target}");
    assert_eq!(String::from_utf8(outcome.output).unwrap(), values, "on {target}");
}

#[test]
fn what_is_read_is_written_alike() {
    targets().for_each(|target| assert_echoes(target, ""));
}

#[test]
fn what_is_dumped_is_loaded_alike() {
    HOSTS.iter().for_each(|target| assert_echoes(target, "dump[v](\"f\")  load[w](\"f\")  v := w"));
}
