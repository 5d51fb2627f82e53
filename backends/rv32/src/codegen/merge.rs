//! Merges callee-saved registers that are never in use at the same time.
//!
//! The allocator spreads values over all of them, and each costs a store and a load per call.

use regalloc2::{Allocation, Block, Edit, InstOrEdit, OperandKind, OperandPos, Output};

use super::abi::physical;
use super::frame::{must_be_saved, register_of};
use super::machine::MachineFunction;
use crate::isa::Reg;

/// What an instruction or a move does with callee-saved registers, as sets of their numbers.
#[derive(Default)]
struct Step {
    reads: u32,
    /// Those that it reads after it has written.
    late_reads: u32,
    writes: u32,
}

fn bit(allocation: Allocation) -> u32 {
    register_of(allocation).filter(|&reg| must_be_saved(reg)).map_or(0, |reg| 1 << reg.number())
}

fn members(set: u32) -> impl Iterator<Item = usize> {
    (0..32).filter(move |number| set >> number & 1 != 0)
}

pub(super) fn merge_saved_registers(function: &MachineFunction, output: &mut Output) {
    let steps: Vec<Vec<Step>> =
        (0..function.blocks.len()).map(|block| steps(function, output, block)).collect();
    let used = steps.iter().flatten().fold(0, |set, step| set | step.writes);
    let conflicts = conflicts(function, &steps);

    let mut groups: Vec<u32> = Vec::new();
    for number in members(used) {
        match groups.iter_mut().find(|group| **group & conflicts[number] == 0) {
            Some(group) => *group |= 1 << number,
            None => groups.push(1 << number),
        }
    }
    let homes: Vec<Reg> = (0..32).map(Reg::new).filter(|&reg| must_be_saved(reg)).collect();
    let moved = output.edits.iter_mut().flat_map(|(_, Edit::Move { from, to })| [from, to]);
    for allocation in output.allocs.iter_mut().chain(moved) {
        if let Some(group) = groups.iter().position(|group| group & bit(*allocation) != 0) {
            *allocation = Allocation::reg(physical(homes[group]));
        }
    }
}

fn steps(function: &MachineFunction, output: &Output, block: usize) -> Vec<Step> {
    let step = |it| match it {
        InstOrEdit::Edit(&Edit::Move { from, to }) => {
            Step { reads: bit(from), late_reads: 0, writes: bit(to) }
        }
        InstOrEdit::Inst(inst) => {
            let mut step = Step::default();
            let operands = &function.insts[inst.index()].operands;
            for (operand, &place) in operands.iter().zip(output.inst_allocs(inst)) {
                *match (operand.kind(), operand.pos()) {
                    (OperandKind::Def, _) => &mut step.writes,
                    (OperandKind::Use, OperandPos::Early) => &mut step.reads,
                    (OperandKind::Use, OperandPos::Late) => &mut step.late_reads,
                } |= bit(place);
            }
            step
        }
    };
    let all = output.block_insts_and_edits(function, Block::new(block)).map(step);
    all.filter(|step| step.reads | step.late_reads | step.writes != 0).collect()
}

/// For each register, those that hold a value while it does.
fn conflicts(function: &MachineFunction, steps: &[Vec<Step>]) -> [u32; 32] {
    let mut conflicts = [0; 32];
    let mut live_out = vec![0_u32; steps.len()];
    let mut pending: Vec<usize> = (0..steps.len()).collect();
    while let Some(block) = pending.pop() {
        let mut live = live_out[block];
        for step in steps[block].iter().rev() {
            for written in members(step.writes) {
                conflicts[written] |= live | step.late_reads;
                members(live | step.late_reads).for_each(|other| conflicts[other] |= step.writes);
            }
            live = live & !step.writes | step.reads | step.late_reads;
        }
        for from in function.predecessors[block].iter().map(|from| from.index()) {
            if live & !live_out[from] != 0 {
                live_out[from] |= live;
                pending.push(from);
            }
        }
    }
    conflicts
}
