//! How long the values of unique types are needed, to the instruction.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use uncol_ir::cfg::Cfg;
use uncol_ir::{Block, Body, Value};
use uncol_optimise::Liveness;

use super::sharing::Sharing;

/// A place in the code: an instruction, or after the last of them the terminator.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub block: Block,
    pub index: usize,
}

/// The last use in each block of each value of a unique type.
pub(super) struct Lifetimes {
    pub cfg: Cfg,
    liveness: Liveness,
    /// The index of the last use, or `usize::MAX` for a value that outlives the block.
    last_uses: SecondaryMap<Block, FxHashMap<Value, usize>>,
}

impl Lifetimes {
    pub(super) fn new(body: &Body, sharing: &Sharing) -> Self {
        let is_followed = |value: Value| {
            sharing.is_unique(body.type_of(value)) && body.constant_of(value).is_none()
        };
        let cfg = Cfg::new(body);
        let liveness = Liveness::new(body, &cfg, is_followed);
        let mut last_uses = SecondaryMap::<Block, FxHashMap<Value, usize>>::new();
        for &block in &cfg.order {
            let (data, uses) = (&body.blocks[block], &mut last_uses[block]);
            let mut note = |value: Value, index| {
                if is_followed(value) {
                    uses.insert(value, index);
                }
            };
            for (index, inst) in data.insts.iter().enumerate() {
                inst.op.for_each_operand(|&value| note(value, index));
            }
            data.terminator.for_each_operand(|&value| note(value, data.insts.len()));
            liveness.live_out(block).iter().for_each(|&value| note(value, usize::MAX));
        }
        Self { cfg, liveness, last_uses }
    }

    /// Whether `value`, which is defined by then, is used after `point`.
    pub(super) fn is_live_after(&self, value: Value, point: Point) -> bool {
        self.last_uses[point.block].get(&value).is_some_and(|&last| last > point.index)
    }

    /// Whether `value`, which is defined by then, is used at `point` or later.
    pub(super) fn is_live_at(&self, value: Value, point: Point) -> bool {
        self.last_uses[point.block].get(&value).is_some_and(|&last| last >= point.index)
    }

    /// The values that `block` gets from earlier blocks other than as parameters.
    pub(super) fn live_in(&self, block: Block) -> &[Value] {
        self.liveness.live_in(block)
    }
}
