//! Arithmetic on Ints, on Reals and on the dialect's unsigned integers.

use uncol_ir::{BinaryOp, CheckedOp, CompareOp, ConvertOp, Type, UnaryOp, Value};

use super::checks::may_be_standard;
use super::runtime::Fault;
use super::{Emitter, Flow};
use crate::check::tree::{Arithmetic, Expr, ExprKind, Link, ShapeData, TypeId};

impl<'p> Emitter<'_, 'p> {
    pub(super) fn arithmetic(
        &mut self,
        first: &'p Expr,
        links: &'p [Link<Arithmetic>],
    ) -> Flow<Value> {
        let mut left = self.value(first)?;
        let mut is_doubtful = may_be_standard(first);
        for Link { op, span, operand } in links {
            let is_real = *self.data_of(operand.ty) == ShapeData::Real;
            // A standard Real shows in the result, so Reals are not checked beforehand.
            let right = match operand.kind {
                ExprKind::ToReal(_) => self.proper(operand)?,
                _ => self.value(operand)?,
            };
            self.at(*span);
            let is_left_real = self.code.type_of(left) == Type::F64;
            if is_doubtful && !is_left_real {
                self.check_proper(left, TypeId::INT);
            }
            left = if is_real {
                let left = if is_left_real { left } else { self.int_to_real(left) };
                self.real_operation(*op, left, right)
            } else {
                self.check_operand(right, operand);
                self.integer_operation(*op, left, right, *self.data_of(first.ty) == ShapeData::Int)
            };
            is_doubtful = false;
        }
        Ok(left)
    }

    fn real_operation(&mut self, op: Arithmetic, left: Value, right: Value) -> Value {
        let op = match op {
            Arithmetic::Add => BinaryOp::FAdd,
            Arithmetic::Subtract => BinaryOp::FSub,
            Arithmetic::Multiply => BinaryOp::FMul,
            _ => {
                let zero = self.code.f64(0.0);
                self.check(
                    |it| it.code.compare(CompareOp::FNe, right, zero),
                    Fault::DivisionByZero,
                    &[],
                );
                BinaryOp::FDiv
            }
        };
        let result = self.code.binary(op, left, right);
        let is_finite = |it: &mut Self| {
            let (size, infinity) =
                (it.code.unary(UnaryOp::FAbs, result), it.code.f64(f64::INFINITY));
            it.code.compare(CompareOp::FLt, size, infinity)
        };
        self.check(is_finite, Fault::RealResult, &[result]);
        result
    }

    fn integer_operation(
        &mut self,
        op: Arithmetic,
        left: Value,
        right: Value,
        is_signed: bool,
    ) -> Value {
        let by_sign = |signed, unsigned| if is_signed { signed } else { unsigned };
        let op = match op {
            Arithmetic::Add => {
                return self.in_range(CheckedOp::Add, Fault::AddOverflow, left, right);
            }
            Arithmetic::Subtract => {
                return self.in_range(CheckedOp::Sub, Fault::SubtractOverflow, left, right);
            }
            Arithmetic::Multiply => {
                return self.in_range(CheckedOp::Mul, Fault::MultiplyOverflow, left, right);
            }
            Arithmetic::Quotient | Arithmetic::Divide => by_sign(BinaryOp::SDiv, BinaryOp::UDiv),
            Arithmetic::Remainder => by_sign(BinaryOp::SRem, BinaryOp::URem),
            Arithmetic::BitAnd => BinaryOp::And,
            Arithmetic::BitOr => BinaryOp::Or,
            Arithmetic::BitXor => BinaryOp::Xor,
            Arithmetic::ShiftLeft => BinaryOp::Shl,
            Arithmetic::ShiftRight => by_sign(BinaryOp::AShr, BinaryOp::LShr),
        };
        if op.is_division() && self.code.body.int_of(right).is_none_or(|divisor| divisor == 0) {
            self.check(
                |it| it.code.compare_with(CompareOp::Ne, right, 0),
                Fault::DivisionByZero,
                &[],
            );
        }
        // A shift's count is an Int, whatever is shifted.
        let right = self.resize(right, self.code.type_of(left), false);
        self.code.binary(op, left, right)
    }

    fn in_range(&mut self, op: CheckedOp, fault: Fault, left: Value, right: Value) -> Value {
        if !self.is_checked() {
            return self.code.binary(op.wrapping(), left, right);
        }
        let trap = self.trap(fault, &[left, right]);
        self.code.checked(op, left, right, trap)
    }

    /// The integer `value` as a `ty`: cut, or extended with its sign or with zeros.
    pub(super) fn resize(&mut self, value: Value, ty: Type, is_signed: bool) -> Value {
        match self.code.body.int_of(value) {
            _ if self.code.type_of(value) == ty => value,
            Some(number @ 0..=0x7FFF_FFFF) => self.code.int(ty, number),
            _ if is_signed => self.code.convert(ConvertOp::SResize, ty, value),
            _ => self.code.convert(ConvertOp::UResize, ty, value),
        }
    }

    /// The range of Int is symmetric, so negation cannot overflow.
    pub(super) fn negation(&mut self, operand: &'p Expr) -> Flow<Value> {
        let number = self.proper(operand)?;
        Ok(match self.code.type_of(number) {
            Type::F64 => self.code.unary(UnaryOp::FNeg, number),
            ty => {
                let zero = self.code.int(ty, 0);
                self.code.binary(BinaryOp::Sub, zero, number)
            }
        })
    }

    pub(super) fn absolute(&mut self, number: Value) -> Value {
        if self.code.type_of(number) == Type::F64 {
            return self.code.unary(UnaryOp::FAbs, number);
        }
        let sign = self.code.binary_with(BinaryOp::AShr, number, 31);
        let flipped = self.code.binary(BinaryOp::Xor, number, sign);
        self.code.binary(BinaryOp::Sub, flipped, sign)
    }

    /// The Int `int` as a Real, where `?-Int` becomes `?-Real`.
    pub(super) fn promotion(&mut self, int: &'p Expr) -> Flow<Value> {
        let value = self.value(int)?;
        if !may_be_standard(int) || !self.is_checked() {
            return Ok(self.int_to_real(value));
        }
        let is_proper = self.is_proper(value, self.shape(TypeId::INT));
        let standard = self.standard(self.shape(TypeId::REAL));
        Ok(self.either(is_proper, |it| it.int_to_real(value), standard))
    }

    pub(super) fn int_to_real(&mut self, int: Value) -> Value {
        self.code.convert(ConvertOp::IntToFloat, Type::F64, int)
    }
}
