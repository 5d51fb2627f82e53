//! The interpreter in C: its example, its limits, and damaged files. The test programs run on it
//! too, in `harness`.

#[path = "../support/mod.rs"]
mod support;

use crate::support::{Outcome, ROOT, Scratch, UNCOL};

/// Builds `main`, a path in the project, with `parts` of the interpreter into `./program`.
fn compile(scratch: &Scratch, main: &str, parts: &[&str], flags: &[&str]) {
    let parts = parts.iter().map(|part| format!("{ROOT}/rt/c/{part}.c"));
    let files: Vec<String> = parts.chain([format!("{ROOT}/{main}")]).collect();
    let include = format!("-I{ROOT}/rt/c");
    let mut arguments = vec!["-std=c99", "-pedantic-errors", &include, "-o", "program"];
    arguments.extend(files.iter().map(String::as_str).chain(flags.iter().copied()).chain(["-lm"]));
    let built = scratch.run("gcc", &arguments, b"");
    assert_eq!(built.status, 0, "{}", built.errors);
}

/// Compiles `source` into `p.ubc`.
fn build(scratch: &Scratch, source: &str) {
    let built = scratch.uncol(&["build", source, "-o", "p.ubc"]);
    assert_eq!(built.status, 0, "{}", built.errors);
}

fn with_command() -> Scratch {
    let scratch = Scratch::new();
    compile(&scratch, "rt/c/main.c", &["load", "run", "primitives", "posix"], &[]);
    scratch
}

#[test]
fn the_example_runs_a_program_again_after_it_has_failed() {
    let scratch = Scratch::new();
    compile(&scratch, "examples/c/embed/embed.c", &["load", "run", "primitives"], &[]);
    build(&scratch, &format!("{ROOT}/examples/c/embed/collatz.tri"));
    let run = |arguments: &[&str]| {
        String::from_utf8(scratch.run("./program", arguments, b"").output).unwrap()
    };
    let output = run(&["p.ubc", "0", "27"]);
    let (failure, success) = output.split_once('\n').unwrap();
    assert!(failure.starts_with("0: status 3, collatz.tri:"), "{failure}");
    assert!(failure.ends_with("out of fuel"), "{failure}");
    assert_eq!(success, "27: status 0, 111 steps\n");

    scratch.write("w.tri", r#"append("a", "made")"#);
    build(&scratch, "w.tri");
    assert!(run(&["p.ubc", ""]).starts_with(": status 3, w.tri:1: "));
    assert!(!scratch.path("made").exists());
}

#[test]
fn failures_are_reported_as_by_the_built_in_vm() {
    let scratch = with_command();
    scratch.write("file", "");
    for source in [
        "(+ Proc F(n: Int) -> (Int) return 10 / n + F(n - 1) end F\n write(F(3)) +)",
        "(+ Var v: Vector v := List(1) do true -> v := v ++ v od +)",
        r#"(+ Var t: Text load[t]("none") +)"#,
        r#"(+ Var t: Text load[t](".") +)"#,
        r#"(+ Var t: Text load[t]("file/below") +)"#,
        r#"(+ Var t: Text dump[t](".") +)"#,
        r#"(+ Var t: Text dump[t]("none/below") +)"#,
    ] {
        scratch.write("p.tri", source);
        build(&scratch, "p.tri");
        let expected = scratch.uncol(&["run", "p.ubc", "--heap", "1M"]);
        assert_eq!(expected.status, 3, "{source}");
        assert_eq!(scratch.run("./program", &["p.ubc", "--heap", "1M"], b""), expected, "{source}");
    }
}

#[test]
fn a_file_of_the_first_release_runs() {
    let (scratch, file) = (with_command(), format!("{ROOT}/rt/vm/tests/stored/version-1.ubc"));
    let expected = scratch.run(UNCOL, &["run", &file, "--seed", "1"], b"12\n");
    assert!(expected.output.starts_with(b"4095 "), "{}", expected.errors);
    assert_eq!(scratch.run("./program", &[&file, "--seed", "1"], b"12\n"), expected);
}

#[test]
fn the_command_refuses_what_it_cannot_run() {
    let scratch = with_command();
    scratch.write("p.tri", "(+ Proc F F write(1) end F F +)");
    build(&scratch, "p.tri");
    let whole = std::fs::read(scratch.path("p.ubc")).unwrap();
    let changed = |at: usize| [&whole[..at], &[whole[at] ^ 2], &whole[at + 1..]].concat();
    scratch.write("short.ubc", &whole[..whole.len() - 1]);
    scratch.write("newer.ubc", changed(4));
    scratch.write("damaged.ubc", changed(100));
    let cases: [(&[&str], i32, &str); 9] = [
        (&["p.ubc", "--stack", "1K"], 3, "p.tri:1: stack overflow"),
        (&["p.ubc", "--heap", "2G", "--stack", "3G"], 3, "exceed 4 GiB"),
        (&["p.tri"], 1, "it is not bytecode"),
        (&["short.ubc"], 1, "its length"),
        (&["newer.ubc"], 1, "its version"),
        (&["damaged.ubc"], 1, "its checksum"),
        (&["none.ubc"], 2, "cannot read none.ubc"),
        (&["p.ubc", "--heap", "4G"], 2, "--heap is out of range"),
        (&["p.ubc", "--seed"], 2, "--seed needs a number"),
    ];
    for (arguments, expected, words) in cases {
        let Outcome { status, errors, .. } = scratch.run("./program", arguments, b"");
        assert!(status == expected && errors.contains(words), "{arguments:?}: {status} {errors}");
    }
}

#[test]
fn no_damaged_file_harms_the_host() {
    let scratch = Scratch::new();
    let sanitised = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
    compile(&scratch, "rt/c/tests/damage.c", &["run", "primitives"], &sanitised);
    build(&scratch, &format!("{ROOT}/examples/hanoi.tri"));
    let Outcome { status, output, errors } = scratch.run("./program", &["p.ubc", "1500"], b"");
    assert_eq!((status, errors.as_str()), (0, ""));
    let counts = String::from_utf8(output).unwrap();
    let counts: Vec<u32> = counts.split_whitespace().map(|it| it.parse().unwrap()).collect();
    assert!(counts.len() == 3 && !counts.contains(&0), "refused, faulted and ended: {counts:?}");
}
