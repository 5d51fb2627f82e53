//! Which of the runtime's functions run only once the program is bound to fail.
//!
//! They are most of a small program, and not worth the time of LLVM's optimiser.

use cranelift_entity::EntitySet;
use uncol_ir::{Callee, FuncId, Module, Primitive, Terminator};

use super::callees;

/// The functions whose speed may matter, which the start-up code is not among.
pub fn worth_optimising(module: &Module) -> EntitySet<FuncId> {
    let of_source =
        module.functions.iter().filter(|(_, it)| it.position.is_some() || it.is_exported());
    let mut pending: Vec<FuncId> = of_source.map(|(id, _)| id).collect();
    pending.extend(module.address_taken());
    pending.extend(module.entry);
    // After a stack overflow, these walk millions of frames.
    let walkers = [Primitive::CallDepth, Primitive::CallSite];
    pending.extend(walkers.iter().filter_map(|walker| module.function_named(walker.name())));

    let mut found = EntitySet::new();
    while let Some(id) = pending.pop() {
        let function = &module.functions[id];
        let (true, Some(body)) = (found.insert(id), &function.body) else { continue };
        for block in body.blocks.values() {
            let is_last = matches!(block.terminator, Terminator::Trap(_) | Terminator::Unreachable);
            // A function that never returns does its ordinary work in such a block too.
            if !is_last || function.attributes.no_return {
                pending.extend(callees(block).filter_map(|callee| match callee {
                    Callee::Direct(id) => Some(id),
                    _ => None,
                }));
            }
        }
    }
    found
}
