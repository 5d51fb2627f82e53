//! Solves the equations among the types of one item.
//!
//! Types are graphs, and unifying two nodes merges them, so the work is nearly linear in the number
//! of nodes. The occurs check is one search for cycles at the end. Nothing here recurses.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use rustc_hash::FxHashMap;

use super::types::{Structure, Type, Types};

/// A type that may not be known yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node(u32);

impl UnifyKey for Node {
    type Value = Knowledge;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Self {
        Self(index)
    }

    fn tag() -> &'static str {
        "Node"
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Knowledge {
    Nothing,
    Built(Structure<Node>),
    /// A finished type without variables, which all its uses share.
    Ground(Type),
}

impl UnifyValue for Knowledge {
    type Error = NoError;

    fn unify_values(one: &Self, other: &Self) -> Result<Self, NoError> {
        Ok(match (one, other) {
            (Self::Nothing, _) | (_, Self::Ground(_)) => *other,
            _ => *one,
        })
    }
}

/// The nodes of a type that contains itself.
pub(super) struct Cycle(pub Vec<Node>);

/// The types made of nodes so far, which agree on the numbers of their variables.
#[derive(Default)]
pub(super) struct Finished {
    /// None for a node whose parts are being finished.
    types: FxHashMap<Node, Option<Type>>,
    variables: usize,
}

#[derive(Clone, Default)]
pub(super) struct Solver {
    pub types: Types,
    table: InPlaceUnificationTable<Node>,
    /// The nodes that have been made for instances of polymorphic types, in all items.
    pub copied: usize,
}

impl Solver {
    /// Forgets all nodes.
    pub fn start_item(&mut self) {
        self.table = InPlaceUnificationTable::new();
    }

    pub fn unknown(&mut self) -> Node {
        self.table.new_key(Knowledge::Nothing)
    }

    pub fn ground(&mut self, ty: Type) -> Node {
        self.table.new_key(Knowledge::Ground(ty))
    }

    pub fn build(&mut self, structure: Structure<Node>) -> Node {
        self.table.new_key(Knowledge::Built(structure))
    }

    /// The node that stands for all that have been merged with `node`.
    pub fn root(&mut self, node: Node) -> Node {
        self.table.find(node)
    }

    /// The outermost level of `node`, if it is known.
    pub fn structure(&mut self, node: Node) -> Option<Structure<Node>> {
        match self.table.probe_value(node) {
            Knowledge::Nothing => None,
            Knowledge::Built(structure) => Some(structure),
            Knowledge::Ground(ty) => Some(self.types.structure(ty).map(|part| self.ground(part))),
        }
    }

    /// `scheme` with a new unknown for each of its variables.
    pub fn instantiate(&mut self, scheme: Type) -> Node {
        if self.types.is_ground(scheme) {
            return self.ground(scheme);
        }
        let whole = self.unknown();
        let (mut copies, mut pending) = (FxHashMap::default(), vec![(scheme, whole)]);
        while let Some((ty, node)) = pending.pop() {
            self.copied += 1;
            let knowledge = match self.types.structure(ty) {
                Structure::Variable(_) => Knowledge::Nothing,
                _ if self.types.is_ground(ty) => Knowledge::Ground(ty),
                structure => Knowledge::Built(structure.map(|part| {
                    *copies.entry(part).or_insert_with(|| {
                        let copy = self.unknown();
                        pending.push((part, copy));
                        copy
                    })
                })),
            };
            self.table.union_value(node, knowledge);
        }
        whole
    }

    /// Makes two types equal and tells whether that can be done. If not, nothing changes.
    pub fn unify(&mut self, one: Node, other: Node) -> bool {
        let before = self.table.snapshot();
        let agree = self.merge(one, other);
        if agree {
            self.table.commit(before)
        } else {
            self.table.rollback_to(before)
        }
        agree
    }

    fn merge(&mut self, one: Node, other: Node) -> bool {
        let mut pending = vec![(one, other)];
        while let Some((one, other)) = pending.pop() {
            if self.table.unioned(one, other) {
                continue;
            }
            match (self.table.probe_value(one), self.table.probe_value(other)) {
                (Knowledge::Ground(a), Knowledge::Ground(b)) if a != b => return false,
                (Knowledge::Ground(_), Knowledge::Ground(_)) => {}
                _ => {
                    if let Some((a, b)) = self.structure(one).zip(self.structure(other)) {
                        if a.map(drop) != b.map(drop) {
                            return false;
                        }
                        pending.extend(a.parts().zip(b.parts()));
                    }
                }
            }
            self.table.union(one, other);
        }
        true
    }

    /// The type that `node` has come to, with a variable for each unknown.
    pub fn finish(&mut self, node: Node, done: &mut Finished) -> Result<Type, Cycle> {
        let (mut path, mut last) = (vec![self.root(node)], Type::INT);
        while let Some(&node) = path.last() {
            last = match (*done.types.entry(node).or_default(), self.table.probe_value(node)) {
                (Some(ty), _) | (_, Knowledge::Ground(ty)) => ty,
                (_, Knowledge::Nothing) => {
                    done.variables += 1;
                    self.types.intern(Structure::Variable(done.variables - 1))
                }
                (_, Knowledge::Built(structure)) => {
                    let structure = structure.map(|part| self.root(part));
                    let finished = |part| done.types.get(&part).copied().flatten();
                    if let Some(part) = structure.parts().find(|&part| finished(part).is_none()) {
                        if done.types.contains_key(&part) {
                            return Err(Cycle(
                                path.into_iter().skip_while(|&it| it != part).collect(),
                            ));
                        }
                        path.push(part);
                        continue;
                    }
                    self.types.intern(structure.map(|part| finished(part).unwrap_or(Type::INT)))
                }
            };
            done.types.insert(node, Some(last));
            path.pop();
        }
        Ok(last)
    }
}
