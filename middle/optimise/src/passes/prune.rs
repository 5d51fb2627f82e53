//! Drops the functions and globals that the program cannot reach.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

use uncol_ir::{Body, Constant, Contents, Datum, FuncId, Global, Module, Op};

use crate::analysis::outside::Outside;

#[derive(Clone, Copy)]
enum Symbol {
    Function(FuncId),
    Global(Global),
}

/// Drops what neither the entry, the handler of stack overflow, nor the functions and globals
/// named in `keep` reach. The rest keep their order, but get new indices.
pub fn prune(module: &mut Module, keep: &[&str]) {
    prune_functions(module, keep);
}

/// As [`prune`], and gives the functions that stay, by their old indices.
pub(crate) fn prune_functions(module: &mut Module, keep: &[&str]) -> EntitySet<FuncId> {
    let outside = Outside::new(module, keep);
    let reached = reachable(module, &outside, |_, _| {});
    keep_only(module, reached)
}

/// As [`prune`], where an operation also reaches the functions that `helpers` names for it, since
/// code that is added later will call them. Gives the names that came up.
pub fn prune_with_helpers<'n>(
    module: &mut Module,
    helpers: impl Fn(&Body, &Op) -> &'n [&'n str],
) -> Vec<&'n str> {
    let mut names = Vec::new();
    let reached = reachable(module, &Outside::new(module, &[]), |body, found| {
        for &name in body.insts().flat_map(|inst| helpers(body, &inst.op)) {
            if !names.contains(&name) {
                names.push(name);
                found.extend(module.function_named(name).map(Symbol::Function));
            }
        }
    });
    keep_only(module, reached);
    names
}

type Reached = (EntitySet<FuncId>, EntitySet<Global>);

fn keep_only(module: &mut Module, (functions, globals): Reached) -> EntitySet<FuncId> {
    if functions.iter().count() < module.functions.len()
        || globals.iter().count() < module.globals.len()
    {
        retain(module, &functions, &globals);
    }
    functions
}

fn retain(module: &mut Module, functions: &EntitySet<FuncId>, globals: &EntitySet<Global>) {
    let (functions, globals) = (renumbered(functions), renumbered(globals));
    let function_for = |id: &mut FuncId| *id = functions[*id].unwrap_or(*id);
    let (old_functions, old_globals) = module.take_symbols();
    for (_, mut function) in old_functions.into_iter().filter(|(id, _)| functions[*id].is_some()) {
        if let Some(body) = &mut function.body {
            rename_in(body, &functions, &globals);
        }
        module.add_function(function);
    }
    for (_, mut global) in old_globals.into_iter().filter(|(id, _)| globals[*id].is_some()) {
        if let Contents::Constant(data) = &mut global.contents {
            data.iter_mut().for_each(|datum| match datum {
                Datum::Function(id) => function_for(id),
                Datum::Global(id) => *id = globals[*id].unwrap_or(*id),
                Datum::Scalars(..) | Datum::Zeros(_) => {}
            });
        }
        module.add_global(global.name, global.contents);
    }
    module.entry.iter_mut().chain(&mut module.stack_overflow).for_each(function_for);
}

/// `implied` adds what a body reaches without mentioning it.
fn reachable(
    module: &Module,
    outside: &Outside,
    mut implied: impl FnMut(&Body, &mut Vec<Symbol>),
) -> Reached {
    let mut pending: Vec<Symbol> = outside.functions.iter().map(Symbol::Function).collect();
    pending.extend(outside.globals.iter().map(Symbol::Global));
    let (mut functions, mut globals) = (EntitySet::new(), EntitySet::new());
    while let Some(symbol) = pending.pop() {
        match symbol {
            Symbol::Function(id) if !functions.contains(id) => {
                functions.insert(id);
                let Some(body) = &module.functions[id].body else { continue };
                mentions(body, &mut pending);
                implied(body, &mut pending);
            }
            Symbol::Global(id) if !globals.contains(id) => {
                globals.insert(id);
                let Contents::Constant(data) = &module.globals[id].contents else { continue };
                pending.extend(data.iter().filter_map(|datum| match *datum {
                    Datum::Function(id) => Some(Symbol::Function(id)),
                    Datum::Global(id) => Some(Symbol::Global(id)),
                    Datum::Scalars(..) | Datum::Zeros(_) => None,
                }));
            }
            _ => {}
        }
    }
    (functions, globals)
}

fn mentions(body: &Body, found: &mut Vec<Symbol>) {
    for data in body.blocks.values() {
        let named = data.insts.iter().filter_map(|inst| inst.op.function());
        found.extend(named.chain(data.terminator.function()).map(|&id| Symbol::Function(id)));
    }
    body.for_each_operand(|&value| match body.constant_of(value) {
        Some(Constant::Function(id)) => found.push(Symbol::Function(id)),
        Some(Constant::Global(id)) => found.push(Symbol::Global(id)),
        _ => {}
    });
}

fn renumbered<K: EntityRef>(kept: &EntitySet<K>) -> SecondaryMap<K, Option<K>> {
    let mut renamed = SecondaryMap::new();
    kept.iter().enumerate().for_each(|(index, id)| renamed[id] = Some(K::new(index)));
    renamed
}

fn rename_in(
    body: &mut Body,
    functions: &SecondaryMap<FuncId, Option<FuncId>>,
    globals: &SecondaryMap<Global, Option<Global>>,
) {
    for data in body.blocks.values_mut() {
        let named = data.insts.iter_mut().filter_map(|inst| inst.op.function_mut());
        for id in named.chain(data.terminator.function_mut()) {
            *id = functions[*id].unwrap_or(*id);
        }
    }
    let renamed = |constant| match constant {
        Some(Constant::Function(id)) => functions[id].map(Constant::Function),
        Some(Constant::Global(id)) => globals[id].map(Constant::Global),
        other => other,
    };
    if body.values().map(|value| body.constant_of(value)).any(|old| renamed(old) != old) {
        body.map_values(|ty, constant| (ty, renamed(constant)));
    }
}
