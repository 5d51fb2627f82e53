//! The file format, the verifier and the manual. The VM's tests run what the generator makes.

mod format;
mod manual;
mod verifier;

use uncol_bytecode::{Function, Instruction, Opcode, Operand, Place, PlaceId, Program, Register};

/// A valid program with one of everything.
fn sample() -> Program {
    let place = PlaceId::from_number;
    let r0 = Operand::Register(Register(0));
    let main = vec![
        Instruction { a: Operand::Constant(7), place: place(1), ..Instruction::new(Opcode::Move) },
        Instruction { a: r0, target: 3, place: place(2), ..Instruction::new(Opcode::IfEq32) },
        Instruction { callee: 1, args: [r0].into(), ..Instruction::new(Opcode::Call) },
        Instruction { callee: 1, ..Instruction::new(Opcode::Trap) },
    ];
    let stop = vec![
        Instruction { callee: 3, args: [r0].into(), ..Instruction::new(Opcode::Primitive) },
        Instruction::new(Opcode::Unreachable),
    ];
    let function = Function { registers: 1, ..Function::default() };
    Program {
        files: vec!["a.tri".into()],
        places: vec![
            Place { file: 0, line: 200, caller: None },
            Place { file: 0, line: 3, caller: place(1) },
        ],
        data: b"hi".into(),
        zeros: 6,
        functions: vec![
            Function { name: "main".into(), frame_size: 8, code: main, ..function.clone() },
            Function { name: "stop".into(), params: 1, is_recursive: true, code: stop, ..function },
        ],
        entry: 0,
        stack_overflow: Some(1),
    }
}
