//! The tables that the runtime reads: file names, routines, and the globals that are roots.

use uncol_ir::{Callee, Contents, ConvertOp, Datum, Module, Op, Positions, Site, Type, WordSize};

use crate::edit::with_body;
use crate::support;

/// Replaces each call that asks for a table by the table's address.
pub(super) fn supply(module: &mut Module, word: WordSize) {
    let tables = [
        (support::FILE_NAMES, "rt.files", file_names(&module.positions)),
        (support::ROUTINES, "rt.routines", routines(&module.positions)),
        (support::GLOBAL_ROOTS, "rt.roots", global_roots(module, word)),
    ];
    let mut answers = Vec::new();
    for (question, name, data) in tables {
        if let Some(question) = module.function_named(question) {
            answers.push((
                Callee::Direct(question),
                module.add_global(name, Contents::Constant(data)),
            ));
        }
    }
    for id in module.functions.keys() {
        with_body(module, id, |code| {
            for &(question, table) in &answers {
                let address = code.global_address(table);
                for inst in code.body.blocks.values_mut().flat_map(|block| &mut block.insts) {
                    if matches!(inst.op, Op::Call(callee, _) if callee == question) {
                        inst.op = Op::Convert(ConvertOp::Cast, address);
                    }
                }
            }
        });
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
