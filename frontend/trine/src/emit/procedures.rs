//! Procedures: their declarations, entries, returns and calls.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;
use uncol_ir::{Function, Module, Routine, Signature, Terminator, Type, Value};
use uncol_source::Span;

use super::runtime::{Action, Fault, Query};
use super::types::narrowed;
use super::{Emitter, Flow, Unit};
use crate::Dialect;
use crate::check::tree::{Call, Local, Mode, Procedure, Stmt, TypeId};

impl Unit<'_> {
    pub(super) fn declare_procedures(&mut self, module: &mut Module) {
        let prefix = if self.input.dialect == Dialect::Runtime { "rt." } else { "" };
        // The instances of a polybox share its lines.
        let mut listed = FxHashSet::default();
        for procedure in &self.program.procedures {
            let name = procedure.name.as_deref().unwrap_or("main").replace('\'', ".");
            let signature = self.signature(procedure, module);
            if procedure.body.is_none() && self.input.bundled.contains(&procedure.span.file) {
                // The runtime knows it by its own box, wherever its file is included.
                let own = name.rmatch_indices('.').nth(1).map_or(&*name, |(at, _)| &name[at + 1..]);
                self.functions.insert(procedure.id, module.import(&format!("rt.{own}"), signature));
                continue;
            }
            let mut function = Function::new(format!("{prefix}{name}"), signature);
            function.position = self.position(module, procedure.span);
            if procedure.name.is_some() && listed.insert(procedure.span) {
                self.add_routine(module, procedure.span, procedure.span, procedure.end);
            }
            self.functions.insert(procedure.id, module.add_function(function));
        }
        for &(filling, name) in &self.input.program.owned_fillings {
            if listed.contains(&name) {
                let end = Span { start: filling.end, ..filling };
                self.add_routine(module, name, filling, end);
            }
        }
    }

    /// Gives the lines from `first` to `last` the name at `name`, in a chain of calls.
    fn add_routine(&mut self, module: &mut Module, name: Span, first: Span, last: Span) {
        let Some(start) = self.position(module, first) else { return };
        let start = module.positions[start];
        module.positions.routines.push(Routine {
            name: self.input.sources.snippet(name).to_owned(),
            file: start.file,
            first_line: start.line,
            last_line: self.input.sources.location(last).line,
        });
    }

    fn signature(&self, procedure: &Procedure, module: &mut Module) -> Signature {
        let mut passed = |mode: Mode, ty: Type| match mode {
            Mode::Value => ty.widened(),
            Mode::Variable => module.types.reference(ty),
        };
        let parameters = procedure.parameters.iter().zip(procedure.locals.values());
        let params: Vec<Type> =
            parameters.map(|(&mode, local)| passed(mode, self.ty(local.ty))).collect();
        let result = |(mode, ty)| passed(mode, narrowed(self.ty(ty), procedure.width));
        Signature::new(params, procedure.result.map(result))
    }
}

impl<'p> Emitter<'_, 'p> {
    pub(super) fn procedure(mut self, procedure: &'p Procedure, body: &'p [Stmt]) {
        for (number, &mode) in procedure.parameters.iter().enumerate() {
            let (local, given) = (Local::new(number), self.code.param(number));
            match mode {
                Mode::Variable => self.locals[local] = Some(given),
                Mode::Value => {
                    let slot = self.local(local);
                    self.code.store(slot, given);
                }
            }
        }
        let program = self.unit.program;
        if program.entry == Some(procedure.id) {
            self.bind_kept(procedure);
            self.run_processes();
        } else if program.processes.binary_search(&procedure.id).is_err() {
            self.tick(Query::CallTick);
        }
        if procedure.is_traced {
            self.trace_call(procedure);
        }

        self.statements(body);

        self.at(procedure.end);
        if procedure.result.is_none() {
            self.leave(None);
        } else if self.is_checked() {
            let name = self.code.text(procedure.name.as_deref().unwrap_or_default());
            self.fail(Fault::NoResult, &[name]);
        } else {
            self.code.terminate(Terminator::Unreachable);
        }
        self.code.finish();
    }

    /// A ref to `local`.
    pub(super) fn local(&mut self, local: Local) -> Value {
        let known = self.locals[local].unwrap_or_else(|| {
            let variable = self.procedure.map(|procedure| &procedure.locals[local]);
            let (name, ty) = variable.map_or(("", TypeId::UNIT), |it| (&it.name, it.ty));
            self.code.variable(name, self.unit.ty(ty))
        });
        self.locals[local] = Some(known);
        known
    }

    /// Returns `result`, which is a ref if the procedure gives a variable.
    pub(super) fn leave(&mut self, result: Option<Value>) {
        if let Some(procedure) = self.procedure.filter(|procedure| procedure.is_traced) {
            self.begin_trace(&format!(
                "return from {}",
                procedure.name.as_deref().unwrap_or_default()
            ));
            if let (Some(result), Some((mode, ty))) = (result, procedure.result) {
                let value = if mode == Mode::Variable { self.code.load(result) } else { result };
                self.put(" with ");
                self.write_quoted(value, self.shape(ty));
            }
            self.act(Action::FinishTrace, &[]);
        }
        self.code.ret(result);
        self.leave_block();
    }

    fn trace_call(&mut self, procedure: &Procedure) {
        self.begin_trace(&format!("call of {}", procedure.name.as_deref().unwrap_or_default()));
        for (mode, open, close) in [(Mode::Variable, "[", "]"), (Mode::Value, "(", ")")] {
            let parameters = procedure.locals.keys().zip(&procedure.parameters);
            let group: Vec<Local> = parameters.filter(|it| *it.1 == mode).map(|it| it.0).collect();
            if !group.is_empty() {
                self.put(open);
                self.write_locals(&group);
                self.put(close);
            }
        }
        self.act(Action::FinishTrace, &[]);
    }

    /// Emits `call`, and gives its value or its variable's ref.
    pub(super) fn call(&mut self, call: &'p Call) -> Flow<Option<Value>> {
        let mut args = self.addresses(&call.variables)?;
        args.extend(self.values(&call.values)?);
        self.at(call.span);
        Ok(self.code.call(self.unit.functions[&call.procedure], &args))
    }
}
