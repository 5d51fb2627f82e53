//! Code for the two machines with registers. The variables that gain most keep a register
//! throughout their function, and the caller saves them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::experiments::machines::code::{Action, Instruction, Operand, Organisation, REGISTERS};
use crate::experiments::machines::linear::{Conflicts, Routine, variable, walk_backward};

/// For the first and the second input, if they are not in registers.
const SCRATCH: [Operand; 2] = [Operand::Register(0), Operand::Register(1)];

/// `counts` says how often each instruction of `routine` runs.
pub fn translate(
    routine: &Routine,
    conflicts: &Conflicts,
    counts: &[u64],
    machine: Organisation,
) -> Vec<Instruction> {
    let mut across_calls: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
    let mut busy_after = vec![Vec::new(); routine.code.len()];
    walk_backward(&routine.code, |index, busy| {
        busy_after[index].extend(busy);
        if routine.code[index].action == Action::Call {
            across_calls.insert(index, busy.iter().copied().collect());
        }
    });
    let registers = allocate(routine, conflicts, counts, &across_calls);
    let homes = |number: &u32| {
        Some((Operand::Register(*registers.get(number)?), Operand::Variable(*number)))
    };
    let load = |(register, cell)| Instruction::moving(register, cell);

    let mut out: Vec<Instruction> =
        (0..routine.parameters).filter_map(|it| homes(&it)).map(load).collect();
    for (index, mut instruction) in routine.code.iter().cloned().enumerate() {
        for operand in instruction.operands_mut() {
            *operand = variable(operand)
                .and_then(|it| homes(&it))
                .map_or(*operand, |(register, _)| register);
        }
        let saved = across_calls.get(&index).into_iter().flatten().filter_map(homes);
        out.extend(saved.clone().map(|(register, cell)| Instruction::moving(cell, register)));
        let is_free = |it: Operand| {
            it.is_register() && !busy_after[index].iter().filter_map(homes).any(|home| home.0 == it)
        };
        legalise(instruction, machine, is_free, &mut out);
        out.extend(saved.map(load));
    }
    out.retain(|it| it.action != Action::Move || it.result != Some(it.inputs[0]));
    out
}

/// Gives registers in the order of the accesses to memory that they spare.
fn allocate(
    routine: &Routine,
    conflicts: &Conflicts,
    counts: &[u64],
    across_calls: &BTreeMap<usize, Vec<u32>>,
) -> BTreeMap<u32, u8> {
    // Code that never ran still counts, for its size.
    let weight = |index: usize| counts[index] as i64 + 1;
    let mut gains: BTreeMap<u32, i64> =
        (0..routine.parameters).map(|it| (it, -weight(0))).collect();
    // For each result its first input, whose register would spare a machine of two addresses a move.
    let mut partners = BTreeMap::new();
    for (index, instruction) in routine.code.iter().enumerate() {
        let mentioned = instruction.operands().filter_map(|it| variable(&it));
        mentioned.for_each(|it| *gains.entry(it).or_default() += weight(index));
        partners.extend(
            instruction
                .result
                .as_ref()
                .and_then(variable)
                .zip(instruction.inputs.first().and_then(variable)),
        );
    }
    for (&call, busy) in across_calls {
        busy.iter().for_each(|&it| *gains.entry(it).or_default() -= 2 * weight(call));
    }
    let mut order: Vec<(u32, i64)> = gains.into_iter().filter(|&(_, gain)| gain > 0).collect();
    order.sort_by_key(|&(_, gain)| Reverse(gain));
    let mut registers = BTreeMap::new();
    for (number, _) in order {
        let preferred = partners.get(&number).and_then(|it| registers.get(it)).copied();
        let choices = preferred.into_iter().chain(SCRATCH.len() as u8..REGISTERS);
        registers.extend(conflicts.first_free(number, &registers, choices).map(|it| (number, it)));
    }
    registers
}

/// Adds `instruction` to `out`, with the moves that `machine` needs around it. `is_free` tells
/// whether an operand is a register whose value is not needed afterwards.
fn legalise(
    mut instruction: Instruction,
    machine: Organisation,
    is_free: impl Fn(Operand) -> bool,
    out: &mut Vec<Instruction>,
) {
    if let [first, second] = instruction.inputs[..]
        && second.is_register()
        && (!first.is_register() || instruction.result == Some(second))
    {
        instruction.try_swap();
    }
    if machine.permits(&instruction) {
        return out.push(instruction);
    }
    let destination = instruction.result;
    let overwrites = machine.has_two_addresses(&instruction);
    let spares_second = |it: &Operand| !overwrites || instruction.inputs[1] != *it;
    let spent = instruction.inputs.first().copied().filter(|&it| overwrites && is_free(it));
    let working = destination.filter(|it| it.is_register() && spares_second(it));
    let working = working.or(spent).unwrap_or(SCRATCH[0]);
    for (index, scratch) in SCRATCH.into_iter().enumerate().take(instruction.inputs.len()) {
        let input = instruction.inputs[index];
        let register = match index {
            0 if overwrites => working,
            _ if input.is_register() => continue,
            _ if instruction.is_address(index) && input.is_immediate() => continue,
            1 if input.is_immediate() => continue,
            1 if machine == Organisation::SeveralRegisters && !instruction.is_address(1) => {
                continue;
            }
            _ => scratch,
        };
        out.push(Instruction::moving(register, input));
        instruction.inputs[index] = register;
    }
    instruction.result = destination.map(|_| working);
    out.push(instruction);
    out.extend(destination.map(|it| Instruction::moving(it, working)));
}
