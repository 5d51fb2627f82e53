//! Ways to change a body that several passes share.

pub mod aliases;
pub mod duplicate;
pub mod slots;

use uncol_ir::{BlockData, Body, FuncId, Module};

/// A measure of the code that `block` becomes.
pub fn block_size(block: &BlockData) -> usize {
    block.insts.len() + 1
}

/// A measure of the code that `body` becomes.
pub fn size(body: &Body) -> usize {
    body.blocks.values().map(block_size).sum()
}

/// Lets `change` work on the body of `id`, if it has one, beside the rest of the module.
pub fn with_body(module: &mut Module, id: FuncId, change: impl FnOnce(&mut Module, &mut Body)) {
    if let Some(mut body) = module.functions[id].body.take() {
        change(module, &mut body);
        module.functions[id].body = Some(body);
    }
}

pub fn bodies(module: &Module) -> impl Iterator<Item = (FuncId, &Body)> {
    module.functions.iter().filter_map(|(id, function)| Some((id, function.body.as_ref()?)))
}

pub fn bodies_mut(module: &mut Module) -> impl Iterator<Item = &mut Body> {
    module.functions.values_mut().filter_map(|function| function.body.as_mut())
}
