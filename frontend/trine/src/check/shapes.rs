//! The types as a running program has them: without names, boxes or duplicates.
//!
//! Two types have one *shape* when their unfoldings are the same but for the names of fields.
//! The shapes are found as the states of a minimal automaton are, by refining a partition.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::Checker;
use super::tree::index;
use super::types::{TypeData, TypeId, View};

index!(
    /// A class of types that are represented, read and written alike.
    Shape
);

/// A shape, or with another `Part` a type on its way to one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ShapeData<Part = Shape> {
    Int,
    Bool,
    Char,
    Real,
    Unit,
    Word,
    Bits32,
    Bits64,
    Object,
    List(Part),
    Pointer(Part),
    Prod(Vec<Part>),
    Sum(Vec<Part>),
}

impl<Part: Copy> ShapeData<Part> {
    pub fn parts(&self) -> &[Part] {
        match self {
            Self::List(part) | Self::Pointer(part) => std::slice::from_ref(part),
            Self::Prod(parts) | Self::Sum(parts) => parts,
            _ => &[],
        }
    }

    fn map<New>(&self, mut map: impl FnMut(Part) -> New) -> ShapeData<New> {
        match self {
            Self::Int => ShapeData::Int,
            Self::Bool => ShapeData::Bool,
            Self::Char => ShapeData::Char,
            Self::Real => ShapeData::Real,
            Self::Unit => ShapeData::Unit,
            Self::Word => ShapeData::Word,
            Self::Bits32 => ShapeData::Bits32,
            Self::Bits64 => ShapeData::Bits64,
            Self::Object => ShapeData::Object,
            Self::List(part) => ShapeData::List(map(*part)),
            Self::Pointer(part) => ShapeData::Pointer(map(*part)),
            Self::Prod(parts) => ShapeData::Prod(parts.iter().copied().map(map).collect()),
            Self::Sum(parts) => ShapeData::Sum(parts.iter().copied().map(map).collect()),
        }
    }
}

pub struct Shapes {
    pub table: PrimaryMap<Shape, ShapeData>,
    of_type: Vec<Shape>,
}

impl Shapes {
    pub fn of(&self, ty: TypeId) -> Shape {
        self.of_type[ty.index()]
    }
}

impl Checker<'_> {
    /// The shapes of all types that have been mentioned, and of their parts.
    pub(super) fn shapes(&mut self) -> Shapes {
        self.view = View::Everything;
        // Unfolding a name may add types.
        let mut heads = Vec::new();
        while heads.len() < self.types.len() {
            heads.push(self.head(TypeId::new(heads.len())));
        }
        let nodes: IndexSet<TypeId, FxBuildHasher> = heads.iter().copied().collect();
        let node_of = |ty: TypeId| nodes.get_index_of(&heads[ty.index()]).unwrap_or(0);
        let graph: Vec<_> = nodes.iter().map(|&ty| erase(&self.types[ty]).map(node_of)).collect();

        let (class_of, classes) = refine(&graph);
        let shape = |node: usize| Shape::new(class_of[node]);
        Shapes {
            table: classes.iter().map(|members| graph[members[0]].map(shape)).collect(),
            of_type: heads.iter().map(|&head| shape(node_of(head))).collect(),
        }
    }
}

fn erase(data: &TypeData) -> ShapeData<TypeId> {
    match data {
        TypeData::Int | TypeData::Literal => ShapeData::Int,
        TypeData::Bool => ShapeData::Bool,
        TypeData::Char => ShapeData::Char,
        TypeData::Real => ShapeData::Real,
        TypeData::Word => ShapeData::Word,
        TypeData::Bits32 => ShapeData::Bits32,
        TypeData::Bits64 => ShapeData::Bits64,
        TypeData::Object => ShapeData::Object,
        TypeData::List(element) => ShapeData::List(*element),
        TypeData::Pointer(target) => ShapeData::Pointer(*target),
        TypeData::Prod(fields) => ShapeData::Prod(fields.iter().map(|it| it.ty).collect()),
        TypeData::Sum(variants) => ShapeData::Sum(variants.iter().map(|it| it.ty).collect()),
        // An unfilled type has its standard value alone, and no value has one of the others.
        TypeData::Unit
        | TypeData::Unfilled(_)
        | TypeData::Unknown
        | TypeData::Alias(_)
        | TypeData::Formal(..)
        | TypeData::Open(..) => ShapeData::Unit,
    }
}

type Members = IndexSet<usize, FxBuildHasher>;

/// The coarsest classes of nodes in which members agree in their kind and their parts' classes:
/// each node's class, and each class's members.
///
/// Only a node with a part that has changed class is looked at again. The largest piece of a class
/// keeps its number, so a node changes class a logarithmic number of times.
fn refine(graph: &[ShapeData<usize>]) -> (Vec<usize>, Vec<Members>) {
    let mut users = vec![Vec::new(); graph.len()];
    for (node, data) in graph.iter().enumerate() {
        data.parts().iter().for_each(|&part| users[part].push(node));
    }
    let mut class_of = vec![0; graph.len()];
    let mut classes: Vec<Members> = vec![(0..graph.len()).collect()];
    let mut doubtful = classes[0].clone();
    while !doubtful.is_empty() {
        let mut splits =
            IndexMap::<usize, IndexMap<_, Members, FxBuildHasher>, FxBuildHasher>::default();
        for node in std::mem::take(&mut doubtful) {
            let signature = graph[node].map(|part| class_of[part]);
            classes[class_of[node]].swap_remove(&node);
            splits.entry(class_of[node]).or_default().entry(signature).or_default().insert(node);
        }
        for (class, pieces) in splits {
            for mut piece in pieces.into_values() {
                if piece.len() > classes[class].len() {
                    std::mem::swap(&mut piece, &mut classes[class]);
                }
                for &node in &piece {
                    class_of[node] = classes.len();
                    doubtful.extend(&users[node]);
                }
                classes.extend((!piece.is_empty()).then_some(piece));
            }
        }
    }
    (class_of, classes)
}
