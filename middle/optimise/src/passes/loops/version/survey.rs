//! Finds what tests in front of a loop could settle for all of its turns.

use rustc_hash::{FxHashMap, FxHashSet};
use uncol_ir::{
    Access, BinaryOp, Block, Body, CompareOp, ConvertOp, Op, Region, Terminator, Type, Value,
    WordSize,
};

use super::counters::Counter;
use crate::analysis::flow::Flow;
use crate::{LIST_HEADER, Occupant, Regions};

/// An instruction that the fast version could do without.
#[derive(Clone, Copy)]
pub enum Candidate {
    /// The check of this steady condition.
    Holds(Value),
    /// A steady load, or steady checked arithmetic.
    Value(Value),
    /// The check of this condition: that a linear index is below a steady length.
    Inside { condition: Value, index: Value, length: Value },
    /// Linear checked arithmetic.
    Fits(Value),
}

/// What makes a load safe wherever it runs. Earlier passes may have removed its own checks, for
/// reasons that hold only where it stands.
#[derive(Clone, Copy)]
pub enum Safety {
    /// That its address is not null.
    Present,
    /// That the list has an element of this index, which lies so many bytes after its first.
    Indexed { list: Value, index: Value, bytes: Value },
    /// That its address is a list with an element of this number.
    Numbered(i32),
}

/// What it takes to see which part of an object a load reads.
pub struct Layouts<'a> {
    regions: &'a Regions,
    word: WordSize,
    /// The function's shifts and extensions, in or before a loop.
    scalings: FxHashMap<Value, Op>,
}

impl<'a> Layouts<'a> {
    pub fn new(body: &Body, regions: &'a Regions, word: WordSize) -> Self {
        let scalings = body.insts().filter(|inst| {
            matches!(inst.op, Op::Binary(BinaryOp::Shl, ..) | Op::Convert(ConvertOp::UResize, _))
        });
        let scalings = scalings.filter_map(|inst| Some((inst.result?, inst.op.clone()))).collect();
        Self { regions, word, scalings }
    }

    /// The index of the element of this `size` that lies so many `bytes` after the first.
    fn index_behind(&self, body: &Body, bytes: Value, size: u32) -> Option<Value> {
        let wide = match self.scalings.get(&bytes) {
            _ if size == 1 => bytes,
            Some(&Op::Binary(BinaryOp::Shl, wide, count))
                if body.int_of(count) == Some(size.ilog2().into()) =>
            {
                wide
            }
            _ => return None,
        };
        let index = match self.scalings.get(&wide) {
            Some(&Op::Convert(ConvertOp::UResize, index)) => index,
            _ => wide,
        };
        (body.constant_of(index).is_none() && body.type_of(index) == Type::I32).then_some(index)
    }
}

/// A value is *steady* if it can be had before the loop, and *linear* if it is a counter times
/// something steady plus something steady.
#[derive(Default)]
pub struct Survey {
    /// In preorder.
    pub blocks: Vec<Block>,
    pub homes: FxHashMap<Value, Block>,
    pub ops: FxHashMap<Value, Op>,
    pub safety: FxHashMap<Value, Safety>,
    pub counters: Vec<Counter>,
    /// The number of the counter that each linear value follows.
    pub linear: FxHashMap<Value, usize>,
    pub candidates: Vec<(Block, Candidate)>,
    steady: FxHashSet<Value>,
}

impl Survey {
    /// `is_kept` tells whether the loop leaves alone what a load reads.
    pub fn new(
        body: &Body,
        flow: &Flow,
        blocks: Vec<Block>,
        layouts: &Layouts,
        is_kept: impl Fn(Access, Value) -> bool,
    ) -> Self {
        let mut survey = Self::default();
        for &block in &blocks {
            let data = &body.blocks[block];
            survey.homes.extend(data.definitions().map(|value| (value, block)));
            for (result, op) in data.insts.iter().filter_map(|inst| Some((inst.result?, &inst.op)))
            {
                survey.ops.insert(result, op.clone());
                if let Op::Load(access, address) = *op
                    && is_kept(access, address)
                {
                    survey.safety.extend(
                        survey.safety_of(body, layouts, access, address).map(|it| (result, it)),
                    );
                }
                survey.steady.extend(survey.can_run_ahead(result, op).then_some(result));
            }
        }
        survey.blocks = blocks;
        survey.counters = survey
            .blocks
            .iter()
            .filter_map(|&block| survey.counter_at(body, flow, block))
            .collect();
        for (number, counter) in survey.counters.iter().enumerate().rev() {
            survey.linear.insert(counter.param, number);
        }
        let mut selective = FxHashSet::default();
        for block in survey.blocks.clone() {
            if flow.dominators.parent(block).is_some_and(|above| selective.contains(&above))
                && block != survey.blocks[0]
            {
                selective.insert(block);
            }
            survey.find_candidates(body, flow, block, selective.contains(&block));
            if survey.selects_turns(body, block) {
                let edges = body.blocks[block].terminator.edges().iter().map(|edge| edge.block);
                selective.extend(edges.filter(|&arm| flow.predecessors(arm).len() == 1));
            }
        }
        survey
    }

    pub fn is_steady(&self, value: Value) -> bool {
        !self.homes.contains_key(&value) || self.steady.contains(&value)
    }

