//! Helps with the slots of a frame.

use cranelift_entity::{EntitySet, SecondaryMap};
use uncol_ir::{Body, Constant, Slot, SlotKind, Value};

/// The slot whose address `value` is.
pub fn slot_of(body: &Body, value: Value) -> Option<Slot> {
    match body.constant_of(value) {
        Some(Constant::Slot(slot)) => Some(slot),
        _ => None,
    }
}

/// Drops the plain slots that the code does not mention. Values get new indices.
pub fn drop_unused(body: &mut Body) {
    if body.slots.is_empty() {
        return;
    }
    let mut used = EntitySet::<Slot>::new();
    body.for_each_operand(|&value| used.extend(slot_of(body, value)));
    let is_kept = |slot, kind| used.contains(slot) || kind != SlotKind::Plain;
    if body.slots.iter().all(|(slot, data)| is_kept(slot, data.kind)) {
        return;
    }
    let mut renamed = SecondaryMap::<Slot, Option<Slot>>::new();
    for (slot, data) in std::mem::take(&mut body.slots) {
        renamed[slot] = is_kept(slot, data.kind).then(|| body.slots.push(data));
    }
    body.map_values(|ty, constant| match constant {
        Some(Constant::Slot(slot)) => (ty, renamed[slot].map(Constant::Slot)),
        _ => (ty, constant),
    });
}
