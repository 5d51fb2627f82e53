//! The driver as other Rust programs call it.

use uncol::{Emit, Error, Input, OptLevel, RunOptions, Streams};

use crate::on_targets;

on_targets!(a_program_runs_on_given_streams);
fn a_program_runs_on_given_streams(target: &str) {
    let source = "(+ Var n: Int\n read [n] write(n * 2)\n write(1 / (n - 21)) +)";
    let program = Input::new("memory.tri", source).check(&[]).unwrap();
    let target = program.target(Some(target)).unwrap();
    let executable = program.emit(&*target, Emit::Exe, OptLevel::O1).unwrap();

    let (mut input, mut output, mut errors) = (&b"21\n"[..], Vec::new(), Vec::new());
    let streams = Streams::Given { input: &mut input, output: &mut output, errors: &mut errors };
    let status = target.run(&executable, &RunOptions::default(), streams).unwrap();
    assert_eq!((status, &output[..]), (3, &b"42"[..]));
    assert!(errors.starts_with(b"memory.tri:3: division by zero\n"));
}

#[test]
fn diagnostics_are_data() {
    let Err(Error::Refused(refusal)) = Input::new("p.miniml", "1 +\n two").check(&[]) else {
        panic!("the program was not refused");
    };
    let [error] = refusal.list() else { panic!("{refusal}") };
    let location = refusal.sources().location(error.primary.span);
    assert_eq!((&*error.message, location.line, location.column), ("unknown name `two`", 2, 2));
}
