//! Calls: of known functions through their workers, and of unknown ones through closures.

use uncol_ir::{self as ir, CompareOp};
use uncol_source::Span;

use super::control::Destination;
use super::object::Place;
use super::{Emitter, Job, Operand, when};
use crate::analysis::Form;
use crate::normalise::MAX_ARITY;
use crate::nowhere;
use crate::term::{FunctionId, Kind, TermId};

impl Emitter<'_, '_> {
    fn worker(&mut self, id: FunctionId) -> ir::FuncId {
        self.function_for(Job::Worker(id), |this| {
            let function = &this.code.functions[id];
            let locals = this.analysis.uses.free[id].iter().chain(&function.parameters);
            let params: Vec<ir::Type> = locals.map(|&it| this.form_of(it).ir_type()).collect();
            let result = this.analysis.flow.results[id].ir_type();
            let signature = ir::Signature::new(params, Some(result));
            (function.name.to_owned(), signature, this.position(function.span))
        })
    }

    pub(super) fn worker_body(&mut self, id: FunctionId) {
        let (function, free) = (&self.code.functions[id], &self.analysis.uses.free[id]);
        let params = self.builder.body.params().to_vec();
        let (outside, own) = params.split_at(free.len());
        let types: Vec<ir::Type> = own.iter().map(|&value| self.builder.type_of(value)).collect();
        let restart = self.builder.block(&types);
        self.builder.jump(restart, own);
        self.builder.switch_to(restart);
        self.restart = Some((id, restart));

        let own = self.builder.body.blocks[restart].params.clone();
        for (&local, &value) in
            free.iter().chain(&function.parameters).zip(outside.iter().chain(&own))
        {
            self.bind(local, Operand::new(value, self.form_of(local)));
        }
        self.body(id, self.analysis.flow.results[id]);
    }

    /// Emits the body of a function whose variables are bound.
    pub(super) fn body(&mut self, id: FunctionId, result: Form) {
        let function = &self.code.functions[id];
        let span = function.span;
        if function.is_written && span != nowhere(span.file) {
            let file = self.file_of(span);
            let line = |offset| self.shared.sources[span.file].location(offset).line;
            self.builder.module.positions.routines.push(ir::Routine {
                name: function.name.to_owned(),
                file,
                first_line: line(span.start),
                last_line: line(span.end),
            });
        }
        // An eager language's helpers change objects, and must not be stopped halfway.
        if self.code.is_lazy || span != nowhere(span.file) {
            self.poll();
        }
        self.deliver(function.body, Destination::Return(result));
    }

    /// Calls a known function. `argument` gives that of some number in some form.
    pub(super) fn call(
        &mut self,
        id: FunctionId,
        argument: impl Fn(&mut Self, usize, Form) -> ir::Value,
        span: Span,
        destination: Destination,
    ) {
        let parameters = &self.code.functions[id].parameters;
        let mut early = vec![None; parameters.len()];
        for &local in &self.analysis.strictness.before_call[id] {
            self.locate(span);
            match parameters.iter().position(|&it| it == local) {
                Some(index) => early[index] = Some(argument(self, index, self.form_of(local))),
                None => _ = self.force_local(local),
            }
        }
        let mut own = Vec::new();
        for (index, (value, &local)) in early.into_iter().zip(parameters).enumerate() {
            self.locate(span);
            own.push(value.unwrap_or_else(|| argument(self, index, self.form_of(local))));
        }
        self.locate(span);
        if let (Some((current, restart)), Destination::Return(_)) = (self.restart, destination)
            && current == id
        {
            return self.builder.jump(restart, &own);
        }
        let arguments: Vec<ir::Value> =
            self.captures(id).iter().map(|it| it.value).chain(own).collect();
        let worker = ir::Callee::Direct(self.worker(id));
        self.transfer(worker, &arguments, self.analysis.flow.results[id], destination);
    }

    /// What a function takes from the code around it.
    pub(super) fn captures(&mut self, id: FunctionId) -> Vec<Operand> {
        self.analysis.uses.free[id].iter().map(|&it| self.local_as(it, self.form_of(it))).collect()
    }

