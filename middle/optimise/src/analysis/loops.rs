//! The natural loops of a function, each known by its header. A cycle with several entries is
//! not among them.

use cranelift_entity::SecondaryMap;
use uncol_ir::cfg::table;
use uncol_ir::{Block, Body};

use super::flow::Flow;

/// The loops of one function.
pub struct Loops {
    /// Inner loops come before those around them.
    pub headers: Vec<Block>,
    innermost: SecondaryMap<Block, Option<Block>>,
    parent: SecondaryMap<Block, Option<Block>>,
}

impl Loops {
    /// The loops of `body`.
    pub fn of(body: &Body) -> Self {
        Self::new(&Flow::new(body))
    }

    /// The loops in `flow`.
    pub fn new(flow: &Flow) -> Self {
        let (innermost, parent) = (table(flow.preorder.len()), SecondaryMap::new());
        let mut loops = Self { headers: Vec::new(), innermost, parent };
        // Leads from a header toward the outermost loop found so far around it.
        let mut shortcuts = SecondaryMap::<Block, Option<Block>>::new();
        let mut pending = Vec::new();
        for &header in flow.preorder.iter().rev() {
            pending.extend(latches(flow, header));
            if pending.is_empty() {
                continue;
            }
            loops.headers.push(header);
            loops.innermost[header] = Some(header);
            while let Some(block) = pending.pop() {
                let Some(mut inner) = loops.innermost[block] else {
                    loops.innermost[block] = Some(header);
                    pending.extend(flow.predecessors(block));
                    continue;
                };
                while inner != header {
                    inner = shortcuts[inner].replace(header).unwrap_or_else(|| {
                        loops.parent[inner] = Some(header);
                        pending.extend(flow.predecessors(inner));
                        header
                    });
                }
            }
        }
        loops
    }

    /// The innermost loop that holds `block`.
    pub fn around(&self, block: Block) -> Option<Block> {
        self.innermost[block]
    }

    /// The next loop around that of `header`.
    pub fn parent(&self, header: Block) -> Option<Block> {
        self.parent[header]
    }
}

/// The blocks whose edges lead back to `header`.
pub fn latches(flow: &Flow, header: Block) -> impl Iterator<Item = Block> {
    flow.predecessors(header).iter().copied().filter(move |&from| flow.dominates(header, from))
}
