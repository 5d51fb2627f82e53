//! Builds IR by hand, as a compiler for another language would, and runs it on each back end.
//!
//! `cargo run --example by_hand --features llvm`

use uncol::ir::{BinaryOp, CompareOp, Edge, Function, FunctionBuilder, Module, Signature, Type};
use uncol::{Emit, OptLevel, Program, RunOptions, Streams, targets};

/// A program that prints the sum of the squares from 1 to 10.
fn sum_of_squares() -> Module {
    let mut module = Module::default();
    // Linking adds the procedures of the runtime that are declared.
    let print = module.import("rt.Print.Int", Signature::new([Type::I32], None));
    let main = module.add_function(Function::new("main", Signature::default()));
    module.entry = Some(main);

    let mut code = FunctionBuilder::new(&mut module, main);
    let (turn, done) = (code.block(&[Type::I32, Type::I32]), code.block(&[]));
    let start = [code.i32(1), code.i32(0)];
    code.jump(turn, &start);

    // In SSA form, what changes from turn to turn is a parameter of the loop's block.
    code.switch_to(turn);
    let [number, earlier] = [0, 1].map(|index| code.block_param(turn, index));
    let square = code.binary(BinaryOp::Mul, number, number);
    let sum = code.binary(BinaryOp::Add, earlier, square);
    let next = code.binary_with(BinaryOp::Add, number, 1);
    let goes_on = code.compare_with(CompareOp::SLe, next, 10);
    code.branch(goes_on, Edge::new(turn, &[next, sum]), done);

    code.switch_to(done);
    code.call(print, &[sum]);
    code.ret(None);
    code.finish();
    module
}

/// What the program prints on the target called `name`.
fn run_on(name: &str) -> uncol::Result<String> {
    let (program, target) = (Program::from_ir("squares", sum_of_squares())?, targets::named(name)?);
    let executable = program.emit(&*target, Emit::Exe, OptLevel::O2)?;
    let (mut input, mut output, mut errors) = (std::io::empty(), Vec::new(), std::io::stderr());
    let streams = Streams::Given { input: &mut input, output: &mut output, errors: &mut errors };
    target.run(&executable, &RunOptions::default(), streams)?;
    Ok(String::from_utf8_lossy(&output).into_owned())
}

fn main() -> uncol::Result<()> {
    for name in ["bytecode", "rv32-virt", "native"] {
        println!("{name}: {}", run_on(name)?);
    }
    Ok(())
}

#[test]
fn each_back_end_gives_the_sum() {
    let native = cfg!(feature = "llvm").then_some("native");
    for name in ["bytecode", "rv32-virt"].into_iter().chain(native) {
        assert_eq!(run_on(name).unwrap(), "385", "{name}");
    }
}
