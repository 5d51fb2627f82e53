//! Finds the parameters of a loop that move one way, toward a steady bound.

use uncol_ir::{BinaryOp, Block, Body, CompareOp, Op, Terminator, Type, Value};

use super::survey::Survey;
use crate::analysis::flow::Flow;

/// Through how many meetings of paths a counter's next value is followed.
const MAX_DEPTH: u32 = 2;

/// Where `inside` dominates, the parameter lies between its first value and `bound + shortfall`,
/// provided that `steps` neither wrap nor go the wrong way.
pub struct Counter {
    pub param: Value,
    /// Its place among the header's parameters.
    pub number: usize,
    pub bound: Value,
    pub shortfall: i64,
    pub is_rising: bool,
    pub inside: Block,
    /// The values that it may take next: itself, plus or minus something steady.
    pub steps: Vec<Value>,
}

impl Survey {
    /// The counter that `block` tests, if it leaves the loop by such a test.
    pub(super) fn counter_at(&self, body: &Body, flow: &Flow, block: Block) -> Option<Counter> {
        let Terminator::Branch(condition, [yes, no]) = &body.blocks[block].terminator else {
            return None;
        };
        let &Op::Compare(op, a, b) = self.ops.get(condition)? else { return None };
        let (op, inside) = match [yes, no].map(|edge| self.blocks.contains(&edge.block)) {
            [true, false] => (op, yes.block),
            [false, true] => (op.negated()?, no.block),
            _ => return None,
        };
        let (lesser, greater, gap) = match op {
            CompareOp::SLt => (a, b, 1),
            CompareOp::SLe => (a, b, 0),
            CompareOp::SGt => (b, a, 1),
            CompareOp::SGe => (b, a, 0),
            _ => return None,
        };
        let is_rising = self.is_steady(greater);
        let (param, bound, shortfall) =
            if is_rising { (lesser, greater, -gap) } else { (greater, lesser, gap) };
        let header = self.blocks[0];
        let number = body.blocks[header].params.iter().position(|&it| it == param)?;
        let mut counter =
            Counter { param, number, bound, shortfall, is_rising, inside, steps: Vec::new() };
        let is_counter = self.is_steady(bound)
            && body.type_of(param) == Type::I32
            && flow.predecessors(inside) == [block]
            && self.gather_steps(body, flow, &mut counter, (header, number), MAX_DEPTH);
        is_counter.then_some(counter)
    }

    /// Whether all that the loop passes to this parameter of this block is the counter or a step.
    fn gather_steps(
        &self,
        body: &Body,
        flow: &Flow,
        counter: &mut Counter,
        (block, number): (Block, usize),
        depth: u32,
    ) -> bool {
        let sources = flow.predecessors(block).iter().filter(|from| self.blocks.contains(from));
        let edges = sources.flat_map(|&from| body.blocks[from].terminator.edges());
        edges.filter(|edge| edge.block == block).map(|edge| edge.args[number]).all(|next| {
            let Some(&home) = self.homes.get(&next) else { return false };
            let param = counter.param;
            let is_step = match self.arithmetic(next) {
                Some((BinaryOp::Add, a, b)) if b == param => self.is_steady(a),
                Some((BinaryOp::Add | BinaryOp::Sub, a, b)) => a == param && self.is_steady(b),
                _ => false,
            };
            if is_step {
                counter.steps.push(next);
                return flow.dominates(counter.inside, home);
            }
            let merged = body.blocks[home].params.iter().position(|&it| it == next);
            next == param
                || depth > 0
                    && home != self.blocks[0]
                    && merged.is_some_and(|number| {
                        self.gather_steps(body, flow, counter, (home, number), depth - 1)
                    })
        })
    }
}
