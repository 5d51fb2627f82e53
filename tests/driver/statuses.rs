//! The exit statuses, and the messages that go with them.

use std::process::{Command, Stdio};

use crate::support::{Scratch, UNCOL};
use crate::{folder, on_targets};

fn programs() -> Scratch {
    folder(&[("good.miniml", "1"), ("bad.miniml", "1 + true ;;\n\n  x"), ("notes.txt", "1")])
}

#[test]
fn check_is_silent_about_a_good_program() {
    programs().command("check good.miniml").prints("");
}

#[test]
fn targets_are_listed_by_name() {
    let listed = String::from_utf8(Scratch::new().command("targets").output).unwrap();
    let names: Vec<&str> = listed.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(names.starts_with(&["bytecode", "native"]) && names.contains(&"rv32-virt"), "{listed}");
}

#[test]
fn a_refused_source_gives_its_errors_in_order_without_colour() {
    for command in ["check", "build", "run"] {
        let outcome = programs().command(&format!("{command} bad.miniml"));
        outcome.stops(1, &[]);
        let places: Vec<_> =
            outcome.errors.lines().filter_map(|it| it.split("┌─ ").nth(1)).collect();
        assert_eq!(places, ["bad.miniml:1:5", "bad.miniml:3:3"]);
        assert!(!outcome.errors.contains('\x1b'));
    }
}

#[test]
fn bad_usage_gives_the_cause_and_what_to_do() {
    let cases: &[(&str, &[&str])] = &[
        ("run absent.tri", &["cannot read `absent.tri`", "check the spelling"]),
        ("check .", &["is a directory", "name a file"]),
        ("run notes.txt", &["`notes.txt`", "`.tri`", "`.miniml`"]),
        ("build notes.txt", &["`notes.txt`", "`.tri`", "`.miniml`"]),
        ("run bad.miniml --target vax", &["no target `vax`", "bytecode, native, rv32-virt"]),
        ("run good.miniml --qemu", &["`--qemu`", "--target rv32-virt"]),
        ("build good.miniml --emit llvm-ir", &["cannot emit `llvm-ir`", "--target native"]),
        ("build good.miniml --emit wax", &["wax", "low-ir"]),
        ("build good.miniml -O3", &["0, 1, 2"]),
        (
            "build good.miniml -o absent/good",
            &["cannot write `absent/good`", "a folder that exists"],
        ),
        ("run good.miniml --seed many", &["--seed"]),
        ("dance", &["dance", "--help"]),
    ];
    for (command, words) in cases {
        programs().command(command).stops(2, words);
    }
}

#[test]
fn a_missing_emulator_is_named_with_its_package() {
    let arguments = ["PATH=", UNCOL, "run", "good.miniml", "--target", "rv32-virt", "--qemu"];
    programs().run("env", &arguments, b"").stops(2, &["qemu-system-riscv32", "qemu-system-misc"]);
}

#[test]
fn native_without_its_executable_says_how_to_get_it() {
    let scratch = programs();
    // `cp` writes the copy, since a file that this process had open might still be busy.
    assert_eq!(scratch.run("cp", &[UNCOL, "alone"], b"").status, 0);
    let arguments = ["PATH=", "./alone", "run", "good.miniml", "--target", "native"];
    scratch.run("env", &arguments, b"").stops(2, &["uncol-llvm", "--features llvm"]);
}

#[test]
fn a_board_refuses_files_at_their_line() {
    let scratch = folder(&[("p.tri", "(+ Var x: Int\n   x := 1\n   dump[x](\"x\") +)")]);
    scratch.command("build p.tri --target rv32-virt").stops(1, &["p.tri:3:4", "files"]);
}

#[test]
fn warnings_leave_the_status_alone() {
    let scratch = folder(&[("p.tri", "write(1) if false -> <<later>> fi")]);
    for (command, output) in [("check p.tri", ""), ("run p.tri", "1")] {
        let outcome = scratch.command(command);
        assert_eq!((outcome.status, &outcome.output[..]), (0, output.as_bytes()));
        assert_eq!(outcome.errors.matches("warning").count(), 1, "{}", outcome.errors);
    }
}

/// Runs `uncol` with nobody reading its output.
fn assert_quiet_on_closed_pipe(scratch: &Scratch, line: &str) {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new("timeout");
    command.args(["300", UNCOL]).args(line.split(' ')).current_dir(scratch.path(""));
    let done = command.stdin(Stdio::null()).stdout(writer).output().unwrap();
    assert_eq!((done.status.code(), &*String::from_utf8_lossy(&done.stderr)), (Some(0), ""));
}

#[test]
fn a_closed_pipe_ends_the_driver_quietly() {
    for line in ["targets", "--help", "build good.miniml --emit ir -o -"] {
        assert_quiet_on_closed_pipe(&programs(), line);
    }
}

on_targets!(a_closed_pipe_ends_a_program_quietly);
fn a_closed_pipe_ends_a_program_quietly(target: &str) {
    let scratch = folder(&[("p.tri", "do true -> write(\"again\", eol) od")]);
    assert_quiet_on_closed_pipe(&scratch, &format!("run p.tri --target {target}"));
}
