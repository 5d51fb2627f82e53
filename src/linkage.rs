//! What of a program a form holds: its entry, or the functions that it exports to C.
//!
//! A file of definitions has both: exports, and an entry that does nothing. An object of it is
//! for a C program with a `main` of its own, and an executable of it has no caller for the exports.

use uncol_ir::{Function, Module, Position};

use crate::{Emit, Target};

/// Whether `target` can link with C at all.
pub(crate) fn has_c(target: &dyn Target) -> bool {
    target.emits().contains(&Emit::Obj)
}

/// Whether `form` is a whole program, to which nothing can be linked.
pub(crate) fn is_image(form: Emit) -> bool {
    matches!(form, Emit::Exe | Emit::Bin | Emit::Hex)
}

/// The part of the high IR `module` that `form` holds.
pub(crate) fn select(module: &Module, target: &dyn Target, form: Emit) -> Module {
    let mut module = module.clone();
    let entry = module.entry.and_then(|entry| module.functions[entry].body.as_ref());
    let is_idle = entry.is_some_and(|body| body.insts().next().is_none());
    if !is_idle || !module.functions.values().any(Function::is_exported) {
        return module;
    }
    if !has_c(target) || is_image(form) {
        let exports = module.functions.values_mut().filter(|function| function.is_exported());
        exports.for_each(|function| function.symbol = None);
    } else if form != Emit::LowIr {
        module.entry = None;
    }
    module
}

/// The first function of C that the `low` IR calls, and its place in the `high` IR.
pub(crate) fn first_external<'m>(
    low: &Module,
    high: &'m Module,
) -> Option<(&'m str, Option<Position>)> {
    let is_called = |symbol| {
        low.functions.values().any(|it| it.body.is_none() && it.symbol.as_deref() == Some(symbol))
    };
    let externals = high.functions.values().filter(|function| function.body.is_none());
    externals.filter_map(|it| Some((it.symbol.as_deref()?, it.position))).find(|it| is_called(it.0))
}
