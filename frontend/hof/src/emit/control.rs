//! Blocks, choices, loops and exceptions.
//!
//! What a raise passes on is a new object with the exception, null for a bare `T`, and the site.

use uncol_ir::{self as ir, CompareOp, HighOp, Terminator, Type, Value};

use super::objects::{Field, tag};
use super::{Emitter, Job, Operand};
use crate::plan::Form;
use crate::program::{Program, Step, Term};

const RAISED: Field = Field::pointer(0);
const SITE: Field = Field(1, Type::I32);

impl<'p> Emitter<'_, 'p> {
    pub(super) fn main(&mut self) {
        self.open_function(Program::MAIN, &[]);
        self.guard(Self::report_unhandled);
        let result = self.evaluate(self.program.functions[Program::MAIN].body);
        let object = self.convert(result, Form::Boxed);
        let is_empty = self.has_tag(object, tag::EMPTY);
        let shown = self.when(is_empty);
        self.code.ret(None);
        self.code.switch_to(shown);
        self.write(result);
        self.write_text("\n");
        self.code.ret(None);
    }

    fn report_unhandled(&mut self, raise: Value) {
        let (site, exception) = (self.load(raise, SITE), self.load(raise, RAISED));
        self.runtime("rt.Failure.Begin", &[site], None);
        let (is_tagged, end) = (self.code.is_present(exception), self.code.block(&[]));
        let bare = self.when(is_tagged);
        self.write_text("nothing handles the exception `");
        self.write_own_text(exception);
        self.write_text("`");
        self.leave(end, &[], bare);
        self.write_text("nothing handles this `T`");
        self.leave(end, &[], end);
        self.runtime("rt.Failure.Finish", &[], None);
    }

    pub(super) fn block(&mut self, steps: &[Step], result: Term) -> Operand {
        let (around, mut mortal) = (self.handlers.len(), Vec::new());
        for step in steps {
            match *step {
                Step::Run(term) => _ = self.evaluate(term),
                Step::Bind(binding, value) => {
                    let value = self.evaluate(value);
                    self.bind(binding, value);
                }
                Step::Declare(binding) => {
                    let Some(storage) = self.declare(binding) else { continue };
                    mortal.push(storage);
                    self.guard(|emitter, raise| {
                        emitter.kill(storage);
                        emitter.pass_on(raise);
                    });
                }
                Step::Define(_) => {}
            }
        }
        let result = self.evaluate(result);
        self.handlers.truncate(around);
        mortal.into_iter().for_each(|storage| self.kill(storage));
        result
    }

    pub(super) fn conditional(
        &mut self,
        term: Term,
        arms: &[(Term, Term)],
        otherwise: Term,
    ) -> Operand {
        let form = self.plan.joins[&term];
        let join = self.code.block(&[form.ir_type()]);
        for &(test, result) in arms {
            let holds = self.value(test, Form::Boolean);
            let (next, result) = (self.when(holds), self.value(result, form));
            self.leave(join, &[result], next);
        }
        let result = self.value(otherwise, form);
        self.leave(join, &[result], join);
        Operand::new(self.code.block_param(join, 0), form)
    }

    pub(super) fn repeat(&mut self, term: Term, test: Term, body: Term) -> Value {
        let turn = self.code.block(&[]);
        self.leave(turn, &[], turn);
        self.open_scope(self.plan.loops[&term]);
        let holds = self.value(test, Form::Boolean);
        let done = self.when(holds);
        self.evaluate(body);
        self.leave(turn, &[], done);
        self.empty()
    }

    pub(super) fn new_exception(&mut self, name: &'p str) -> Value {
        let writer = self.code_address(Job::Text(name));
        self.allocate(tag::EXCEPTION, &[writer])
    }

    pub(super) fn raise(&mut self, term: Term, exception: Option<Term>) -> Value {
        let exception = exception.map(|it| self.value(it, Form::Boxed));
        self.locate(term);
        let site = self.code.module.positions.site(self.code.position);
        let fields =
            [exception.unwrap_or_else(|| self.code.null(Type::PTR)), self.code.i32(site.0 as i32)];
        let raise = self.code.high(Type::PTR, HighOp::MakeObject, &fields);
        self.pass_on(raise);
        let unreached = self.code.block(&[]);
        self.code.switch_to(unreached);
        self.empty()
    }

    /// Ends the current block, with `raise` on its way to the next handler.
    fn pass_on(&mut self, raise: Value) {
        match self.handlers.last() {
            Some(&handler) => self.code.jump(handler, &[raise]),
            None => {
                self.code.effect(HighOp::Raise, &[raise]);
                self.code.terminate(Terminator::Unreachable);
            }
        }
    }

    /// Follows a call. Without a handler in this function, a raise passes through by itself.
    pub(super) fn catch(&mut self) {
        let Some(&handler) = self.handlers.last() else { return };
        let (raise, onward) = (self.code.high(Type::PTR, HighOp::Catch, &[]), self.code.block(&[]));
        let has_raised = self.code.is_present(raise);
        self.code.branch(has_raised, ir::Edge::new(handler, &[raise]), onward);
        self.code.switch_to(onward);
    }

    /// Adds a handler whose code `emit` gives, unless nothing in the program raises.
    fn guard(&mut self, emit: impl FnOnce(&mut Self, Value)) {
        if self.plan.has_raise {
            let (current, handler) = (self.code.current_block(), self.code.block(&[Type::PTR]));
            self.code.switch_to(handler);
            emit(self, self.code.block_param(handler, 0));
            self.code.switch_to(current);
            self.handlers.push(handler);
        }
    }

    pub(super) fn handle(
        &mut self,
        term: Term,
        guarded: Term,
        arms: &[(Option<Term>, Term)],
    ) -> Operand {
        let (form, around) = (self.plan.joins[&term], self.handlers.len());
        let join = self.code.block(&[form.ir_type()]);
        self.guard(|emitter, raise| {
            for &(tag, result) in arms {
                let (next, result) =
                    (emitter.when_matches(raise, tag), emitter.value(result, form));
                emitter.leave(join, &[result], next);
            }
            emitter.pass_on(raise);
        });
        let result = self.value(guarded, form);
        self.handlers.truncate(around);
        self.leave(join, &[result], join);
        Operand::new(self.code.block_param(join, 0), form)
    }

    /// As [`Self::when`], for the test of an arm.
    fn when_matches(&mut self, raise: Value, tag: Option<Term>) -> ir::Block {
        let (raised, bare) = (self.load(raise, RAISED), self.code.null(Type::PTR));
        let is_its_kind = self.code.compare(
            if tag.is_some() { CompareOp::Ne } else { CompareOp::Eq },
            raised,
            bare,
        );
        let next = self.when(is_its_kind);
        if let Some(tag) = tag {
            let (wanted, chosen) = (self.value(tag, Form::Boxed), self.code.block(&[]));
            let is_it = self.code.compare(CompareOp::Eq, raised, wanted);
            self.code.branch(is_it, chosen, next);
            self.code.switch_to(chosen);
        }
        next
    }
}
