//! Gives an inner loop a fast version, which runs if tests in front of it show that some of its
//! checks cannot fail in any turn. Otherwise the loop runs as it was, so errors stay the same.
//!
//! That serves the checks and loads that are the same in each turn, under whatever conditions, and
//! the checks of indices and sums that follow a counter.

mod counters;
mod guards;
mod survey;

use cranelift_entity::EntityRef;
use uncol_ir::{Block, Body, Op, WordSize};

use self::guards::{Guards, Outcome};
use self::survey::{Candidate, Layouts, Survey};
use super::{add_preheader, innermost, spine};
use crate::Regions;
use crate::analysis::effects::Effects;
use crate::analysis::flow::Flow;
use crate::analysis::loops::Loops;
use crate::edit::block_size;
use crate::edit::duplicate::duplicate;

/// The most code that is copied for each instruction that the loop loses.
const MAX_SIZE_PER_SAVING: usize = 32;
/// The largest loop that is copied.
const MAX_SIZE: usize = 300;

/// Tells whether `body` has changed, and so is to be tidied.
pub fn version_loops(
    body: &mut Body,
    effects: &Effects,
    regions: &Regions,
    word: WordSize,
) -> bool {
    let layouts = Layouts::new(body, regions, word);
    let flow = Flow::new(body);
    let loops = Loops::new(&flow);
    let written = effects.of_loops(body, &flow, &loops);
    let mut surveys = Vec::new();
    for blocks in innermost(&flow, &loops) {
        let size: usize = blocks.iter().map(|&block| block_size(&body.blocks[block])).sum();
        let mut insts = blocks.iter().flat_map(|&block| &body.blocks[block].insts);
        if size > MAX_SIZE || insts.any(|inst| matches!(inst.op, Op::Call(..) | Op::High(..))) {
            continue;
        }
        let (spine, written) = (spine(&flow, &loops, blocks[0]), written[blocks[0]]);
        let is_kept = |access, address| effects.class(body, access, address) & written == 0;
        let survey = Survey::new(body, &flow, blocks, &layouts, is_kept);
        // What is steady and runs in each turn needs no version, since peeling removes it.
        let gains = survey.candidates.iter().filter(|(block, candidate)| {
            !(matches!(candidate, Candidate::Holds(_) | Candidate::Value(_))
                && spine.contains(block))
        });
        if size <= gains.count() * MAX_SIZE_PER_SAVING {
            surveys.push(survey);
        }
    }
    if surveys.is_empty() {
        return false;
    }

    let preheaders: Vec<Block> =
        surveys.iter().map(|it| add_preheader(body, &flow, it.blocks[0])).collect();
    let outcomes: Vec<Outcome> = (surveys.iter().zip(preheaders))
        .map(|(survey, preheader)| Guards::emit(body, survey, preheader))
        .collect();
    let groups: Vec<Vec<Block>> = surveys.into_iter().map(|survey| survey.blocks).collect();
    let mut next_copy = body.blocks.len();
    duplicate(body, &groups, |_, _, _| None);
    for (group, outcome) in groups.iter().zip(outcomes) {
        let copies = next_copy..next_copy + group.len();
        next_copy = copies.end;
        let slow_header = Block::new(copies.start);
        for block in copies.map(Block::new).chain([outcome.refusal]) {
            let edges = body.blocks[block].terminator.edges_mut().iter_mut();
            edges.filter(|edge| edge.block == group[0]).for_each(|edge| edge.block = slow_header);
        }
        group.iter().for_each(|&block| make_fast(body, block, &outcome));
    }
    true
}

fn make_fast(body: &mut Body, block: Block, outcome: &Outcome) {
    let data = &mut body.blocks[block];
    data.for_each_operand_mut(|value| *value = *outcome.known.get(value).unwrap_or(value));
    for inst in &mut data.insts {
        if let Op::Checked(op, a, b, _) = inst.op
            && inst.result.is_some_and(|result| outcome.fitting.contains(&result))
        {
            inst.op = Op::Binary(op.wrapping(), a, b);
        }
    }
}
