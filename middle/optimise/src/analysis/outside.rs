//! What code that the optimiser does not see can reach: the back end's, and later stages'.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;
use uncol_ir::{FuncId, Global, Module};

use crate::CallGraph;

pub struct Outside {
    pub functions: EntitySet<FuncId>,
    pub globals: EntitySet<Global>,
}

impl Outside {
    /// The entry, the handler of stack overflow, the exports, what a unit shows, and what `keep` names.
    pub fn new(module: &Module, keep: &[&str]) -> Self {
        let (mut functions, mut globals) = (EntitySet::new(), EntitySet::new());
        functions.extend(keep.iter().filter_map(|name| module.function_named(name)));
        let shown = module.unit.iter().flat_map(|unit| &unit.shown);
        functions.extend(shown.filter_map(|name| module.function_named(name)));
        functions.extend(module.entry.into_iter().chain(module.stack_overflow));
        functions.extend(module.functions.keys().filter(|&id| module.functions[id].is_exported()));
        let keep: FxHashSet<&str> = keep.iter().copied().collect();
        let kept = module.globals.iter().filter(|(_, global)| keep.contains(global.name.as_str()));
        globals.extend(kept.map(|(id, _)| id));
        Self { functions, globals }
    }

    /// Whether `id` runs only through the direct calls in the module.
    pub fn has_known_callers(&self, graph: &CallGraph, id: FuncId) -> bool {
        !(self.functions.contains(id) || graph.is_address_taken(id) || graph.is_handler(id))
    }
}
