//! Copies groups of blocks, for the passes that give some paths code of their own.
//!
//! A value that is used outside its group then has two definitions. It is passed through a slot,
//! which [`tidy`](crate::tidy) turns back into SSA form.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use uncol_ir::{Access, Block, Body, Constant, Edge, Inst, Op, SlotData, Type, Value};

/// Copies each of `groups`, whose first block must be the only way in. Groups are equal or
/// disjoint. Edges to a first block stay with the original, unless `choose` gives the number of
/// a group; it gets the block that the edge comes from, or that block's original.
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

fn pass_through_slots(body: &mut Body, groups: &[Vec<Block>]) {
    let mut group_of = SecondaryMap::<Block, Option<Block>>::new();
    let mut home = SecondaryMap::<Value, Option<Block>>::new();
    for group in groups {
        for &block in group {
            group_of[block] = Some(group[0]);
            body.blocks[block].definitions().for_each(|value| home[value] = Some(group[0]));
        }
    }

    let mut addresses = SecondaryMap::<Value, Option<Value>>::new();
    for block in body.blocks.keys() {
        let mut data = std::mem::take(&mut body.blocks[block]);
        let mut loads = Vec::new();
        data.for_each_operand_mut(|value| {
            if home[*value].is_some() && home[*value] != group_of[block] {
                let ty = body.type_of(*value);
                let address = *addresses[*value].get_or_insert_with(|| {
                    let slot = body.slots.push(SlotData::new("copied", ty));
                    body.constant(Type::PTR, Constant::Slot(slot))
                });
                *value = body.new_value(ty);
                let op = Op::Load(Access::of(ty), address);
                loads.push(Inst { result: Some(*value), op, position: None });
            }
        });
        data.insts.splice(..0, loads);
        body.blocks[block] = data;
    }

    for block in body.blocks.keys().filter(|&block| group_of[block].is_some()) {
        let store = |value: Value| {
            let op = Op::Store(Access::of(body.type_of(value)), addresses[value]?, value);
            Some(Inst { result: None, op, position: None })
        };
        let stores: Vec<Inst> = body.blocks[block].definitions().filter_map(store).collect();
        body.blocks[block].insts.extend(stores);
    }
}
