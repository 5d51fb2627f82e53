//! Closures, their entries, and the code that lets a closure take its arguments one at a time.

use uncol_ir::{self as ir, Datum};

use super::control::Destination;
use super::object::Place;
use super::{Convention, Emitter, Job, Operand};
use crate::analysis::Form;
use crate::term::FunctionId;

impl Convention {
    /// That of a function that takes a closure and these `parameters`.
    fn signature(parameters: &[Form], result: Form) -> ir::Signature {
        let params = std::iter::once(&Form::Object).chain(parameters).map(|form| form.ir_type());
        ir::Signature::new(params.collect::<Vec<_>>(), Some(result.ir_type()))
    }

    fn tag(&self) -> i32 {
        -(self.parameters.len() as i32)
    }

    /// The places of a closure's captures, which have these forms.
    fn places(&self, captures: &[Form]) -> Vec<Place> {
        Place::all(if self.parameters.len() == 1 { 2 } else { 3 }, captures)
    }

    /// The convention of what is left once the first argument is given.
    fn rest(&self) -> Self {
        Self { parameters: self.parameters[1..].to_vec(), result: self.result }
    }
}

impl Emitter<'_, '_> {
    fn convention(&self, id: FunctionId) -> Convention {
        let function = &self.code.functions[id];
        let kinds = function.parameters.iter().map(|&local| self.code.locals[local].kind);
        Convention {
            parameters: kinds.map(|kind| self.passed_form(kind)).collect(),
            result: if self.code.is_lazy { Form::Object } else { function.result.into() },
        }
    }

    pub(super) fn closure(&mut self, id: FunctionId) -> Operand {
        let (entry, captures) = (self.entry(id), self.captures(id));
        self.make_closure(entry, &self.convention(id), &captures)
    }

    fn make_closure(
        &mut self,
        full: ir::FuncId,
        convention: &Convention,
        captures: &[Operand],
    ) -> Operand {
        let curry = (convention.parameters.len() > 1).then(|| {
            self.function_for(Job::Curry(convention.clone()), |_| {
                let signature = Convention::signature(&convention.parameters[..1], Form::Object);
                ("closure.curry".to_owned(), signature, None)
            })
        });
        let code: Vec<ir::FuncId> = curry.into_iter().chain([full]).collect();
        if !captures.is_empty() {
            return self.allocate(convention.tag(), &code, captures);
        }
        let object = self.intern(convention.tag(), code.into_iter().map(Datum::Function));
        self.address_of(object, convention.tag())
    }

    pub(super) fn entry(&mut self, id: FunctionId) -> ir::FuncId {
        self.function_for(Job::Entry(id), |this| {
            let (function, convention) = (&this.code.functions[id], this.convention(id));
            let suffix = if this.analysis.uses.called.contains(id) { ".entry" } else { "" };
            let signature = Convention::signature(&convention.parameters, convention.result);
            (format!("{}{suffix}", function.name), signature, this.position(function.span))
        })
    }

    /// A function that is never called by name needs no worker.
    pub(super) fn entry_body(&mut self, id: FunctionId) {
        let (function, convention) = (&self.code.functions[id], self.convention(id));
        let (closure, free) = (self.builder.param(0), &self.analysis.uses.free[id]);
        let forms: Vec<Form> = free.iter().map(|&local| self.form_of(local)).collect();
        for ((&local, place), &form) in free.iter().zip(convention.places(&forms)).zip(&forms) {
            let captured = Operand::new(self.read(closure, place), form);
            self.bind(local, captured);
        }
        for (index, &local) in function.parameters.iter().enumerate() {
            self.bind(
                local,
                Operand::new(self.builder.param(index + 1), convention.parameters[index]),
            );
        }
        if self.analysis.uses.called.contains(id) {
            let argument = |this: &mut Self, index: usize, form| {
                this.local_as(function.parameters[index], form).value
            };
            return self.call(id, argument, function.span, Destination::Return(convention.result));
        }
        self.analysis.strictness.before_call[id].iter().for_each(|&it| _ = self.force_local(it));
        self.body(id, convention.result);
    }

    pub(super) fn curry_body(&mut self, convention: &Convention) {
        let rest = convention.rest();
        let resume = self.function_for(Job::Resume(convention.clone()), |_| {
            (
                "closure.resume".to_owned(),
                Convention::signature(&rest.parameters, rest.result),
                None,
            )
        });
        let closure = Operand::new(self.builder.param(0), Form::Object);
        let argument = Operand::new(self.builder.param(1), convention.parameters[0]);
        let partial = self.make_closure(resume, &rest, &[closure, argument]);
        self.builder.ret(Some(partial.value));
    }

    pub(super) fn resume_body(&mut self, convention: &Convention) {
        let mut arguments = self.builder.body.params().to_vec();
        let places = convention.rest().places(&[Form::Object, convention.parameters[0]]);
        let held: Vec<ir::Value> =
            places.into_iter().map(|it| self.read(arguments[0], it)).collect();
        arguments.splice(..1, held);
        let code = ir::Callee::Indirect(self.read(arguments[0], Place::FULL_CODE));
        self.builder.terminate(ir::Terminator::TailCall(code, arguments.into()));
    }
}
