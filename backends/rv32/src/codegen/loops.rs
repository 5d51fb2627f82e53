//! A function's loops, and an order of its blocks that keeps each loop together.

use cranelift_entity::SecondaryMap;
use uncol_ir::cfg::{Cfg, Dominators};
use uncol_ir::{Block, Body, Op, Terminator};

pub(super) struct Loops {
    /// The blocks, each after those that dominate it, and the cold ones last.
    pub order: Vec<Block>,
    /// The block that follows each in that order.
    pub next: SecondaryMap<Block, Option<Block>>,
    /// The number of edges into each block.
    pub entries: SecondaryMap<Block, usize>,
    /// For each block, the header of the outermost loop around it that makes no call and is
    /// entered by one edge. A constant is best computed on that edge.
    pub hoisting_loop: SecondaryMap<Block, Option<Block>>,
}

/// Whether `block` ends the program.
pub(super) fn is_cold(body: &Body, block: Block) -> bool {
    let ends =
        matches!(body.blocks[block].terminator, Terminator::Trap(_) | Terminator::Unreachable);
    ends && block != Block::ENTRY
}

impl Loops {
    pub fn new(body: &Body) -> Self {
        let cfg = Cfg::new(body);
        let dominators = Dominators::new(&cfg);
        let nest = Nest::new(&cfg, &dominators);

        let mut makes_calls = SecondaryMap::<Block, bool>::new();
        for &block in cfg.order.iter().rev() {
            let calls = body.blocks[block].insts.iter().any(|inst| matches!(inst.op, Op::Call(..)));
            makes_calls[block] |= calls;
            if let Some(header) = nest.around[block] {
                makes_calls[header] |= makes_calls[block];
            }
        }

        let mut depth = SecondaryMap::<Block, u32>::new();
        let mut entries = SecondaryMap::new();
        let mut hoisting_loop = SecondaryMap::<Block, Option<Block>>::new();
        for &block in &cfg.order {
            let (around, is_header) = (nest.around[block], nest.is_header[block]);
            depth[block] = around.map_or(0, |header| depth[header]) + u32::from(is_header);
            entries[block] = cfg.predecessors[block].len();
            let from_outside = |&&from: &&Block| !dominators.dominates(block, from);
            let is_fit = is_header
                && !makes_calls[block]
                && cfg.predecessors[block].iter().filter(from_outside).count() == 1;
            let outer = around.and_then(|header| hoisting_loop[header]);
            hoisting_loop[block] = outer.or(is_fit.then_some(block));
        }
        let order = order(body, &depth, &nest);
        let mut next = SecondaryMap::new();
        order.windows(2).for_each(|pair| next[pair[0]] = Some(pair[1]));
        Self { order, next, entries, hoisting_loop }
    }
}

/// The natural loops, each named by its header.
struct Nest {
    is_header: SecondaryMap<Block, bool>,
    /// The innermost loop around each block, not counting the one that it is the header of.
    around: SecondaryMap<Block, Option<Block>>,
}

impl Nest {
    fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let mut is_header = SecondaryMap::new();
        let mut around = SecondaryMap::new();
        // A shortcut from each block toward the outermost loop found around it so far.
        let mut outer = SecondaryMap::<Block, Option<Block>>::new();
        for &header in cfg.order.iter().rev() {
            let mut pending: Vec<Block> = cfg.predecessors[header].to_vec();
            pending.retain(|&from| dominators.dominates(header, from));
            is_header[header] = !pending.is_empty();
            while let Some(mut block) = pending.pop() {
                while let Some(next) = outer[block] {
                    outer[block] = Some(header);
                    block = next;
                }
                if block != header {
                    (around[block], outer[block]) = (Some(header), Some(header));
                    pending.extend(&cfg.predecessors[block]);
                }
            }
        }
        Self { is_header, around }
    }
}

/// A reverse postorder in which a branch is followed by the edge that stays in its loop.
fn order(body: &Body, depth: &SecondaryMap<Block, u32>, nest: &Nest) -> Vec<Block> {
    let successors = |block: Block| {
        let mut next: Vec<Block> =
            (body.blocks[block].terminator.edges().iter()).map(|edge| edge.block).collect();
        next.sort_by_key(|&to| std::cmp::Reverse(depth[to] - u32::from(nest.is_header[to])));
        (block, next)
    };
    let mut seen = SecondaryMap::<Block, bool>::new();
    let mut stack = vec![successors(Block::ENTRY)];
    let mut order = Vec::new();
    while let Some((block, next)) = stack.last_mut() {
        match next.pop() {
            Some(to) if std::mem::replace(&mut seen[to], true) => {}
            Some(to) => stack.push(successors(to)),
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order.sort_by_key(|&block| is_cold(body, block));
    order
}
