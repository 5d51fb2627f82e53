//! Bounds on memory and stack, and run-time errors, on each target and at each level.

use crate::support::{Outcome, UNCOL};
use crate::{folder, on_targets};

/// The outcome of a program, which must be the same with and without optimisation.
fn run(file: &str, source: &str, target: &str) -> Outcome {
    let scratch = folder(&[(file, source)]);
    let [plain, optimised] =
        ["-O0", "-O2"].map(|level| scratch.uncol(&["run", file, "--target", target, level]));
    assert_eq!((plain.status, &plain.output), (optimised.status, &optimised.output));
    assert_eq!(plain.errors.lines().next(), optimised.errors.lines().next());
    optimised
}

on_targets!(ten_gigabytes_of_garbage_fit_in_32_megabytes: bytecode, native);
fn ten_gigabytes_of_garbage_fit_in_32_megabytes(target: &str) {
    // Each list has 4,000 bytes, and stays in `recent` for eight turns, so it must be made.
    let source = "(+ Var recent: List(Vector)  Var i, size: Int
        read [size]
        recent, i := List(Vector() | 8), 0
        do i < 2500000 -> recent.(i mod 8) := Vector(i | size)  i := i + 1 od
        write(recent.(7, size - 1)) +)";
    let scratch = folder(&[("p.tri", source)]);
    scratch.command(&format!("build p.tri --target {target} -o p")).prints("");
    let program: &[&str] = if target == "native" { &["./p"] } else { &[UNCOL, "run", "p"] };
    let arguments = [&["--format=%M", "--output=peak"], program].concat();
    scratch.run("time", &arguments, b"1000\n").prints("2499999");
    let kilobytes: u32 = String::from_utf8(scratch.read("peak")).unwrap().trim().parse().unwrap();
    assert!(kilobytes < 32_000, "{kilobytes} kB");
}

on_targets!(a_hundred_million_tail_calls_take_no_stack);
fn a_hundred_million_tail_calls_take_no_stack(target: &str) {
    let source = "(fun loop (n : int) : int is if n = 0 then 7 else loop (n - 1)) 100000000";
    let scratch = folder(&[("p.miniml", source)]);
    scratch.command(&format!("run p.miniml -O0 --target {target}")).prints("- : int = 7\n");
}

on_targets!(tail_calls_of_unknown_functions_take_no_stack: bytecode, native);
fn tail_calls_of_unknown_functions_take_no_stack(target: &str) {
    let source = "(fun loop (n : int) : int is
        if n = 0 then 7 else (if n < 0 then fun zero (x : int) : int is 0 else loop) (n - 1))
        100000000";
    run("p.miniml", source, target).prints("- : int = 7\n");
}

on_targets!(recursion_goes_a_million_deep: bytecode, native);
fn recursion_goes_a_million_deep(target: &str) {
    let source = "(fun f (n : int) : int is if n = 0 then 0 else n - f (n - 1)) 1000000";
    run("p.miniml", source, target).prints("- : int = 500000\n");
    let source = "(+ Proc F(n: Int) -> (Int) if n = 0 -> return 0 fi return n - F(n - 1) end F
        write(F(1000000)) +)";
    run("p.tri", source, target).prints("500000");
}

on_targets!(endless_recursion_overflows_the_stack);
fn endless_recursion_overflows_the_stack(target: &str) {
    let source = "1 ;;\n(fun f (n : int) : int is 1 + f n) 0";
    run("p.miniml", source, target).fails("- : int = 1\n", "p.miniml:2: stack overflow");
    let source = "(+ Proc P P end P\n write(1) P +)";
    run("p.tri", source, target).fails("1", "p.tri:1: stack overflow");
}

on_targets!(run_time_errors_are_alike_and_keep_the_output);
fn run_time_errors_are_alike_and_keep_the_output(target: &str) {
    for (expression, error) in [
        ("maxint + x.(0)", "integer overflow: 2147483647 + 1 is outside -maxint to maxint"),
        ("1 / (x.(0) - 1)", "division by zero"),
        ("x.(7)", "index 7 is outside a list of length 5"),
        ("unset + 1", "the standard value ?-Int was used; give the variable a value first"),
    ] {
        let source = format!(
            "(+ Var x: Vector  Var unset: Int
                x := Vector(1 | 5)  write(\"so far\")
                write({expression}) +)"
        );
        run("p.tri", &source, target).fails("so far", &format!("p.tri:3: {error}"));
    }
}
