//! Reads a `.ubc` file.

use uncol_bytecode::{Opcode, Program};
use uncol_ir::Module;

use crate::report::{Frame, Function, Instruction, Part, Place, Report, Section, Symbol, hex};
use crate::stack::{Call, CallGraph, Node, Target};
use crate::{Error, frames};

/// The report on a file of bytecode, with the `low` IR that it was made from if that is at hand.
pub fn of_bytecode(file: &[u8], low: Option<&Module>) -> Result<Report, Error> {
    let program = uncol_bytecode::decode(file)?;
    let encoded = uncol_bytecode::encode_instructions(&program);
    let describe = |(number, (function, encoded))| describe(&program, number, function, encoded);
    let mut report = Report {
        format: "uncol bytecode".to_owned(),
        size: file.len() as u64,
        functions: (0..).zip(program.functions.iter().zip(encoded)).map(describe).collect(),
        stack: call_graph(&program, low).worst_case(),
        ..Report::default()
    };
    report.add_up_code();
    low.into_iter().for_each(|module| frames::add_slots(&mut report.functions, module));

    let (code, data) =
        (report.code_size.program + report.code_size.runtime, program.data.len() as u64);
    let section =
        |name: &str, kind, address, size| Section { name: name.to_owned(), kind, address, size };
    report.sections = vec![
        section("code", "code", 0, code),
        section("data", "constants", Program::DATA_START.into(), data),
        section("zeros", "zeros", u64::from(Program::DATA_START) + data, program.zeros.into()),
        section("tables", "not loaded", 0, report.size.saturating_sub(code + data)),
    ];
    let symbol = |function: &Function| Symbol {
        name: function.name.clone(),
        kind: "function",
        binding: if function.address == program.entry.into() { "global" } else { "local" },
        section: "code".to_owned(),
        value: function.address,
        size: function.size,
    };
    report.symbols = report.functions.iter().map(symbol).collect();
    Ok(report)
}

/// A register holds 64 bits.
fn frame_bytes(function: &uncol_bytecode::Function) -> u64 {
    8 * u64::from(function.registers) + u64::from(function.frame_size)
}

fn describe(
    program: &Program,
    number: u64,
    function: &uncol_bytecode::Function,
    encoded: Vec<Vec<u8>>,
) -> Function {
    let instruction =
        |(address, (instruction, bytes)): (u64, (&uncol_bytecode::Instruction, &Vec<u8>))| {
            Instruction {
                address,
                bytes: hex(bytes),
                text: program.show_instruction(instruction).to_string(),
                source: (program.chain(instruction.place).next()).and_then(|place| {
                    Some(Place::new(program.files.get(place.file as usize)?, place.line))
                }),
            }
        };
    Function {
        name: function.name.clone(),
        part: Part::of(&function.name),
        address: number,
        is_numbered: true,
        size: encoded.iter().map(|bytes| bytes.len() as u64).sum(),
        frame: Frame { size: Some(frame_bytes(function)), slots: Vec::new() },
        instructions: (0..).zip(function.code.iter().zip(&encoded)).map(instruction).collect(),
    }
}

/// A function's address is a plain number in bytecode, so only IR tells what indirect calls reach.
fn call_graph(program: &Program, low: Option<&Module>) -> CallGraph {
    let taken = low.map(frames::address_taken);
    let indirect = if taken.is_some() { Target::Indirect } else { Target::Unknown };
    let call = |instruction: &uncol_bytecode::Instruction| {
        let direct = Target::Function(instruction.callee as usize);
        let (target, is_tail) = match instruction.opcode {
            Opcode::Call | Opcode::Trap => (direct, false),
            Opcode::TailCall => (direct, true),
            Opcode::CallIndirect => (indirect, false),
            Opcode::TailCallIndirect => (indirect, true),
            _ => return None,
        };
        Some(Call { target, is_tail })
    };
    let node = |function: &uncol_bytecode::Function| Node {
        name: function.name.clone(),
        frame: Some(frame_bytes(function)),
        is_address_taken: taken
            .as_ref()
            .is_some_and(|taken| taken.contains(function.name.as_str())),
        calls: function.code.iter().filter_map(call).collect(),
    };
    let entry = Some(program.entry as usize).filter(|&entry| entry < program.functions.len());
    CallGraph {
        nodes: program.functions.iter().map(node).collect(),
        starts: entry.into_iter().collect(),
    }
}
