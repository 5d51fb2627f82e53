//! Integers against Rust's: their text, and the 64-bit division that a board does in software.

use crate::samples::Samples;
use crate::{Scratch, answers, targets};

#[test]
fn ints_are_read_converted_and_written() {
    let mut samples = Samples::new(1);
    let mut numbers = vec![0, i32::MAX, -i32::MAX, 999_999_999, 1_000_000_000];
    numbers
        .extend((0..20_000).map(|_| (samples.bits() as i32 >> samples.below(32)).max(-i32::MAX)));
    let questions: Vec<String> = numbers.iter().map(i32::to_string).collect();
    let source = r#"(+ Var n: Int read[n]
        do is(n) -> write(n, " ", ti(it(n)), " ", n + 0.0, eol) read[n] od +)"#;
    for (n, line) in numbers.iter().zip(answers(source, &questions)) {
        assert_eq!(line, format!("{n} {n} {n}.0"));
    }
}

#[test]
fn long_division_agrees() {
    let mut samples = Samples::new(2);
    let mut number = || (samples.pattern() as i64 >> samples.below(48)).max(-i64::MAX);
    let pairs: Vec<_> = (0..5000).map(|_| (number(), number())).filter(|&(_, b)| b != 0).collect();
    let literal = |n: i64| if n < 0 { format!("(0 - {})", -n) } else { n.to_string() };

    let (mut source, mut expected) = (String::new(), String::new());
    for (a, b) in pairs {
        source += &format!("{} / {};;\n", literal(a), literal(b));
        expected += &format!("- : int = {}\n", a / b);
    }
    let scratch = Scratch::new();
    scratch.write("p.miniml", source);
    for target in targets() {
        // Without optimisation, so that the divisions are left for the program to do.
        let outcome = scratch.uncol(&["run", "p.miniml", "-O0", "--target", target]);
        assert_eq!((outcome.status, &*outcome.errors), (0, ""));
        assert!(outcome.output == expected.as_bytes(), "on {target}");
    }
}
