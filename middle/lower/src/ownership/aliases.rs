//! Which of a function's ref parameters may overlap one another or the heap, at any of its calls.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use uncol_ir::{Call, Callee, FuncId, Module};
use uncol_optimise::CallGraph;

use super::place::{Place, Places, Root};

/// What one function must assume of its ref parameters.
#[derive(Clone, Default)]
pub(super) struct Aliases {
    /// It is called through closures, by callers that could pass anything.
    is_open: bool,
    pairs: FxHashSet<(usize, usize)>,
    in_heap: FxHashSet<usize>,
}

impl Aliases {
    /// Whether other functions can reach `root` without being given a ref to it.
    pub(super) fn is_public(&self, root: Root) -> bool {
        match root {
            Root::Slot(_) | Root::Owner(_) => false,
            Root::Param(index) => self.is_open || self.in_heap.contains(&index),
            Root::Global(_) | Root::Heap(_) => true,
        }
    }

    /// Whether one of the two places may lie within the other, as far as their roots and paths tell.
    pub(super) fn may_overlap(&self, a: &Place, b: &Place) -> bool {
        match (a.root, b.root) {
            (first, second) if first == second => a.may_nest_with(b),
            (Root::Global(_), Root::Global(_)) => false,
            (Root::Param(first), Root::Param(second)) => {
                self.is_open || self.pairs.contains(&(first.min(second), first.max(second)))
            }
            (first, second) => self.is_public(first) && self.is_public(second),
        }
    }

    /// Whether any place of `first` may overlap any of `second`.
    pub(super) fn any_overlap(&self, first: &[Place], second: &[Place]) -> bool {
        first.iter().any(|a| second.iter().any(|b| self.may_overlap(a, b)))
    }
}

pub(super) fn of_all(
    module: &Module,
    graph: &CallGraph,
    places: &SecondaryMap<FuncId, Places>,
) -> SecondaryMap<FuncId, Aliases> {
    let mut all = SecondaryMap::<FuncId, Aliases>::new();
    module.functions.keys().for_each(|id| all[id].is_open = graph.is_address_taken(id));
    crate::calls::settle_top_down(graph, |caller| {
        let Some(body) = &module.functions[caller].body else { return false };
        let known = all[caller].clone();
        let mut grew = false;
        for Call { callee, args, .. } in body.calls() {
            let Callee::Direct(callee) = callee else { continue };
            let refs: Vec<(usize, &[Place])> = (args.iter().map(|&arg| places[caller].of(arg)))
                .enumerate()
                .filter(|(_, set)| !set.is_empty())
                .collect();
            for (number, &(index, set)) in refs.iter().enumerate() {
                if set.iter().any(|place| known.is_public(place.root)) {
                    grew |= all[callee].in_heap.insert(index);
                }
                for &(earlier, other) in &refs[..number] {
                    grew |=
                        known.any_overlap(other, set) && all[callee].pairs.insert((earlier, index));
                }
            }
        }
        grew
    });
    all
}
