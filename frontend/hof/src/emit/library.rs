//! The functions that know all kinds of value: output, input, and the reports of wrong operands.

use uncol_ir::{self as ir, BinaryOp, Callee, CompareOp, Signature, Type, TypeData, Value};

use super::objects::{Field, tag};
use super::{Emitter, Job, Operand};
use crate::plan::Form;

/// The values that are written as a word. All others that have no form of their own are functions.
const WORDS: [(i32, &str); 6] = [
    (tag::NIL, "nil"),
    (tag::EMPTY, "empty"),
    (tag::SUSPENSION, "suspension"),
    (tag::EXCEPTION, "exception"),
    (tag::CELL, "cell"),
    (tag::POINTER, "pointer"),
];

/// How a message calls a value, unless it is a function.
const NOUNS: [(i32, &str); 11] = [
    (tag::INTEGER, "an integer"),
    (tag::BOOLEAN, "a boolean"),
    (tag::TEXT, "a string"),
    (tag::NIL, "nil"),
    (tag::CONS, "a cons"),
    (tag::GROUP, "a group"),
    (tag::EMPTY, "empty"),
    (tag::SUSPENSION, "a suspension"),
    (tag::EXCEPTION, "an exception"),
    (tag::CELL, "a cell"),
    (tag::POINTER, "a pointer"),
];

impl Emitter<'_, '_> {
    pub(super) fn library_head(&mut self, job: Job<'_>) -> ir::Function {
        let text = self.code.module.types.intern(TypeData::List(Type::I16));
        let (name, signature) = match job {
            Job::Write => ("hof.write", Signature::new([Type::PTR], None)),
            Job::Mismatch => ("hof.mismatch", Signature::new([Type::I32, text, Type::PTR], None)),
            Job::Misfit => ("hof.misfit", Signature::new([Type::I32, Type::PTR, Type::I32], None)),
            Job::Input => ("hof.input", Signature::new([], Some(Type::PTR))),
            _ => ("hof.text", Signature::default()),
        };
        let mut function = ir::Function::new(name, signature);
        function.attributes.no_return = matches!(job, Job::Mismatch | Job::Misfit);
        function
    }

    pub(super) fn write_text(&mut self, text: &str) {
        let text = self.code.text(text);
        self.runtime("rt.Output.PutText", &[text], None);
    }

    /// Writes a string, or the name of an exception.
    pub(super) fn write_own_text(&mut self, object: Value) {
        let writer = self.load(object, Field::CODE);
        self.code.call_giving(None, Callee::Indirect(writer), &[]);
    }

    pub(super) fn write(&mut self, Operand { value, form }: Operand) {
        match form {
            Form::Integer => self.runtime("rt.Print.Long", &[value], None),
            Form::Boolean => self.runtime("rt.Print.Bool", &[value], None),
            Form::Boxed => {
                let write = self.function_for(Job::Write);
                self.code.call(write, &[value])
            }
        };
    }

    /// Runs `emit` and goes to `end` if `object` has `tag`.
    fn case(&mut self, object: Value, tag: i32, end: ir::Block, emit: impl FnOnce(&mut Self)) {
        let is_it = self.has_tag(object, tag);
        let other = self.when(is_it);
        emit(self);
        self.leave(end, &[], other);
    }

    /// Writes the text for the tag of `object`, or else `otherwise`, and goes on in `end`.
    fn write_one_of(
        &mut self,
        object: Value,
        texts: &[(i32, &str)],
        otherwise: &str,
        end: ir::Block,
    ) {
        texts.iter().for_each(|&(tag, text)| self.case(object, tag, end, |it| it.write_text(text)));
        self.write_text(otherwise);
        self.leave(end, &[], end);
    }

    pub(super) fn write_any(&mut self) {
        let (start, end) = (self.code.block(&[Type::PTR]), self.code.block(&[]));
        self.leave(start, &[self.code.param(0)], start);
        let object = self.code.block_param(start, 0);
        let is_cons = self.has_tag(object, tag::CONS);
        let other = self.when(is_cons);
        self.write_head(object);
        let tail = self.load(object, Field::TAIL);
        self.leave(start, &[tail], other);
        for (tag, form) in [(tag::INTEGER, Form::Integer), (tag::BOOLEAN, Form::Boolean)] {
            self.case(object, tag, end, |emitter| {
                let value = emitter.convert(Operand::boxed(object), form);
                emitter.write(Operand::new(value, form));
            });
        }
        self.case(object, tag::TEXT, end, |emitter| emitter.write_own_text(object));
        self.case(object, tag::GROUP, end, |emitter| emitter.write_group(object));
        self.write_one_of(object, &WORDS, "function", end);
        self.code.ret(None);
    }

