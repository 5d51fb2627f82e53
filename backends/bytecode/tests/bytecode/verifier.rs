//! Each rule of the verifier, broken by itself.

use uncol_bytecode::{Instruction, PlaceId, Program, Register, verify};

use crate::sample;

#[track_caller]
fn refuses(change: impl FnOnce(&mut Program), complaint: &str) {
    let mut program = sample();
    change(&mut program);
    assert_eq!(verify(program).unwrap_err().to_string(), format!("invalid bytecode: {complaint}"));
}

#[track_caller]
fn refuses_at(number: usize, change: impl FnOnce(&mut Instruction), complaint: &str) {
    let complaint = format!("function `main`: instruction {number}: {complaint}");
    refuses(|program| change(&mut program.functions[0].code[number]), &complaint);
}

#[test]
fn the_sample_passes() {
    assert_eq!(*verify(sample()).unwrap(), sample());
}

#[test]
fn programs_keep_their_rules() {
    refuses(|it| it.zeros = 1 << 30, "1073741826 bytes of data are more than 1073741824");
    refuses(|it| it.files.resize(513, String::new()), "513 source files are more than 512");
    refuses(|it| it.places[1].file = 1, "place 2: there is no file 1");
    refuses(|it| it.places[0].line = 1 << 22, "place 1: line 4194304 is too high");
    refuses(
        |it| it.places[0].caller = PlaceId::from_number(1),
        "place 1: its caller does not come before it",
    );
    refuses(|it| it.entry = 2, "the entry: there is no function 2");
    refuses(|it| it.entry = 1, "the entry: `stop` takes 1 arguments, not 0");
    refuses(
        |it| it.stack_overflow = Some(0),
        "the overflow handler: `main` takes 0 arguments, not 1",
    );
}

#[test]
fn functions_keep_their_rules() {
    let stop = |change: fn(&mut uncol_bytecode::Function), complaint| {
        refuses(|it| change(&mut it.functions[1]), &format!("function `stop`: {complaint}"));
    };
    stop(|it| it.registers = u32::MAX, "4294967295 registers are more than 16777216");
    stop(|it| it.registers = 0, "1 parameters do not fit in 0 registers");
    stop(|it| it.frame_size = 1 << 29, "a frame of 536870912 bytes is more than 268435456");
    stop(|it| it.frame_size = 4, "a frame of 4 bytes is no multiple of 8");
    stop(|it| it.place = PlaceId::from_number(3), "there is no place 3");
    stop(|it| it.code.truncate(1), "control runs off its end");
    stop(|it| it.code.clear(), "control runs off its end");
    stop(|it| it.code[0].callee = 99, "instruction 0: there is no primitive 99");
    stop(|it| it.code[0].callee = 0, "instruction 0: `read` takes 3 arguments, not 1");
}

#[test]
fn instructions_keep_their_rules() {
    let r1 = Register(1);
    refuses_at(0, |it| it.d = r1, "there is no register r1");
    refuses_at(1, |it| it.a = r1.into(), "there is no register r1");
    refuses_at(1, |it| it.b = r1.into(), "there is no register r1");
    refuses_at(2, |it| it.args[0] = r1.into(), "there is no register r1");
    refuses_at(1, |it| it.target = 4, "there is no instruction 4");
    refuses_at(2, |it| it.callee = 2, "there is no function 2");
    refuses_at(2, |it| it.callee = 0, "`main` takes 0 arguments, not 1");
    refuses_at(3, |it| it.callee = 0, "`main` takes 0 arguments, not 1");
    refuses_at(0, |it| it.place = PlaceId::from_number(3), "there is no place 3");
}
