//! Merges a step with those just before it, where the values between them are needed no further.

use uncol_bytecode::{Instruction, Opcode, Operand};

use super::translate::Translator;
use super::{Step, Target};
use crate::engine::{Action, Addressing, Fields, Form};

/// How far back the step that computes an argument is sought.
const MAX_LOOK_BACK: usize = 8;

/// The most arguments of a call for which that is done.
const MAX_ARGS: usize = 16;

impl Translator<'_> {
    /// `step`, with as many of the last steps as it can take in. Those are removed.
    pub fn merge_with_earlier(&mut self, step: Step) -> Step {
        let mut step = step;
        while let Some(last) = self.steps[self.sealed..].last() {
            let Some(merged) = merge(last, &step) else { break };
            if self.liveness.outlives(self.instruction, last.fields.d) {
                break;
            }
            self.steps.pop();
            step = merged;
        }
        step
    }

    /// Has the step that computes `arg` for `call` write it straight to the register `to`.
    /// Gives false if there is no such step, or something else reads its result.
    pub fn compute_in_place(&mut self, call: &Instruction, arg: Operand, to: u32) -> bool {
        let Operand::Register(register) = arg else { return false };
        if call.args.len() > MAX_ARGS || self.liveness.outlives(self.instruction, register.0) {
            return false;
        }
        let mut reads = 0;
        call.for_each_read(|read| reads += u32::from(read == register));
        if reads > 1 {
            return false;
        }
        for step in self.steps[self.sealed..].iter_mut().rev().take(MAX_LOOK_BACK) {
            if step.result() == Some(register.0) {
                step.fields.d = to;
                return true;
            }
            let is_read_at_target = matches!(step.target, Target::Instruction(target)
                if self.liveness.is_live_before(target, register.0));
            if is_read_at_target || step.reads(register.0) || !step.spares_arguments() {
                break;
            }
        }
        false
    }
}

impl Step {
    fn result(&self) -> Option<u32> {
        self.action.has_result().then_some(self.fields.d)
    }

    /// Whether the registers where arguments go are still as they were after it.
    fn spares_arguments(&self) -> bool {
        use Action::*;
        !matches!(self.action, Call | CallIndirect | Copy | Clear | Stop)
    }

    fn reads(&self, register: u32) -> bool {
        let Fields { a, b, d, .. } = self.fields;
        self.action.reads().into_iter().zip([a, b, d]).any(|field| field == (true, register))
    }

    /// The register and the factor, if this multiplies the one by the other.
    fn as_scaling(&self) -> Option<(u32, u32)> {
        match self.action {
            Action::Compute(Opcode::Mul32, Form::AK) => Some((self.fields.a, self.fields.low())),
            _ => None,
        }
    }

    /// The base, the index and the stride, if this adds an index to a base.
    fn as_index(&self) -> Option<(u32, u32, u32)> {
        match self.action {
            Action::Compute(Opcode::Add32, Form::AB) => Some((self.fields.a, self.fields.b, 1)),
            Action::Index => Some((self.fields.a, self.fields.b, self.fields.low())),
            _ => None,
        }
    }
}

/// One step that does what `first` and `second` do, but for writing the result of `first`.
fn merge(first: &Step, second: &Step) -> Option<Step> {
    use {Action::*, Addressing::*};
    let between = first.result()?;
    let Fields { d, a, b, .. } = second.fields;
    let indexed = |action| {
        let (base, index, stride) = first.as_index().filter(|_| a == between)?;
        let k = Fields::halves(stride, second.fields.high());
        Some(Step { action, fields: Fields { a: base, b: index, k, ..second.fields }, ..*second })
    };
    match second.action {
        Compute(Opcode::Add32, Form::AB) if (a == between) != (b == between) => {
            let (index, stride) = first.as_scaling()?;
            let base = if a == between { b } else { a };
            let fields = Fields { a: base, b: index, k: stride.into(), ..second.fields };
            Some(Step { action: Index, fields, ..*second })
        }
        If(Opcode::IfNotLtF, Form::AK)
            if a == between && first.action == Compute(Opcode::AbsF, Form::AK) =>
        {
            let fields = Fields { a: first.fields.a, ..second.fields };
            Some(Step { action: IfNotSmaller, fields, ..*second })
        }
        Load(size, Based) => indexed(Load(size, Indexed)),
        Store(size, Based) if d != between => indexed(Store(size, Indexed)),
        StoreConstant(size, Based) => indexed(StoreConstant(size, Indexed)),
        _ => None,
    }
}
