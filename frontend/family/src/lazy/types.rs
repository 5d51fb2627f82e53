//! Finished types, interned. A type whose text is enormous may still be a small graph, so each
//! knows its length without being written.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Type(u32);

impl Type {
    pub const INT: Self = Self(0);
    pub const BOOL: Self = Self(1);
}

/// The outermost level of a type, whose parts are `T`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Structure<T> {
    /// Variables are numbered by their first appearance.
    Variable(usize),
    Int,
    Bool,
    List(T),
    Pair(T, T),
    Arrow(T, T),
}

impl<T> Structure<T> {
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Structure<U> {
        match self {
            Self::Variable(number) => Structure::Variable(number),
            Self::Int => Structure::Int,
            Self::Bool => Structure::Bool,
            Self::List(element) => Structure::List(change(element)),
            Self::Pair(left, right) => Structure::Pair(change(left), change(right)),
            Self::Arrow(left, right) => Structure::Arrow(change(left), change(right)),
        }
    }

    pub fn parts(self) -> impl Iterator<Item = T> {
        let parts = match self {
            Self::Variable(_) | Self::Int | Self::Bool => [None, None],
            Self::List(element) => [Some(element), None],
            Self::Pair(left, right) | Self::Arrow(left, right) => [Some(left), Some(right)],
        };
        parts.into_iter().flatten()
    }

    /// How tightly its text holds together.
    fn tightness(&self) -> u8 {
        match self {
            Self::Arrow(..) => 0,
            Self::Pair(..) => 1,
            Self::List(_) => 2,
            Self::Variable(_) | Self::Int | Self::Bool => 3,
        }
    }
}

#[derive(Clone, Copy)]
struct Facts {
    length: usize,
    /// Whether it has no variables.
    is_ground: bool,
}

/// A piece of a type's text.
enum Piece {
    Text(&'static str),
    Variable(usize),
    Type(Type),
}

fn variable_name(number: usize) -> String {
    match ('a'..='z').nth(number) {
        Some(letter) => format!("'{letter}"),
        None => format!("'ty{number}"),
    }
}

#[derive(Clone)]
pub(super) struct Types(IndexMap<Structure<Type>, Facts, FxBuildHasher>);

impl Default for Types {
    fn default() -> Self {
        let mut types = Self(IndexMap::default());
        types.intern(Structure::Int);
        types.intern(Structure::Bool);
        types
    }
}

impl Types {
    pub fn intern(&mut self, structure: Structure<Type>) -> Type {
        if let Some(index) = self.0.get_index_of(&structure) {
            return Type(index as u32);
        }
        let lengths = self.pieces(structure).into_iter().map(|piece| match piece {
            Piece::Text(text) => text.len(),
            Piece::Variable(number) => variable_name(number).len(),
            Piece::Type(part) => self.length(part),
        });
        let length = lengths.fold(0, usize::saturating_add);
        let is_ground = !matches!(structure, Structure::Variable(_))
            && structure.parts().all(|part| self.is_ground(part));
        Type(self.0.insert_full(structure, Facts { length, is_ground }).0 as u32)
    }

    pub fn structure(&self, ty: Type) -> Structure<Type> {
        self.0.keys()[ty.0 as usize]
    }

    /// The bytes of its text, at most `usize::MAX`.
    pub fn length(&self, ty: Type) -> usize {
        self.0[ty.0 as usize].length
    }

    pub fn is_ground(&self, ty: Type) -> bool {
        self.0[ty.0 as usize].is_ground
    }

    /// The text of `ty`, which stops soon after `limit` bytes.
    pub fn text(&self, ty: Type, limit: usize) -> String {
        let (mut text, mut pending) = (String::new(), vec![Piece::Type(ty)]);
        while let Some(piece) = pending.pop().filter(|_| text.len() <= limit) {
            match piece {
                Piece::Text(fixed) => text += fixed,
                Piece::Variable(number) => text += &variable_name(number),
                Piece::Type(ty) => {
                    pending.extend(self.pieces(self.structure(ty)).into_iter().rev())
                }
            }
        }
        text
    }

    fn pieces(&self, structure: Structure<Type>) -> Vec<Piece> {
        let operand = |part| match self.structure(part).tightness() > structure.tightness() {
            true => vec![Piece::Type(part)],
            false => vec![Piece::Text("("), Piece::Type(part), Piece::Text(")")],
        };
        let (mut pieces, sign, right) = match structure {
            Structure::Variable(number) => return vec![Piece::Variable(number)],
            Structure::Int => return vec![Piece::Text("int")],
            Structure::Bool => return vec![Piece::Text("bool")],
            Structure::List(element) => (operand(element), " list", Vec::new()),
            Structure::Pair(left, right) => (operand(left), " * ", operand(right)),
            Structure::Arrow(left, right) => (operand(left), " -> ", vec![Piece::Type(right)]),
        };
        pieces.push(Piece::Text(sign));
        pieces.extend(right);
        pieces
    }
}
