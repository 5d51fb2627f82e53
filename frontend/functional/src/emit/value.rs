//! Evaluates terms to operands: variables, records, steps and effects.

use uncol_ir::{self as ir, ConvertOp};

use super::control::Destination;
use super::object::tag_of;
use super::{Emitter, Operand};
use crate::analysis::{Form, is_cheap};
use crate::term::{Kind, Local, Step, Term, TermId};
use crate::{Effect, Shape};

impl Emitter<'_, '_> {
    /// `term` in `form`, which for [`Form::Lazy`] suspends it.
    pub(super) fn value(&mut self, term: TermId, form: Form) -> ir::Value {
        let operand = match self.code.terms[term] {
            _ if form == Form::Lazy => self.suspend(term),
            Term::Match { .. } | Term::Block(..) => self.joined(term, form),
            _ => self.evaluate(term),
        };
        self.convert(operand, form).value
    }

    /// The value of `term`, in the form that comes easiest.
    pub(super) fn evaluate(&mut self, term: TermId) -> Operand {
        match &self.code.terms[term] {
            Term::Int(number) => Operand::new(self.builder.int(ir::Type::I64, *number), Form::Int),
            Term::Bool(holds) => self.truth(*holds),
            Term::Constant(shape, _) => self.constant(term, *shape),
            Term::Local(local) => self.force_local(*local),
            Term::Closure(function) => self.closure(*function),
            Term::Call(function, ..) => self.joined(term, self.analysis.flow.results[*function]),
            Term::Apply { result, .. } => self.joined(term, (*result).into()),
            Term::Operations(first, operations) => self.operations(*first, operations),
            Term::Match { kind, .. } => {
                let inferred = self.analysis.flow.matches.get(&term).copied();
                self.joined(term, kind.or(inferred.unwrap_or(Kind::Any)).into())
            }
            Term::Block(steps, result) => {
                steps.iter().for_each(|step| self.step(step));
                self.evaluate(*result)
            }
            Term::Record(shape, fields) => {
                let fields = (fields.iter().zip(self.field_forms(*shape)))
                    .map(|(&field, form)| Operand::new(self.value(field, form), form));
                let fields: Vec<Operand> = fields.collect();
                self.allocate(tag_of(*shape), &[], &fields)
            }
            Term::Field(record, shape, index) => {
                let field = self.field(*record, *shape, *index);
                self.force(field)
            }
            &Term::Expect { value, shape, message, span } => {
                let operand = self.evaluate(value);
                self.locate(span);
                let fits = self.has_shape(operand, shape);
                self.require(fits, message);
                self.learn(value, operand, shape)
            }
            _ => {
                self.perform(term);
                self.truth(false)
            }
        }
    }

    fn truth(&mut self, holds: bool) -> Operand {
        Operand::new(self.builder.i32(holds.into()), Form::Bool)
    }

    /// The value of a term that may get it in several places.
    fn joined(&mut self, term: TermId, form: Form) -> Operand {
        let join = self.builder.block(&[form.ir_type()]);
        self.deliver(term, Destination::Join(join, form));
        self.builder.switch_to(join);
        Operand::new(self.builder.block_param(join, 0), form)
    }

    /// Evaluates a term that gives nothing.
    fn perform(&mut self, term: TermId) {
        match self.code.terms[term] {
            Term::While(condition, body) => self.repeat(condition, body),
            Term::SetField { record, shape, index, value } => {
                let (place, form) = self.fields_of(shape)[index];
                let (record, value) = (self.value(record, Form::Object), self.value(value, form));
                self.write(record, place, value);
            }
            Term::Fail(message, span) => {
                self.locate(span);
                let trap = self.failure(message);
                self.builder.terminate(ir::Terminator::Trap(trap));
                let unreached = self.builder.block(&[]);
                self.builder.switch_to(unreached);
            }
            Term::WriteText(text, span) => {
                self.locate(span);
                let text = self.builder.text(text);
                self.runtime("rt.Output.PutText", &[text]);
            }
            Term::WriteScalar(value, kind, span) => {
                let value = self.value(value, kind.into());
                self.locate(span);
                self.runtime(
                    if kind == Kind::Int { "rt.Print.Long" } else { "rt.Print.Bool" },
                    &[value],
                );
            }
            Term::Effect(effect, operand, span) => {
                let operand = operand.map(|operand| self.value(operand, Form::Int));
                self.locate(span);
                self.effect(effect, operand);
            }
            _ => _ = self.evaluate(term),
        }
    }

