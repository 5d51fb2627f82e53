//! Suspends terms, and evaluates what was suspended.
//!
//! A thunk's code takes its captures out of it before it starts, so that a thunk under evaluation
//! keeps nothing alive, and leaves the value in it at the end.
//!
//! At a prompt it may be needed again after an error has cut it short. So there it keeps its captures
//! until the end, and a last field has the number of the unit that entered it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use uncol_ir::{self as ir, CompareOp};
use uncol_source::Span;

use super::object::{DONE, PENDING, Place, RUNNING};
use super::{Emitter, Job, Operand, trap};
use crate::analysis::Form;
use crate::term::{Local, Mention, Term, TermId};

/// The words before a thunk's captures.
const HEADER: u32 = 2;

/// A thunk, with the variables that it holds.
struct Thunk {
    object: ir::Value,
    captures: Vec<(Local, Form)>,
}

impl Emitter<'_, '_> {
    /// The forms of a thunk's fields. It needs an address among them, to make room for its value.
    fn forms_of(&self, captures: &[(Local, Form)]) -> Vec<Form> {
        let mut forms: Vec<Form> = captures.iter().map(|&(_, form)| form).collect();
        if forms.iter().all(|form| form.ir_type() != ir::Type::PTR) {
            forms.push(Form::Object);
        }
        forms.extend(self.code.unit.map(|_| Form::Bool));
        forms
    }

    /// `term` as an operand that is evaluated only if that is cheap.
    pub(super) fn suspend(&mut self, term: TermId) -> Operand {
        match self.code.terms[term] {
            Term::Local(local) => self.lookup(local),
            _ if self.is_cheap(term) => self.evaluate(term),
            Term::Field(record, shape, index) if self.is_cheap(record) => {
                self.field(record, shape, index)
            }
            _ => Operand::new(self.thunk(term).object, Form::Lazy),
        }
    }

    /// Binds variables to thunks that hold one another.
    pub(super) fn suspend_group(&mut self, group: &[(Local, TermId)]) {
        let null = self.builder.null(ir::Type::PTR);
        group.iter().for_each(|&(local, _)| self.bind(local, Operand::new(null, Form::Lazy)));
        let mut unfinished = Vec::new();
        for &(local, term) in group {
            let thunk = self.thunk(term);
            let places = Place::all(HEADER, &self.forms_of(&thunk.captures));
            for (&(captured, _), place) in thunk.captures.iter().zip(places) {
                if self.lookup(captured).value == null {
                    unfinished.push((thunk.object, place, captured));
                }
            }
            self.bind(local, Operand::new(thunk.object, Form::Lazy));
        }
        for (object, place, local) in unfinished {
            let value = self.lookup(local).value;
            self.write(object, place, value);
        }
    }

    fn thunk(&mut self, term: TermId) -> Thunk {
        let uses = &self.analysis.uses;
        let mut used = IndexSet::<Local, FxBuildHasher>::default();
        self.code.mentions(term, &mut |mention| match mention {
            Mention::Use(local) => _ = used.insert(local),
            Mention::Call(function, _) | Mention::Closure(function) => {
                used.extend(&uses.free[function]);
            }
            Mention::Bind(_) => {}
        });
        // The term's own variables are not bound yet.
        let (captures, mut fields): (Vec<_>, Vec<_>) = (used.into_iter())
            .filter(|&local| !uses.permanent.contains(local))
            .filter_map(|local| self.shared.bindings[local].map(|it| ((local, it.form), it)))
            .unzip();
        for form in self.forms_of(&captures).into_iter().skip(fields.len()) {
            fields.push(Operand::new(self.builder.body.zero(form.ir_type()), form));
        }

        let position =
            self.span_of(term).and_then(|it| self.position(it)).or(self.builder.position);
        let name = &self.builder.module.functions[self.builder.function()].name;
        let name = format!("{}.thunk", name.split('.').next().unwrap_or(name));
        let signature = ir::Signature::new([ir::Type::PTR], Some(ir::Type::PTR));
        let code = self.declare(Job::Thunk(term, captures.clone()), name, signature, position);
        Thunk { object: self.allocate(PENDING, &[code], &fields).value, captures }
    }

