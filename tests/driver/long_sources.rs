//! Long sources are ordinary. These tests count what would make compile time grow as the square of
//! their length: values that are live at once, positions, and the length of LLVM's blocks.

use uncol::{Input, OptLevel, targets};
use uncol_ir::Module;

use crate::folder;

const LONG: usize = 1200;

fn joined(separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..LONG).map(item).collect::<Vec<_>>().join(separator)
}

/// A program with `definitions`, in whose `statements` x is 1, but no constant.
fn program(definitions: &str, statements: &str) -> String {
    format!("(+ Var x: Int\n{definitions}\nx := 1 + random(0, 9) / 20\n{statements} +)")
}

/// A list of records, which are made one by one. It writes the sum of their numbers.
fn long_list() -> String {
    let records = joined(", ", |n| format!("R(x, {n})"));
    program(
        "Type R = Prod(a, b: Int)  Var all: List(R)  Var i, total: Int",
        &format!(
            "all, i, total := List({records}), 0, 0
             do (i < |all|) and (all.(i).b = i) -> total, i := total + all.(i).a * i, i + 1 od
             write(total)"
        ),
    )
}

/// Variables that all hold lists at once. It writes the sum of their numbers.
fn many_variables() -> String {
    let definitions = joined("\n", |n| format!("Var v{n}: Vector"));
    let assignments = joined("\n", |n| format!("v{n} := Vector(x, {n})"));
    let sum = joined(" + ", |n| format!("v{n}.(x)"));
    program(&definitions, &format!("{assignments}\nwrite({sum})"))
}

fn lowered(name: &str, source: &str) -> Module {
    let program = Input::new(name, source.as_bytes().to_vec()).check(&[]).unwrap();
    program.compile(&*targets::named("bytecode").unwrap(), OptLevel::O2).unwrap().into_owned()
}

#[test]
fn few_values_are_live_at_once() {
    for source in [long_list(), many_variables()] {
        let code = uncol_bytecode::compile(&lowered("p.tri", &source)).unwrap();
        let registers = code.functions.iter().map(|function| function.registers).max();
        assert!(registers < Some(LONG as u32 / 4), "{registers:?}");
    }
}

#[test]
fn long_lists_and_many_variables_outlive_collections() {
    for source in [long_list(), many_variables()] {
        let sum: usize = (0..LONG).sum();
        folder(&[("p.tri", &source)]).command("run p.tri --stress").prints(&sum.to_string());
    }
}

#[test]
fn a_chain_of_tiny_procedures_makes_few_positions() {
    let links =
        joined("\n", |n| format!("Proc F{n}(z: Int) -> (Int) return F{}(z) end F{n}", n + 1));
    let last = format!("Proc F{LONG}(z: Int) -> (Int) return 7 / z end F{LONG}");
    let module = lowered("p.tri", &program(&(links + "\n" + &last), "write(F0(x))"));
    let positions = module.positions.iter().count();
    assert!(positions < 50 * LONG, "{positions}");
}

#[test]
#[cfg_attr(not(feature = "llvm"), ignore = "needs the feature llvm")]
fn llvm_gets_no_long_block() {
    let source = program("", &joined("\n", |n| format!("write({n})")));
    let scratch = folder(&[("p.tri", &source)]);
    scratch.command("run p.tri --target native -O0").prints(&joined("", |n| n.to_string()));
    scratch.command("build p.tri --target native --emit llvm-ir").prints("");
    let code = String::from_utf8(scratch.read("p.ll")).unwrap();
    let calls = code.split("\n\n").map(|block| block.matches("call ").count());
    assert!(calls.clone().sum::<usize>() >= LONG);
    assert!(calls.max() < Some(LONG / 2));
}
