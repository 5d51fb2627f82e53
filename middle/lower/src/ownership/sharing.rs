//! Which aggregate types are updated in place, and so need an object for each value.
//!
//! A type is *unique* if the program takes a ref to a part of it, or grows a variable of it with
//! `x := x ++ y`. No object of any other type ever changes, so values can share it.

use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use uncol_ir::{Body, HighOp, Module, Op, Type, Types, Value};

/// A set of unique types, which stands for all their objects.
pub(super) type Objects = FixedBitSet;

/// The unique types of a module, and how they nest.
#[derive(Default)]
pub(crate) struct Sharing {
    unique: FixedBitSet,
    within: SecondaryMap<Type, Objects>,
    around: SecondaryMap<Type, Objects>,
    /// The type of the variable that a ref of each type names.
    targets: SecondaryMap<Type, Option<Type>>,
    /// The element type of each list type.
    elements: SecondaryMap<Type, Option<Type>>,
}

impl Sharing {
    pub(super) fn new(module: &Module) -> Self {
        let types = &module.types;
        let mut sharing = Self::default();
        for body in module.functions.values().filter_map(|function| function.body.as_ref()) {
            for ty in updated_types(body, types).chain(grown_types(body)) {
                sharing.unique.grow_and_insert(ty.index());
            }
        }
        // Another unit may update anything.
        for (ty, _) in types.iter().filter(|(_, data)| module.unit.is_some() && data.is_aggregate())
        {
            sharing.unique.grow_and_insert(ty.index());
        }
        for (ty, data) in types.iter() {
            match data {
                uncol_ir::TypeData::Ref(target) => sharing.targets[ty] = Some(*target),
                uncol_ir::TypeData::List(element) => sharing.elements[ty] = Some(*element),
                _ => {}
            }
            if sharing.is_unique(ty) {
                sharing.within[ty] = sharing.reachable(types, ty);
                for &part in data.parts() {
                    sharing.around[part].grow_and_insert(ty.index());
                }
            }
        }
        sharing
    }

    fn reachable(&self, types: &Types, from: Type) -> Objects {
        let mut found = Objects::new();
        let mut pending = vec![from];
        while let Some(ty) = pending.pop() {
            if self.is_unique(ty) && !found.contains(ty.index()) {
                found.grow_and_insert(ty.index());
                pending.extend(types[ty].parts());
            }
        }
        found
    }

    /// Whether each value of type `ty` needs an object of its own.
    pub(crate) fn is_unique(&self, ty: Type) -> bool {
        self.unique.contains(ty.index())
    }

    /// Whether `list` is a list type whose elements are unique.
    pub(crate) fn has_unique_elements(&self, list: Type) -> bool {
        self.elements[list].is_some_and(|element| self.is_unique(element))
    }

    /// The type of the variable that a value of type `ty` names, if it is a ref.
    pub(super) fn target(&self, ty: Type) -> Option<Type> {
        self.targets[ty]
    }

    /// The objects that make up a value of type `ty` and can change, its own included.
    pub(super) fn within(&self, ty: Type) -> &Objects {
        &self.within[ty]
    }

    /// The objects that can have a variable of type `ty` as a part.
    pub(super) fn around(&self, ty: Type) -> &Objects {
        &self.around[ty]
    }

    /// All objects that can change.
    pub(super) fn all(&self) -> &Objects {
        &self.unique
    }
}

fn updated_types<'a>(body: &'a Body, types: &'a Types) -> impl Iterator<Item = Type> + 'a {
    body.insts().filter_map(|inst| match &inst.op {
        Op::High(HighOp::ElementRef | HighOp::FieldRef(_) | HighOp::PayloadRef(_), operands) => {
            types.target(body.type_of(operands[0]))
        }
        _ => None,
    })
}

/// The types of the joins whose left end comes from a variable, and whose result goes to one.
fn grown_types(body: &Body) -> Vec<Type> {
    #[derive(Clone, Copy, PartialEq)]
    enum Source {
        Variable,
        Joined,
    }

    let mut sources = FxHashMap::<Value, Source>::default();
    let mut grown = Vec::new();
    for (rank, block) in uncol_ir::cfg::reverse_postorder(body).into_iter().enumerate() {
        let block = &body.blocks[block];
        if rank > 0 {
            sources.extend(block.params.iter().map(|&param| (param, Source::Variable)));
        }
        let mut assigned = Vec::new();
        for inst in &block.insts {
            let source = match &inst.op {
                Op::Store(_, _, value) => {
                    assigned.push(*value);
                    None
                }
                Op::Load(access, _) if access.ty.is_traced() => Some(Source::Variable),
                Op::High(HighOp::Element | HighOp::Field(_) | HighOp::Payload(_), operands) => {
                    sources.get(&operands[0]).copied().filter(|&whole| whole == Source::Variable)
                }
                Op::High(HighOp::Concat | HighOp::Append, operands) => {
                    sources.get(&operands[0]).map(|_| Source::Joined)
                }
                _ => None,
            };
            sources.extend(inst.result.zip(source));
        }
        assigned.extend(block.terminator.edges().iter().flat_map(|edge| &edge.args));
        assigned.retain(|value| sources.get(value) == Some(&Source::Joined));
        grown.extend(assigned.into_iter().map(|value| body.type_of(value)));
    }
    grown
}
