//! The compiler that compiles itself, against uncol's own frontend.

use std::fs;
use std::sync::LazyLock;

use crate::Tool;
use crate::support::{Outcome, ROOT, Scratch, UNCOL};

static COMPILER: LazyLock<Tool> = LazyLock::new(|| Tool::new("bootstrap/compiler.tri"));

/// Checks that both compilers make `source` do the same, and gives its status.
fn agree(source: &str) -> i32 {
    let scratch = Scratch::new();
    scratch.write("p.tri", source);
    scratch.write("p.uir", COMPILER.output(source));
    let run = |file| {
        let Outcome { status, output, errors } = scratch.run(UNCOL, &["run", "-O0", file], b"in");
        // The two name the file differently.
        let error = errors.lines().next().and_then(|line| line.split_once(':'));
        (status, String::from_utf8(output).unwrap(), error.map(|(_, rest)| rest.to_owned()))
    };
    let expected = run("p.tri");
    assert_eq!(run("p.uir"), expected, "{source}");
    expected.0
}

#[test]
fn programs_mean_what_they_mean_in_trine() {
    assert_eq!(agree(include_str!("subset.tri")), 0);
}

#[test]
fn run_time_errors_are_those_of_trine() {
    let definitions = "Type P = Prod(f: Int) Proc F -> (Int) skip end F \
        Var i: Int Var b: Bool Var c: Char Var t: Text Var p: P";
    for statement in [
        "i := i + 1",
        "if b -> skip fi",
        "b := c < 'a'",
        "i := |t|",
        "p.f := 1",
        "i := maxint + 1",
        "i := -2 - maxint",
        "i := maxint * 2",
        "i := 1 mod 0",
        r#"t := "ab" c := t.(2)"#,
        r#"t := "ab"(2 .. 1)"#,
        "t := Text('a' | -1)",
        "c := ic(-1)",
        r#"i := ti("x")"#,
        r#"abort("why")"#,
    ] {
        assert_eq!(agree(&format!("(+ {definitions}\n{statement}\n+)")), 3, "{statement}");
    }
    assert_eq!(agree("(+ Proc F -> (Int) skip end F write(F) +)"), 3);
}

#[test]
fn it_reaches_a_fixed_point_on_the_smallest_board() {
    let folder = fs::read_dir(format!("{ROOT}/examples/bootstrap/inc")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files.push(format!("{ROOT}/examples/bootstrap/compiler.tri").into());
    let source: String = files.iter().map(|file| fs::read_to_string(file).unwrap()).collect();

    let (scratch, first) = (Scratch::new(), COMPILER.output(&source));
    scratch.write("self.uir", &first);
    let arguments = ["run", "self.uir", "--target", "rv32-hifive1"];
    let second = scratch.run(UNCOL, &arguments, source.as_bytes());
    assert!(second.status == 0 && second.output == first.as_bytes(), "{}", second.errors);
}

#[test]
fn names_the_line_and_the_cause_of_an_error() {
    COMPILER.refuses(&[
        ("skip (* open", "a comment is never closed"),
        ("write(\"open", "a text is not closed"),
        ("write('ab')", "a character needs an apostrophe"),
        ("write(2147483648)", "a number is above maxint"),
        ("write(1\n", r#"expected ")", but the input ends"#),
        ("skip\nfi", r#"expected the end of the input, but found "fi""#),
        ("write(§)", "expected an expression"),
        ("write(x)", "x is not defined above"),
        ("x := 1", "x is not a variable"),
        ("write(1 + true)", "expected the type Int, but found Bool"),
        ("write(|1|)", "expected a list, but found the type Int"),
        (r#"write("a" < "b")"#, "the type Text has no order"),
        ("return", "return is outside a procedure"),
        ("(+ Var a, a: Int skip +)", "a is already defined"),
        ("(+ Var a: T skip +)", "expected a type that is defined above"),
        ("(+ Type P = Prod(f: Int) Var p: P p.g := 1 +)", "P has no field g"),
        ("(+ Proc P(a: Int) skip end P P +)", "P gets the wrong number of operands: 0, not 1"),
        ("(+ Proc P[a: Int] skip end P P[1] +)", "expected a variable"),
        ("(+ Proc P skip end Q P +)", "expected P"),
        ("(+ Proc P Q(1) end P\nProc Q skip end Q P +)", "Q does not fit the call of it above"),
        ("skip\nUnknown", "Unknown is called, but never defined"),
        ("(+ Var r: Real skip +)", "Real is outside the subset"),
        ("write(1.5)", "the subset has no Reals"),
        ("if true -> skip | false -> skip fi", "the subset has no random choice"),
        ("write(1 < 2 < 3)", "in the subset, relations do not chain"),
        ("write(List(1))", "the subset cannot write the type List(Int)"),
    ]);
}
