//! What a call may do to its caller's objects, through ref parameters and through the heap.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashSet;
use uncol_ir::{Body, Callee, FuncId, HighOp, Module, Op, Terminator, Value};
use uncol_optimise::CallGraph;

use super::place::{Places, Root};
use super::sharing::{Objects, Sharing};

/// What running a function may do.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Summary {
    writes_all_params: bool,
    written_params: FxHashSet<usize>,
    /// The objects that it may change or move, other than through its parameters.
    pub changes: Objects,
    /// The objects that it may look at or change, other than through its parameters.
    pub touches: Objects,
}

impl Summary {
    /// Whether it may write to the variable that its parameter of number `index` names.
    pub(super) fn writes(&self, index: usize) -> bool {
        self.writes_all_params || self.written_params.contains(&index)
    }
}

/// The summaries of all functions.
pub(super) struct Effects {
    known: SecondaryMap<FuncId, Summary>,
    unknown: Summary,
}

impl Effects {
    pub(super) fn new(
        module: &Module,
        graph: &CallGraph,
        places: &SecondaryMap<FuncId, Places>,
        sharing: &Sharing,
    ) -> Self {
        let unknown = Summary {
            writes_all_params: true,
            changes: sharing.all().clone(),
            touches: sharing.all().clone(),
            ..Summary::default()
        };
        let mut effects = Self { known: SecondaryMap::new(), unknown };
        crate::calls::settle_bottom_up(graph, |id| {
            let Some(body) = &module.functions[id].body else { return false };
            let summary = effects.summarise(body, &places[id], sharing);
            let grew = summary != effects.known[id];
            effects.known[id] = summary;
            grew
        });
        effects
    }

    /// What a call of `callee` may do.
    pub(super) fn of_callee(&self, callee: Callee) -> &Summary {
        match callee {
            Callee::Direct(function) => &self.known[function],
            _ => &self.unknown,
        }
    }

    /// What the other code that `op` runs may do, with the arguments that it gets.
    pub(super) fn of_op<'a>(&'a self, op: &'a Op) -> Option<(&'a Summary, &'a [Value])> {
        match op {
            Op::Call(callee, args) => Some((self.of_callee(*callee), args)),
            Op::High(HighOp::Resume | HighOp::Suspend, _) => Some((&self.unknown, &[])),
            _ => None,
        }
    }

    fn summarise(&self, body: &Body, places: &Places, sharing: &Sharing) -> Summary {
        let mut summary = Summary::default();
        let mut callees = Vec::new();
        let mut access = |address: Value, writes: bool| {
            for place in places.of(address) {
                match place.root {
                    Root::Param(index) if writes => drop(summary.written_params.insert(index)),
                    Root::Global(_) | Root::Heap(_) => {
                        let objects = reached_through(address, body, places, sharing);
                        summary.touches.union_with(&objects);
                        if writes {
                            summary.changes.union_with(&objects);
                        }
                    }
                    _ => {}
                }
            }
        };
        for block in body.blocks.values() {
            for inst in &block.insts {
                match &inst.op {
                    Op::Load(_, address) => access(*address, false),
                    Op::Store(_, address, _) => access(*address, true),
                    Op::High(HighOp::Swap, refs) => refs.iter().for_each(|&one| access(one, true)),
                    other => callees.extend(self.of_op(other)),
                }
            }
            if let Terminator::TailCall(callee, args) = &block.terminator {
                callees.push((self.of_callee(*callee), args));
            }
        }
        for (callee, args) in &callees {
            args.iter().enumerate().for_each(|(index, &arg)| access(arg, callee.writes(index)));
        }
        for (callee, _) in callees {
            summary.changes.union_with(&callee.changes);
            summary.touches.union_with(&callee.touches);
        }
        summary
    }
}

/// The objects that may have the variable named by the ref `address` as a part.
pub(super) fn objects_around(
    address: Value,
    body: &Body,
    places: &Places,
    sharing: &Sharing,
) -> Objects {
    let mut objects = Objects::new();
    let stands_alone = |place: &super::place::Place| {
        place.is_exact && matches!(place.root, Root::Slot(_) | Root::Global(_))
    };
    if let Some(container) = places.container(address) {
        objects.grow_and_insert(container.index());
    } else if let Some(target) = sharing.target(body.type_of(address))
        && !places.of(address).iter().all(stands_alone)
    {
        objects.union_with(sharing.around(target));
    }
    objects
}

/// The objects around and within the variable named by the ref `address`.
pub(super) fn reached_through(
    address: Value,
    body: &Body,
    places: &Places,
    sharing: &Sharing,
) -> Objects {
    let mut objects = objects_around(address, body, places, sharing);
    if let Some(target) = sharing.target(body.type_of(address)) {
        objects.union_with(sharing.within(target));
    }
    objects
}
