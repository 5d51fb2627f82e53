//! From three-address code to the program of one machine.

mod accumulator;
mod registers;
mod stack;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::code::{Action, CELL, Instruction, Operand, Organisation};
use super::linear::{Conflicts, Linear, Routine, variable};

/// A program for one machine.
pub struct Image {
    /// Without labels: a jump's literal is the index of its target.
    pub code: Vec<Instruction>,
    /// For each instruction, the bytes in its function's frame, after which the next one starts.
    pub frame_bytes: Vec<u32>,
    /// The index of each function's first instruction, by its address.
    pub functions: BTreeMap<i64, usize>,
}

/// What a translation may know and use.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    /// How often each instruction ran on the machine without registers, if it has run.
    pub profile: &'a [u64],
    /// Whether even a nameless result must be put in a variable.
    pub names_all: bool,
}

/// Translates `linear`, and checks that `machine` has each instruction.
pub fn translate(linear: &Linear, machine: Organisation, options: Options) -> Result<Image> {
    let mut image = Image { code: Vec::new(), frame_bytes: Vec::new(), functions: BTreeMap::new() };
    let mut profile = options.profile.iter().copied();
    for (&address, routine) in &linear.routines {
        let count =
            |it: &Instruction| (it.action != Action::Label).then(|| profile.next()).flatten();
        let counts: Vec<u64> =
            routine.code.iter().map(count).map(Option::unwrap_or_default).collect();
        let temporaries = if options.names_all { BTreeSet::new() } else { routine.temporaries() };
        let conflicts = Conflicts::new(routine);
        let mut code = match machine {
            Organisation::NoRegisters => routine.code.clone(),
            Organisation::Accumulator => accumulator::translate(&routine.code, &temporaries),
            Organisation::SeveralRegisters | Organisation::RegisterFile => {
                registers::translate(routine, &conflicts, &counts, machine)
            }
            Organisation::Stack if options.names_all => {
                stack::translate(&routine.code, &temporaries)
            }
            Organisation::Stack => {
                stack::keep_what_is_needed_next(stack::translate(&routine.code, &temporaries))
            }
        };
        let frame_bytes = lay_out_frame(routine, &conflicts, &mut code);
        image.functions.insert(address, image.code.len());
        append(&mut image.code, code);
        image.frame_bytes.resize(image.code.len(), frame_bytes);
    }
    for instruction in &image.code {
        ensure!(machine.permits(instruction), "`{}` has no {instruction:?}", machine.name());
    }
    Ok(image)
}

/// Gives cells to the variables that `code` keeps in memory, and gives the frame's size. The
/// parameters come first, and the IR's slots last.
fn lay_out_frame(routine: &Routine, conflicts: &Conflicts, code: &mut [Instruction]) -> u32 {
    let mut cells: BTreeMap<u32, u32> = (0..routine.parameters).map(|it| (it, it)).collect();
    for number in code.iter().flat_map(Instruction::operands).filter_map(|it| variable(&it)) {
        if !cells.contains_key(&number) {
            cells.extend(conflicts.first_free(number, &cells, 0..).map(|cell| (number, cell)));
        }
    }
    // The first cell takes the result, even if no variable needs it.
    let slots = (cells.values().max().unwrap_or(&0) + 1) * CELL;
    let size = slots + routine.slot_bytes;
    for operand in code.iter_mut().flat_map(Instruction::operands_mut) {
        *operand = match *operand {
            Operand::Variable(number) => Operand::Cell(cells[&number]),
            Operand::Outgoing(cell) => Operand::Cell(size / CELL + cell),
            Operand::Address(at) => Operand::Address(slots + at),
            other => other,
        };
    }
    size
}

/// Adds a function's `code` to `program`, with indices in place of labels.
fn append(program: &mut Vec<Instruction>, code: Vec<Instruction>) {
    let (start, mut labels) = (program.len(), BTreeMap::new());
    for instruction in code {
        match instruction.action {
            Action::Label => _ = labels.insert(instruction.literal, program.len() as i32),
            _ => program.push(instruction),
        }
    }
    for jump in program[start..].iter_mut().filter(|it| it.action.has_target()) {
        jump.literal = labels[&jump.literal];
    }
}
