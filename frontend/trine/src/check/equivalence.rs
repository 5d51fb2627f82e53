//! Structural equivalence of recursive types.
//!
//! Two types are equivalent unless some path through both ends in a difference. The search merges
//! the classes of each pair that it meets, as in Hopcroft and Karp's test for automata, so it
//! takes almost linear time and no recursion.

use rustc_hash::FxHashMap;

use super::Checker;
use super::types::{TypeData, TypeId};

/// Classes of types, as trees of links toward a representative.
#[derive(Default)]
struct Classes(FxHashMap<TypeId, TypeId>);

impl Classes {
    fn find(&mut self, mut ty: TypeId) -> TypeId {
        while let Some(&parent) = self.0.get(&ty) {
            let grandparent = self.0.get(&parent).copied().unwrap_or(parent);
            self.0.insert(ty, grandparent);
            ty = grandparent;
        }
        ty
    }

    /// Joins the classes of `a` and `b`, and tells whether they were apart.
    fn merge(&mut self, a: TypeId, b: TypeId) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        a != b && self.0.insert(a, b).is_none()
    }
}

impl Checker<'_> {
    /// Whether `a` and `b` are equivalent in the current view.
    pub(super) fn is_equivalent(&mut self, a: TypeId, b: TypeId) -> bool {
        self.difference(a, b).is_none()
    }

    /// A part of `a` and the part of `b` in its place that differ at their top, if there is one.
    pub(super) fn difference(&mut self, a: TypeId, b: TypeId) -> Option<(TypeId, TypeId)> {
        if self.head(a) == self.head(b) {
            return None;
        }
        let mut classes = Classes::default();
        let mut pending = vec![(a, b)];
        let mut assumed = Vec::new();
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.head(a), self.head(b));
            let is_settled = a == TypeId::UNKNOWN
                || b == TypeId::UNKNOWN
                || self.types.proven.contains(&(self.view, a, b));
            if is_settled || !classes.merge(a, b) {
                continue;
            }
            assumed.push((self.view, a, b));
            match (&self.types[a], &self.types[b]) {
                (TypeData::List(a), TypeData::List(b))
                | (TypeData::Pointer(a), TypeData::Pointer(b)) => pending.push((*a, *b)),
                (TypeData::Prod(left), TypeData::Prod(right))
                | (TypeData::Sum(left), TypeData::Sum(right))
                    if left.iter().map(|it| it.name).eq(right.iter().map(|it| it.name)) =>
                {
                    pending.extend(left.iter().zip(right.iter()).map(|(a, b)| (a.ty, b.ty)));
                }
                _ => return Some((a, b)),
            }
        }
        self.types.proven.extend(assumed);
        None
    }
}
