//! Separates the values that outlive a call from the registers that the convention fixes.
//!
//! The allocator cuts a value into pieces if it must be in `a0` at one point and survive a call at
//! another, and then moves it back and forth. With copies at the fixed points it stays whole.
//! The copies of parameters come after the tests for a quick return, which then needs no frame.

use regalloc2::{Operand, OperandConstraint, OperandKind, RegClass, VReg};
use rustc_hash::FxHashMap;
use smallvec::smallvec;
use uncol_ir::Site;

use super::machine::{Kind, MachineBlock, MachineInst, Predecessors};

/// The most blocks on the way to a quick return.
const MAX_QUICK_BLOCKS: usize = 8;

/// A block, and the number of instructions that come before in it.
type Point = (usize, usize);

pub(super) fn separate(
    blocks: &mut [MachineBlock],
    predecessors: &Predecessors,
    registers: &mut usize,
) {
    let is_single = |block: usize| predecessors[block].len() == 1;
    let crosses = crossing_values(blocks, predecessors, *registers);
    let (is_early, first_late) = early_blocks(blocks, is_single);
    let mut fresh = || {
        *registers += 1;
        VReg::new(*registers - 1, RegClass::Int)
    };

    let mut renamed = FxHashMap::default();
    let mut late_copies = Vec::new();
    for (_, block) in blocks.iter().enumerate().filter(|&(index, _)| is_early[index]) {
        let results = block.insts.iter().flat_map(|inst| inst.registers(OperandKind::Def));
        for value in block.params.iter().copied().chain(results).filter(|it| crosses[it.vreg()]) {
            late_copies.push(copy(*renamed.entry(value).or_insert_with(&mut fresh), value));
        }
    }

    for (index, block) in blocks.iter_mut().enumerate().filter(|&(index, _)| !is_early[index]) {
        let mut insts = if index == first_late { std::mem::take(&mut late_copies) } else { vec![] };
        for mut inst in std::mem::take(&mut block.insts) {
            let mut after = Vec::new();
            for operand in
                inst.operands.iter_mut().filter(|it| it.as_fixed_nonallocatable().is_none())
            {
                let crosses = crosses[operand.vreg().vreg()];
                let mut value = renamed.get(&operand.vreg()).copied().unwrap_or(operand.vreg());
                let is_fixed = matches!(operand.constraint(), OperandConstraint::FixedReg(_));
                if crosses && is_fixed {
                    let lasting = std::mem::replace(&mut value, fresh());
                    match operand.kind() {
                        OperandKind::Use => insts.push(copy(value, lasting)),
                        OperandKind::Def => after.push(copy(lasting, value)),
                    }
                }
                *operand = Operand::new(value, operand.constraint(), operand.kind(), operand.pos());
            }
            insts.push(inst);
            insts.append(&mut after);
        }
        block.insts = insts;
        block.args.iter_mut().for_each(|arg| *arg = renamed.get(arg).copied().unwrap_or(*arg));
    }
}

fn copy(to: VReg, from: VReg) -> MachineInst {
    let operands = smallvec![Operand::reg_def(to), Operand::any_use(from)];
    MachineInst { kind: Kind::Copy, operands, is_pure: true, site: Site(0) }
}

fn makes_call(block: &MachineBlock) -> bool {
    block.insts.iter().any(|inst| matches!(inst.kind, Kind::Call(_)))
}

/// The blocks from the entry on that only decide whether to leave at once, with those that do
/// leave; and the block that dominates all others.
fn early_blocks(blocks: &[MachineBlock], is_single: impl Fn(usize) -> bool) -> (Vec<bool>, usize) {
    let quick_exit = |first: usize| {
        let mut tree = vec![first];
        let mut seen = 0;
        while let Some(&block) = tree.get(seen) {
            if seen == MAX_QUICK_BLOCKS || !is_single(block) || makes_call(&blocks[block]) {
                return None;
            }
            tree.extend(blocks[block].successors.iter().map(|next| next.index()));
            seen += 1;
        }
        Some(tree)
    };
    let mut is_early = vec![false; blocks.len()];
    let mut current = 0;
    while !makes_call(&blocks[current]) {
        let [yes, no] = blocks[current].successors[..] else { break };
        let (yes, no) = (yes.index(), no.index());
        let exit = quick_exit(yes).map(|tree| (tree, no)).or_else(|| Some((quick_exit(no)?, yes)));
        let Some((tree, onward)) = exit else { break };
        tree.into_iter().chain([current]).for_each(|block| is_early[block] = true);
        current = onward;
    }
    (is_early, current)
}

/// For each register, whether a call lies on some path from its definition to a use.
fn crossing_values(
    blocks: &[MachineBlock],
    predecessors: &Predecessors,
    registers: usize,
) -> Vec<bool> {
    let mut defined: Vec<Point> = vec![(0, 0); registers];
    let mut uses: Vec<(usize, Point)> = Vec::new();
    let mut calls = vec![Vec::new(); blocks.len()];
    for (index, block) in blocks.iter().enumerate() {
        block.params.iter().for_each(|param| defined[param.vreg()] = (index, 0));
        for (place, inst) in block.insts.iter().enumerate() {
            inst.registers(OperandKind::Def).for_each(|it| defined[it.vreg()] = (index, place + 1));
            uses.extend(inst.registers(OperandKind::Use).map(|it| (it.vreg(), (index, place))));
            calls[index].extend(matches!(inst.kind, Kind::Call(_)).then_some(place));
        }
        uses.extend(block.args.iter().map(|arg| (arg.vreg(), (index, block.insts.len()))));
    }
    let mut crosses = vec![false; registers];
    if calls.iter().all(Vec::is_empty) {
        return crosses;
    }
    uses.sort_unstable();
    let mut visited_for = vec![usize::MAX; blocks.len()];
    let mut pending = Vec::new();
    for (value, point) in uses {
        pending.clear();
        pending.push(point);
        while let Some((block, end)) = pending.pop().filter(|_| !crosses[value]) {
            let start = Some(defined[value]).filter(|at| at.0 == block).map(|at| at.1);
            let calls: &[usize] = &calls[block];
            let next_call = calls.get(calls.partition_point(|&call| call < start.unwrap_or(0)));
            crosses[value] = next_call.is_some_and(|&call| call < end);
            for from in predecessors[block].iter().filter(|_| start.is_none()).map(|it| it.index())
            {
                if std::mem::replace(&mut visited_for[from], value) != value {
                    pending.push((from, usize::MAX));
                }
            }
        }
    }
    crosses
}
