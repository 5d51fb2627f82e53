//! Copies groups of blocks, for the passes that give some paths code of their own.
//!
//! A value that is used outside its group then has two definitions. It is passed through a slot,
//! which [`tidy`](crate::tidy) turns back into SSA form. A comparison or an address is
//! computed again instead, since back ends fold those into their users.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use uncol_ir::cfg::table;
use uncol_ir::{
    Access, BinaryOp, Block, Body, Constant, ConvertOp, Edge, Inst, Op, SlotData, Type, Value,
};

/// Copies each of `groups`, whose first block must be the only way in. Groups are equal or
/// disjoint. Edges to a first block stay with the original, unless `choose` gives the number of
/// a group; it gets the block that the edge comes from, or that block's original. The copies are
/// the last blocks, in the order of their originals.
pub fn duplicate(
    body: &mut Body,
    groups: &[Vec<Block>],
    choose: impl Fn(&Body, Block, &Edge) -> Option<usize>,
) {
    pass_through_slots(body, groups);
    let mut originals = SecondaryMap::<Block, Option<Block>>::new();
    let entries: Vec<Block> =
        groups.iter().map(|group| copy(body, group, &mut originals)).collect();
    for block in body.blocks.keys() {
        for index in 0..body.blocks[block].terminator.edges().len() {
            let edge = &body.blocks[block].terminator.edges()[index];
            if let Some(group) = choose(body, originals[block].unwrap_or(block), edge) {
                body.blocks[block].terminator.edges_mut()[index].block = entries[group];
            }
        }
    }
}

fn copy(
    body: &mut Body,
    group: &[Block],
    originals: &mut SecondaryMap<Block, Option<Block>>,
) -> Block {
    let (mut blocks, mut values) = (FxHashMap::default(), FxHashMap::default());
    for &block in group {
        let mut data = body.blocks[block].clone();
        let results = data.insts.iter_mut().filter_map(|inst| inst.result.as_mut());
        for value in data.params.iter_mut().chain(results) {
            let fresh = body.new_value(body.type_of(*value));
            values.insert(std::mem::replace(value, fresh), fresh);
        }
        let copy = body.blocks.push(data);
        originals[copy] = Some(block);
        blocks.insert(block, copy);
    }
    for block in group {
        let data = &mut body.blocks[blocks[block]];
        data.for_each_operand_mut(|value| *value = *values.get(value).unwrap_or(value));
        for edge in data.terminator.edges_mut().iter_mut().filter(|edge| edge.block != group[0]) {
            edge.block = *blocks.get(&edge.block).unwrap_or(&edge.block);
        }
    }
    blocks[&group[0]]
}

/// Brings the values of groups to their users outside.
struct Carrier {
    /// The first block of the group that defines each value.
    homes: SecondaryMap<Value, Option<Block>>,
    foldable: FxHashMap<Value, Inst>,
    addresses: SecondaryMap<Value, Option<Value>>,
}

impl Carrier {
    /// Gives `value` as seen from `group`, by way of instructions that it adds to `code`.
    fn fetch(
        &mut self,
        body: &mut Body,
        value: Value,
        group: Option<Block>,
        code: &mut Vec<Inst>,
    ) -> Value {
        if self.homes[value].is_none() || self.homes[value] == group {
            return value;
        }
        let ty = body.type_of(value);
        let result = body.new_value(ty);
        let inst = if let Some(mut inst) = self.foldable.get(&value).cloned() {
            inst.op
                .for_each_operand_mut(|operand| *operand = self.fetch(body, *operand, group, code));
            inst
        } else {
            let address = *self.addresses[value].get_or_insert_with(|| {
                let slot = body.slots.push(SlotData::new("copied", ty));
                body.constant(Type::PTR, Constant::Slot(slot))
            });
            Inst { result: None, op: Op::Load(Access::of(ty), address), position: None }
        };
        code.push(Inst { result: Some(result), ..inst });
        result
    }
}

/// Where `op` stands in the making of an address or a condition. It is computed again only from
/// operands that stand lower, so such chains are short.
fn folding_rank(body: &Body, op: &Op) -> Option<u8> {
    match *op {
        Op::Convert(ConvertOp::UResize, _) => Some(0),
        Op::Binary(BinaryOp::Shl, _, count) => body.int_of(count).map(|_| 1),
        Op::Offset(..) | Op::Compare(..) => Some(2),
        _ => None,
    }
}

fn pass_through_slots(body: &mut Body, groups: &[Vec<Block>]) {
    let values = body.values().len();
    let mut carrier =
        Carrier { homes: table(values), foldable: FxHashMap::default(), addresses: table(values) };
    let mut group_of = table::<Block, Option<Block>>(body.blocks.len());
    let mut ranks = table::<Value, Option<u8>>(values);
    for inst in body.insts() {
        inst.result.into_iter().for_each(|result| ranks[result] = folding_rank(body, &inst.op));
    }
    for group in groups {
        for &block in group {
            group_of[block] = Some(group[0]);
            body.blocks[block]
                .definitions()
                .for_each(|value| carrier.homes[value] = Some(group[0]));
            for inst in &body.blocks[block].insts {
                let Some(result) = inst.result.filter(|&result| ranks[result].is_some()) else {
                    continue;
                };
                let mut is_foldable = true;
                inst.op.for_each_operand(|&operand| is_foldable &= ranks[operand] < ranks[result]);
                carrier.foldable.extend(is_foldable.then(|| (result, inst.clone())));
            }
        }
    }

    for block in body.blocks.keys() {
        let mut data = std::mem::take(&mut body.blocks[block]);
        let mut is_affected = false;
        data.for_each_operand(|&value| is_affected |= carrier.homes[value].is_some());
        if is_affected {
            let mut code = Vec::with_capacity(data.insts.len());
            for mut inst in data.insts {
                inst.op.for_each_operand_mut(|v| {
                    *v = carrier.fetch(body, *v, group_of[block], &mut code)
                });
                code.push(inst);
            }
            data.terminator
                .for_each_operand_mut(|v| *v = carrier.fetch(body, *v, group_of[block], &mut code));
            data.insts = code;
        }
        body.blocks[block] = data;
    }

    for block in body.blocks.keys().filter(|&block| group_of[block].is_some()) {
        let store = |value: Value| {
            let op = Op::Store(Access::of(body.type_of(value)), carrier.addresses[value]?, value);
            Some(Inst { result: None, op, position: None })
        };
        let stores: Vec<Inst> = body.blocks[block].definitions().filter_map(store).collect();
        body.blocks[block].insts.extend(stores);
    }
}
