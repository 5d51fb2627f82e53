//! Programs built with `-g`, under gdb.

use crate::{Built, UNCOL};

const PROGRAM: &str = "(+ @\"mix.tri\"
   Var total, n: Int
   total := 5
   read[n]
   write(Mix[total](n, 'x'), eol)
+)";

const INCLUDED: &str = "Proc Mix[total: Int](n: Int, c: Char) -> (Int)
  (+ Var half: Real
     Var odd: Bool
     half, odd := n % 2, n mod 2 = 1
     write(c, half, odd)
     total := total + n
     return total
  +)
end Mix";

/// Checks that gdb prints the `wanted` texts in order, for these `commands`.
#[track_caller]
fn check(level: &str, commands: &str, wanted: &[&str]) {
    let built = Built::empty();
    for (name, text) in [("p.tri", PROGRAM), ("mix.tri", INCLUDED), ("in", "7"), ("do", commands)] {
        std::fs::write(built.path(name), text).unwrap();
    }
    let script = format!(
        "'{UNCOL}' build p.tri -g {level} --target native && gdb-multiarch -nx -batch -x do p"
    );
    let printed = built.printed(&script);
    wanted.iter().fold(&printed[..], |rest, text| match rest.split_once(text) {
        Some((_, rest)) => rest,
        None => panic!("`{text}` is not in its place in:\n{printed}"),
    });
}

#[test]
fn gdb_steps_and_prints_variables() {
    let commands = "break p.tri:5\nrun < in\nprint total\nstep\nprint n\nnext\nnext\n\
        info locals\nstep\nstep\nbacktrace\nup\nprint total\ncontinue";
    let wanted = [
        "main () at p.tri:5",
        "$1 = 5",
        "Mix () at mix.tri:2",
        "$2 = 7",
        "4\t     half, odd :=",
        "c = 120 u'x'",
        "half = 3.5",
        "odd = true",
        "#0  Mix () at mix.tri:7",
        "in main () at p.tri:5",
        "$3 = 12",
        "exited normally",
    ];
    check("-O0", commands, &wanted);
}

#[test]
fn gdb_shows_inlined_calls() {
    let wanted = ["#0  Mix () at mix.tri:5", "main () at p.tri:5"];
    check("-O2", "break mix.tri:5\nrun < in\nbacktrace", &wanted);
}

#[test]
fn debug_information_changes_no_optimised_code() {
    let built = Built::new(&PROGRAM.replace("@\"mix.tri\"", INCLUDED));
    built.printed(&format!(
        "set -e; for flag in -O2 -g; do
            '{UNCOL}' build program.tri $flag --target native --emit obj
            llvm-objcopy-19 -O binary -j .text program.o code$flag
        done; test -s code-g; cmp code-O2 code-g"
    ));
}
