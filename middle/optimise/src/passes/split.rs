//! Splits each object that is only read and written where it is made into a slot for each
//! field. Those then become SSA values, and nothing is allocated.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use uncol_ir::{Access, Body, Constant, HighOp, Op, SlotData, Type, Value, WordSize};

/// Tells whether `body` has changed, and so is to be tidied.
pub fn split_objects(body: &mut Body, word: WordSize) -> bool {
    let mut addresses = FxHashMap::default();
    for (object, fields) in local_objects(body, word) {
        for (offset, ty) in fields {
            let slot = body.slots.push(SlotData::new("field", ty));
            addresses.insert((object, offset), body.constant(Type::PTR, Constant::Slot(slot)));
        }
    }
    if addresses.is_empty() {
        return false;
    }
    for inst in body.blocks.values_mut().flat_map(|data| &mut data.insts) {
        if let Op::Load(access, address) | Op::Store(access, address, _) = &mut inst.op
            && let Some(&slot) = addresses.get(&(*address, access.offset))
        {
            (*access, *address) = (Access::of(access.ty), slot);
        }
    }
    true
}

/// The new objects whose address has no other use, with the offsets and types of their fields.
fn local_objects(body: &Body, word: WordSize) -> IndexMap<Value, Vec<(i32, Type)>, FxBuildHasher> {
    let allocations =
        body.insts().filter(|inst| matches!(inst.op, Op::High(HighOp::Allocate { .. }, _)));
    let mut objects: IndexMap<_, _, _> =
        allocations.filter_map(|inst| Some((inst.result?, Vec::new()))).collect();
    if objects.is_empty() {
        return objects;
    }
    for data in body.blocks.values() {
        for inst in &data.insts {
            match &inst.op {
                Op::Load(access, address) | Op::Store(access, address, _) if !access.volatile => {
                    objects.get_mut(address).into_iter().for_each(|fields| {
                        fields.push((access.offset, access.ty));
                    });
                    if let Op::Store(.., value) = &inst.op {
                        objects.swap_remove(value);
                    }
                }
                op => op.for_each_operand(|value| drop(objects.swap_remove(value))),
            }
        }
        data.terminator.for_each_operand(|value| drop(objects.swap_remove(value)));
    }
    objects.retain(|_, fields| {
        fields.sort_unstable();
        fields.dedup();
        fields.is_sorted_by(|a, b| i64::from(a.0) + i64::from(a.1.size(word)) <= b.0.into())
    });
    objects
}
