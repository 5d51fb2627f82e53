//! Types, interned in one table per module so that equal types have equal indices.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{WordSize, entity};

entity!(
    /// An index into [`Types`].
    Type,
    "t"
);

impl Type {
    /// A byte in memory. Its value is an `i32`, extended with zeros.
    pub const I8: Self = Self(0);
    /// Two bytes in memory. Their value is an `i32`, extended with zeros.
    pub const I16: Self = Self(1);
    /// A 32-bit integer, and the type of conditions.
    pub const I32: Self = Self(2);
    /// A 64-bit integer.
    pub const I64: Self = Self(3);
    /// An IEEE double.
    pub const F64: Self = Self(4);
    /// An address that the collector follows.
    pub const PTR: Self = Self(5);
    /// An integer as wide as an address. Lowering makes it `i32` or `i64`.
    pub const WORD: Self = Self(6);

    /// Whether this is one of the integer types.
    pub fn is_integer(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64 | Self::WORD)
    }

    /// Whether values of this type are addresses that the collector follows.
    pub fn is_traced(self) -> bool {
        !self.is_integer() && self != Self::F64
    }

    /// The type of the SSA value that stands for this type's contents.
    pub fn widened(self) -> Self {
        if matches!(self, Self::I8 | Self::I16) { Self::I32 } else { self }
    }

    /// The bytes that a variable of this type takes, which is its alignment too.
    pub fn size(self, word: WordSize) -> u32 {
        match self {
            Self::I8 => 1,
            Self::I16 => 2,
            Self::I32 => 4,
            Self::I64 | Self::F64 => 8,
            _ => word.bytes(),
        }
    }
}

/// The parameters and the result of a function or a closure.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Signature {
    /// The parameters' types, in order.
    pub params: Vec<Type>,
    /// The result's type, if there is a result.
    pub result: Option<Type>,
}

impl Signature {
    /// A signature with these parameters and this result.
    pub fn new(params: impl Into<Vec<Type>>, result: Option<Type>) -> Self {
        Self { params: params.into(), result }
    }
}

/// What a [`Type`] stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TypeData {
    /// One of the constants of [`Type`], by its name in the text form.
    Machine(String),
    /// A sequence of elements, with value semantics.
    List(Type),
    /// A tuple of fields, with value semantics.
    Record(Vec<Type>),
    /// A tag and the payload that it selects, with value semantics.
    Variant(Vec<Type>),
    /// A function with the values that it has captured.
    Closure(Signature),
    /// The name of a variable, or of a part of one.
    Ref(Type),
    /// A shared reference to a variable that can be disposed of.
    Pointer(Type),
    /// A recursive type between [`Types::reserve`] and [`Types::define`].
    Reserved,
}

impl TypeData {
    /// The types that a list, record or variant holds by value; none for other types.
    pub fn parts(&self) -> &[Type] {
        match self {
            Self::List(element) => std::slice::from_ref(element),
            Self::Record(parts) | Self::Variant(parts) => parts,
            _ => &[],
        }
    }

    /// All types that this one is built from.
    pub fn mentions(&self) -> impl Iterator<Item = Type> {
        let (most, last) = match self {
            Self::Closure(signature) => (signature.params.as_slice(), signature.result),
            Self::Ref(target) | Self::Pointer(target) => (&[][..], Some(*target)),
            _ => (self.parts(), None),
        };
        most.iter().copied().chain(last)
    }

    /// Whether this is a list, a record or a variant.
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::List(_) | Self::Record(_) | Self::Variant(_))
    }

    /// This type with `map` applied to each type that it mentions.
    #[must_use]
    pub fn map(&self, mut map: impl FnMut(Type) -> Type) -> Self {
        match self {
            Self::Machine(_) | Self::Reserved => self.clone(),
            Self::List(element) => Self::List(map(*element)),
            Self::Record(fields) => Self::Record(fields.iter().copied().map(map).collect()),
            Self::Variant(cases) => Self::Variant(cases.iter().copied().map(map).collect()),
            Self::Closure(Signature { params, result }) => Self::Closure(Signature {
                params: params.iter().copied().map(&mut map).collect(),
                result: result.map(map),
            }),
            Self::Ref(target) => Self::Ref(map(*target)),
            Self::Pointer(target) => Self::Pointer(map(*target)),
        }
    }
}

/// The types of a module.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Types {
    table: PrimaryMap<Type, TypeData>,
    interned: FxHashMap<TypeData, Type>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self { table: PrimaryMap::new(), interned: FxHashMap::default() };
        for name in ["i8", "i16", "i32", "i64", "f64", "ptr", "word"] {
            types.intern(TypeData::Machine(name.to_owned()));
        }
        types
    }
}

impl Types {
    /// The index of `data`, which is added if it is new.
    pub fn intern(&mut self, data: TypeData) -> Type {
        *self.interned.entry(data).or_insert_with_key(|data| self.table.push(data.clone()))
    }

    /// Makes a type to be defined later, so that its definition can mention it.
    pub fn reserve(&mut self) -> Type {
        self.table.push(TypeData::Reserved)
    }

    /// Completes a type made by [`Self::reserve`].
    pub fn define(&mut self, ty: Type, data: TypeData) {
        self.interned.entry(data.clone()).or_insert(ty);
        self.table[ty] = data;
    }

    /// The type `ref(target)`.
    pub fn reference(&mut self, target: Type) -> Type {
        self.intern(TypeData::Ref(target))
    }

    /// The type of the variable that a `ref` or a `pointer` names.
    pub fn target(&self, ty: Type) -> Option<Type> {
        match self[ty] {
            TypeData::Ref(target) | TypeData::Pointer(target) => Some(target),
            _ => None,
        }
    }

    /// A record's field or a variant's payload by number, or a list's element as number 0.
    pub fn part(&self, ty: Type, index: u32) -> Option<Type> {
        self[ty].parts().get(index as usize).copied()
    }

    /// All types, in the order of their indices.
    pub fn iter(&self) -> impl Iterator<Item = (Type, &TypeData)> {
        self.table.iter()
    }
}

impl std::ops::Index<Type> for Types {
    type Output = TypeData;

    fn index(&self, ty: Type) -> &TypeData {
        &self.table[ty]
    }
}
