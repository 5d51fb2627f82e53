//! `results.json`: the verdicts and all tables, with their values unrounded.

use serde_json::{Value, json};

use super::{Block, Section, machine};
use crate::lab::Absent;

pub(super) fn results(sections: &[Section], is_small: bool) -> Value {
    let experiments: Vec<Value> = sections.iter().map(experiment).collect();
    json!({ "version": 1, "small": is_small, "machine": machine(), "experiments": experiments })
}

fn experiment(section: &Section) -> Value {
    let Section { experiment, findings, failure, duration } = section;
    let claims = (experiment.claims.iter())
        .map(|it| json!({ "author": it.author, "section": it.section, "text": it.text }));
    let verdicts = (section.judgements().iter()).map(
        |it| json!({ "claim": it.claim, "verdict": it.verdict.word(), "evidence": it.evidence }),
    );
    let tables = findings.blocks.iter().filter_map(|block| match block {
        Block::Table(table) => Some(table.json()),
        _ => None,
    });
    let absent = |wants_tools: bool| -> Value {
        let chosen =
            findings.absent.iter().filter(|it| matches!(it, Absent::Tool(_)) == wants_tools);
        chosen.map(Absent::to_string).collect()
    };
    json!({
        "name": experiment.name,
        "question": experiment.question,
        "claims": claims.collect::<Value>(),
        "verdicts": verdicts.collect::<Value>(),
        "tables": tables.collect::<Value>(),
        "missing": absent(true),
        "left_out": absent(false),
        "failure": failure,
        "seconds": duration.as_secs_f64(),
    })
}
