//! One statement on each of the five machines, as the translators really write it.

use anyhow::Result;
use uncol_ir::BinaryOp;

use super::code::{Action, Instruction, Operand, Organisation};
use super::linear::{Linear, Routine};
use super::translate::{Options, translate};
use crate::chart::{Canvas, MARGIN, Style, Svg, WIDTH, tint};

const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

/// `a := b * c + d * e`, whose variables are parameters and so in memory.
fn statement() -> Linear {
    let step = |op, result, a, b| {
        Instruction::new(Action::Narrow(op), Some(result), &[a, b].map(Operand::Variable))
    };
    let code = vec![
        step(BinaryOp::Mul, Operand::Variable(5), 1, 2),
        step(BinaryOp::Mul, Operand::Variable(6), 3, 4),
        step(BinaryOp::Add, Operand::Cell(0), 5, 6),
        Instruction::new(Action::Return, None, &[]),
    ];
    let routine = Routine { code, parameters: 5, variables: 7, slot_bytes: 0 };
    Linear { routines: [(1, routine)].into(), entry: 1, data: Vec::new() }
}

/// An instruction as an assembler might show it, without the operands that the machine implies.
fn spell(machine: Organisation, instruction: &Instruction, written: &mut Vec<Operand>) -> String {
    let stores = instruction.result.filter(|it| it.is_in_memory());
    let mnemonic = match (instruction.action, machine) {
        (Action::Move, Organisation::Stack) => ["push", "pop"][usize::from(stores.is_some())],
        (Action::Move, _) if stores.is_some() => "store",
        (Action::Move, _) if instruction.inputs[0].is_in_memory() => "load",
        (action, _) => action.name(),
    };
    let name = |(index, operand): (usize, Operand)| match operand {
        Operand::Register(number) => Some(format!("r{number}")),
        // A cell whose variable is dead may be used again for an intermediate result.
        Operand::Cell(cell @ 1..) if index == 0 || written.contains(&operand) => {
            Some(format!("t{cell}"))
        }
        Operand::Cell(cell) => NAMES.get(cell as usize).map(|it| it.to_string()),
        _ => None,
    };
    let operands =
        instruction.operands().enumerate().skip(machine.has_two_addresses(instruction).into());
    let text = format!("{mnemonic:<5} {}", operands.filter_map(name).collect::<Vec<_>>().join(","));
    written.extend(stores);
    text
}

pub fn draw() -> Result<Svg> {
    let mut canvas = Canvas::new("a := b * c + d * e on Klint's five machines");
    let width = (WIDTH - 2.0 * MARGIN) / Organisation::ALL.len() as f64;
    let mut bottom = 0.0_f64;
    for (column, machine) in Organisation::ALL.into_iter().enumerate() {
        let mut code = translate(&statement(), machine, Options::default())?.code;
        code.pop();
        let (left, mut written) = (MARGIN + width * column as f64, Vec::new());
        let bytes: u64 = code.iter().map(|it| machine.bytes(it)).sum();
        let heading = format!("{}\n{bytes} bytes", machine.name());
        canvas.labelled_box((left + 3.0, Canvas::TOP), (width - 6.0, 58.0), tint(column), &heading);
        for (line, instruction) in code.iter().enumerate() {
            let at = (left + 16.0, Canvas::TOP + 82.0 + 25.0 * line as f64);
            canvas.text(
                at,
                &spell(machine, instruction, &mut written),
                Style { is_code: true, ..Style::PLAIN },
            );
            bottom = bottom.max(at.1);
        }
    }
    Ok(canvas.finish(bottom + 32.0))
}
