//! Compares the VM with the reference interpreter.

use uncol_bytecode::*;
use uncol_vm::Settings;

use crate::generator::{self, DOUBLES, INTEGERS, Random};
use crate::harness::run_with;
use crate::reference::interpret;

/// Whether the reference could judge `program`, which then agrees with it.
#[track_caller]
fn is_judged(program: Program) -> bool {
    let Some(expected) = interpret(&program) else { return false };
    let program = verify(program).unwrap();
    let fuel = program.functions[0].code.len().is_multiple_of(4).then_some(u64::MAX);
    let run = run_with(&program, &Settings { fuel, ..Settings::default() }, b"");
    assert!((run.ending.unwrap(), run.output) == expected, "the VM differs on:\n{}", *program);
    true
}

fn program_of(mut code: Vec<Instruction>) -> Program {
    code.push(generator::primitive(Primitive::Exit, &[Operand::ZERO]));
    code.push(Instruction::new(Opcode::Unreachable));
    let function = Function { registers: 3, code, ..Function::default() };
    Program { functions: vec![function], ..Program::default() }
}

/// Appends code that writes out what `opcode` does. `constants` says which operands are such.
fn probe(code: &mut Vec<Instruction>, opcode: Opcode, values: [u64; 2], constants: [bool; 2]) {
    let assign = |to, bits| Instruction {
        d: Register(to),
        a: Operand::Constant(bits),
        ..Instruction::new(Opcode::Move)
    };
    let operand = |index: usize, field| match constants[index] {
        _ if !opcode.has(field) => Operand::ZERO,
        true => Operand::Constant(values[index]),
        false => Register(index as u32 + 1).into(),
    };
    code.extend([assign(0, 77), assign(1, values[0]), assign(2, values[1])]);
    let (a, b, target) = (operand(0, Field::A), operand(1, Field::B), code.len() as u32 + 2);
    code.extend([
        Instruction { a, b, target, ..Instruction::new(opcode) },
        Instruction {
            a: Register(0).into(),
            b: Operand::Constant(1),
            ..Instruction::new(Opcode::Xor64)
        },
        Instruction { b: Register(0).into(), ..Instruction::new(Opcode::Store64) },
        generator::write(0, 8),
    ]);
}

#[test]
fn every_operation_agrees_on_edge_values_in_every_form() {
    let integers = INTEGERS.map(|number| number as u64);
    let doubles: Vec<u64> = [0.0, -0.0].into_iter().chain(DOUBLES).map(f64::to_bits).collect();
    for &opcode in Opcode::ALL.iter().filter(|&&it| it as u8 >= Opcode::ExtendS as u8) {
        let reads_doubles = opcode.mnemonic().ends_with("f64") || opcode == Opcode::FloatToInt;
        let values = if reads_doubles { &doubles[..] } else { &integers };
        for constants in [[false, false], [false, true], [true, false], [true, true]] {
            let mut code = Vec::new();
            for (&a, &b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
                probe(&mut code, opcode, [a, b], constants);
            }
            assert!(is_judged(program_of(code)), "{opcode:?}");
        }
    }
}

#[test]
fn random_programs_agree() {
    const PROGRAMS: usize = 3000;
    let judged = (0..PROGRAMS).filter(|&seed| is_judged(generator::program(seed as u64))).count();
    assert!(judged > PROGRAMS / 2, "only {judged} programs were judged");
}

#[test]
fn damaged_files_with_a_mended_checksum_are_refused_or_run_as_they_say() {
    const HEADER: usize = 16;
    let (mut refused, mut judged) = (0, 0);
    for seed in 0..3000 {
        let mut file = encode(&generator::program(seed));
        let mut random = Random(seed);
        let index = HEADER + random.below((file.len() - HEADER) as u32) as usize;
        file[index] ^= 1 << random.below(8);
        let checksum = crc32fast::hash(&file[HEADER..]);
        file[HEADER - 4..HEADER].copy_from_slice(&checksum.to_le_bytes());
        match decode(&file).ok().and_then(|program| verify(program).ok()) {
            Some(program) => judged += u32::from(is_judged((*program).clone())),
            None => refused += 1,
        }
    }
    assert!(refused > 500 && judged > 500, "{refused} were refused, and {judged} judged");
}

#[test]
fn long_code_without_jumps_needs_little_of_the_host_s_stack() {
    let count = Instruction {
        a: Register(0).into(),
        b: Operand::Constant(1),
        ..Instruction::new(Opcode::Add32)
    };
    let mut code = vec![Instruction::new(Opcode::Move)];
    code.extend(std::iter::repeat_n(count, 300_007));
    code.push(generator::primitive(Primitive::Exit, &[Register(0).into()]));
    let program = verify(program_of(code)).unwrap();
    assert_eq!(
        run_with(&program, &Settings::default(), b"").ending.unwrap(),
        (300_007 % 256) as u8
    );
}
