//! Which values are live at the edges of each block.
//!
//! Each chosen value is followed backward from its uses, so the cost is the size of the answer.

use cranelift_entity::SecondaryMap;
use uncol_ir::cfg::Cfg;
use uncol_ir::{Block, Body, Value};

/// The live values of each reachable block, in the order of their indices.
#[derive(Clone, Debug, Default)]
pub struct Liveness {
    live_in: SecondaryMap<Block, Vec<Value>>,
    live_out: SecondaryMap<Block, Vec<Value>>,
}

impl Liveness {
    /// Follows the values that `select` chooses. A constant is never live.
    pub fn new(body: &Body, cfg: &Cfg, select: impl Fn(Value) -> bool) -> Self {
        let mut home = SecondaryMap::<Value, Option<Block>>::new();
        let mut uses = Vec::new();
        for &block in &cfg.order {
            let data = &body.blocks[block];
            let chosen = data.definitions().filter(|&value| select(value));
            chosen.for_each(|value| home[value] = Some(block));
            data.for_each_operand(|&value| {
                if home[value].is_some_and(|home| home != block) {
                    uses.push((value, block));
                }
            });
        }
        uses.sort_unstable();

        let mut liveness = Self::default();
        let mut pending = Vec::new();
        for (value, user) in uses {
            pending.push(user);
            while let Some(block) = pending.pop() {
                if home[value] == Some(block) || !add(&mut liveness.live_in[block], value) {
                    continue;
                }
                for &before in &cfg.predecessors[block] {
                    add(&mut liveness.live_out[before], value);
                    pending.push(before);
                }
            }
        }
        liveness
    }

    /// The values that are live where `block` starts, other than its parameters.
    pub fn live_in(&self, block: Block) -> &[Value] {
        &self.live_in[block]
    }

    /// The values that are live in a successor of `block`. An edge's argument is a use by the
    /// terminator, and is here only if something later uses it too.
    pub fn live_out(&self, block: Block) -> &[Value] {
        &self.live_out[block]
    }
}

/// Adds `value`, than which none in `set` is higher, and tells whether it is new.
fn add(set: &mut Vec<Value>, value: Value) -> bool {
    let is_new = set.last() != Some(&value);
    if is_new {
        set.push(value);
    }
    is_new
}
