//! A function's control flow and dominators, with the order in which passes walk them.

use uncol_ir::cfg::{Cfg, Dominators};
use uncol_ir::{Block, Body};

pub struct Flow {
    pub cfg: Cfg,
    pub dominators: Dominators,
    /// The reachable blocks, each straight before those that it dominates, and before its
    /// successors except along retreating edges.
    pub preorder: Vec<Block>,
}

impl Flow {
    pub fn new(body: &Body) -> Self {
        let cfg = Cfg::new(body);
        let dominators = Dominators::new(&cfg);
        let mut preorder = vec![Block::ENTRY; cfg.order.len()];
        for &block in &cfg.order {
            preorder[dominators.subtree(block).start as usize] = block;
        }
        Self { cfg, dominators, preorder }
    }

    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.cfg.predecessors[block]
    }

    pub fn dominates(&self, outer: Block, inner: Block) -> bool {
        self.dominators.dominates(outer, inner)
    }

    /// The place of `block` in [`Self::preorder`].
    pub fn number(&self, block: Block) -> u32 {
        self.dominators.subtree(block).start
    }

    /// Whether a walk in preorder meets the edge's end before it can take the edge.
    pub fn retreats(&self, from: Block, to: Block) -> bool {
        self.number(to) <= self.number(from)
    }

    /// Whether a retreating edge leads to `block`.
    pub fn is_loop_entry(&self, block: Block) -> bool {
        self.predecessors(block).iter().any(|&from| self.retreats(from, block))
    }

    /// Whether a loop is entered at `block` and elsewhere too.
    pub fn is_side_entry(&self, block: Block) -> bool {
        let enters = |&from: &Block| self.retreats(from, block) && !self.dominates(block, from);
        self.predecessors(block).iter().any(enters)
    }
}
