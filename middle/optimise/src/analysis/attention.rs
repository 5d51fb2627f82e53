//! Which functions are worth the costlier passes. Most of a small program is the runtime, and
//! much of that only reports errors.

use cranelift_entity::EntitySet;
use uncol_ir::{Body, FuncId, Module, Op, Terminator};

use super::outside::Outside;
use crate::CallGraph;

pub struct Attention {
    common: EntitySet<FuncId>,
    near_checks: EntitySet<FuncId>,
}

impl Attention {
    pub fn new(module: &Module, graph: &CallGraph, outside: &Outside) -> Self {
        let mut common = EntitySet::new();
        for component in graph.components().iter().rev() {
            let is_common = |&id: &FuncId| {
                let function = &module.functions[id];
                let has_unseen_callers =
                    outside.functions.contains(id) || graph.is_address_taken(id);
                function.position.is_some()
                    || Some(id) == module.entry
                    || function.symbol.is_some()
                    || !function.attributes.no_return && (has_unseen_callers || common.contains(id))
            };
            if component.iter().any(is_common) {
                common.extend(component.iter().copied());
                let callees = component.iter().flat_map(|&id| graph.callees(id));
                common.extend(
                    callees.copied().filter(|&id| !module.functions[id].attributes.no_return),
                );
            }
        }
        let mut near_checks = EntitySet::new();
        for component in graph.components() {
            let is_near = |&id: &FuncId| {
                graph.callees(id).iter().any(|&callee| near_checks.contains(callee))
                    || module.functions[id].body.as_ref().is_some_and(has_checks)
            };
            if component.iter().any(is_near) {
                near_checks.extend(component.iter().copied());
            }
        }
        Self { common, near_checks }
    }

    /// Whether `id` is code without a position that runs only as the program ends.
    pub fn is_final(&self, id: FuncId) -> bool {
        !self.common.contains(id)
    }

    /// Whether `id`, or anything that it calls by name, has a check that might be removed.
    pub fn reaches_checks(&self, id: FuncId) -> bool {
        self.near_checks.contains(id)
    }
}

fn has_checks(body: &Body) -> bool {
    body.insts().any(|inst| matches!(inst.op, Op::Check(..) | Op::Checked(..)))
        || body.blocks.values().any(|data| matches!(data.terminator, Terminator::Trap(_)))
}
