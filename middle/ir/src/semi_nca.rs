//! Immediate dominators, from semidominators and nearest common ancestors (Georgiadis's Semi-NCA).
//!
//! Nodes are the blocks' numbers in a depth-first preorder. Both steps shorten their walks up the
//! tree, so no shape of graph takes more than O(edges × log blocks).

use cranelift_entity::SecondaryMap;

use crate::Block;
use crate::cfg::Cfg;

/// The immediate dominator of each reachable block but the entry.
pub(crate) fn immediate_dominators(cfg: &Cfg) -> SecondaryMap<Block, Option<Block>> {
    let search = Search::new(cfg);
    let mut tree = Tree::with_root(cfg.order.len());
    let mut dominators = cfg.table();
    for (node, semidominator) in semidominators(cfg, &search).into_iter().enumerate().skip(1) {
        let dominator = tree.ancestor_within(search.parents[node], semidominator);
        tree.add_below(dominator);
        dominators[cfg.discovery[node].0] = Some(cfg.discovery[dominator].0);
    }
    dominators
}

/// The tree of the depth-first search that ordered a graph.
struct Search {
    nodes: SecondaryMap<Block, usize>,
    parents: Vec<usize>,
}

impl Search {
    fn new(cfg: &Cfg) -> Self {
        let mut search = Self { nodes: cfg.table(), parents: Vec::with_capacity(cfg.order.len()) };
        for &(block, parent) in &cfg.discovery {
            search.nodes[block] = search.parents.len();
            search.parents.push(search.nodes[parent]);
        }
        search
    }
}

/// For each node, the least one with a path to it through greater nodes only.
fn semidominators(cfg: &Cfg, search: &Search) -> Vec<usize> {
    let mut semidominators = search.parents.clone();
    // A finished node links to an ancestor, and has the least semidominator on the way there.
    let mut links: Vec<(usize, usize)> = search.parents.iter().copied().zip(0..).collect();
    let mut path = Vec::new();
    for node in (1..links.len()).rev() {
        for &from in &cfg.predecessors[cfg.discovery[node].0] {
            let from = search.nodes[from];
            let mut at = from;
            while links[at].0 > node {
                path.push(at);
                at = links[at].0;
            }
            while let Some(below) = path.pop() {
                links[below] = (links[at].0, links[below].1.min(links[at].1));
                at = below;
            }
            semidominators[node] = semidominators[node].min(links[from].1);
        }
        links[node].1 = semidominators[node];
    }
    semidominators
}

/// The dominator tree so far. Each node also has a skew-binary jump to a farther ancestor.
struct Tree(Vec<Node>);

#[derive(Clone, Copy, Default)]
struct Node {
    parent: usize,
    jump: usize,
    depth: usize,
}

impl Tree {
    fn with_root(room: usize) -> Self {
        let mut nodes = Vec::with_capacity(room);
        nodes.push(Node::default());
        Self(nodes)
    }

    fn add_below(&mut self, parent: usize) {
        let near = self.0[parent];
        let far = self.0[near.jump];
        let are_alike = near.depth - far.depth == far.depth - self.0[far.jump].depth;
        let jump = if are_alike { far.jump } else { parent };
        self.0.push(Node { parent, jump, depth: near.depth + 1 });
    }

    /// The first node from `node` upward that is at most `bound`.
    fn ancestor_within(&self, mut node: usize, bound: usize) -> usize {
        while node > bound {
            let Node { parent, jump, .. } = self.0[node];
            node = if jump > bound { jump } else { parent };
        }
        node
    }
}
