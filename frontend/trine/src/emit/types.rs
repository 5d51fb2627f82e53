//! How TRINE's types and their standard values are represented in IR.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use uncol_ir::{CompareOp, Type, TypeData, Types, Value};

use super::Emitter;
use crate::check::tree::{Shape, ShapeData, Shapes, Width};

/// The type in memory of each shape.
///
/// Shapes without recursion are interned from the leaves up, so that `list(i16)` is the runtime's
/// too. The others are reserved first.
pub fn represent(shapes: &Shapes, types: &mut Types) -> PrimaryMap<Shape, Type> {
    let table = &shapes.table;
    let mut users = SecondaryMap::<Shape, Vec<Shape>>::new();
    let mut missing: PrimaryMap<Shape, usize> = table.values().map(|it| it.parts().len()).collect();
    for (shape, data) in table {
        data.parts().iter().for_each(|&part| users[part].push(shape));
    }

    let mut represented: PrimaryMap<Shape, Type> = table.keys().map(|_| Type::I8).collect();
    let mut ready: Vec<Shape> = table.keys().filter(|&shape| missing[shape] == 0).collect();
    while let Some(shape) = ready.pop() {
        represented[shape] = match compound(&table[shape], &represented) {
            Some(data) => types.intern(data),
            None => scalar(&table[shape]),
        };
        for &user in &users[shape] {
            missing[user] -= 1;
            ready.extend((missing[user] == 0).then_some(user));
        }
    }

    let recursive = || table.keys().filter(|&shape| missing[shape] > 0);
    recursive().for_each(|shape| represented[shape] = types.reserve());
    for shape in recursive() {
        if let Some(data) = compound(&table[shape], &represented) {
            types.define(represented[shape], data);
        }
    }
    represented
}

fn scalar(data: &ShapeData) -> Type {
    match data {
        ShapeData::Int | ShapeData::Bits32 => Type::I32,
        ShapeData::Char => Type::I16,
        ShapeData::Real => Type::F64,
        ShapeData::Word => Type::WORD,
        ShapeData::Bits64 => Type::I64,
        ShapeData::Object => Type::PTR,
        _ => Type::I8,
    }
}

fn compound(data: &ShapeData, represented: &PrimaryMap<Shape, Type>) -> Option<TypeData> {
    let all = |parts: &[Shape]| parts.iter().map(|&part| represented[part]).collect();
    Some(match data {
        ShapeData::List(element) => TypeData::List(represented[*element]),
        ShapeData::Pointer(target) => TypeData::Pointer(represented[*target]),
        ShapeData::Prod(fields) => TypeData::Record(all(fields)),
        ShapeData::Sum(variants) => TypeData::Variant(all(variants)),
        _ => return None,
    })
}

/// The type in memory of a variable that has `width`, and with its full width is a `full`.
pub fn narrowed(full: Type, width: Width) -> Type {
    match width {
        Width::Byte => Type::I8,
        Width::Half => Type::I16,
        Width::Full => full,
    }
}

/// The standard Char, one past the highest code.
pub const STANDARD_CHAR: i64 = 0xFFFF;

/// The bits of the standard value of a scalar.
pub fn standard_bits(data: &ShapeData) -> i64 {
    match data {
        ShapeData::Int => i32::MIN.into(),
        ShapeData::Bool => 2,
        ShapeData::Char => STANDARD_CHAR,
        ShapeData::Real => f64::NAN.to_bits() as i64,
        _ => 0,
    }
}

impl Emitter<'_, '_> {
    /// The standard value of `shape`.
    pub(super) fn standard(&mut self, shape: Shape) -> Value {
        match self.unit.types[shape] {
            Type::F64 => self.code.f64(f64::NAN),
            ty if ty.is_traced() => self.code.null(ty),
            ty => self.code.int(ty, standard_bits(self.data(shape))),
        }
    }

    /// Whether `value`, of `shape`, is other than the standard value.
    pub(super) fn is_proper(&mut self, value: Value, shape: Shape) -> Value {
        if self.unit.types[shape] == Type::F64 {
            return self.code.compare(CompareOp::FEq, value, value);
        }
        let standard = self.standard(shape);
        self.code.compare(CompareOp::Ne, value, standard)
    }
}
