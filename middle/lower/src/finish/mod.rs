//! The stages between the expansion of high operations and a back end.

mod allocation;
mod resumable;
mod root_frame;
mod roots;
mod sites;
mod soften;
mod tables;
mod tail_arguments;
mod task_support;
mod tasks;

use uncol_ir::{Level, Module, WordSize};
use uncol_optimise::{CallGraph, prune};

pub(crate) use self::roots::place_roots;
pub(crate) use self::sites::note_sites;
pub(crate) use self::soften::soften;
pub(crate) use self::tail_arguments::limit_tail_arguments;
pub(crate) use self::tasks::make_resumable;
use crate::calls::Reach;

/// Drops what is not reached, adds the runtime's tables and the stack checks, and makes it low IR.
pub(crate) fn seal(module: &mut Module, word: WordSize) {
    prune(module, &[]);
    tables::supply(module, word);
    prune(module, &[]);
    mark_stack_checks(module);
    module.level = Level::Low(word);
}

/// Marks enough functions that every cycle of calls, direct, indirect or through C, has a marked one.
fn mark_stack_checks(module: &mut Module) {
    let graph = CallGraph::new(module);
    let reaches_indirect_call = Reach::new(module, &graph, |id| graph.calls_unknown(id), |_| false);
    for (id, function) in &mut module.functions {
        function.attributes.checks_stack = function.is_exported()
            || graph.is_recursive(id)
            || (graph.is_address_taken(id) && reaches_indirect_call.has(id));
    }
}