    /// Ends the current block with a call, whose result has this form.
    pub(super) fn transfer(
        &mut self,
        callee: ir::Callee,
        arguments: &[ir::Value],
        form: Form,
        destination: Destination,
    ) {
        if matches!(destination, Destination::Return(wanted) if wanted == form) {
            self.builder.terminate(ir::Terminator::TailCall(callee, arguments.into()));
        } else if let Some(value) =
            self.builder.call_giving(Some(form.ir_type()), callee, arguments)
        {
            self.send(Operand::new(value, form), destination);
        }
    }

    /// The form in which an unknown function takes a value of this kind.
    pub(super) fn passed_form(&self, kind: Kind) -> Form {
        if self.code.is_lazy { Form::Lazy } else { kind.into() }
    }

    pub(super) fn apply(
        &mut self,
        function: TermId,
        arguments: &[(TermId, Kind)],
        result: Kind,
        span: Span,
        destination: Destination,
    ) {
        self.locate(span);
        let function = self.evaluate(function);
        let mut function = self.convert(function, Form::Object);
        let mut groups = arguments.chunks(MAX_ARITY);
        let last = groups.next_back().unwrap_or_default();
        for group in groups {
            function = self.object_from(|this, join| {
                this.apply_group(function, group, Form::Object, span, join);
            });
        }
        self.apply_group(function, last, result.into(), span, destination);
    }

    /// The object that `emit` sends to the destination that it gets.
    fn object_from(&mut self, emit: impl FnOnce(&mut Self, Destination)) -> Operand {
        let join = self.builder.block(&[ir::Type::PTR]);
        emit(self, Destination::Join(join, Form::Object));
        self.builder.switch_to(join);
        Operand::new(self.builder.block_param(join, 0), Form::Object)
    }

    /// A closure that takes just these arguments gets them at once, and any other one by one.
    fn apply_group(
        &mut self,
        closure: Operand,
        arguments: &[(TermId, Kind)],
        result: Form,
        span: Span,
        destination: Destination,
    ) {
        let fits = (arguments.len() > 1).then(|| {
            let tag = self.tag(closure);
            self.builder.compare_with(CompareOp::Eq, tag, -(arguments.len() as i64))
        });
        // On the slow way, `partial` is the closure applied to the first `applied` of the values.
        let (mut partial, mut applied, mut values) = (closure, 0, Vec::new());
        for &(argument, kind) in arguments {
            let must_wait =
                !self.code.is_lazy && applied < values.len() && !self.is_cheap(argument);
            if let Some(fits) = fits.filter(|_| must_wait) {
                partial = self.object_from(|this, join| {
                    let slow = when(&mut this.builder, fits);
                    this.send(partial, join);
                    this.builder.switch_to(slow);
                    this.apply_singly(partial, &values[applied..], Form::Object, join);
                });
                applied = values.len();
            }
            values.push(self.value(argument, self.passed_form(kind)));
            self.locate(span);
        }
        if let Some(fits) = fits {
            let slow = when(&mut self.builder, fits);
            // On this way `partial` is the closure still.
            let code = ir::Callee::Indirect(self.read(partial.value, Place::FULL_CODE));
            self.transfer(code, &[&[partial.value], &values[..]].concat(), result, destination);
            self.builder.switch_to(slow);
        }
        self.apply_singly(partial, &values[applied..], result, destination);
    }

    fn apply_singly(
        &mut self,
        mut function: Operand,
        arguments: &[ir::Value],
        result: Form,
        destination: Destination,
    ) {
        let Some((&last, leading)) = arguments.split_last() else { return };
        for &argument in leading {
            function = self
                .object_from(|this, join| this.apply_one(function, argument, Form::Object, join));
        }
        self.apply_one(function, last, result, destination);
    }

    fn apply_one(&mut self, function: Operand, argument: ir::Value, result: Form, to: Destination) {
        if let Some(handler) = self.code.apply_other {
            let tag = self.tag(function);
            let is_other = self.builder.compare_with(CompareOp::SGe, tag, 0);
            let callable = when(&mut self.builder, is_other);
            let (handler, no_closure) = (self.entry(handler), self.builder.null(ir::Type::PTR));
            let arguments = [no_closure, function.value, argument];
            self.transfer(ir::Callee::Direct(handler), &arguments, Form::Object, to);
            self.builder.switch_to(callable);
        }
        let code = ir::Callee::Indirect(self.read(function.value, Place::CODE));
        self.transfer(code, &[function.value, argument], result, to);
    }
}
