//! The blocks of a module, reduced to which values each instruction reads and writes.

use std::collections::BTreeMap;

use uncol_ir::cfg::Cfg;
use uncol_ir::{BlockData, Body, Module, Op, Terminator, Value};
use uncol_optimise::Liveness;

/// An instruction. Values are numbered in the order in which their block mentions them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    /// At most two, which must be in registers together.
    pub reads: Vec<usize>,
    pub writes: Option<usize>,
    /// Whether a later block needs the result, which must then reach memory.
    pub is_kept: bool,
}

/// Straight-line code. What it reads without having written it is in memory at the start.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Block {
    pub steps: Vec<Step>,
    pub values: usize,
}

impl Block {
    /// The first step from `from` on that reads `value`.
    pub fn next_read(&self, value: usize, from: usize) -> Option<usize> {
        (from..self.steps.len()).find(|&at| self.steps[at].reads.contains(&value))
    }
}

pub fn of_module(module: &Module) -> Vec<Block> {
    let mut blocks = Vec::new();
    for body in module.functions.values().filter_map(|function| function.body.as_ref()) {
        let liveness = Liveness::new(body, &Cfg::new(body), |_| true);
        blocks
            .extend(body.blocks.iter().map(|(id, data)| reduce(body, data, liveness.live_out(id))));
    }
    blocks.retain(|block| !block.steps.is_empty());
    blocks
}

fn reduce(body: &Body, data: &BlockData, live_out: &[Value]) -> Block {
    let passed_on = data.terminator.edges().iter().flat_map(|edge| &edge.args);
    let kept: Vec<Value> = passed_on.chain(live_out).copied().collect();
    let (mut steps, mut numbers) = (Vec::new(), BTreeMap::new());
    let mut add = |reads: &[Value], writes: Option<Value>| {
        let mut number = |value: &Value| {
            let fresh = numbers.len();
            *numbers.entry(*value).or_insert(fresh)
        };
        let mut reads: Vec<usize> =
            reads.iter().filter(|&&it| body.constant_of(it).is_none()).map(&mut number).collect();
        reads.dedup();
        if !reads.is_empty() || writes.is_some() {
            let is_kept = writes.is_some_and(|it| kept.contains(&it));
            steps.push(Step { reads, writes: writes.as_ref().map(number), is_kept });
        }
    };
    for inst in &data.insts {
        let mut reads = Vec::new();
        match inst.op {
            // What only a trap would report needs no register.
            Op::Checked(_, a, b, _) => reads.extend([a, b]),
            Op::Check(condition, _) => reads.push(condition),
            // Arguments are passed one by one.
            Op::Call(..) => inst.op.for_each_operand(|&it| add(&[it], None)),
            _ => inst.op.for_each_operand(|&it| reads.push(it)),
        }
        add(&reads, inst.result);
    }
    match data.terminator {
        Terminator::Branch(value, _) | Terminator::Return(Some(value)) => add(&[value], None),
        Terminator::TailCall(..) => data.terminator.for_each_operand(|&it| add(&[it], None)),
        _ => {}
    }
    Block { steps, values: numbers.len() }
}
