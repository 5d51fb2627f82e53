//! The limits that a user sets on a run: `--heap`, `--stack` and `--fuel`.

use crate::support::Outcome;
use crate::{folder, on_targets};

fn run(source: &str, target: &str, flags: &str) -> Outcome {
    folder(&[("p.tri", source)]).command(&format!("run p.tri --target {target} {flags}"))
}

on_targets!(the_heap_is_as_large_as_it_is_set);
fn the_heap_is_as_large_as_it_is_set(target: &str) {
    let source = "(+ Var x: Vector  write(1)
        x := Vector(2 | 250000 + random(0, 1))  write(x.(random(0, 9))) +)";
    run(source, target, "--heap 2M").prints("12");
    for size in ["512k", "0"] {
        let outcome = run(source, target, &format!("--heap {size}"));
        outcome.fails("1", "p.tri:2: out of memory");
    }
}

on_targets!(the_stack_is_as_large_as_it_is_set);
fn the_stack_is_as_large_as_it_is_set(target: &str) {
    let source = "(+ Proc F(n: Int) -> (Int) if n = 0 -> return 0 fi return n - F(n - 1) end F
        write(1) write(F(50000)) +)";
    run(source, target, "--stack 16M").prints("125000");
    let outcome = run(source, target, "--stack 64K");
    outcome.fails("1", "p.tri:1: stack overflow");
}

on_targets!(fuel_ends_an_endless_loop_alike_each_time: bytecode, rv32_virt);
fn fuel_ends_an_endless_loop_alike_each_time(target: &str) {
    let source = "(+ Var i: Int  i := 0  do true -> write(i, eol)  i := i + 1 od +)";
    let [first, again, longer] =
        [100_000, 100_000, 200_000].map(|fuel| run(source, target, &format!("--fuel {fuel}")));
    assert_eq!(first, again);
    assert!(first.status == 3 && first.errors.contains("out of fuel"), "{first:?}");
    assert!(longer.output.len() > first.output.len() && longer.output.starts_with(&first.output));
    run("write(7)", target, "--fuel 100000").prints("7");
}

on_targets!(the_line_where_the_fuel_ends_is_named_and_the_output_kept: bytecode, rv32_virt);
fn the_line_where_the_fuel_ends_is_named_and_the_output_kept(target: &str) {
    run("(+ write(1)\n do true -> skip od +)", target, "--fuel 5000")
        .fails("1", "p.tri:2: out of fuel");
    let in_the_runtime =
        "(+ Var t: Text  write(1)\n do true -> t := rt(sin(rrandom(0.0, 1.0)), 9, 0) od +)";
    run(in_the_runtime, target, "--fuel 50000 --seed 1").fails("1", "p.tri:2: out of fuel");
}

on_targets!(compiling_and_running_make_do_under_a_limit_on_address_space);
fn compiling_and_running_make_do_under_a_limit_on_address_space(target: &str) {
    let source =
        "(+ Var x: Vector  x := Vector(2 | 5000000 + random(0, 1))  write(x.(random(0, 9))) +)";
    let command = format!("ulimit -v 500000 && exec \"$0\" run p.tri --target {target}");
    folder(&[("p.tri", source)]).shell(&command).prints("2");
}

#[test]
fn limits_that_cannot_be_kept_are_refused() {
    for (target, flags, words) in [
        ("bytecode", "--heap lots", "64M"),
        ("bytecode", "--stack 1.5M", "64M"),
        ("bytecode", "--heap 99999999999G", "that much memory"),
        ("bytecode", "--heap 4G", "smaller `--heap`"),
        ("rv32-hifive1", "--heap 1M", "must fit"),
        ("rv32-virt", "--stack 0", "at least"),
        ("rv32-virt", "--fuel 9 --qemu", "--qemu"),
        ("native", "--fuel 9", "does not apply"),
    ] {
        run("write(7)", target, flags).stops(2, &[words]);
    }
}
