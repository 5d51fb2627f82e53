//! The shape of a function's control flow: order, predecessors and dominators.

use std::sync::OnceLock;

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::{Block, Body, Lists};

/// A table that has room for `count` keys at once, as growing one key by key is slow.
pub fn table<K: EntityRef, V: Clone + Default>(count: usize) -> SecondaryMap<K, V> {
    let mut table = SecondaryMap::with_capacity(count);
    table.resize(count);
    table
}

/// The blocks that the entry reaches, each before its successors except along back edges.
/// A branch's first edge tends to come straight after it.
pub fn reverse_postorder(body: &Body) -> Vec<Block> {
    search(body, |_, _| {})
}

/// The reverse postorder. `discover` is given each block but the entry as it is first met, and
/// the block that led to it.
fn search(body: &Body, mut discover: impl FnMut(Block, Block)) -> Vec<Block> {
    let mut order = Vec::with_capacity(body.blocks.len());
    let mut seen = table::<Block, bool>(body.blocks.len());
    let unvisited = |block: Block| (block, body.blocks[block].terminator.edges().iter());
    let mut stack = Vec::with_capacity(body.blocks.len());
    stack.push(unvisited(Block::ENTRY));
    seen[Block::ENTRY] = true;
    while let Some((block, edges)) = stack.last_mut() {
        match edges.next_back() {
            Some(edge) if seen[edge.block] => {}
            Some(edge) => {
                seen[edge.block] = true;
                discover(edge.block, *block);
                stack.push(unvisited(edge.block));
            }
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}

/// The reachable blocks of a function, and the edges between them.
#[derive(Clone, Debug)]
pub struct Cfg {
    /// The blocks in [`reverse_postorder`].
    pub order: Vec<Block>,
    /// The block that each edge into a block comes from; twice if both its edges lead there.
    pub predecessors: Lists<Block, Block>,
    rank: SecondaryMap<Block, Option<u32>>,
    /// The blocks in depth-first preorder, each with the one that led to it.
    pub(crate) discovery: Vec<(Block, Block)>,
}

impl Cfg {
    /// The graph of `body`.
    pub fn new(body: &Body) -> Self {
        let mut discovery = Vec::with_capacity(body.blocks.len());
        discovery.push((Block::ENTRY, Block::ENTRY));
        let order = search(body, |block, from| discovery.push((block, from)));
        let mut edges = Vec::with_capacity(2 * order.len());
        let mut rank = table(body.blocks.len());
        for (number, &block) in (0..).zip(&order) {
            rank[block] = Some(number);
            for edge in body.blocks[block].terminator.edges() {
                edges.push((edge.block, block));
            }
        }
        Self { order, predecessors: Lists::new(body.blocks.len(), &edges), rank, discovery }
    }

    /// A table with room for all blocks, the unreachable too.
    pub(crate) fn table<V: Clone + Default>(&self) -> SecondaryMap<Block, V> {
        table(self.rank.values().len())
    }

    /// The place of `block` in [`Self::order`], or none if it is unreachable.
    #[inline]
    pub fn rank(&self, block: Block) -> Option<u32> {
        self.rank[block]
    }
}

/// The dominator tree.
#[derive(Clone, Debug)]
pub struct Dominators {
    parent: SecondaryMap<Block, Option<Block>>,
    /// Few ask for these.
    children: OnceLock<Lists<Block, Block>>,
    /// Each block's number in a preorder walk, and the size of its subtree.
    span: SecondaryMap<Block, (u32, u32)>,
}

impl Dominators {
    /// The tree of `cfg`.
    pub fn new(cfg: &Cfg) -> Self {
        let parent = crate::semi_nca::immediate_dominators(cfg);
        let mut span = cfg.table::<(u32, u32)>();
        for &block in cfg.order.iter().rev() {
            span[block].1 += 1;
            if let Some(parent) = parent[block] {
                span[parent].1 += span[block].1;
            }
        }
        let mut next_number = cfg.table::<u32>();
        for &block in &cfg.order {
            if let Some(parent) = parent[block] {
                span[block].0 = next_number[parent];
                next_number[parent] += span[block].1;
            }
            next_number[block] = span[block].0 + 1;
        }
        Self { parent, children: OnceLock::new(), span }
    }

    /// The nearest other block that every path to `block` goes through.
    #[inline]
    pub fn parent(&self, block: Block) -> Option<Block> {
        self.parent[block]
    }

    /// The blocks whose parent is `block`, in reverse postorder.
    pub fn children(&self, block: Block) -> &[Block] {
        let gather = || {
            let mut pairs: Vec<_> =
                self.parent.iter().filter_map(|(child, &parent)| Some((parent?, child))).collect();
            pairs.sort_unstable_by_key(|&(_, child)| self.span[child].0);
            Lists::new(self.parent.values().len(), &pairs)
        };
        &self.children.get_or_init(gather)[block]
    }

    /// The numbers that a preorder walk gives to `block` and the blocks below it. In that order
    /// a block comes before its successors, except along back edges.
    #[inline]
    pub fn subtree(&self, block: Block) -> std::ops::Range<u32> {
        let (first, size) = self.span[block];
        first..first + size
    }

    /// Whether every path to the reachable block `inner` goes through `outer`, or they are one.
    #[inline]
    pub fn dominates(&self, outer: Block, inner: Block) -> bool {
        self.subtree(outer).contains(&self.span[inner].0)
    }
}