    fn span_of(&self, term: TermId) -> Option<Span> {
        match &self.code.terms[term] {
            Term::Call(_, _, span) | Term::Apply { span, .. } => Some(*span),
            Term::Expect { span, .. } | Term::Fail(_, span) => Some(*span),
            Term::Operations(_, operations) => operations.first().map(|first| first.span),
            _ => None,
        }
    }

    pub(super) fn thunk_body(&mut self, term: TermId, captures: &[(Local, Form)]) {
        let thunk = self.builder.param(0);
        let places = Place::all(HEADER, &self.forms_of(captures));
        let entered_in = places.last().copied().filter(|_| self.code.unit.is_some());
        self.mark_entered(thunk, entered_in);
        for (&(local, form), &place) in captures.iter().zip(&places) {
            let value = self.read(thunk, place);
            self.bind(local, Operand::new(value, form));
            if entered_in.is_none() {
                self.release(thunk, form, place);
            }
        }
        let value = self.value(term, Form::Object);
        for (&(_, form), &place) in captures.iter().zip(&places).filter(|_| entered_in.is_some()) {
            self.release(thunk, form, place);
        }
        let done = self.builder.i32(DONE);
        self.write(thunk, Place::THUNK_VALUE, value);
        self.write(thunk, Place::TAG, done);
        self.builder.ret(Some(value));
    }

    /// Fails if `thunk` is being evaluated already, and else notes that it is.
    fn mark_entered(&mut self, thunk: ir::Value, entered_in: Option<Place>) {
        let (place, mark) = match entered_in {
            Some(place) => {
                let turn = self.turn();
                (place, self.builder.load(turn))
            }
            None if self.analysis.uses.has_cycles => (Place::TAG, self.builder.i32(RUNNING)),
            None => return,
        };
        let state = self.read(thunk, place);
        let is_idle = self.builder.compare(CompareOp::Ne, state, mark);
        let trap = trap(&mut self.builder, "rt.Failure.Loop", &[]);
        self.builder.check(is_idle, trap);
        self.write(thunk, place, mark);
    }

    fn release(&mut self, thunk: ir::Value, form: Form, place: Place) {
        if form.ir_type() == ir::Type::PTR {
            let null = self.builder.null(ir::Type::PTR);
            self.write(thunk, place, null);
        }
    }

    /// The value of `operand`, which may be a thunk.
    pub(super) fn force(&mut self, operand: Operand) -> Operand {
        if operand.form != Form::Lazy {
            return operand;
        }
        let object = operand.value;
        let (thunk, enter) = (self.builder.block(&[]), self.builder.block(&[]));
        let (known, evaluated) = (self.builder.block(&[]), self.builder.block(&[ir::Type::PTR]));
        let join = self.builder.block(&[ir::Type::PTR, ir::Type::I32]);
        let tag = self.read(object, Place::TAG);
        let is_thunk = self.builder.compare_with(CompareOp::ULe, tag, RUNNING.into());
        self.builder.branch(is_thunk, thunk, ir::Edge::new(join, &[object, tag]));

        self.builder.switch_to(thunk);
        self.builder.branch(tag, enter, known);
        self.builder.switch_to(known);
        let value = self.read(object, Place::THUNK_VALUE);
        self.builder.jump(evaluated, &[value]);
        self.builder.switch_to(enter);
        let code = ir::Callee::Indirect(self.read(object, Place::CODE));
        let value = self.builder.call_giving(Some(ir::Type::PTR), code, &[object]);
        self.builder.jump(evaluated, value.as_slice());

        self.builder.switch_to(evaluated);
        let value = self.builder.block_param(evaluated, 0);
        let tag = self.read(value, Place::TAG);
        self.builder.jump(join, &[value, tag]);
        self.builder.switch_to(join);
        let [value, tag] = [0, 1].map(|index| self.builder.block_param(join, index));
        Operand { value, form: Form::Object, tag: Some(tag) }
    }
}
