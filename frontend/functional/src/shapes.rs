//! The shapes of records. Each value carries its shape, so a program can ask for it.

use crate::Type;

/// A kind of record, or one of the three built-in kinds of value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Shape(u32);

impl Shape {
    /// The shape of all integers.
    pub const INT: Self = Self(0);
    /// The shape of both truth values.
    pub const BOOL: Self = Self(1);
    /// The shape of all functions.
    pub const FUNCTION: Self = Self(2);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What the records of one shape have in common.
#[derive(Clone, Debug, Default)]
pub struct ShapeData {
    /// The types of their fields.
    pub fields: Vec<Type>,
    /// Whether their fields can be set. Only such records have an identity; a cell is one with a
    /// single field. Not in a lazy program.
    pub is_mutable: bool,
}

/// The shapes of a program.
#[derive(Clone, Debug)]
pub struct Shapes(Vec<ShapeData>);

impl Default for Shapes {
    fn default() -> Self {
        Self(vec![ShapeData::default(); Shape::FUNCTION.index() + 1])
    }
}

impl Shapes {
    /// A new shape, whose fields never change.
    pub fn immutable(&mut self, fields: impl Into<Vec<Type>>) -> Shape {
        self.add(ShapeData { fields: fields.into(), is_mutable: false })
    }

    /// A new shape, whose fields can be set.
    pub fn mutable(&mut self, fields: impl Into<Vec<Type>>) -> Shape {
        self.add(ShapeData { fields: fields.into(), is_mutable: true })
    }

    fn add(&mut self, data: ShapeData) -> Shape {
        self.0.push(data);
        Shape(self.0.len() as u32 - 1)
    }
}

impl std::ops::Index<Shape> for Shapes {
    type Output = ShapeData;

    fn index(&self, shape: Shape) -> &ShapeData {
        &self.0[shape.index()]
    }
}
