//! Finds the terms that may be evaluated before their time: they are quick, and cannot fail.

use crate::term::{Code, Guard, Local, Term, TermId};

/// The most terms in a cheap one.
const MAX_SIZE: usize = 16;

pub(crate) fn is_cheap(code: &Code, term: TermId, is_evaluated: &dyn Fn(Local) -> bool) -> bool {
    Judge { code, is_evaluated, size: 0 }.accepts(term)
}

struct Judge<'a> {
    code: &'a Code<'a>,
    is_evaluated: &'a dyn Fn(Local) -> bool,
    size: usize,
}

impl Judge<'_> {
    fn accepts(&mut self, term: TermId) -> bool {
        let code = self.code;
        self.size += 1;
        match &code.terms[term] {
            _ if self.size > MAX_SIZE => false,
            Term::Int(_) | Term::Bool(_) | Term::Constant(..) | Term::Closure(_) => true,
            Term::Local(local) => (self.is_evaluated)(*local),
            Term::Operations(first, operations) => {
                self.accepts(*first)
                    && operations.iter().all(|it| !code.may_fail(it) && self.accepts(it.operand))
            }
            Term::Record(shape, fields) => (fields.iter().enumerate())
                .all(|(index, &field)| code.is_lazy_field(*shape, index) || self.accepts(field)),
            Term::Match { clauses, otherwise, .. } => {
                clauses.iter().all(|clause| {
                    let mut guards = clause.guards.iter();
                    guards.all(|guard| matches!(*guard, Guard::Holds(it) if self.accepts(it)))
                        && self.accepts(clause.result)
                }) && self.accepts(*otherwise)
            }
            _ => false,
        }
    }
}
