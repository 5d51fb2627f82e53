//! Where the stack is checked, and how much room is kept below its limit.
//!
//! Only calls deepen the stack, so a function's check waits until a call that may recurse is
//! certain or near. The base case of a recursion then needs no check, and often no frame.

use cranelift_entity::{EntitySet, SecondaryMap};
use uncol_ir::cfg::{Cfg, Dominators};
use uncol_ir::{Block, Body, Callee, FrameLayout, FuncId, Module, WordSize};

use super::callees;

/// Room for the C library, and for the data that it keeps at the top of a thread's stack.
const LIBRARY_BYTES: u64 = 1 << 20;

/// More than any target takes for a frame's return address and saved registers.
const LINKAGE_BYTES: u64 = 512;

/// More than a value takes when it is spilled.
const SPILL_BYTES: u64 = 16;

/// The stack checks of a module.
pub struct StackChecks {
    /// The functions that check the stack, or call one that does.
    may_recurse: EntitySet<FuncId>,
    /// The bytes that can be in use below the limit: each function may be active once there.
    pub reserve: u64,
}

impl StackChecks {
    /// Plans the checks of `module`.
    pub fn new(module: &Module, word: WordSize) -> Self {
        let mut callers: SecondaryMap<FuncId, Vec<FuncId>> = SecondaryMap::new();
        let mut pending = Vec::new();
        let mut reserve = LIBRARY_BYTES;
        for (id, function) in &module.functions {
            let Some(body) = &function.body else { continue };
            reserve += u64::from(FrameLayout::new(&body.slots, word).size);
            reserve += LINKAGE_BYTES + SPILL_BYTES * body.values().len() as u64;
            if function.attributes.checks_stack {
                pending.push(id);
            }
            for callee in body.blocks.values().flat_map(callees) {
                match callee {
                    Callee::Direct(callee) => callers[callee].push(id),
                    _ => pending.push(id),
                }
            }
        }
        let mut may_recurse = EntitySet::new();
        while let Some(id) = pending.pop() {
            if may_recurse.insert(id) {
                pending.extend(&callers[id]);
            }
        }
        Self { may_recurse, reserve }
    }

    /// The block whose start checks the stack in a function marked `checks_stack`: the last one
    /// outside all loops that comes before every call that may recurse.
    pub fn place(&self, body: &Body, cfg: &Cfg) -> Option<Block> {
        let may_recurse = |callee| match callee {
            Callee::Direct(id) => self.may_recurse.contains(id),
            _ => true,
        };
        let mut calling = (cfg.order.iter().copied())
            .filter(|&block| callees(&body.blocks[block]).any(may_recurse));
        let dominators = Dominators::new(cfg);
        let mut place = calling.next()?;
        for block in calling {
            while !dominators.dominates(place, block) {
                place = dominators.parent(place).unwrap_or(Block::ENTRY);
            }
        }
        let looping = blocks_in_loops(cfg);
        while looping.contains(place) {
            place = dominators.parent(place).unwrap_or(Block::ENTRY);
        }
        Some(place)
    }
}

/// The blocks that a backward edge spans in reverse postorder, which include all on a cycle.
fn blocks_in_loops(cfg: &Cfg) -> EntitySet<Block> {
    let mut looping = EntitySet::new();
    let mut last_source = None;
    for &block in &cfg.order {
        let sources = cfg.predecessors[block].iter().filter_map(|&source| cfg.rank(source));
        last_source = last_source.max(sources.max());
        if last_source >= cfg.rank(block) {
            looping.insert(block);
        }
    }
    looping
}
