//! Finds variables, and selects the parts of values.

use uncol_ir::{HighOp, Value};

use super::{Emitter, Flow, Unreached};
use crate::check::tree::{Place, Root, Step, StepKind, TypeId};

impl<'p> Emitter<'_, 'p> {
    pub(super) fn addresses(&mut self, places: &'p [Place]) -> Flow<Vec<Value>> {
        places.iter().map(|place| self.address(place)).collect()
    }

    /// A ref to `place`.
    pub(super) fn address(&mut self, place: &'p Place) -> Flow<Value> {
        self.find(place, &place.steps).map(|(address, _)| address)
    }

    /// The value of `place`. It is found as a variable as far as the last index with a call,
    /// which may change the list; the rest is selected from the value there.
    pub(super) fn read(&mut self, place: &'p Place) -> Flow<Value> {
        let has_calls = |step: &Step| matches!(step.kind, StepKind::Index { has_calls: true, .. });
        let found = place.steps.iter().rposition(has_calls).map_or(0, |last| last + 1);
        let (address, ty) = self.find(place, &place.steps[..found])?;
        self.at(place.span);
        let whole = self.code.load(address);
        self.select(whole, ty, &place.steps[found..])
    }

    /// A ref to the part of the root of `place` that `steps` lead to, and its type.
    fn find(&mut self, place: &'p Place, steps: &'p [Step]) -> Flow<(Value, TypeId)> {
        let (mut address, mut ty) = (self.root(place)?, place.root_type);
        for step in steps {
            let operands = self.step_operands(step)?;
            if self.is_checked() {
                let whole = self.code.load(address);
                self.check_step(whole, ty, step, &operands);
            }
            address = match &step.kind {
                StepKind::Field(number) => self.code.field_ref(address, *number),
                StepKind::Variant(number, _) => self.code.payload_ref(address, *number),
                StepKind::Index { .. } | StepKind::Slice(_) => {
                    self.code.element_ref(address, operands[0])
                }
            };
            ty = step.ty;
        }
        Ok((address, ty))
    }

    fn root(&mut self, place: &'p Place) -> Flow<Value> {
        let ty = self.unit.ty(place.root_type);
        Ok(match &place.root {
            Root::Local(local) => self.local(*local),
            Root::Global(global) => self.code.global_address(self.unit.globals[*global]),
            Root::Target(pointer) => {
                let pointer = self.proper(pointer)?;
                self.check_alive(pointer);
                let reference = self.code.module.types.reference(ty);
                self.code.high(reference, HighOp::Deref, &[pointer])
            }
            Root::Call(call) => self.call(call)?.ok_or(Unreached)?,
            Root::Memory(width, address) => {
                let address = self.value(address)?;
                self.memory(*width, ty, address).1
            }
            Root::Unfilled(span) => return Err(self.reach_hole(*span)),
        })
    }

    /// The part of `whole`, which has type `ty`, that `steps` lead to.
    pub(super) fn select(
        &mut self,
        mut whole: Value,
        mut ty: TypeId,
        steps: &'p [Step],
    ) -> Flow<Value> {
        for step in steps {
            let operands = self.step_operands(step)?;
            self.check_step(whole, ty, step, &operands);
            whole = match &step.kind {
                StepKind::Field(number) => self.code.field(whole, *number),
                StepKind::Variant(number, _) => self.code.payload(whole, *number),
                StepKind::Index { .. } => self.code.element(whole, operands[0]),
                StepKind::Slice(_) => self.code.high(
                    self.unit.ty(ty),
                    HighOp::Slice,
                    &[whole, operands[0], operands[1]],
                ),
            };
            ty = step.ty;
        }
        Ok(whole)
    }

    /// The index or the bounds of `step`, whose position it then takes.
    fn step_operands(&mut self, step: &'p Step) -> Flow<Vec<Value>> {
        let operands = match &step.kind {
            StepKind::Field(_) | StepKind::Variant(..) => Vec::new(),
            StepKind::Index { index, .. } => vec![self.value(index)?],
            StepKind::Slice(bounds) => self.values(&bounds[..])?,
        };
        self.at(step.span);
        Ok(operands)
    }

    fn check_step(&mut self, whole: Value, ty: TypeId, step: &Step, operands: &[Value]) {
        self.check_proper(whole, ty);
        match &step.kind {
            StepKind::Field(_) => {}
            StepKind::Variant(number, variants) => self.check_variant(whole, *number, variants),
            StepKind::Index { .. } => self.check_index(whole, operands[0]),
            StepKind::Slice(_) => self.check_slice(whole, operands[0], operands[1]),
        }
    }
}
