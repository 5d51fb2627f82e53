//! Boom's `v := z * 6 + w` after each of our stages.

use anyhow::{Context, Result, anyhow};
use uncol::OptLevel;
use uncol::inspect::Subject;
use uncol::targets::DEFAULT;
use uncol_ir::{BinaryOp, Callee, FuncId, HighOp, Module, Op};

use crate::cells;
use crate::chart::{Axis, Bars};
use crate::lab::{Lab, Program, project};
use crate::report::{Findings, Table, Verdict};

/// The procedure whose body is the statement.
const STATEMENT: &str = "Statement";
/// The real operations that Boom is left with.
const BOOMS_OPERATIONS: u64 = 4;

/// Our stages that start one of Boom's, and his name for it.
const COUNTERPARTS: [(&str, &str); 4] =
    [("frontend", "Ingestion"), ("copies", "Array"), ("inline", "Simplify"), ("tasks", "Bridge")];

const KINDS: [&str; 6] =
    ["real arithmetic", "new records", "loads and stores", "calls", "checks", "other"];
const ARITHMETIC: usize = 0;
const RECORDS: usize = 1;

/// The index in [`KINDS`].
fn kind(op: &Op) -> usize {
    match op {
        Op::Binary(BinaryOp::FAdd | BinaryOp::FSub | BinaryOp::FMul | BinaryOp::FDiv, ..) => {
            ARITHMETIC
        }
        Op::High(HighOp::MakeRecord | HighOp::Allocate { .. }, _) => RECORDS,
        Op::Load(..) | Op::Store(..) | Op::High(HighOp::Field(_), _) => 2,
        Op::Call(..) => 3,
        Op::Check(..) | Op::Compare(..) => 4,
        _ => 5,
    }
}

/// The statement after one stage.
struct Snapshot {
    stage: String,
    counts: [u64; KINDS.len()],
    text: String,
}

impl Snapshot {
    fn new(stage: String, module: &Module) -> Result<Self> {
        let root = module.function_named(STATEMENT);
        let mut functions: Vec<FuncId> =
            vec![root.with_context(|| format!("`{STATEMENT}` is gone after `{stage}`"))?];
        let (mut counts, mut text, mut next) = ([0; _], String::new(), 0);
        while let Some(&id) = functions.get(next) {
            next += 1;
            text += &module.show_function(id).to_string();
            let blocks = module.functions[id].body.iter().flat_map(|body| body.blocks.values());
            for inst in blocks.flat_map(|block| &block.insts) {
                counts[kind(&inst.op)] += 1;
                if let Op::Call(Callee::Direct(callee), _) = inst.op
                    && module.functions[callee].position.is_some()
                    && !functions.contains(&callee)
                {
                    functions.push(callee);
                }
            }
        }
        Ok(Self { stage, counts, text: text.trim_start().to_owned() })
    }
}

pub fn follow(lab: &Lab, findings: &mut Findings) -> Result<()> {
    lab.progress("following one statement");
    let path = project("experiments/programs/complex.tri");
    let input = "Prod(1.5, -2) Prod(1, 0.25) Prod(0, 3) Prod(4, 2)";
    let program = Program::new(path.clone(), input, "Prod(10.0,-11.75)\nProd(4.0,20.0)\n");
    let artefact = lab.build(&program, DEFAULT, OptLevel::O2)?;
    artefact.run().checked()?;

    let input = uncol::Input::new(&program.name, std::fs::read(&path)?);
    let subject = Subject::new(input, &[], Some(DEFAULT), OptLevel::O2)?;
    let mut snapshots = Vec::new();
    for stage in subject.stages()? {
        let module = uncol_ir::text::parse(&subject.stage(&stage, None)?);
        let module = module.map_err(|error| anyhow!("the IR after `{stage}`: {error}"))?;
        snapshots.push(Snapshot::new(stage, &module)?);
    }
    count(findings, &snapshots);

    findings.listing("The program", std::fs::read_to_string(&path)?);
    let mut last_shown = None;
    for Snapshot { stage, counts, text } in &snapshots {
        if last_shown.replace(counts) != Some(counts) {
            findings.folded_listing(format!("After `{stage}`"), text);
        }
    }
    let report = subject.report()?;
    let function = report.functions.iter().find(|function| function.name == STATEMENT);
    let function = function.context("the bytecode lacks the statement")?;
    let lines: Vec<&str> = function.instructions.iter().map(|it| it.text.as_str()).collect();
    let title =
        format!("After Boom's Instruct and Assemble, our back end: {} bytes", function.size);
    findings.folded_listing(title, lines.join("\n"));
    judge(findings, &snapshots)
}

fn count(findings: &mut Findings, snapshots: &[Snapshot]) {
    let title = "v := z * 6 + w after each stage";
    let axis = Axis::linear("instructions of IR; Boom's stages in brackets");
    let mut bars = Bars::new(title, axis).series(KINDS).stacked();
    let mut table = Table::new(title, ["stage", "Boom's"].iter().chain(&KINDS));
    let mut booms = "";
    for Snapshot { stage, counts, .. } in snapshots {
        booms = COUNTERPARTS.iter().find(|(ours, _)| ours == stage).map_or(booms, |it| it.1);
        bars.row(&format!("{stage} ({booms})"), *counts);
        table.row([cells![stage, booms], counts.map(Into::into).into()].concat());
    }
    findings.figure(bars.draw());
    findings.table(table);
}

fn judge(findings: &mut Findings, snapshots: &[Snapshot]) -> Result<()> {
    let first = snapshots.first().context("there are no stages")?.counts;
    // Lowering later spells an allocation out, after which it could not be told from other code.
    let optimised = snapshots.iter().take_while(|it| it.stage != COUNTERPARTS[3].0);
    let last = optimised.last().context("there are no stages")?.counts;
    findings.judge(
        "Simple rules remove the intermediate records",
        Verdict::of(last[RECORDS] <= 1 && last[RECORDS] < first[RECORDS]),
        format!(
            "The frontend makes {} records and the optimiser leaves {}; `v` itself may take one.",
            first[RECORDS], last[RECORDS]
        ),
    );
    findings.judge(
        "Passing on the zero halves the arithmetic",
        Verdict::of(last[ARITHMETIC] <= BOOMS_OPERATIONS),
        format!(
            "Of {} real operations {} are left, against his {BOOMS_OPERATIONS}. His rule that x × 0 \
            is 0 does not hold for IEEE doubles, where the result has the sign of x.",
            first[ARITHMETIC], last[ARITHMETIC]
        ),
    );
    Ok(())
}
