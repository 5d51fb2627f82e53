//! Which operations of the high IR only one language uses.

use std::collections::BTreeSet;

use anyhow::Result;
use uncol_ir::{Module, Op};

use crate::cells;
use crate::lab::{Lab, languages};
use crate::report::text::list;
use crate::report::{Findings, Table, Verdict};

/// The names of the high operations in `module`.
fn operations(module: &Module) -> BTreeSet<String> {
    let bodies = module.functions.values().filter_map(|function| function.body.as_ref());
    let insts = bodies.flat_map(|body| body.blocks.values()).flat_map(|block| &block.insts);
    let name = |op: &Op| match op {
        Op::High(op, _) => format!("{op:?}").split(['(', ' ']).next().map(str::to_owned),
        _ => None,
    };
    insts.filter_map(|inst| name(&inst.op)).collect()
}

pub fn measure(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let (examples, mut used) = (lab.examples()?, Vec::new());
    for language in languages() {
        let mut names = BTreeSet::new();
        for program in examples.iter().filter(|program| program.is_in(language)) {
            names.extend(operations(program.check()?.module()));
        }
        used.push((language.name, names));
    }
    let users = |name: &String| used.iter().filter(|(_, names)| names.contains(name)).count();
    let mut table = Table::new(
        "The high operations in each language's examples",
        ["language", "operations", "those that no other uses"],
    );
    let mut particular = Vec::new();
    for (language, names) in &used {
        let own: Vec<&String> = names.iter().filter(|name| users(name) == 1).collect();
        table.row(cells![*language, names.len(), list(&own)]);
        if !own.is_empty() {
            particular.push(format!("{} for {language}", own.len()));
        }
    }
    findings.table(table);
    let evidence = format!(
        "Operations that the examples of only one language use: {}. Yet no pair has a bridge, as \
        the shared middle lowers all operations for all machines.",
        list(&particular)
    );
    let verdict = Verdict::of(!particular.is_empty());
    findings.judge("Some languages need operations of their own", verdict, evidence);
    Ok(())
}
