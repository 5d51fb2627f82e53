//! The core's types, interned so that equal types have equal indices.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// An index into [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

impl Type {
    /// A 64-bit integer that wraps.
    pub const INT: Self = Self(0);
    /// A truth value.
    pub const BOOL: Self = Self(1);
    /// Any value, which carries its shape: a record, a function, or a boxed integer or truth value.
    pub const ANY: Self = Self(2);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a [`Type`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeData {
    /// [`Type::INT`].
    Int,
    /// [`Type::BOOL`].
    Bool,
    /// A function from the first type to the second.
    Function(Type, Type),
    /// [`Type::ANY`].
    Any,
}

/// The types of a program.
#[derive(Clone, Debug)]
pub struct Types(IndexSet<TypeData, FxBuildHasher>);

impl Default for Types {
    fn default() -> Self {
        Self([TypeData::Int, TypeData::Bool, TypeData::Any].into_iter().collect())
    }
}

impl Types {
    /// The type of functions from `parameter` to `result`.
    pub fn function(&mut self, parameter: Type, result: Type) -> Type {
        Type(self.0.insert_full(TypeData::Function(parameter, result)).0 as u32)
    }
}

impl std::ops::Index<Type> for Types {
    type Output = TypeData;

    fn index(&self, ty: Type) -> &TypeData {
        &self.0[ty.index()]
    }
}
