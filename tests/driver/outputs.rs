//! The files that `uncol build` writes, and those that it must leave alone.

use std::os::unix::fs::{FileTypeExt, symlink};
use std::{fs, thread};

use crate::support::{ROOT, Scratch};
use crate::{folder, on_targets};

#[test]
fn default_names_are_in_the_current_folder() {
    let scratch = folder(&[("src/p.miniml", "1")]);
    for flags in ["", "--emit ir", "--emit low-ir", "--emit asm", "--target rv32-virt --emit obj"] {
        scratch.command(&format!("build src/p.miniml {flags}")).prints("");
    }
    assert_eq!(scratch.names(""), ["p.low.uir", "p.o", "p.s", "p.ubc", "p.uir", "src"]);
}

#[test]
fn a_dash_is_standard_output() {
    let scratch = folder(&[("p.miniml", "1")]);
    scratch.command("build p.miniml -o out").prints("");
    assert_eq!(scratch.command("build p.miniml -o -").output, scratch.read("out"));
    assert_eq!(scratch.names(""), ["out", "p.miniml"]);
}

#[test]
fn a_refused_source_leaves_an_older_output_untouched() {
    let scratch = folder(&[("p.miniml", "1 +"), ("p.ubc", "older")]);
    scratch.command("build p.miniml").stops(1, &[]);
    assert_eq!(scratch.read("p.ubc"), b"older");
    assert_eq!(scratch.names(""), ["p.miniml", "p.ubc"]);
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
fn nor_is_a_board_an_object_or_an_input_behind_a_linked_folder() {
    let board = fs::read_to_string(format!("{ROOT}/rt/bare/boards/rv32-virt.toml")).unwrap();
    let scratch = folder(&[("p.miniml", "1"), ("b.toml", &board)]);
    symlink(".", scratch.path("here")).unwrap();
    scratch.command("build p.miniml --target b.toml --emit obj").prints("");
    for command in [
        "build p.miniml -o here/here/p.miniml",
        "build p.miniml --deps here/p.miniml",
        "build p.miniml --target b.toml -o b.toml",
        "link p.o --target b.toml -o b.toml",
        "link p.o --target b.toml -o here/p.o",
        "inspect p.miniml --target b.toml --html b.toml",
    ] {
        scratch.command(command).stops(2, &["overwrite an input"]);
    }
    assert_eq!(scratch.read("b.toml"), board.as_bytes());
}

on_targets!(links_are_followed_even_to_nothing: bytecode, native);
fn links_are_followed_even_to_nothing(target: &str) {
    let scratch = folder(&[("p.tri", "(+ Var n: Int  n := 7  dump[n](\"data\") +)")]);
    symlink("dumped", scratch.path("data")).unwrap();
    symlink("built", scratch.path("out")).unwrap();
    scratch.command(&format!("build p.tri --target {target} -o out")).prints("");
    scratch.command("run built").prints("");
    assert_eq!(scratch.read("dumped"), b"7\n");
}

on_targets!(names_never_pass_through_a_shell);
fn names_never_pass_through_a_shell(target: &str) {
    let name = "a b;touch x '$(touch y)' `touch z` \"*";
    let (source, output) = (format!("{name}.tri"), format!("{name}.out"));
    let scratch = folder(&[(&source, "write(7)")]);
    scratch.uncol(&["build", &source, "--target", target, "-o", &output]).prints("");
    scratch.uncol(&["run", &output]).prints("7");
    assert_eq!(scratch.uncol(&["inspect", &output]).status, 0);
    assert_eq!(scratch.names(""), [output, source]);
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

#[test]
#[cfg_attr(not(feature = "llvm"), ignore = "needs the feature llvm")]
fn a_doubled_extension_costs_no_source() {
    let scratch = folder(&[("p.tri.tri", "write(1)"), ("p.tri", "write(2)")]);
    scratch.command("build p.tri.tri --target native").stops(2, &["would overwrite a source"]);
    scratch.command("run p.tri --heap 64MB").prints("2");
}
