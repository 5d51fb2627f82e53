//! The kinds of file that the commands take.

use crate::support::Scratch;
use crate::{folder, on_targets};

const ANSWER: &str = "- : int = 42\n";

fn answer() -> Scratch {
    folder(&[("p.miniml", "6 * 7")])
}

#[test]
fn an_extension_may_be_in_any_case_and_a_path_have_any_letters() {
    let scratch = folder(&[("mine øvelser/A.TRI", "write(1)"), ("b.MiniML", "6 * 7")]);
    scratch.uncol(&["run", "mine øvelser/A.TRI"]).prints("1");
    scratch.command("run b.MiniML -O0 -O1").prints(ANSWER);
}

#[test]
fn executables_run_by_their_contents() {
    let scratch = answer();
    for (target, name) in [("bytecode", "p.ubc"), ("rv32-virt", "p.elf")] {
        scratch.command(&format!("build p.miniml --target {target}")).prints("");
        scratch.command(&format!("run {name}")).prints(ANSWER);
        scratch.write("renamed", scratch.read(name));
        scratch.command(&format!("run renamed --target {target}")).prints(ANSWER);
    }
    scratch.command("run p.elf --qemu").prints(ANSWER);
    scratch.command("run p.ubc --target rv32-virt").stops(2, &["made for bytecode"]);
}

#[test]
fn a_damaged_executable_is_refused_by_name() {
    let scratch = answer();
    for (target, name) in [("bytecode", "p.ubc"), ("rv32-virt", "p.elf")] {
        scratch.command(&format!("build p.miniml --target {target}")).prints("");
        let whole = scratch.read(name);
        for damaged in [&whole[..100], b"", b"some text"] {
            scratch.write(name, damaged);
            scratch.command(&format!("run {name}")).stops(1, &[name]);
        }
    }
}

on_targets!(high_ir_runs_anywhere);
fn high_ir_runs_anywhere(target: &str) {
    let scratch = answer();
    scratch.command("build p.miniml --emit ir").prints("");
    scratch.command(&format!("run p.uir --target {target}")).prints(ANSWER);
}

#[test]
fn low_ir_keeps_to_its_target() {
    let scratch = answer();
    scratch.command("build p.miniml --emit low-ir --target rv32-virt").prints("");
    scratch.command("build p.low.uir").prints("");
    scratch.command("run p.low.elf").prints(ANSWER);
    let refusal = ["`p.low.uir` was made for rv32-virt, not for bytecode"];
    scratch.command("run p.low.uir --target bytecode").stops(2, &refusal);
    scratch.command("build p.low.uir --emit ir -o -").stops(2, &["is low IR"]);
}

#[test]
fn an_error_in_ir_has_its_position() {
    let scratch = answer();
    let text = scratch.command("build p.miniml --emit ir -o -").output;
    let line = text.iter().filter(|&&byte| byte == b'\n').count() + 1;
    scratch.write("p.uir", [&text[..], b"  nonsense"].concat());
    scratch.command("check p.uir").stops(1, &[&format!("p.uir:{line}:3")]);
}

#[test]
fn the_deepest_nesting_fits_the_stack() {
    let depth = uncol_miniml::MAX_NESTING / 2;
    let source = format!("{}42{}", "(if true then ".repeat(depth), " else 0)".repeat(depth));
    folder(&[("p.miniml", &source)]).command("run p.miniml").prints(ANSWER);
}