    fn effect(&mut self, effect: &Effect, operand: Option<ir::Value>) {
        match (effect, operand) {
            (_, Some(byte)) => {
                let byte = self.builder.convert(ConvertOp::UResize, ir::Type::I32, byte);
                self.runtime("rt.Output.PutByte", &[byte]);
            }
            (Effect::BeginFailure, _) => {
                let site = self.builder.module.positions.site(self.builder.position);
                let site = self.builder.i32(site.0 as i32);
                self.runtime("rt.Failure.Begin", &[site]);
            }
            (Effect::EndFailure, _) => self.runtime("rt.Failure.Finish", &[]),
            _ => self.runtime("rt.Pace.Publish", &[]),
        }
    }

    pub(super) fn step(&mut self, step: &Step) {
        match step {
            Step::Run(term) => self.discard(*term),
            Step::Recursive(group) => self.suspend_group(group),
            &Step::Bind(local, term) => {
                let before = self.analysis.strictness.before_definition.get(&local);
                before.into_iter().flatten().for_each(|&earlier| _ = self.force_local(earlier));
                let operand = match self.form_of(local) {
                    Form::Lazy => self.suspend(term),
                    form => Operand::new(self.value(term, form), form),
                };
                self.bind(local, operand);
            }
        }
    }

    /// Evaluates `term` for its effects.
    pub(super) fn discard(&mut self, term: TermId) {
        let after = self.builder.block(&[]);
        self.deliver(term, Destination::Drop(after));
        self.builder.switch_to(after);
    }

    /// A field as it is stored, which may be a thunk.
    pub(super) fn field(&mut self, record: TermId, shape: Shape, index: usize) -> Operand {
        let (place, form) = self.fields_of(shape)[index];
        let record = self.value(record, Form::Object);
        Operand::new(self.read(record, place), form)
    }

    /// Notes that `operand`, the value of `term`, has `shape`.
    pub(super) fn learn(&mut self, term: TermId, mut operand: Operand, shape: Shape) -> Operand {
        if shape != Shape::FUNCTION {
            operand.tag = Some(self.builder.i32(tag_of(shape)));
        }
        if let Term::Local(local) = self.code.terms[term] {
            self.bind(local, operand);
        }
        operand
    }

    /// A variable as it is now, which may be a thunk.
    pub(super) fn lookup(&mut self, local: Local) -> Operand {
        self.shared.bindings[local].unwrap_or_else(|| {
            let address = self.global(local);
            Operand::new(self.builder.load(address), self.form_of(local))
        })
    }

    pub(super) fn force_local(&mut self, local: Local) -> Operand {
        let operand = self.lookup(local);
        if operand.form != Form::Lazy {
            return operand;
        }
        let operand = self.force(operand);
        self.bind(local, operand);
        operand
    }

    /// A variable in `form`.
    pub(super) fn local_as(&mut self, local: Local, form: Form) -> Operand {
        let operand = if form == Form::Lazy { self.lookup(local) } else { self.force_local(local) };
        self.convert(operand, form)
    }

    pub(super) fn is_cheap(&self, term: TermId) -> bool {
        is_cheap(self.code, term, &|local| {
            self.shared.bindings[local].map_or(self.form_of(local), |it| it.form) != Form::Lazy
        })
    }
}
