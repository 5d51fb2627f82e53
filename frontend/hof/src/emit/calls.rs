//! Functions, their closures, and calls.

use uncol_ir::{self as ir, Callee, CompareOp, Signature, Terminator, Type, Value};

use super::objects::{Field, scalar, tag};
use super::{Emitter, Job, Operand};
use crate::plan::{AREAS, Form};
use crate::program::{Argument, Function, Term};

impl Emitter<'_, '_> {
    fn head(&mut self, function: Function, suffix: &str, signature: Signature) -> ir::Function {
        let data = &self.program.functions[function];
        let name = format!("{}{suffix}", data.name.unwrap_or("fn"));
        let position = self.shared.position(self.code.module, data.span);
        ir::Function { position, ..ir::Function::new(name, signature) }
    }

    pub(super) fn worker_head(&mut self, function: Function) -> ir::Function {
        let data = &self.program.functions[function];
        if let Some(name) = data.name {
            let end = uncol_source::Span { start: data.span.end, ..data.span };
            let [first_line, last_line] =
                [data.span, end].map(|it| self.shared.sources.location(it).line);
            let routine = ir::Routine {
                name: name.to_owned(),
                file: self.shared.file,
                first_line,
                last_line,
            };
            self.code.module.positions.routines.push(routine);
        }
        let records = self.plan.environment(function).map(|_| Type::PTR);
        let params: Vec<Type> =
            records.chain(data.parameters().map(|(_, it)| self.form_of(it).ir_type())).collect();
        self.head(
            function,
            "",
            Signature::new(params, Some(self.plan.functions[function].1.ir_type())),
        )
    }

    pub(super) fn worker(&mut self, function: Function) {
        let (data, params) = (&self.program.functions[function], self.code.body.params().to_vec());
        let (environment, arguments) = params.split_at(self.plan.environment(function).count());
        self.open_function(function, environment);
        for ((_, parameter), &argument) in data.parameters().zip(arguments) {
            self.bind(parameter, Operand::new(argument, self.form_of(parameter)));
        }
        let result = self.value(data.body, self.plan.functions[function].1);
        self.code.ret(Some(result));
    }

    pub(super) fn entry_head(&mut self, function: Function, stage: usize) -> ir::Function {
        let params = vec![Type::PTR; 1 + self.program.functions[function].stages[stage].len()];
        self.head(function, ".entry", Signature::new(params, Some(Type::PTR)))
    }

    /// Before the last stage, it makes a closure of the one that it got and the arguments.
    pub(super) fn entry(&mut self, function: Function, stage: usize) {
        let (stages, params) =
            (&self.program.functions[function].stages, self.code.body.params().to_vec());
        if stage + 1 < stages.len() {
            let next = self.stage_closure(function, stage + 1, &params);
            return self.code.ret(Some(next));
        }
        let (mut closure, mut lists) = (params[0], vec![params[1..].to_vec()]);
        for earlier in stages[..stage].iter().rev() {
            lists.push(
                (1..=earlier.len()).map(|it| self.load(closure, Field::captured(it))).collect(),
            );
            closure = self.load(closure, Field::captured(0));
        }
        let records = 0..self.plan.environment(function).count();
        lists.push(records.map(|it| self.load(closure, Field::captured(it))).collect());
        let worker = self.function_for(Job::Worker(function));
        self.code.terminate(Terminator::TailCall(
            Callee::Direct(worker),
            lists.into_iter().rev().flatten().collect(),
        ));
    }

    fn stage_closure(&mut self, function: Function, stage: usize, captured: &[Value]) -> Value {
        let parameters = &self.program.functions[function].stages[stage];
        let tag = tag::FUNCTION + parameters.len() as i32;
        let routes = parameters.iter().map(|(mode, _)| scalar(Type::I32, mode.route() as i64));
        let head = [self.code_address(Job::Entry(function, stage)), self.intern(tag, routes)];
        self.immutable(tag, &[&head, captured].concat())
    }

    pub(super) fn closure(&mut self, function: Function) -> Value {
        let environment = self.environment(function);
        self.stage_closure(function, 0, &environment)
    }

    pub(super) fn suspension(&mut self, function: Function) -> Value {
        let mut fields =
            vec![self.code_address(Job::Entry(function, 0)), self.code.null(Type::PTR)];
        let mut records = self.environment(function);
        // All have the same size, so that forcing one can clear it.
        records.resize(AREAS.len(), self.code.null(Type::PTR));
        fields.extend(records);
        self.allocate(tag::SUSPENSION, &fields)
    }

    pub(super) fn call(&mut self, term: Term, function: Function, arguments: &[Term]) -> Operand {
        let mut values = self.environment(function);
        for ((_, parameter), &argument) in
            self.program.functions[function].parameters().zip(arguments)
        {
            values.push(self.value(argument, self.form_of(parameter)));
        }
        self.locate(term);
        let (worker, form) =
            (self.function_for(Job::Worker(function)), self.plan.functions[function].1);
        Operand::new(self.invoke(Callee::Direct(worker), values, form), form)
    }

    pub(super) fn apply(&mut self, term: Term, callee: Term, arguments: &[Argument]) -> Value {
        let closure = self.value(callee, Form::Boxed);
        self.locate(term);
        let fits = self.has_tag(closure, tag::FUNCTION + arguments.len() as i32);
        let (handler, count) =
            (self.function_for(Job::Misfit), self.code.i32(arguments.len() as i32));
        self.code.check(fits, ir::Trap::new(handler, &[closure, count]));
        let values =
            arguments.iter().zip(1..).map(|(it, number)| self.pass(closure, it, number)).collect();
        self.locate(term);
        self.call_code(closure, values)
    }

    /// The argument of this `number`, from 1, as `closure` wants it.
    fn pass(&mut self, closure: Value, argument: &Argument, number: u32) -> Value {
        let (usual, others) = (argument.routes[0].1, &argument.routes[1..]);
        if others.is_empty() {
            return self.value(usual, Form::Boxed);
        }
        let (join, routes) = (self.code.block(&[Type::PTR]), self.load(closure, Field::ROUTES));
        let wanted = self.load(routes, Field(number, Type::I32));
        for &(route, term) in others {
            let is_wanted = self.code.compare_with(CompareOp::Eq, wanted, route as i64);
            let (next, value) = (self.when(is_wanted), self.value(term, Form::Boxed));
            self.leave(join, &[value], next);
        }
        let value = self.value(usual, Form::Boxed);
        self.leave(join, &[value], join);
        self.code.block_param(join, 0)
    }

    /// Calls the code of a closure or a suspension.
    pub(super) fn call_code(&mut self, object: Value, mut arguments: Vec<Value>) -> Value {
        arguments.insert(0, object);
        let code = self.load(object, Field::CODE);
        self.invoke(Callee::Indirect(code), arguments, Form::Boxed)
    }

    /// A call of the program's own code, which may raise.
    fn invoke(&mut self, callee: Callee, arguments: Vec<Value>, form: Form) -> Value {
        let result = self.code.value(form.ir_type(), ir::Op::Call(callee, arguments.into()));
        self.catch();
        result
    }
}
