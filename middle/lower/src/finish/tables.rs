//! The tables that the runtime reads: file names, routines, and the globals that are roots.

use rustc_hash::FxHashSet;
use uncol_ir::{
    Access, Callee, Contents, ConvertOp, Datum, Global, Module, Op, Positions, Site, Type, WordSize,
};

use crate::edit::{prepend, with_body};
use crate::support;

/// Replaces each call that asks for a table by the table's address.
///
/// The code of a unit may still run when later units have longer tables. So each unit starts by
/// putting the addresses of its own into variables, and all code looks there.
pub(super) fn supply(module: &mut Module, word: WordSize) {
    declare_earlier_roots(module);
    let tables = [
        (support::FILE_NAMES, "rt.files", file_names(&module.positions)),
        (support::ROUTINES, "rt.routines", routines(&module.positions)),
        (support::GLOBAL_ROOTS, "rt.roots", global_roots(module, word)),
    ];
    for (question, name, data) in tables {
        let question = module.function_named(question).map(Callee::Direct);
        if question.is_none() && module.unit.is_none() {
            continue;
        }
        let table = module.add_global(name, Contents::Constant(data));
        let latest = module.unit.is_some().then(|| publish(module, table, word));
        for id in module.functions.keys() {
            with_body(module, id, |code| {
                let address = code.global_address(latest.unwrap_or(table));
                let answer = match latest {
                    Some(_) => Op::Load(Access::of(word.integer()), address),
                    None => Op::Convert(ConvertOp::Cast, address),
                };
                for inst in code.body.blocks.values_mut().flat_map(|block| &mut block.insts) {
                    if matches!(inst.op, Op::Call(callee, _) if Some(callee) == question) {
                        inst.op = answer.clone();
                    }
                }
            });
        }
    }
}

/// Gives a variable, in which the entry stores the address of `table` before all else.
fn publish(module: &mut Module, table: Global, word: WordSize) -> Global {
    let name = format!("{}.latest", module.globals[table].name);
    let latest = module.add_global(name, Contents::Variable { ty: word.integer(), count: 1 });
    if let Some(entry) = module.entry {
        with_body(module, entry, |code| {
            prepend(code, |code| {
                let [latest, table] = [latest, table].map(|it| code.global_address(it));
                let table = code.convert(ConvertOp::Cast, word.integer(), table);
                code.store_at(Access::of(word.integer()), latest, table);
            });
        });
    }
    latest
}

fn declare_earlier_roots(module: &mut Module) {
    let own: FxHashSet<&str> = module.globals.values().map(|it| it.name.as_str()).collect();
    let earlier = module.unit.iter().flat_map(|unit| &unit.earlier_roots);
    let missing: Vec<String> =
        earlier.filter(|name| !own.contains(name.as_str())).cloned().collect();
    for name in missing {
        module.add_global(name, Contents::Variable { ty: Type::PTR, count: 1 });
    }
}

fn terminated(text: &str) -> impl Iterator<Item = i64> {
    text.bytes().chain([0]).map(i64::from)
}

fn file_names(positions: &Positions) -> Vec<Datum> {
    let names = positions.files.values().flat_map(|name| terminated(name));
    vec![Datum::Scalars(Type::I8, names.chain([0]).collect())]
}

fn routines(positions: &Positions) -> Vec<Datum> {
    let mut routines: Vec<_> = positions.routines.iter().collect();
    routines.sort_by_key(|routine| routine.last_line.saturating_sub(routine.first_line));
    let names_start = 4 * (3 * routines.len() + 1);
    let (mut entries, mut names) = (Vec::new(), Vec::new());
    for routine in routines {
        let sites = [routine.first_line, routine.last_line]
            .map(|line| Site::new(routine.file, line).0.into());
        entries.extend(sites.into_iter().chain([(names_start + names.len()) as i64]));
        names.extend(terminated(&routine.name));
    }
    entries.push(0);
    let names = (!names.is_empty()).then_some(Datum::Scalars(Type::I8, names));
    std::iter::once(Datum::Scalars(Type::I32, entries)).chain(names).collect()
}

/// The addresses of the traced globals, and a zero.
fn global_roots(module: &Module, word: WordSize) -> Vec<Datum> {
    (module.globals.iter())
        .filter(|(_, global)| matches!(global.contents, Contents::Variable { ty: Type::PTR, .. }))
        .map(|(id, _)| Datum::Global(id))
        .chain([Datum::Zeros(word.bytes())])
        .collect()
}
