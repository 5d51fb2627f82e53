//! `write`, `trace` and the commands of `system`, and the canonical format of each type.

use uncol_ir::{CompareOp, Value};
use uncol_source::Span;

use super::helpers::Helper;
use super::runtime::Action;
use super::{Emitter, Flow};
use crate::check::tree::{Expr, ExprKind, Local, Shape, ShapeData};

impl<'p> Emitter<'_, 'p> {
    pub(super) fn write_statement(&mut self, operands: &'p [Expr], has_calls: bool) -> Flow<()> {
        let is_held = has_calls && self.is_concurrent();
        if is_held {
            self.act(Action::Hold, &[]);
        }
        for operand in operands {
            let value = self.value(operand)?;
            self.at(operand.span);
            self.write_operand(operand, value);
        }
        if is_held {
            self.act(Action::Release, &[]);
        }
        Ok(())
    }

    /// Evaluates `operands`, and writes them as a command.
    pub(super) fn begin_command(&mut self, operands: &'p [Expr], span: Span) -> Flow<()> {
        let values = self.values(operands)?;
        self.at(span);
        self.act(Action::BeginCommand, &[]);
        operands.iter().zip(values).for_each(|(operand, value)| self.write_operand(operand, value));
        Ok(())
    }

    pub(super) fn trace(
        &mut self,
        locals: &[Local],
        note: Option<&'p Expr>,
        span: Span,
    ) -> Flow<()> {
        let note = note.map(|note| Ok((note, self.value(note)?))).transpose()?;
        self.at(span);
        self.begin_trace("");
        if let Some((note, value)) = note {
            self.write_operand(note, value);
            self.put(if locals.is_empty() { "" } else { ": " });
        }
        self.write_locals(locals);
        self.act(Action::FinishTrace, &[]);
        Ok(())
    }

    /// Starts a line on the standard error with `text`.
    pub(super) fn begin_trace(&mut self, text: &str) {
        let site = self.site();
        self.act(Action::BeginTrace, &[site]);
        self.put(&format!("trace: {text}"));
    }

    /// Writes the names and values of `locals`.
    pub(super) fn write_locals(&mut self, locals: &[Local]) {
        let Some(procedure) = self.procedure else { return };
        for (number, &local) in locals.iter().enumerate() {
            let variable = &procedure.locals[local];
            self.put(&format!("{}{} = ", if number == 0 { "" } else { ", " }, variable.name));
            let address = self.local(local);
            let value = self.code.load(address);
            self.write_quoted(value, self.shape(variable.ty));
        }
    }

    pub(super) fn put(&mut self, text: &str) {
        let (action, operand) = match *text.as_bytes() {
            [] => return,
            [only] => (Action::Put, self.code.i32(only.into())),
            _ => (Action::PutText, self.code.text(text)),
        };
        self.act(action, &[operand]);
    }

    /// Writes `value`, which is that of `operand`, as `write` does.
    fn write_operand(&mut self, operand: &Expr, value: Value) {
        let shape = self.shape(operand.ty);
        let action = match (&operand.kind, self.data(shape)) {
            (ExprKind::Text(_), _) => Action::PutText,
            (ExprKind::Scalar(_), ShapeData::Char) => Action::Put,
            (_, ShapeData::Char) => Action::PrintBareChar,
            _ if self.is_text(shape) => Action::PrintBareText,
            _ => return self.write_quoted(value, shape),
        };
        self.act(action, &[value]);
    }

    /// Writes `value` as it is written inside another.
    pub(super) fn write_quoted(&mut self, value: Value, shape: Shape) {
        let action = match self.data(shape) {
            ShapeData::Int | ShapeData::Bits32 => Action::PrintInt,
            ShapeData::Bool => Action::PrintBool,
            ShapeData::Char => Action::PrintQuotedChar,
            ShapeData::Real => Action::PrintReal,
            _ if self.is_text(shape) => Action::PrintQuotedText,
            ShapeData::Unit | ShapeData::Word | ShapeData::Bits64 | ShapeData::Object => {
                return self.put("#");
            }
            ShapeData::List(_) | ShapeData::Pointer(_) | ShapeData::Prod(_) | ShapeData::Sum(_) => {
                let helper = self.helper(Helper::Write(shape));
                self.code.call(helper, &[value]);
                return;
            }
        };
        self.act(action, &[value]);
    }

    /// The body of the function that writes a List, a Prod, a Sum or a pointer.
    pub(super) fn define_write(&mut self, shape: Shape) {
        let (value, data) = (self.code.param(0), self.data(shape));
        let [standard, start, end] = match data {
            ShapeData::List(_) => ["?-List", "List(", ")"],
            ShapeData::Prod(_) => ["?-Prod", "Prod(", ")"],
            ShapeData::Sum(_) => ["?-Sum", "Sum(", ")"],
            _ => ["nil", "<pointer>", ""],
        };
        let is_present = self.code.is_present(value);
        self.return_unless(is_present, |it| {
            it.put(standard);
            None
        });
        self.put(start);
        match data {
            ShapeData::List(part) => self.for_each_element(value, |it, element, index| {
                let is_later = it.code.compare_with(CompareOp::Ne, index, 0);
                it.when(is_later, |it| it.put(","));
                it.write_quoted(element, *part);
            }),
            ShapeData::Prod(parts) => {
                for (number, &part) in (0..).zip(parts) {
                    self.put(if number == 0 { "" } else { "," });
                    let field = self.code.field(value, number);
                    self.write_quoted(field, part);
                }
            }
            ShapeData::Sum(parts) => {
                let tag = self.tag(value);
                self.for_case(tag, parts.len(), |it, number| {
                    it.put(&format!("{}:", number + 1));
                    let payload = it.code.payload(value, number as u32);
                    it.write_quoted(payload, parts[number]);
                });
            }
            _ => {}
        }
        self.put(end);
        self.code.ret(None);
    }
}
