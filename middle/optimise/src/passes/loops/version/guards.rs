//! Writes the tests in front of a loop's fast version.
//!
//! A linear value lies between what it is in the first turn and in the last that the bound allows.
//! Those two are computed in 64 bits, where they cannot wrap.

use rustc_hash::{FxHashMap, FxHashSet};
use uncol_ir::{
    Access, BinaryOp, Block, BlockData, Body, CompareOp, Constant, ConvertOp, Inst, Op, Terminator,
    Type, Value,
};

use super::survey::{Candidate, Safety, Survey};

/// What the tests have shown, once they are passed.
pub struct Outcome {
    /// Where they lead if one fails. It goes on to the loop's header.
    pub refusal: Block,
    /// What can stand for each of these values throughout the loop.
    pub known: FxHashMap<Value, Value>,
    /// The linear values that do not overflow, and the steady checked ones.
    pub fitting: FxHashSet<Value>,
}

pub struct Guards<'a> {
    body: &'a mut Body,
    survey: &'a Survey,
    preheader: Block,
    current: Block,
    outcome: Outcome,
    ends: FxHashMap<Value, [Value; 2]>,
    /// The length of each list, where that has been loaded.
    lengths: FxHashMap<Value, Value>,
}

impl<'a> Guards<'a> {
    /// Puts the tests for all candidates between `preheader` and the loop.
    pub fn emit(body: &'a mut Body, survey: &'a Survey, preheader: Block) -> Outcome {
        let terminator = body.blocks[preheader].terminator.clone();
        let refusal =
            body.blocks.push(BlockData { terminator: terminator.clone(), ..BlockData::default() });
        let outcome =
            Outcome { refusal, known: FxHashMap::default(), fitting: FxHashSet::default() };
        let (ends, lengths) = Default::default();
        let mut guards =
            Self { body, survey, preheader, current: preheader, outcome, ends, lengths };
        let candidates = || survey.candidates.iter().map(|&(_, candidate)| candidate);
        let mut holding = Vec::new();
        for candidate in candidates() {
            match candidate {
                Candidate::Holds(condition) => {
                    let early = guards.steady(condition);
                    guards.require(early);
                    holding.extend(survey.homes.contains_key(&condition).then_some(condition));
                }
                Candidate::Value(value) => _ = guards.steady(value),
                Candidate::Inside { condition, index, length } => {
                    guards.require_inside(index, length);
                    holding.push(condition);
                }
                Candidate::Fits(_) => {}
            }
        }
        // These come last, as an index that is in range needs no further test.
        for candidate in candidates() {
            if let Candidate::Fits(value) = candidate {
                guards.fitted(value);
            }
        }
        guards.require_progress();
        guards.body.blocks[guards.current].terminator = terminator;

        let is_condition = |value: &Value| matches!(survey.ops.get(value), Some(Op::Compare(..)));
        let yes = guards.body.int(Type::I32, 1);
        guards.outcome.known.extend(holding.into_iter().filter(is_condition).map(|it| (it, yes)));
        guards.outcome
    }

    fn push(&mut self, ty: Type, op: Op) -> Value {
        let result = self.body.new_value(ty);
        self.body.blocks[self.current].insts.push(Inst {
            result: Some(result),
            op,
            position: None,
        });
        result
    }

    fn require(&mut self, condition: Value) {
        let next = self.body.new_block(&[]);
        let edges = [next.into(), self.outcome.refusal.into()];
        self.body.blocks[self.current].terminator = Terminator::Branch(condition, edges);
        self.current = next;
    }

    fn require_that(&mut self, op: CompareOp, a: Value, b: Value) {
        let condition = self.push(Type::I32, Op::Compare(op, a, b));
        self.require(condition);
    }

    fn widen(&mut self, value: Value) -> Value {
        self.push(Type::I64, Op::Convert(ConvertOp::SResize, value))
    }

    fn add(&mut self, wide: Value, number: i64) -> Value {
        let number = self.body.int(Type::I64, number);
        self.push(Type::I64, Op::Binary(BinaryOp::Add, wide, number))
    }

    /// Requires that `wide` is what checked arithmetic may give.
    fn require_fit(&mut self, wide: Value) {
        let greatest = i64::from(i32::MAX);
        for (op, limit) in [(CompareOp::SLe, greatest), (CompareOp::SGe, -greatest)] {
            let limit = self.body.int(Type::I64, limit);
            self.require_that(op, wide, limit);
        }
    }

