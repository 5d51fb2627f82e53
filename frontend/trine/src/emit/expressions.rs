//! Expressions, and the making of lists, Prods, Sums and pointers.

use uncol_ir::{BinaryOp, CompareOp, HighOp, Type, Value};

use super::runtime::{Fault, Query};
use super::types::standard_bits;
use super::{Emitter, Flow, Unreached};
use crate::check::tree::{Expr, ExprKind, ShapeData};

/// All elements are live until their list is made, which costs later stages the square of their
/// number. So a longer list than this is joined from parts.
const MOST_ELEMENTS: usize = 64;

impl<'p> Emitter<'_, 'p> {
    pub(super) fn values(&mut self, exprs: &'p [Expr]) -> Flow<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// The value of `expr`, which must not be the standard value.
    pub(super) fn proper(&mut self, expr: &'p Expr) -> Flow<Value> {
        if let ExprKind::ToReal(int) = &expr.kind {
            let int = self.proper(int)?;
            return Ok(self.int_to_real(int));
        }
        let value = self.value(expr)?;
        self.at(expr.span);
        self.check_operand(value, expr);
        Ok(value)
    }

    pub(super) fn value(&mut self, expr: &'p Expr) -> Flow<Value> {
        let ty = self.unit.ty(expr.ty);
        Ok(match &expr.kind {
            ExprKind::Scalar(number) => self.code.int(ty, *number),
            ExprKind::Real(number) => self.code.f64(*number),
            ExprKind::Standard => self.standard(self.shape(expr.ty)),
            ExprKind::Text(text) => {
                self.at(expr.span);
                self.code.text(&self.unit.input.names[*text])
            }
            ExprKind::Read(place) => self.read(place)?,
            ExprKind::Call(call) => self.call(call)?.ok_or(Unreached)?,
            ExprKind::Select(base, steps) => {
                let whole = self.value(base)?;
                self.select(whole, base.ty, steps)?
            }
            ExprKind::List(elements) => self.list(expr, elements)?,
            ExprKind::Repeat(operands) => {
                let (element, count) = (self.value(&operands[0])?, self.value(&operands[1])?);
                self.at(expr.span);
                self.check(
                    |it| it.code.compare_with(CompareOp::SGe, count, 0),
                    Fault::Count,
                    &[count],
                );
                self.code.high(ty, HighOp::Repeat, &[element, count])
            }
            ExprKind::Prod(fields) => self.make(expr, HighOp::MakeRecord, fields)?,
            ExprKind::Sum(number, payload) => {
                self.make(expr, HighOp::MakeVariant(*number), std::slice::from_ref(payload))?
            }
            ExprKind::Pointer(value) => {
                self.make(expr, HighOp::NewPointer, std::slice::from_ref(value))?
            }
            ExprKind::PointTo(variable) => {
                let address = self.address(variable)?;
                self.at(expr.span);
                self.code.high(ty, HighOp::PointTo, &[address])
            }
            ExprKind::ToReal(int) => self.promotion(int)?,
            ExprKind::Negate(operand) => self.negation(operand)?,
            ExprKind::Not(operand) => {
                let truth = self.proper(operand)?;
                self.code.binary_with(BinaryOp::Xor, truth, 1)
            }
            ExprKind::Arithmetic(first, links) => self.arithmetic(first, links)?,
            ExprKind::Relations(left, links) if links.len() == 1 => {
                let (a, b) = (self.value(left)?, self.value(&links[0].operand)?);
                self.compare((left, a), &links[0], b)
            }
            ExprKind::Relations(..)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::IsVariant(..) => self.truth_of(expr),
            ExprKind::Concat(lists) => {
                let start = self.value(lists.first().ok_or(Unreached)?)?;
                self.concatenation(start, lists, ty)?
            }
            ExprKind::Length(list) => {
                let list = self.proper(list)?;
                self.code.length(list)
            }
            ExprKind::Is(operand) => {
                let value = self.value(operand)?;
                self.is_proper(value, self.shape(operand.ty))
            }
            ExprKind::System(operands) => {
                self.begin_command(operands, expr.span)?;
                self.ask(Query::CommandLines, &[])
            }
            ExprKind::Builtin(builtin, operands) => self.builtin(*builtin, operands, expr.span)?,
            ExprKind::Machine(intrinsic, operands) => {
                self.machine_value(*intrinsic, operands, ty)?
            }
        })
    }

    /// The list of `elements`, which are some or all of those of `expr`.
    fn list(&mut self, expr: &Expr, elements: &'p [Expr]) -> Flow<Value> {
        if let Some(scalars) = self.constants(elements) {
            return self.make(expr, HighOp::ConstantList(scalars), &[]);
        }
        if elements.len() <= MOST_ELEMENTS {
            return self.make(expr, HighOp::MakeList, elements);
        }
        let (front, back) = elements.split_at(elements.len() / 2);
        let halves = [self.list(expr, front)?, self.list(expr, back)?];
        Ok(self.code.high(self.unit.ty(expr.ty), HighOp::Concat, &halves))
    }

    /// The value of `expr`, which `op` makes of `operands`.
    fn make(&mut self, expr: &Expr, op: HighOp, operands: &'p [Expr]) -> Flow<Value> {
        let operands = self.values(operands)?;
        self.at(expr.span);
        Ok(self.code.high(self.unit.ty(expr.ty), op, &operands))
    }

    /// The bits of `elements`, if they are some constant scalars.
    fn constants(&self, elements: &[Expr]) -> Option<Vec<i64>> {
        let bits = |element: &Expr| match (&element.kind, self.data_of(element.ty)) {
            (ExprKind::Scalar(number), ShapeData::Int | ShapeData::Bits32) => {
                Some((*number as i32).into())
            }
            (ExprKind::Scalar(number), _) => Some(*number),
            (ExprKind::Real(number), _) => Some(number.to_bits() as i64),
            (ExprKind::Standard, data) if !self.unit.ty(element.ty).is_traced() => {
                Some(standard_bits(data))
            }
            _ => None,
        };
        elements.first()?;
        elements.iter().map(bits).collect()
    }

    /// Joins `lists`, the first of which has the value `start`.
    pub(super) fn concatenation(
        &mut self,
        start: Value,
        lists: &'p [Expr],
        ty: Type,
    ) -> Flow<Value> {
        let (first, others) = lists.split_first().ok_or(Unreached)?;
        let mut joined = start;
        for (number, list) in others.iter().enumerate() {
            let next = self.value(list)?;
            if number == 0 {
                self.at(first.span);
                self.check_operand(joined, first);
            }
            self.at(list.span);
            self.check_operand(next, list);
            joined = self.code.high(ty, HighOp::Concat, &[joined, next]);
        }
        Ok(joined)
    }
}
