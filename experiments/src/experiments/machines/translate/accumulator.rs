//! Code for one accumulator, which is not loaded with what it holds, nor stored for nothing.

use std::collections::BTreeSet;

use crate::experiments::machines::code::Operand::{self, Accumulator};
use crate::experiments::machines::code::{Action, Instruction};

pub fn translate(code: &[Instruction], temporaries: &BTreeSet<Operand>) -> Vec<Instruction> {
    let mut out = Vec::new();
    // The operand whose value the accumulator has, and the same if its cell does not have it yet.
    let (mut held, mut unsaved) = (None, None);
    for mut instruction in code.iter().cloned() {
        if held.is_some() && instruction.inputs.get(1).copied() == held {
            instruction.try_swap();
        }
        let first = instruction.inputs.first().copied();
        let is_consumed = |it: &Operand| first == Some(*it) && temporaries.contains(it);
        out.extend(
            unsaved
                .take()
                .filter(|it| !is_consumed(it))
                .map(|it| Instruction::moving(it, Accumulator)),
        );

        if let Some(first) = first.filter(|_| first == held || !instruction.is_address(0)) {
            if held.replace(first) != Some(first) {
                out.push(Instruction::moving(Accumulator, first));
            }
            instruction.inputs[0] = Accumulator;
        }
        if let Some(result) = &mut instruction.result {
            unsaved = Some(std::mem::replace(result, Accumulator));
            held = unsaved;
        }
        if matches!(instruction.action, Action::Label | Action::Call | Action::Service) {
            held = None;
        }
        if instruction.action != Action::Move {
            out.push(instruction);
        }
    }
    out
}