    /// Gives a steady value, which it computes if the loop does.
    fn steady(&mut self, value: Value) -> Value {
        let Some(op) = self.survey.ops.get(&value) else { return value };
        if let Some(&early) = self.outcome.known.get(&value) {
            return early;
        }
        let ty = self.body.type_of(value);
        let early = match *op {
            Op::Load(access, address) => self.load(access, address, self.survey.safety[&value]),
            Op::Checked(op, a, b, _) => {
                let [a, b] = [a, b].map(|operand| self.steady(operand));
                let [wide_a, wide_b] = [a, b].map(|operand| self.widen(operand));
                let exact = self.push(Type::I64, Op::Binary(op.wrapping(), wide_a, wide_b));
                self.require_fit(exact);
                self.outcome.fitting.insert(value);
                self.push(ty, Op::Binary(op.wrapping(), a, b))
            }
            _ => {
                let mut op = op.clone();
                op.for_each_operand_mut(|operand| *operand = self.steady(*operand));
                self.push(ty, op)
            }
        };
        self.outcome.known.insert(value, early);
        early
    }

    fn load(&mut self, access: Access, address: Value, safety: Safety) -> Value {
        let object =
            self.steady(if let Safety::Indexed { list, .. } = safety { list } else { address });
        let null = self.body.constant(Type::PTR, Constant::Null);
        self.require_that(CompareOp::Ne, object, null);
        let mut base = object;
        match safety {
            Safety::Present => {}
            Safety::Numbered(number) => {
                let index = self.body.int(Type::I32, number.into());
                self.require_element(object, index);
            }
            Safety::Indexed { index, bytes, .. } => {
                let (index, bytes) = (self.steady(index), self.steady(bytes));
                self.require_element(object, index);
                base = self.push(Type::PTR, Op::Offset(object, bytes));
            }
        }
        let value = self.push(access.ty.widened(), Op::Load(access, base));
        if access.region.holds_lengths() {
            self.lengths.insert(object, value);
        }
        value
    }

    fn require_element(&mut self, list: Value, index: Value) {
        let known = self.lengths.get(&list).copied();
        let length =
            known.unwrap_or_else(|| self.push(Type::I32, Op::Load(Access::of(Type::I32), list)));
        self.require_that(CompareOp::ULt, index, length);
    }

    /// What a linear or steady value is in the first and in the last turn, without wrapping.
    fn ends(&mut self, value: Value) -> [Value; 2] {
        if let Some(&ends) = self.ends.get(&value) {
            return ends;
        }
        let counter = self.survey.linear.get(&value).map(|&number| &self.survey.counters[number]);
        let ends = match (counter, self.survey.arithmetic(value)) {
            (None, _) => {
                let early = self.steady(value);
                [self.widen(early); 2]
            }
            (Some(counter), None) => {
                let first = self.body.blocks[self.preheader].params[counter.number];
                let [bound, _] = self.ends(counter.bound);
                [self.widen(first), self.add(bound, counter.shortfall)]
            }
            (Some(_), Some((op, a, b))) => {
                let [a, b] = [a, b].map(|operand| self.fitted(operand));
                [0, 1].map(|end| self.push(Type::I64, Op::Binary(op, a[end], b[end])))
            }
        };
        self.ends.insert(value, ends);
        ends
    }

    /// As [`Self::ends`], and requires that the loop computes just that in its 32 bits.
    fn fitted(&mut self, value: Value) -> [Value; 2] {
        let ends = self.ends(value);
        let is_computed =
            self.survey.linear.contains_key(&value) && self.survey.ops.contains_key(&value);
        if is_computed && self.outcome.fitting.insert(value) {
            ends.into_iter().for_each(|end| self.require_fit(end));
        }
        ends
    }

    fn require_inside(&mut self, index: Value, length: Value) {
        let ([length, _], zero) = (self.ends(length), self.body.int(Type::I64, 0));
        for end in self.ends(index) {
            self.require_that(CompareOp::SGe, end, zero);
            self.require_that(CompareOp::SLt, end, length);
        }
        self.outcome.fitting.insert(index);
    }

    /// Requires that each counter that the tests rely on keeps its direction.
    fn require_progress(&mut self) {
        for (number, counter) in self.survey.counters.iter().enumerate() {
            if self.survey.linear[&counter.param] != number {
                continue;
            }
            let Some(&[_, last]) = self.ends.get(&counter.param) else { continue };
            for &step in &counter.steps {
                let [_, next] = self.fitted(step);
                self.require_that(
                    if counter.is_rising { CompareOp::SGe } else { CompareOp::SLe },
                    next,
                    last,
                );
            }
        }
    }
}
