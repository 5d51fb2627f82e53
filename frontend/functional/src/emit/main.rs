//! The main program: its statements, and the globals that carry definitions between them.

use std::ops::Range;

use uncol_ir as ir;

use super::{Emitter, Job};
use crate::analysis::Unit;
use crate::term::Local;

/// The most statements in one function. Back ends take longer over one large function than over
/// many small ones.
const STATEMENTS_PER_FUNCTION: usize = 256;

impl Emitter<'_, '_> {
    pub(super) fn main(&mut self) {
        if let Some(number) = self.code.unit {
            let (turn, number) = (self.turn(), self.builder.i32(number));
            self.builder.store(turn, number);
        }
        let count = self.analysis.uses.statements.len();
        if count <= STATEMENTS_PER_FUNCTION {
            return self.statements(0..count);
        }
        for start in (0..count).step_by(STATEMENTS_PER_FUNCTION) {
            let job = Job::Statements(start..count.min(start + STATEMENTS_PER_FUNCTION));
            let part = self.declare(job, "main.part".to_owned(), ir::Signature::default(), None);
            self.builder.call(part, &[]);
        }
        self.builder.ret(None);
    }

    pub(super) fn statements(&mut self, range: Range<usize>) {
        let uses = &self.analysis.uses;
        for &index in &uses.statements[range] {
            let (step, span) = &self.code.statements[index];
            self.locate(*span);
            let function = self.builder.function();
            let position = &mut self.builder.module.functions[function].position;
            *position = position.or(self.builder.position);

            uses.taken.get(&index).into_iter().flatten().for_each(|&local| self.take(local, index));
            self.step(step);
            for local in step.locals() {
                let is_needed = |&reader: &Unit| reader != Unit::Statement(index);
                if uses.permanent.contains(local) || uses.readers[local].iter().any(is_needed) {
                    let value = self.local_as(local, self.form_of(local)).value;
                    let address = self.global(local);
                    self.builder.store(address, value);
                }
            }
            self.unbind(0);
        }
        self.builder.ret(None);
    }

    /// Binds a definition for `statement`, and clears its global if no later one needs it.
    fn take(&mut self, local: Local, statement: usize) {
        let operand = self.lookup(local);
        self.bind(local, operand);
        let is_last = self.analysis.uses.last_takers[local] == statement;
        if is_last && operand.form.ir_type() == ir::Type::PTR {
            let (address, null) = (self.global(local), self.builder.null(ir::Type::PTR));
            self.builder.store(address, null);
        }
    }

    /// The address of the global for a definition of the main program.
    pub(super) fn global(&mut self, local: Local) -> ir::Value {
        let contents = ir::Contents::Variable { ty: self.form_of(local).ir_type(), count: 1 };
        let global = *self.shared.globals[local].get_or_insert_with(|| {
            let own = self.code.locals[local].name;
            let name = match (self.code.slots.get(&local), self.code.unit) {
                (Some(slot), _) => slot.clone(),
                (None, Some(number)) => format!("{}{number}.{own}", ir::Unit::KEPT),
                (None, None) => own.to_owned(),
            };
            self.builder.module.add_global(name, contents)
        });
        self.builder.global_address(global)
    }

    /// The address of the number of the unit that is running.
    pub(super) fn turn(&mut self) -> ir::Value {
        let contents = ir::Contents::Variable { ty: ir::Type::I32, count: 1 };
        let add = || self.builder.module.add_global("unit.turn", contents);
        let global = *self.shared.turn.get_or_insert_with(add);
        self.builder.global_address(global)
    }
}
