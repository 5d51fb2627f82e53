//! The `graphics` statement: a request to the canvas, and the variables that its reply fills.

use uncol_source::Span;

use super::runtime::{Action, Query};
use super::{Emitter, Flow};
use crate::check::tree::{Expr, Place, TypeId};

impl<'p> Emitter<'_, 'p> {
    pub(super) fn graphics(
        &mut self,
        variables: &'p [Place],
        values: &'p [Expr],
        span: Span,
    ) -> Flow<()> {
        let (addresses, operands) = (self.addresses(variables)?, self.values(values)?);
        self.at(span);
        self.act(Action::BeginRequest, &[]);
        for (value, operand) in values.iter().zip(operands) {
            self.check_operand(operand, value);
            self.act(self.for_type(value.ty, Action::SendInt, Action::SendText), &[operand]);
        }
        for variable in variables {
            self.act(self.for_type(variable.ty(), Action::WantInt, Action::WantText), &[]);
        }
        // The library's requests are well formed, and one with only Ints cannot fail.
        let is_sure = self.unit.input.bundled.contains(&span.file)
            && variables.is_empty()
            && values.iter().skip(1).all(|value| !self.is_text(self.shape(value.ty)));
        self.act(if is_sure { Action::Tell } else { Action::Ask }, &[]);
        for (variable, address) in variables.iter().zip(addresses) {
            let result =
                self.ask(self.for_type(variable.ty(), Query::ReplyInt, Query::ReplyText), &[]);
            self.code.store(address, result);
        }
        Ok(())
    }

    fn for_type<T>(&self, ty: TypeId, int: T, text: T) -> T {
        if self.is_text(self.shape(ty)) { text } else { int }
    }
}
