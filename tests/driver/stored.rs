//! The files in `tests/stored`, a sample of each format and version, which every release must open.

use std::fs;

use crate::on_targets;
use crate::support::{Outcome, ROOT, Scratch, UNCOL};

const ANSWER: &str = "add : int -> int -> int = <fun>\n- : int = 42\n";

fn stored() -> Scratch {
    let scratch = Scratch::new();
    for entry in fs::read_dir(format!("{ROOT}/tests/stored")).unwrap().flatten() {
        scratch.write(entry.file_name(), fs::read(entry.path()).unwrap());
    }
    scratch
}

fn run(file: &str, target: &str) -> Outcome {
    stored().run(UNCOL, &["run", file, "--target", target], b"12\n")
}

#[track_caller]
fn assert_is_the_stored_program(outcome: &Outcome) {
    let output = "Sum(2:Prod(Sum(1:2.5),?-Sum)) false List(3,4)\nblåbær 12\n";
    outcome.fails(output, "program.tri:24: division by zero");
}

#[test]
fn bytecode_runs_and_is_inspected() {
    assert_is_the_stored_program(&run("version-1.ubc", "bytecode"));
    let report = stored().command("inspect version-1.ubc").output;
    assert!(String::from_utf8(report).unwrap().contains("names ? name"));
}

on_targets!(high_ir_runs);
fn high_ir_runs(target: &str) {
    assert_is_the_stored_program(&run("version-1.high.uir", target));
    run("version-1.closures.uir", target).prints(ANSWER);
    run("version-2.objects.uir", target).prints("42");
}

#[test]
fn low_ir_and_an_image_run() {
    run("version-1.low.uir", "bytecode").prints(ANSWER);
    run("version-1.low-rv32.uir", "rv32-virt").prints(ANSWER);
    stored().command("run version-1.elf").prints(ANSWER);
}

#[test]
fn a_board_file_is_a_target() {
    run("closures.miniml", "version-1.toml").prints(ANSWER);
}

on_targets!(a_dump_loads_whole: bytecode, native);
fn a_dump_loads_whole(target: &str) {
    let scratch = stored();
    let command = format!("run values.tri --target {target}");
    scratch.command(&command).prints("-2147483646 0.2 3\" blåbær\n");
    assert_eq!(scratch.read("again.dump"), scratch.read("version-1.dump"));
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let scratch = stored();
    let text = |name| String::from_utf8(scratch.read(name)).unwrap();
    let mut bytecode = scratch.read("version-1.ubc");
    bytecode[4] = 99;
    scratch.write("new.ubc", bytecode);
    // A newer file may hold what this release cannot even parse.
    scratch.write("new.uir", text("version-1.high.uir").replace("uncol-ir 1", "uncol-ir 99 novel"));
    scratch.write(
        "new.toml",
        text("version-1.toml").replace("version = 1", "version = 99\nnovel = 1"),
    );
    for command in ["run new.ubc", "inspect new.ubc", "run new.uir"] {
        scratch.command(command).stops(1, &["new.u", "version 99"]);
    }
    scratch.command("run closures.miniml --target new.toml").stops(2, &["new.toml", "version 99"]);
}
