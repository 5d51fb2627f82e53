//! The files that `uncol build` writes, and those that it must leave alone.

use std::os::unix::fs::{FileTypeExt, symlink};
use std::{fs, thread};

use crate::support::{ROOT, Scratch};
use crate::{folder, on_targets};

fn names(scratch: &Scratch) -> Vec<String> {
    let entries = scratch.path("").read_dir().unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn default_names_are_in_the_current_folder() {
    let scratch = folder(&[("src/p.miniml", "1")]);
    for flags in ["", "--emit ir", "--emit low-ir", "--emit asm", "--target rv32-virt --emit obj"] {
        scratch.command(&format!("build src/p.miniml {flags}")).prints("");
    }
    assert_eq!(names(&scratch), ["p.low.uir", "p.o", "p.s", "p.ubc", "p.uir", "src"]);
}

#[test]
fn a_dash_is_standard_output() {
    let scratch = folder(&[("p.miniml", "1")]);
    scratch.command("build p.miniml -o out").prints("");
    assert_eq!(scratch.command("build p.miniml -o -").output, scratch.read("out"));
    assert_eq!(names(&scratch), ["out", "p.miniml"]);
}

#[test]
fn a_refused_source_leaves_an_older_output_untouched() {
    let scratch = folder(&[("p.miniml", "1 +"), ("p.ubc", "older")]);
    scratch.command("build p.miniml").stops(1, &[]);
    assert_eq!(scratch.read("p.ubc"), b"older");
    assert_eq!(names(&scratch), ["p.miniml", "p.ubc"]);
}

#[test]
fn an_output_is_replaced_and_not_rewritten() {
    let scratch = folder(&[("p.miniml", "1"), ("p.ubc", "older")]);
    fs::hard_link(scratch.path("p.ubc"), scratch.path("kept")).unwrap();
    scratch.command("build p.miniml").prints("");
    scratch.command("run p.ubc").prints("- : int = 1\n");
    assert_eq!(scratch.read("kept"), b"older");
}

#[test]
fn an_input_is_never_overwritten() {
    let files = [("p.tri", "(+ @\"part.tri\" P +)"), ("part.tri", "Proc P skip end P")];
    let scratch = folder(&files);
    symlink("p.tri", scratch.path("link")).unwrap();
    for output in ["p.tri", "./p.tri", "link", "part.tri"] {
        scratch.command(&format!("build p.tri -o {output}")).stops(2, &["overwrite an input"]);
    }
    files.iter().for_each(|(name, text)| assert_eq!(scratch.read(name), text.as_bytes()));
    scratch.command("build p.tri --emit ir").prints("");
    scratch.command("build p.uir --emit ir").stops(2, &["overwrite an input"]);
}

#[test]
fn a_named_pipe_is_written_to_and_not_replaced() {
    let scratch = folder(&[("p.miniml", "1")]);
    scratch.run("mkfifo", &["pipe"], b"").prints("");
    let received = thread::scope(|scope| {
        let reader = scope.spawn(|| scratch.run("cat", &["pipe"], b"").output);
        scratch.command("build p.miniml -o pipe").prints("");
        reader.join().unwrap()
    });
    assert_eq!(received, scratch.command("build p.miniml -o -").output);
    assert!(scratch.path("pipe").metadata().unwrap().file_type().is_fifo());
}

on_targets!(an_executable_runs_by_itself: native);
fn an_executable_runs_by_itself(target: &str) {
    let scratch = folder(&[("p.tri", "write(random(0, 1000000), eol) write(1 / 0)")]);
    scratch.command(&format!("build p.tri --target {target}")).prints("");
    let alone = scratch.run("env", &["UNCOL_SEED=7", "./p"], b"");
    assert_eq!((alone.status, alone.output), (3, scratch.command("run p.tri --seed 7").output));
}

on_targets!(llvm_ir_passes_the_assembler: native);
fn llvm_ir_passes_the_assembler(target: &str) {
    let scratch = Scratch::new();
    for (example, level) in [("hanoi.tri", "-O0"), ("hanoi.tri", "-O2"), ("primes.miniml", "-O2")] {
        let source = format!("{ROOT}/examples/{example}");
        let flags = ["--target", target, "--emit", "llvm-ir", "-o", "p.ll"];
        scratch.uncol(&[&["build", &source, level], &flags[..]].concat()).prints("");
        assert!(String::from_utf8(scratch.read("p.ll")).unwrap().contains("define "));
        scratch.run("llvm-as-19", &["p.ll"], b"").prints("");
    }
}
