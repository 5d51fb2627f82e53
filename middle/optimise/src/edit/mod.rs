//! Ways to change a body that several passes share.

pub mod aliases;
pub mod duplicate;
pub mod slots;

use uncol_ir::{BlockData, Body, FuncId, Module, parallel};

/// A measure of the code that `block` becomes.
pub fn block_size(block: &BlockData) -> usize {
    block.insts.len() + 1
}

/// A measure of the code that `body` becomes.
pub fn size(body: &Body) -> usize {
    body.size()
}

/// Lets `change` work on the body of `id`, if it has one, beside the rest of the module.
pub fn with_body(module: &mut Module, id: FuncId, change: impl FnOnce(&mut Module, &mut Body)) {
    if let Some(mut body) = module.functions[id].body.take() {
        uncol_ir::whereabouts::note(module, &module.functions[id]);
        change(module, &mut body);
        module.functions[id].body = Some(body);
    }
}

/// Lets `change` work on the bodies of `ids`, perhaps on several at once, and gives what it says
/// of each. Meanwhile the module lacks those bodies.
pub fn with_bodies<T: Send>(
    module: &mut Module,
    ids: impl IntoIterator<Item = FuncId>,
    change: impl Fn(&Module, FuncId, &mut Body) -> T + Sync,
) -> Vec<(FuncId, T)> {
    let take = |id| Some((id, module.functions[id].body.take()?));
    let mut taken: Vec<(FuncId, Body)> = ids.into_iter().filter_map(take).collect();
    let outcomes = parallel::map(
        taken.iter_mut().collect(),
        |(_, body)| body.size(),
        |(id, body)| {
            uncol_ir::whereabouts::note(module, &module.functions[*id]);
            (*id, change(module, *id, body))
        },
    );
    taken.into_iter().for_each(|(id, body)| module.functions[id].body = Some(body));
    outcomes
}

pub fn bodies(module: &Module) -> impl Iterator<Item = (FuncId, &Body)> {
    module.functions.iter().filter_map(|(id, function)| Some((id, function.body.as_ref()?)))
}
