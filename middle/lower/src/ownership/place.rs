//! Places: where the variable that a ref names, or the object that a value borrows, lies.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use uncol_ir::{
    Body, Constant, FuncId, HighOp, Inst, Module, Op, Slot, Type, TypeData, Types, Value,
};

/// Deeper places are only known to lie within the place at this depth.
const MAX_DEPTH: usize = 8;

/// What a place is reached from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Root {
    /// A slot of this frame, which no other root reaches.
    Slot(Slot),
    /// The ref parameter of this number.
    Param(usize),
    /// A global, named by its address. It is a part of nothing.
    Global(Value),
    /// The variable that this pointer or stored ref names.
    Heap(Value),
    /// The object that this value owns, which no other root reaches.
    Owner(Value),
}

/// A step from an aggregate to one of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// A field, a payload or an element of a known number.
    Fixed(i64),
    /// The element at this index.
    Indexed(Value),
}

impl Step {
    /// The step that `op` takes from its first operand, if it selects a part or a ref to one.
    pub(super) fn of(op: &HighOp, operands: &[Value], body: &Body) -> Option<Self> {
        match *op {
            HighOp::Element | HighOp::ElementRef => {
                Some(body.int_of(operands[1]).map_or(Self::Indexed(operands[1]), Self::Fixed))
            }
            HighOp::Field(number)
            | HighOp::FieldRef(number)
            | HighOp::Payload(number)
            | HighOp::PayloadRef(number) => Some(Self::Fixed(number.into())),
            _ => None,
        }
    }
}

/// A root, and the steps from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub root: Root,
    pub path: SmallVec<[Step; 2]>,
    /// If not, the place is the one that the path leads to or any within it.
    pub is_exact: bool,
}

/// The places that one value may stand for.
pub(super) type PlaceSet = SmallVec<[Place; 1]>;

impl Place {
    pub(super) fn whole(root: Root) -> Self {
        Self { root, path: SmallVec::new(), is_exact: true }
    }

    pub(super) fn somewhere_in(root: Root) -> Self {
        Self { is_exact: false, ..Self::whole(root) }
    }

    pub(super) fn part(&self, step: Step) -> Self {
        let mut part = self.clone();
        part.is_exact &= part.path.len() < MAX_DEPTH;
        if part.is_exact {
            part.path.push(step);
        }
        part
    }

    /// Whether two places of one root may lie one within the other.
    pub(super) fn may_nest_with(&self, other: &Self) -> bool {
        (self.path.iter().zip(&other.path))
            .all(|steps| !matches!(steps, (Step::Fixed(a), Step::Fixed(b)) if a != b))
    }

    /// Whether `inner` is surely this place or lies within it.
    pub(super) fn contains(&self, inner: &Self) -> bool {
        self.is_exact && self.root == inner.root && inner.path.starts_with(&self.path)
    }
}

/// Adds to `set` any place within the roots of `more`, and tells whether it grew.
pub(super) fn widen(set: &mut PlaceSet, more: &[Place]) -> bool {
    let before = set.len();
    for place in more {
        if set.iter().all(|known| known.root != place.root) {
            set.push(Place::somewhere_in(place.root));
        }
    }
    set.len() > before
}

/// The places of a function's refs. A ref that is cast from an address has none.
#[derive(Clone, Default)]
pub(super) struct Places {
    sets: FxHashMap<Value, PlaceSet>,
    /// For a ref to a part, the type of the aggregate.
    containers: FxHashMap<Value, Type>,
}

impl Places {
    pub(super) fn of_all(module: &Module) -> SecondaryMap<FuncId, Self> {
        let mut all = SecondaryMap::new();
        for (id, function) in &module.functions {
            if let Some(body) = &function.body {
                all[id] = Self::new(body, &module.types);
            }
        }
        all
    }

    fn new(body: &Body, types: &Types) -> Self {
        let is_ref = |value: Value| matches!(types[body.type_of(value)], TypeData::Ref(_));
        let mut places = Self::default();
        for value in body.values() {
            let root = match body.constant_of(value) {
                Some(Constant::Slot(slot)) => Root::Slot(slot),
                Some(Constant::Global(_)) => Root::Global(value),
                _ => continue,
            };
            places.sets.insert(value, smallvec![Place::whole(root)]);
        }
        for (index, &param) in body.params().iter().enumerate().filter(|(_, param)| is_ref(**param))
        {
            places.sets.insert(param, smallvec![Place::whole(Root::Param(index))]);
        }

        let order = uncol_ir::cfg::reverse_postorder(body);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for block in order.iter().map(|&block| &body.blocks[block]) {
                for inst in &block.insts {
                    if let Some(result) = inst.result.filter(|&result| is_ref(result)) {
                        places.define(result, inst, body, types);
                    }
                }
                for edge in block.terminator.edges() {
                    let pairs = body.blocks[edge.block].params.iter().zip(&edge.args);
                    for (&param, &arg) in pairs.filter(|(param, _)| is_ref(**param)) {
                        let more = PlaceSet::from(places.of(arg));
                        changed |= widen(places.sets.entry(param).or_default(), &more);
                    }
                }
            }
        }
        places
    }

    fn define(&mut self, result: Value, inst: &Inst, body: &Body, types: &Types) {
        let set = match &inst.op {
            Op::Convert(..) => PlaceSet::new(),
            Op::High(HighOp::Deref, operands) => smallvec![Place::whole(Root::Heap(operands[0]))],
            Op::High(op, operands) => {
                match (
                    operands.first().and_then(|&base| types.target(body.type_of(base))),
                    Step::of(op, operands, body),
                ) {
                    (Some(container), Some(step)) => {
                        self.containers.insert(result, container);
                        self.of(operands[0]).iter().map(|place| place.part(step)).collect()
                    }
                    _ => smallvec![Place::whole(Root::Heap(result))],
                }
            }
            Op::Call(_, args) => {
                let mut set = smallvec![Place::somewhere_in(Root::Heap(result))];
                for &arg in args {
                    widen(&mut set, self.of(arg));
                }
                set
            }
            _ => smallvec![Place::whole(Root::Heap(result))],
        };
        self.sets.insert(result, set);
    }

    /// The places that `value` may name; none unless it is a ref.
    pub(super) fn of(&self, value: Value) -> &[Place] {
        self.sets.get(&value).map_or(&[], |set| set)
    }

    /// The type of the aggregate that the ref `value` is known to name a part of.
    pub(super) fn container(&self, value: Value) -> Option<Type> {
        self.containers.get(&value).copied()
    }
}
