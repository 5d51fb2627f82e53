//! Gives a region of its own to each field, and to the elements of each type of list, that no ref
//! names beyond the access at hand. A store to one then hides nothing else from the optimiser.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;
use uncol_ir::{Body, HighOp, Module, Op, Region, Type, TypeData, Types, Value};
use uncol_optimise::{Occupant, Regions};

use super::layout;
use crate::calls::bodies;

/// A record type and the number of a field, or a list type and 0.
type Part = (Type, u32);

pub(super) struct PartRegions {
    /// None for a part that shares the region of its type, as a ref may name it.
    regions: FxHashMap<Part, Option<Region>>,
    first: u32,
    /// The least and the greatest bits in the constant lists of each type.
    constants: FxHashMap<Type, (i64, i64)>,
}

impl PartRegions {
    pub(super) fn new(module: &Module) -> Self {
        let mut regions = FxHashMap::default();
        for (_, body) in bodies(module) {
            for_each_named_part(&module.types, body, |part| _ = regions.insert(part, None));
        }
        Self {
            regions,
            first: layout::first_unused_region(&module.types),
            constants: FxHashMap::default(),
        }
    }

    pub(super) fn of(&mut self, whole: Type, index: u32) -> Option<Region> {
        let unused = Region(self.first + self.regions.len() as u32);
        *self.regions.entry((whole, index)).or_insert(Some(unused))
    }

    pub(super) fn note_constants(&mut self, list: Type, items: &[i64]) {
        for &item in items {
            let (low, high) = self.constants.entry(list).or_insert((item, item));
            (*low, *high) = (item.min(*low), item.max(*high));
        }
    }

    /// Describes the regions that nothing but expanded code writes to.
    pub(super) fn describe(&self, types: &Types, exposed: &EntitySet<Type>) -> Regions {
        let parts = self.regions.iter().filter(|((whole, _), _)| !exposed.contains(*whole));
        let parts = parts.filter_map(|(&(whole, _), &region)| {
            let TypeData::List(element) = types[whole] else {
                return Some((region?, Occupant::Field));
            };
            let constants = self.constants.get(&whole).copied();
            let is_read_back = |(low, high): (i64, i64)| match element {
                Type::I8 => low >= 0 && high <= u8::MAX.into(),
                Type::I16 => low >= 0 && high <= u16::MAX.into(),
                Type::I32 => low >= i32::MIN.into() && high <= i32::MAX.into(),
                _ => false,
            };
            constants.is_none_or(is_read_back).then_some((region?, Occupant::Element { constants }))
        });
        let aggregates =
            types.iter().filter(|(ty, data)| data.is_aggregate() && !exposed.contains(*ty));
        parts
            .chain(aggregates.map(|(ty, _)| (layout::variables_of(ty), Occupant::Variable)))
            .collect()
    }
}

/// Visits the parts whose refs `body` passes on, and so loses sight of.
fn for_each_named_part(types: &Types, body: &Body, mut visit: impl FnMut(Part)) {
    let parts: FxHashMap<Value, Part> = (body.insts())
        .filter_map(|inst| {
            let (whole, index) = match &inst.op {
                Op::High(HighOp::ElementRef, operands) => (operands[0], 0),
                Op::High(HighOp::FieldRef(index), operands) => (operands[0], *index),
                _ => return None,
            };
            Some((inst.result?, (types.target(body.type_of(whole))?, index)))
        })
        .collect();
    if parts.is_empty() {
        return;
    }
    let mut pass_on = |value: &Value| parts.get(value).into_iter().for_each(|&part| visit(part));
    for data in body.blocks.values() {
        data.insts.iter().for_each(|inst| match &inst.op {
            Op::Store(.., value) => pass_on(value),
            Op::Load(..)
            | Op::High(
                HighOp::ElementRef | HighOp::FieldRef(_) | HighOp::PayloadRef(_) | HighOp::Swap,
                _,
            ) => {}
            op => op.for_each_operand(&mut pass_on),
        });
        data.terminator.for_each_operand(&mut pass_on);
    }
}
