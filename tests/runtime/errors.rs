//! The wording of run-time errors, and what follows their first line.

use crate::{HOSTS, run, targets};

/// Checks the message of each statement with its input, on every target.
fn check(cases: &[(&str, &str, &str)]) {
    let mut source = "(+ Var n: Int Var r: Real Var t: Text Var v: Vector Var b: Bool
        Var s: Sum(leaf: Int, fork: Text) Var p: Prod(c: Char, n: Int) read[n] if false -> skip"
        .to_owned();
    for (index, (statement, ..)) in cases.iter().enumerate() {
        source += &format!("\n& n = {index} -> {statement}");
    }
    source += " fi +)";
    for target in targets() {
        let scratch = crate::Scratch::new();
        scratch.write("p.tri", &source);
        let built = scratch.uncol(&["build", "p.tri", "--target", target, "-o", "p"]);
        assert_eq!(built.status, 0, "{}", built.errors);
        for (index, (_, input, message)) in cases.iter().enumerate() {
            let input = format!("{index}\n{input}");
            let outcome = match target {
                "native" => scratch.run("./p", &[], input.as_bytes()),
                _ => scratch.run(crate::UNCOL, &["run", "p"], input.as_bytes()),
            };
            let expected = format!("p.tri:{}: {message}\n", index + 3);
            assert_eq!((outcome.status, outcome.errors), (3, expected), "on {target}");
        }
    }
}

#[test]
fn errors_show_the_values_involved() {
    let standard = "the standard value ?-Int was used; give the variable a value first";
    let bound = "needs a second bound above the first";
    check(&[
        ("write(maxint + 1)", "", "integer overflow: 2147483647 + 1 is outside -maxint to maxint"),
        ("write(\"hello\".(7))", "", "index 7 is outside a list of length 5"),
        ("write(\"hello\".(?-Int))", "", standard),
        ("write(\"hello\"(2..9))", "", "the slice 2..9 is outside a list of length 5"),
        ("write(\"hello\"(3..2))", "", "the slice 3..2 ends before it starts"),
        ("write(Vector(0 | -2))", "", "a list cannot have the negative length -2"),
        ("write(ic(65535))", "", "ic(65535) is no Char: the codes go from 0 to 65534"),
        (
            "s := Sum(2: \"\") write(s.leaf)",
            "",
            "the variant leaf was selected, but the Sum holds the variant fork",
        ),
        ("write(sqrt(-4))", "", "sqrt(-4.0) is undefined: the argument is negative"),
        ("write(ln(0))", "", "ln(0.0) is undefined: the argument must be positive"),
        ("write(exp(709.7827128933841))", "", "exp(709.7827128933841) is too large for a Real"),
        ("write(round(2147483647.5))", "", "round(2147483647.5) is too large for an Int"),
        ("write(rt(1, -1, 0))", "", "rt cannot give -1 decimals: the least is 0"),
        ("write(rt(1, maxint, 0))", "", "out of memory"),
        ("write(random(3, 3))", "", &format!("random(3, 3) {bound}")),
        ("write(rrandom(1, 0.5))", "", &format!("rrandom(1.0, 0.5) {bound}")),
    ]);
}

#[test]
fn bad_input_shows_what_was_expected_and_found() {
    let range = "expected an Int from -maxint to maxint in the input";
    check(&[
        ("read[n]", "blå 1", r#"expected an Int in the input, but found "blå""#),
        ("read[n]", "-1.5\n", r#"expected an Int in the input, but found "-1.5""#),
        ("read[n]", "2e3\n", r#"expected an Int in the input, but found "2e3""#),
        ("read[n]", "- 3\n", r#"expected an Int in the input, but found "-""#),
        ("read[n]", "-2147483648\n", &format!(r#"{range}, but found "-2147483648""#)),
        ("read[r]", ".5", r#"expected a Real in the input, but found ".5""#),
        (
            "read[r]",
            "1.8E308",
            "expected a Real in the input, but found a number too large for one",
        ),
        ("read[b]", "trueish", r#"expected true or false in the input, but found "trueish""#),
        ("read[v]", "List(1 2)", r#"expected "," or ")" in the input, but found "2""#),
        ("read[v]", "List(1,", "expected an Int in the input, but found the end"),
        ("read[v]", "?-Prod", r#"expected List(...) in the input, but found "?-Prod""#),
        ("read[p]", "Prod('a')", r#"expected "," in the input, but found ")""#),
        (
            "read[s]",
            "Sum(3:1)",
            "expected the number of a variant in the input, but found 3; the Sum has 2",
        ),
        ("read[s]", "Sum(2:\"a", "expected a Text between quotes in the input, but found the end"),
        ("n := ti(\"\")", "", r#"expected an Int in the Text "", but found the end"#),
        (
            "n := ti(\"1 x\")",
            "",
            r#"expected nothing after the value in the Text "1 x", but found "x""#,
        ),
    ]);
}

#[test]
fn hosts_shorten_a_long_chain_of_calls() {
    let source = "(+ Proc Down(n: Int) -> (Int)
          if n = 0 -> abort(\"deep\") fi
          return Down(n - 1) / 2
        end Down
        write(Down(29)) +)";
    let call = |line| format!("  in Down, called at p.tri:{line}\n");
    let expected = format!(
        "p.tri:2: the program aborted: deep\n{}  ... 18 more calls ...\n{}{}",
        call(3).repeat(8),
        call(3).repeat(3),
        call(5)
    );
    for target in HOSTS {
        for level in ["-O0", "-O2"] {
            assert_eq!(run(source, target, &[level], b"").errors, expected, "{target} {level}");
        }
    }
}

#[test]
fn a_filling_counts_as_part_of_the_one_procedure_that_uses_it() {
    let source = "(+ Proc Inner(n: Int) <<fail>> end Inner
        Proc Shared <<descend>> end Shared
        Proc Unused <<descend>> end Unused
        Proc Outer <<begin>> end Outer
        Outer +)
        where <<fail>> is skip
          write(1 / n)
        where <<descend>> is Inner(0)
        where <<begin>> is <<really begin>>
        where <<really begin>> is Shared";
    let expected = "p.tri:7: division by zero
  in Inner, called at p.tri:8
  called at p.tri:10
  in Outer, called at p.tri:5
";
    for target in HOSTS {
        assert_eq!(run(source, target, &[], b"").errors, expected, "{target}");
    }
}

#[test]
fn a_deadlock_names_each_process_that_waits() {
    let source = "System S Chan a, b: Int
        Process Ends skip end Ends
        Process Sends a ! 1 end Sends
        Process Chooses (+ Var n: Int
          co a ! 2 -> skip | b ? n -> skip | b ! 3 -> skip oc +) end Chooses
        end S";
    let expected = "p.tri:3: deadlock: all the remaining processes wait on channels
  Sends waits at p.tri:3
  Chooses waits at p.tri:5
  --seed 5 repeats this run
";
    for target in targets() {
        assert_eq!(run(source, target, &["--seed", "5"], b"").errors, expected);
    }
}

#[test]
fn a_trace_leaves_a_held_surrogate_alone() {
    let source = "(+ Var n: Int n := 7 write(ic(55357)) trace [n] (\"here\") write(ic(56832)) +)";
    for target in targets() {
        let outcome = run(source, target, &[], b"");
        assert_eq!(outcome.output, "😀".as_bytes());
        assert_eq!(outcome.errors, "p.tri:1: trace: here: n = 7\n");
    }
}
