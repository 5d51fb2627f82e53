//! Simplifies the graph of blocks: skips empty ones, joins chains, and drops the unreachable.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use uncol_ir::cfg::{reverse_postorder, table};
use uncol_ir::{Block, BlockData, Body, Edge, Terminator, Value};

use crate::edit::aliases::Aliases;

/// The most arguments that an edge gains by skipping a block, so that the text stays linear.
const MAX_FORWARDED_ARGS: usize = 16;

/// Leaves the blocks in reverse postorder, with no needless jump.
pub fn straighten(body: &mut Body) {
    if body.blocks.len() == 1 {
        return;
    }
    let mut order = reverse_postorder(body);
    if skip_empty_blocks(body, &order) {
        order = reverse_postorder(body);
    }
    join_chains(body, &mut order);
    keep_blocks(body, order);
}

/// Keeps the reachable blocks, in reverse postorder.
pub fn drop_unreachable(body: &mut Body) {
    keep_blocks(body, reverse_postorder(body));
}

fn keep_blocks(body: &mut Body, order: Vec<Block>) {
    if order.iter().copied().eq(body.blocks.keys()) {
        return;
    }
    let mut renamed = SecondaryMap::with_default(Block::ENTRY);
    renamed.resize(body.blocks.len());
    order.iter().enumerate().for_each(|(index, &block)| renamed[block] = Block::new(index));
    let mut blocks = PrimaryMap::with_capacity(order.len());
    for block in order {
        let mut data = std::mem::take(&mut body.blocks[block]);
        data.terminator.edges_mut().iter_mut().for_each(|edge| edge.block = renamed[edge.block]);
        blocks.push(data);
    }
    body.blocks = blocks;
}

/// Sends edges straight past blocks that only jump, and lets a jump to a bare return return.
/// Tells whether an edge has changed.
fn skip_empty_blocks(body: &mut Body, order: &[Block]) -> bool {
    let is_skippable = |&block: &Block| {
        let BlockData { insts, terminator, .. } = &body.blocks[block];
        match terminator {
            Terminator::Branch(_, [yes, no]) => yes == no,
            _ => insts.is_empty(),
        }
    };
    if !order.iter().any(is_skippable) {
        return false;
    }
    let shares_params = blocks_whose_params_are_used_elsewhere(body, order);
    let mut has_changed = false;
    // Successors come first, so one step skips a whole chain.
    for &block in order.iter().rev() {
        let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
        for edge in terminator.edges_mut() {
            let target = &body.blocks[edge.block];
            if let Terminator::Jump(onward) = &target.terminator
                && target.insts.is_empty()
                && !shares_params[edge.block]
                && onward.args.len().max(target.params.len()) <= MAX_FORWARDED_ARGS
            {
                let args = onward.args.iter().map(|&arg| passed(target, edge, arg)).collect();
                *edge = Edge { block: onward.block, args };
                has_changed = true;
            }
        }
        if let Terminator::Branch(_, [yes, no]) = &terminator
            && yes == no
        {
            terminator = Terminator::Jump(yes.clone());
        }
        if let Terminator::Jump(edge) = &terminator
            && let target = &body.blocks[edge.block]
            && let Terminator::Return(value) = target.terminator
            && target.insts.is_empty()
        {
            terminator = Terminator::Return(value.map(|value| passed(target, edge, value)));
            has_changed = true;
        }
        body.blocks[block].terminator = terminator;
    }
    has_changed
}

/// What `value` is in `target` when `edge` leads there.
fn passed(target: &BlockData, edge: &Edge, value: Value) -> Value {
    target.params.iter().position(|&param| param == value).map_or(value, |index| edge.args[index])
}

fn blocks_whose_params_are_used_elsewhere(
    body: &Body,
    order: &[Block],
) -> SecondaryMap<Block, bool> {
    let mut shared = SecondaryMap::new();
    let mut home = table::<Value, Option<Block>>(body.values().len());
    let mut has_candidate = false;
    for &block in order {
        let data = &body.blocks[block];
        // A branch counts too: it becomes a jump once both its edges lead to one place.
        let may_be_skipped = data.insts.is_empty() && !data.terminator.edges().is_empty();
        if may_be_skipped && block != Block::ENTRY {
            data.params.iter().for_each(|&param| home[param] = Some(block));
            has_candidate |= !data.params.is_empty();
        }
        if has_candidate {
            data.for_each_operand(|&value| match home[value] {
                Some(home) if home != block => shared[home] = true,
                _ => {}
            });
        }
    }
    shared
}

/// Appends each block that only one jump leads to to the block of that jump.
fn join_chains(body: &mut Body, order: &mut Vec<Block>) {
    let mut entries = table::<Block, u32>(body.blocks.len());
    for &block in order.iter() {
        body.blocks[block].terminator.edges().iter().for_each(|edge| entries[edge.block] += 1);
    }
    let mut aliases = Aliases::default();
    for &block in order.iter() {
        while let Terminator::Jump(edge) = &body.blocks[block].terminator
            && entries[edge.block] == 1
        {
            let edge = edge.clone();
            entries[edge.block] = 0;
            let next = std::mem::take(&mut body.blocks[edge.block]);
            next.params.iter().zip(edge.args).for_each(|(&param, arg)| aliases.set(param, arg));
            let data = &mut body.blocks[block];
            data.insts.extend(next.insts);
            (data.terminator, data.end_position) = (next.terminator, next.end_position);
        }
    }
    order.retain(|&block| block == Block::ENTRY || entries[block] > 0);
    aliases.apply(body);
}
