//! Sends values where they go: matches, loops and tail positions.

use uncol_ir::{self as ir, CompareOp};

use super::object::tag_of;
use super::{Emitter, Operand, when};
use crate::Shape;
use crate::analysis::Form;
use crate::term::{Clause, Guard, Local, Term, TermId};

/// So many clauses that each test one variable's shape are searched by halves.
const MIN_SEARCHED: usize = 6;

/// Where a value goes. Each clause of a match goes there by itself.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    /// To the caller, so a call that gives this form is a tail call.
    Return(Form),
    /// To the parameter of a block.
    Join(ir::Block, Form),
    /// To the first block if it is true, and else to the second.
    Test(ir::Block, ir::Block),
    /// Nowhere, and the code goes on in this block.
    Drop(ir::Block),
}

impl Emitter<'_, '_> {
    /// Evaluates `term`, and ends the current block by sending its value to `destination`.
    pub(super) fn deliver(&mut self, term: TermId, destination: Destination) {
        match &self.code.terms[term] {
            Term::Match { clauses, otherwise, .. } => self.choose(clauses, *otherwise, destination),
            Term::Block(steps, result) => {
                steps.iter().for_each(|step| self.step(step));
                self.deliver(*result, destination);
            }
            Term::Call(function, arguments, span) => {
                let argument =
                    |this: &mut Self, index: usize, form| this.value(arguments[index], form);
                self.call(*function, argument, *span, destination);
            }
            Term::Apply { function, arguments, result, span } => {
                self.apply(*function, arguments, *result, *span, destination);
            }
            _ => {
                let operand = self.evaluate(term);
                self.send(operand, destination);
            }
        }
    }

    pub(super) fn send(&mut self, operand: Operand, destination: Destination) {
        match destination {
            Destination::Return(form) => {
                let value = self.convert(operand, form).value;
                self.builder.ret(Some(value));
            }
            Destination::Join(block, form) => {
                let value = self.convert(operand, form).value;
                self.builder.jump(block, &[value]);
            }
            Destination::Test(yes, no) => {
                let condition = self.convert(operand, Form::Bool).value;
                match self.builder.body.int_of(condition) {
                    Some(known) => self.builder.jump(if known != 0 { yes } else { no }, &[]),
                    None => self.builder.branch(condition, yes, no),
                }
            }
            Destination::Drop(block) => self.builder.jump(block, &[]),
        }
    }

    /// What a clause's first guard evaluates stays evaluated for the later clauses.
    fn choose(&mut self, mut clauses: &[Clause], otherwise: TermId, destination: Destination) {
        let mut always = None;
        while let Some(clause) = clauses.first() {
            let next = self.builder.block(&[]);
            let run = self.searchable(clauses);
            let tried = match run.len() {
                ..MIN_SEARCHED => self.try_clause(clause, next, destination),
                _ => self.search(&run, next, destination),
            };
            clauses = &clauses[if run.len() < MIN_SEARCHED { 1 } else { run.len() }..];
            always.get_or_insert(tried);
            self.unbind(tried);
            self.builder.switch_to(next);
        }
        self.deliver(otherwise, destination);
        self.unbind(always.unwrap_or(self.trail.len()));
    }

    /// Gives the length of the trail that still holds in `next`, where a mismatch goes.
    fn try_clause(&mut self, clause: &Clause, next: ir::Block, destination: Destination) -> usize {
        let mut tried = None;
        for guard in &clause.guards {
            let passed = self.builder.block(&[]);
            let test = Destination::Test(passed, next);
            match guard {
                Guard::Holds(condition) => {
                    self.deliver(*condition, test);
                    tried.get_or_insert(self.trail.len());
                    self.builder.switch_to(passed);
                }
                Guard::Is(subject, shape, fields) => {
                    let operand = self.evaluate(*subject);
                    tried.get_or_insert(self.trail.len());
                    let fits = self.has_shape(operand, *shape);
                    self.send(Operand::new(fits, Form::Bool), test);
                    self.builder.switch_to(passed);
                    self.open(*subject, operand, *shape, fields);
                }
            }
        }
        let tried = tried.unwrap_or(self.trail.len());
        self.deliver(clause.result, destination);
        tried
    }

    /// Binds the `fields` of `operand`, the value of `subject`, which has `shape`.
    fn open(&mut self, subject: TermId, operand: Operand, shape: Shape, fields: &[Local]) {
        let operand = self.learn(subject, operand, shape);
        for (&local, &(place, form)) in fields.iter().zip(self.fields_of(shape).iter()) {
            let record = self.convert(operand, Form::Object).value;
            let field = Operand::new(self.read(record, place), form);
            self.bind(local, field);
        }
    }

    /// The first of `clauses` that only test the shape of one variable.
    fn searchable<'c>(&self, clauses: &'c [Clause]) -> Vec<Case<'c>> {
        let mut variable = None;
        let case = |clause: &'c Clause| match clause.guards[..] {
            [Guard::Is(subject, shape, ref fields)] if shape != Shape::FUNCTION => {
                let Term::Local(local) = self.code.terms[subject] else { return None };
                let case = Case { subject, shape, fields, result: clause.result };
                (*variable.get_or_insert(local) == local).then_some(case)
            }
            _ => None,
        };
        clauses.iter().map_while(case).collect()
    }

    /// As `try_clause`, for all of `cases`.
    fn search(&mut self, cases: &[Case], next: ir::Block, destination: Destination) -> usize {
        let mut cases = cases.to_vec();
        cases.sort_by_key(|case| case.shape);
        cases.dedup_by_key(|case| case.shape);
        let operand = self.evaluate(cases[0].subject);
        let (tag, tried) = (self.tag(operand), self.trail.len());
        let mut pending = vec![(self.builder.current_block(), &cases[..])];
        while let Some((block, cases)) = pending.pop() {
            self.builder.switch_to(block);
            let (low, high) = cases.split_at(cases.len() / 2);
            let Case { subject, shape, fields, result } = high[0];
            let op = if low.is_empty() { CompareOp::Eq } else { CompareOp::SGe };
            let reaches = self.builder.compare_with(op, tag, tag_of(shape).into());
            let below = when(&mut self.builder, reaches);
            if low.is_empty() {
                self.open(subject, operand, shape, fields);
                self.deliver(result, destination);
                self.unbind(tried);
                self.builder.switch_to(below);
                self.builder.jump(next, &[]);
            } else {
                pending.extend([(self.builder.current_block(), high), (below, low)]);
            }
        }
        tried
    }

    pub(super) fn repeat(&mut self, condition: TermId, body: TermId) {
        let [test, turn, done] = [(); 3].map(|()| self.builder.block(&[]));
        self.builder.jump(test, &[]);
        self.builder.switch_to(test);
        self.deliver(condition, Destination::Test(turn, done));
        let mark = self.trail.len();
        self.builder.switch_to(turn);
        self.poll();
        self.deliver(body, Destination::Drop(test));
        self.unbind(mark);
        self.builder.switch_to(done);
    }
}

/// A clause whose one guard tests a shape.
#[derive(Clone, Copy)]
struct Case<'c> {
    subject: TermId,
    shape: Shape,
    fields: &'c [Local],
    result: TermId,
}
