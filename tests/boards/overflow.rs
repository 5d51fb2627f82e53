//! The shorter checks for operands of which something is known, at the ends of Int.

use crate::Scratch;

const MAX: i64 = i32::MAX as i64;

/// What is known of `a` and `b`, and an operation on them.
const CASES: [(&str, [&str; 3]); 7] = [
    ("a >= 0", ["a", "+", "b"]),
    ("b >= 0", ["a", "+", "b"]),
    ("(a >= 0) and (b >= 0)", ["a", "*", "b"]),
    ("a >= 0", ["a", "*", "2"]),
    ("a >= 0", ["46341", "*", "a"]),
    ("a < 1", ["a", "-", "1"]),
    ("a >= 0", ["a", "+", "a"]),
];

/// The values of `a` and `b` for each case: the last that pass, and the first that fail.
const INPUTS: [&[[i64; 2]]; 7] = [
    &[[0, -MAX], [MAX, -1], [1, MAX - 1], [1, MAX], [MAX, MAX]],
    &[[-MAX, 0], [-1, MAX], [MAX - 1, 1], [MAX, 1], [2, MAX]],
    &[[0, MAX], [MAX, 1], [46340, 46341], [46341, 46341], [1 << 16, 1 << 16]],
    &[[MAX / 2, 0], [MAX / 2 + 1, 0]],
    &[[46340, 0], [46341, 0], [MAX, 0]],
    &[[1 - MAX, 0], [-MAX, 0]],
    &[[MAX / 2, 0], [MAX / 2 + 1, 0]],
];

#[test]
fn they_fail_just_when_the_result_is_out_of_range() {
    let mut program = "(+ Var which, a, b: Int read[which, a, b]\n".to_owned();
    for (index, (guard, operation)) in CASES.iter().enumerate() {
        let operation = operation.join(" ");
        program += &format!("if (which = {index}) and ({guard}) -> write({operation}) fi\n");
    }
    let scratch = Scratch::new();
    scratch.write("p.tri", program + "+)");
    for level in ["-O2", "-Os"] {
        scratch.ok(&format!("uncol build p.tri --target rv32-hifive1 {level}"));
        for (index, ((_, [left, sign, right]), inputs)) in CASES.iter().zip(INPUTS).enumerate() {
            for &[a, b] in inputs {
                let [x, y] = [*left, *right].map(|operand| match operand {
                    "a" => a,
                    "b" => b,
                    number => number.parse().unwrap(),
                });
                let exact = match *sign {
                    "+" => x + y,
                    "-" => x - y,
                    _ => x * y,
                };
                let ran = scratch.feed("uncol run p.elf", format!("{index} {a} {b}\n").as_bytes());
                let said = String::from_utf8(ran.output).unwrap() + &ran.errors;
                let error = format!(
                    "p.tri:{}: integer overflow: {x} {sign} {y} is outside -maxint to maxint\n",
                    index + 2
                );
                assert_eq!(said, if exact.abs() <= MAX { exact.to_string() } else { error });
            }
        }
    }
}