    /// The operation that gives `value` in the loop, checked or not.
    pub fn arithmetic(&self, value: Value) -> Option<(BinaryOp, Value, Value)> {
        match *self.ops.get(&value)? {
            Op::Binary(op, a, b) => Some((op, a, b)),
            Op::Checked(op, a, b, _) => Some((op.wrapping(), a, b)),
            _ => None,
        }
    }

    fn can_run_ahead(&self, result: Value, op: &Op) -> bool {
        match *op {
            Op::Binary(op, ..) if op.is_division() => false,
            Op::Binary(_, a, b) | Op::Compare(_, a, b) | Op::Checked(_, a, b, _) => {
                self.is_steady(a) && self.is_steady(b)
            }
            Op::Unary(_, a)
            | Op::Convert(ConvertOp::UResize | ConvertOp::SResize | ConvertOp::IntToFloat, a) => {
                self.is_steady(a)
            }
            Op::Load(_, address) => match self.safety.get(&result) {
                Some(&Safety::Indexed { list, bytes, .. }) => {
                    self.is_steady(list) && self.is_steady(bytes)
                }
                Some(_) => self.is_steady(address),
                None => false,
            },
            _ => false,
        }
    }

    fn safety_of(
        &self,
        body: &Body,
        layouts: &Layouts,
        access: Access,
        address: Value,
    ) -> Option<Safety> {
        let occupant = layouts.regions.get(&access.region);
        // A wrong number does no harm, but a wrong address might be followed.
        if access.volatile
            || access.region == Region::ANY
            || access.ty == Type::PTR && occupant.is_none()
        {
            return None;
        }
        let size = access.ty.size(layouts.word);
        if let Some(&Op::Offset(list, bytes)) = self.ops.get(&address) {
            let index =
                layouts.index_behind(body, bytes, size).filter(|_| access.offset == LIST_HEADER)?;
            return occupant.map(|_| Safety::Indexed { list, index, bytes });
        }
        match occupant {
            Some(Occupant::Element { .. }) => {
                let distance = access.offset.checked_sub(LIST_HEADER).filter(|&it| it >= 0)?;
                Some(Safety::Numbered(distance / size as i32))
            }
            Some(Occupant::Field) => Some(Safety::Present),
            _ => (access.offset == 0).then_some(Safety::Present),
        }
    }

    /// Whether `block` chooses by a counter between two ways within the loop. What lies on those
    /// is often out of range in the first or the last turn.
    fn selects_turns(&self, body: &Body, block: Block) -> bool {
        let Terminator::Branch(condition, edges) = &body.blocks[block].terminator else {
            return false;
        };
        let Some(Op::Compare(_, a, b)) = self.ops.get(condition) else { return false };
        (self.linear.contains_key(a) || self.linear.contains_key(b))
            && edges.iter().all(|edge| self.blocks.contains(&edge.block))
    }

    fn find_candidates(&mut self, body: &Body, flow: &Flow, block: Block, is_selective: bool) {
        for inst in &body.blocks[block].insts {
            let counter = inst.result.and_then(|result| self.counter_behind(body, flow, result));
            self.linear.extend(inst.result.zip(counter));
            let candidate = match (&inst.op, inst.result) {
                (&Op::Check(condition, _), _) if self.is_steady(condition) => {
                    Some(Candidate::Holds(condition))
                }
                (Op::Load(..) | Op::Checked(..), Some(result)) if self.is_steady(result) => {
                    Some(Candidate::Value(result))
                }
                _ if is_selective => None,
                (&Op::Check(condition, _), _) => self.as_index_check(body, flow, condition),
                (Op::Checked(..), Some(result)) => counter.map(|_| Candidate::Fits(result)),
                _ => None,
            };
            self.candidates.extend(candidate.map(|candidate| (block, candidate)));
        }
    }

    /// The counter that `operand` follows, if its range is known where `user` is defined.
    fn counter_for(&self, flow: &Flow, operand: Value, user: Value) -> Option<usize> {
        let is_bounded =
            |&number: &usize| flow.dominates(self.counters[number].inside, self.homes[&user]);
        self.linear.get(&operand).copied().filter(is_bounded)
    }

    fn counter_behind(&self, body: &Body, flow: &Flow, value: Value) -> Option<usize> {
        let (op, a, b) = self.arithmetic(value)?;
        let is_sum = matches!(op, BinaryOp::Add | BinaryOp::Sub);
        let is_scaling =
            op == BinaryOp::Mul || op == BinaryOp::Shl && matches!(body.int_of(b), Some(0..31));
        match [a, b].map(|operand| self.counter_for(flow, operand, value)) {
            [Some(first), Some(second)] => (is_sum && first == second).then_some(first),
            [Some(counter), None] if is_sum || is_scaling => self.is_steady(b).then_some(counter),
            [None, Some(counter)] if is_sum || is_scaling => self.is_steady(a).then_some(counter),
            _ => None,
        }
    }

    fn as_index_check(&self, body: &Body, flow: &Flow, condition: Value) -> Option<Candidate> {
        let (&Op::Compare(CompareOp::ULt, index, length)
        | &Op::Compare(CompareOp::UGt, length, index)) = self.ops.get(&condition)?
        else {
            return None;
        };
        self.counter_for(flow, index, condition)?;
        (self.is_steady(length) && body.type_of(length) == Type::I32).then_some(Candidate::Inside {
            condition,
            index,
            length,
        })
    }
}