    fn write_head(&mut self, cons: Value) {
        let (head, end) = (self.load(cons, Field::HEAD), self.code.block(&[]));
        self.case(head, tag::CONS, end, |emitter| {
            emitter.write_text("(");
            emitter.write(Operand::boxed(head));
            emitter.write_text(")");
        });
        self.write(Operand::boxed(head));
        self.leave(end, &[], end);
        self.write_text(" : ");
    }

    fn write_group(&mut self, group: Value) {
        let (count, end) = (self.load(group, Field::COUNT), self.code.block(&[]));
        for number in 1..=self.plan.largest_group {
            let (has_it, next) = (
                self.code.compare_with(CompareOp::SGe, count, number as i64),
                self.code.block(&[]),
            );
            self.code.branch(has_it, next, end);
            self.code.switch_to(next);
            self.write_text(if number == 1 { "<" } else { ", " });
            let component = self.load(group, Field::component(number));
            self.write(Operand::boxed(component));
        }
        self.leave(end, &[], end);
        self.write_text(">");
    }

    /// Takes the site, the class that was wanted in words, and the operand.
    pub(super) fn report_mismatch(&mut self) {
        let [site, wanted, object] = [0, 1, 2].map(|index| self.code.param(index));
        self.runtime("rt.Failure.Begin", &[site], None);
        self.write_text("expected ");
        self.runtime("rt.Output.PutText", &[wanted], None);
        self.write_text(", but got ");
        let end = self.code.block(&[]);
        self.write_one_of(object, &NOUNS, "a function", end);
        self.runtime("rt.Failure.Finish", &[], None);
    }

    /// Takes the site, the callee and the number of arguments.
    pub(super) fn report_misfit(&mut self) {
        let [site, callee, count] = [0, 1, 2].map(|index| self.code.param(index));
        let tag = self.load(callee, Field::TAG);
        let arity = self.code.binary_with(BinaryOp::Sub, tag, tag::FUNCTION.into());
        let is_no_function = self.code.compare_with(CompareOp::SLt, arity, 0);
        let function = self.when(is_no_function);
        let (mismatch, wanted) = (self.function_for(Job::Mismatch), self.code.text("a function"));
        self.code.call(mismatch, &[site, wanted, callee]);
        self.code.switch_to(function);
        self.runtime("rt.Failure.Begin", &[site], None);
        for (text, number) in
            [("wrong number of arguments: the function takes ", arity), (", but gets ", count)]
        {
            self.write_text(text);
            self.runtime("rt.Print.Int", &[number], None);
        }
        self.runtime("rt.Failure.Finish", &[], None);
    }

    pub(super) fn input(&mut self) -> Value {
        let read = self.function_for(Job::Input);
        self.code.value(Type::PTR, ir::Op::Call(Callee::Direct(read), ir::Values::new()))
    }

    /// The list grows at its end, behind a first cons that is no part of it.
    pub(super) fn read_input(&mut self) {
        let (nil, turn) = (self.intern(tag::NIL, []), self.code.block(&[Type::PTR]));
        let first = self.allocate(tag::CONS, &[nil, nil]);
        self.leave(turn, &[first], turn);
        let has_more = self.runtime("rt.Longs.HasMore", &[], Some(Type::I32)).unwrap_or(nil);
        let done = self.when(has_more);
        let number = self.runtime("rt.Longs.Next", &[], Some(Type::I64)).unwrap_or(nil);
        let head = self.allocate(tag::INTEGER, &[number]);
        let cons = self.allocate(tag::CONS, &[head, nil]);
        self.store(self.code.block_param(turn, 0), Field::TAIL, cons);
        self.leave(turn, &[cons], done);
        let list = self.load(first, Field::TAIL);
        self.code.ret(Some(list));
    }
}
