//! `--sandbox`: no files, no commands, no C, and no includes from elsewhere.

use std::os::unix::fs::symlink;

use crate::support::ROOT;
use crate::{folder, on_targets};

const SAY: &str = "Proc Say write(\"said\") end Say";
const DUMPER: &str = "(+ Var n: Int  n := 7  write(n)\n dump[n](\"made\") +)";
const NO_WRITING: &str = "p.tri:2: cannot write the file \"made\": the sandbox allows no files";

on_targets!(files_and_commands_fail_where_they_are_used: bytecode, native);
fn files_and_commands_fail_where_they_are_used(target: &str) {
    let source = "(+ Var n: Int  Var lines: List(Text)
        read [n]  write(n)  lines := List(\"line\")
        if n = 1 -> dump[n](\"made\") & n = 2 -> dumppage[lines](\"made\") & n = 3 -> append(\"t\", \"made\")
        & n = 4 -> load[n](\"kept\") & n = 5 -> loadpage[lines](\"kept\")
        & n = 6 -> system(\"touch made\") & n = 7 -> lines := system(\"touch made\") fi +)";
    let scratch = folder(&[("p.tri", source), ("kept", "1")]);
    scratch.command(&format!("build p.tri -O0 --sandbox --target {target} -o p")).prints("");
    // What is built in the sandbox stays in it.
    let run = |n: u8| scratch.shell(&format!("echo {n} | \"$0\" run p"));
    run(0).prints("0");
    for (cases, error) in [
        (1..4, "p.tri:3: cannot write the file \"made\": the sandbox allows no files"),
        (4..6, "p.tri:4: cannot read the file \"kept\": the sandbox allows no files"),
        (6..8, "p.tri:5: the sandbox allows no commands"),
    ] {
        cases.for_each(|n| run(n).fails(&n.to_string(), error));
    }
    scratch.write("p.tri", DUMPER);
    scratch.command(&format!("run p.tri --sandbox --target {target}")).fails("7", NO_WRITING);
    assert_eq!(scratch.names(""), ["kept", "p", "p.tri"]);
}

#[test]
fn the_vm_holds_what_was_compiled_outside() {
    let scratch = folder(&[("p.tri", DUMPER), ("q.tri", "system(\"touch made\")")]);
    for (form, file) in [("exe", "p.ubc"), ("ir", "p.uir"), ("low-ir", "p.low.uir")] {
        scratch.command(&format!("build p.tri --emit {form}")).prints("");
        scratch.command(&format!("run {file} --sandbox")).fails("7", NO_WRITING);
    }
    scratch.command("build q.tri").prints("");
    scratch.command("run q.ubc --sandbox").fails("", "q.tri:1: the sandbox allows no commands");
    assert!(!scratch.path("made").exists());
}

on_targets!(only_sources_without_c_run_on_the_processor: native);
fn only_sources_without_c_run_on_the_processor(target: &str) {
    let calls_c = "(+ Proc Id -> (Int)\n external \"getpid\" end Id  write(Id) +)";
    let scratch = folder(&[("p.tri", DUMPER), ("c.tri", calls_c)]);
    for (form, file) in [("exe", "p"), ("ir", "p.uir"), ("low-ir", "p.low.uir")] {
        scratch.command(&format!("build p.tri --target {target} --emit {form}")).prints("");
        let run = format!("run {file} --sandbox --target {target}");
        scratch.command(&run).stops(2, &["cannot hold", file]);
    }
    scratch.command("run p.low.uir --sandbox").stops(2, &["cannot hold"]);
    for command in ["run", "build"] {
        let command = format!("{command} c.tri --sandbox --target {target}");
        scratch.command(&command).stops(1, &["no function of C", "c.tri:"]);
    }
}

#[test]
fn a_board_is_simulated_and_chosen_by_the_user() {
    let board = std::fs::read_to_string(format!("{ROOT}/rt/bare/boards/rv32-virt.toml")).unwrap();
    let scratch =
        folder(&[("p.tri", "write(7)"), ("b.toml", &board.replace("rv32-virt", "b.toml"))]);
    scratch.command("build p.tri --target b.toml --emit low-ir").prints("");
    scratch.command("run p.low.uir --sandbox").stops(2, &["a board's file"]);
    scratch.command("run p.low.uir --sandbox --target b.toml").prints("7");
    scratch.command("run p.tri --sandbox --target rv32-virt --qemu").stops(2, &["QEMU"]);
}

#[test]
fn includes_stay_within_the_folders() {
    let scratch =
        folder(&[("work/sub/in.tri", SAY), ("lib/given.tri", SAY), ("work2/out.tri", SAY)]);
    for (target, link) in [
        ("../work2/out.tri", "work/link.tri"),
        ("../work2", "work/door"),
        ("sub/in.tri", "work/near.tri"),
    ] {
        symlink(target, scratch.path(link)).unwrap();
    }
    scratch.write("work/relay.tri", "@\"../work2/out.tri\"");
    scratch.run("mkfifo", &["work/pipe.tri"], b"").prints("");
    let include = |path: &str, command: &str| {
        scratch.write("work/p.tri", format!("(+ @\"set.tri\" @\"{path}\" Say +)"));
        scratch.command(&format!("{command} work/p.tri -I lib --sandbox"))
    };
    let absolute = |path| scratch.path(path).display().to_string();
    for inside in ["sub/../sub/in.tri", "near.tri", "given.tri", &absolute("lib/given.tri")] {
        include(inside, "run").prints("said");
    }
    let outside = absolute("work2/out.tri");
    for path in [
        "../work2/out.tri",
        "../absent.tri",
        "link.tri",
        "door/out.tri",
        "relay.tri",
        "pipe.tri",
        &outside,
    ] {
        for command in ["run", "build", "check", "inspect"] {
            include(path, command).stops(1, &["the sandbox allows only"]);
        }
    }
    include("absent.tri", "check").stops(1, &["no such file"]);
}

#[test]
fn inspect_quotes_no_file_from_elsewhere() {
    let scratch = folder(&[("p.tri", "write(1 / random(0, 9)) (* secret *)"), ("work/.keep", "")]);
    scratch.command("build p.tri -o work/p.ubc").prints("");
    let quotes = |flag| {
        let report = scratch.command(&format!("inspect work/p.ubc {flag}")).output;
        String::from_utf8(report).unwrap().contains("secret")
    };
    assert_eq!((quotes(""), quotes("--sandbox")), (true, false));
}

#[test]
fn high_ir_that_is_built_in_the_sandbox_stays_in_it() {
    let scratch = folder(&[("p.tri", "system(\"true\")")]);
    scratch.command("build p.tri --sandbox --emit ir").prints("");
    scratch.command("run p.uir").fails("", "p.tri:1: the sandbox allows no commands");
}
