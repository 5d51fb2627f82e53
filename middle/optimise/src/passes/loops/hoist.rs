//! Moves out of a loop what each turn computes alike.
//!
//! Arithmetic that cannot fail moves from anywhere on the loop's spine. A load or a check moves
//! only from the start of the loop, past nothing that could guard it or be seen before its error.

use cranelift_entity::SecondaryMap;
use uncol_ir::cfg::table;
use uncol_ir::{Block, Body, ConvertOp, Inst, Op, Type, Value};

use super::{add_preheader, spine};
use crate::analysis::effects::{Classes, Effects};
use crate::analysis::flow::Flow;
use crate::analysis::loops::Loops;

/// Leaves `body` to be tidied.
pub fn hoist_invariants(body: &mut Body, effects: &Effects) {
    add_preheaders(body);
    let flow = Flow::new(body);
    let loops = Loops::new(&flow);
    let written = effects.of_loops(body, &flow, &loops);
    let may_collect = loops_that_may_collect(body, &loops);
    let mut homes = table::<Value, Option<Block>>(body.values().len());
    for (block, data) in &body.blocks {
        data.definitions().for_each(|value| homes[value] = Some(block));
    }
    for &header in &loops.headers {
        let Some(preheader) = flow.dominators.parent(header) else { continue };
        let mut hoister = Hoister {
            flow: &flow,
            effects,
            homes: &mut homes,
            header,
            written: written[header],
            may_collect: may_collect[header],
            passed: Passed::Nothing,
        };
        for block in spine(&flow, &loops, header) {
            hoister.hoist_from(body, block, preheader);
            hoister.passed = Passed::Guard;
        }
    }
}

fn add_preheaders(body: &mut Body) {
    let flow = Flow::new(body);
    for header in Loops::new(&flow).headers {
        add_preheader(body, &flow, header);
    }
}

fn loops_that_may_collect(body: &Body, loops: &Loops) -> SecondaryMap<Block, bool> {
    let mut may_collect = SecondaryMap::new();
    for (block, data) in &body.blocks {
        if let Some(header) = loops.around(block) {
            let mut ops = data.insts.iter().map(|inst| &inst.op);
            may_collect[header] |= ops.any(|op| matches!(op, Op::Call(..) | Op::High(..)));
        }
    }
    for &header in &loops.headers {
        if let Some(parent) = loops.parent(header) {
            may_collect[parent] |= may_collect[header];
        }
    }
    may_collect
}

/// The weightiest thing that stays in the loop before the instruction at hand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Passed {
    Nothing,
    Store,
    /// A check, a call or a branch, on which it may depend that the instruction is safe.
    Guard,
}

struct Hoister<'a> {
    flow: &'a Flow,
    effects: &'a Effects,
    homes: &'a mut SecondaryMap<Value, Option<Block>>,
    header: Block,
    written: Classes,
    may_collect: bool,
    passed: Passed,
}

impl Hoister<'_> {
    fn hoist_from(&mut self, body: &mut Body, block: Block, preheader: Block) {
        let mut insts = std::mem::take(&mut body.blocks[block].insts).into_iter().peekable();
        while let Some(inst) = insts.next() {
            let moves =
                self.is_invariant(&inst.op, None) && self.may_move(body, &inst, insts.peek());
            if moves {
                inst.result.iter().for_each(|&result| self.homes[result] = Some(preheader));
            } else if matches!(inst.op, Op::Store(..)) {
                self.passed = self.passed.max(Passed::Store);
            } else if inst.op.has_effect() || matches!(inst.op, Op::High(..)) {
                self.passed = Passed::Guard;
            }
            body.blocks[if moves { preheader } else { block }].insts.push(inst);
        }
    }

    /// Whether all operands but `except` come from before the loop.
    fn is_invariant(&self, op: &Op, except: Option<Value>) -> bool {
        let mut is_invariant = true;
        op.for_each_operand(|&value| {
            let is_inside =
                self.homes[value].is_some_and(|home| self.flow.dominates(self.header, home));
            is_invariant &= !is_inside || Some(value) == except;
        });
        is_invariant
    }

    fn may_move(&self, body: &Body, inst: &Inst, next: Option<&Inst>) -> bool {
        let is_unguarded = self.passed < Passed::Guard;
        match inst.op {
            Op::Binary(op, _, divisor) if op.is_division() => {
                is_unguarded || body.int_of(divisor).is_some_and(|divisor| divisor > 0)
            }
            Op::Convert(ConvertOp::FloatToInt, _) => is_unguarded,
            // An address that is kept while the collector runs must be a `ptr` into its object.
            Op::Offset(..) => is_unguarded && !self.may_collect,
            Op::Convert(_, operand) => {
                let mut types = inst.result.into_iter().chain([operand]).map(|v| body.type_of(v));
                !(self.may_collect && types.any(|ty| ty == Type::PTR))
            }
            Op::Unary(..) | Op::Binary(..) => true,
            // Back ends fuse a comparison with its user, so it moves only along with that.
            Op::Compare(..) => next.is_some_and(|next| {
                matches!(next.op, Op::Check(condition, _) if Some(condition) == inst.result)
                    && self.is_invariant(&next.op, inst.result)
                    && self.passed == Passed::Nothing
            }),
            Op::Check(..) | Op::Checked(..) => self.passed == Passed::Nothing,
            Op::Load(access, address) => {
                let is_variable = access.offset == 0
                    && body.constant_of(address).is_some_and(|at| at != uncol_ir::Constant::Null);
                (is_unguarded || is_variable)
                    && !access.volatile
                    && self.effects.class(body, access, address) & self.written == 0
            }
            Op::Store(..) | Op::Call(..) | Op::High(..) => false,
        }
    }
}
