//! Rewrites an expression into a simpler or a canonical one: constants go to the right, sums of
//! constants combine, and multiplying or dividing by a power of two becomes a shift.

use uncol_ir::{BinaryOp, CompareOp, Constant, ConvertOp, Type, Value};

use super::constants::{self, bits, unsigned};
use super::{Expr, Origin, Simplifier};
use crate::tidy::promote::mask_of;

/// What an expression can be replaced by.
pub enum Rewrite {
    Value(Value),
    Expr(Expr),
}

impl Simplifier<'_> {
    /// One step toward the simplest form of `expr`, whose type is `ty`.
    pub(super) fn rewrite(&mut self, expr: Expr, ty: Type) -> Option<Rewrite> {
        if let Some(constant) = self.evaluate(expr, ty) {
            return Some(Rewrite::Value(self.body.constant(ty, constant)));
        }
        match expr {
            Expr::Binary(BinaryOp::FDiv, a, b) => self.float_division(a, b),
            Expr::Binary(op, a, b) => bits(ty).and_then(|_| self.binary(op, ty, a, b)),
            Expr::Compare(op, a, b) => self.compare(op, a, b),
            Expr::Convert(op, _, a) => self.convert(op, ty, a),
            Expr::Offset(a, b) => self.offset(a, b),
            Expr::Unary(..) => None,
        }
    }

    fn evaluate(&self, expr: Expr, ty: Type) -> Option<Constant> {
        let known = |value| self.body.constant_of(value);
        match expr {
            Expr::Unary(op, a) => constants::unary(op, known(a)?),
            Expr::Binary(op, a, b) => constants::binary(op, ty, known(a)?, known(b)?),
            Expr::Compare(op, a, b) => {
                let holds = constants::compare(op, self.body.type_of(a), known(a)?, known(b)?)?;
                Some(Constant::Int(holds.into()))
            }
            Expr::Convert(op, _, a) => constants::convert(op, self.body.type_of(a), ty, known(a)?),
            Expr::Offset(..) => None,
        }
    }

    fn number(&mut self, ty: Type, number: i64) -> Option<Rewrite> {
        Some(Rewrite::Value(self.body.int(ty, number)))
    }

    fn with_number(&mut self, op: BinaryOp, a: Value, number: i64) -> Option<Rewrite> {
        Some(Rewrite::Expr(Expr::Binary(op, a, self.body.int(self.body.type_of(a), number))))
    }

    /// `value` as the operation `op` of some value and a constant.
    pub(super) fn split(&self, op: BinaryOp, value: Value) -> Option<(Value, i64)> {
        match self.origins[value] {
            Origin::Expr(Expr::Binary(inner, a, b), _) if inner == op => {
                Some((a, self.body.int_of(b)?))
            }
            _ => None,
        }
    }

    /// A mask that covers all bits that `value` may have.
    fn possible_bits(&self, value: Value) -> i64 {
        match self.origins[value] {
            Origin::Expr(Expr::Compare(..), _) | Origin::Boolean => 1,
            Origin::Loaded(ty) => mask_of(ty).unwrap_or(-1),
            _ => self.split(BinaryOp::And, value).map_or(-1, |(_, mask)| mask),
        }
    }

    fn binary(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Option<Rewrite> {
        use BinaryOp::*;
        let Some(number) = self.body.int_of(b) else {
            return match op {
                Sub | Xor if a == b => self.number(ty, 0),
                And | Or if a == b => Some(Rewrite::Value(a)),
                _ if op.is_commutative() && self.body.int_of(a).is_some() => {
                    Some(Rewrite::Expr(Expr::Binary(op, b, a)))
                }
                _ => None,
            };
        };
        if op.is_commutative()
            && let Some((inner, first)) = self.split(op, a)
        {
            return self.with_number(op, inner, constants::integer_binary(op, ty, first, number)?);
        }
        let power = unsigned(ty, number).is_power_of_two().then(|| number.trailing_zeros().into());
        match (op, number) {
            (Add | Or | Xor | Shl | LShr | AShr, 0) | (Mul | SDiv | UDiv, 1) => {
                Some(Rewrite::Value(a))
            }
            (Mul | And, 0) | (SRem, 1) => self.number(ty, 0),
            (Or, -1) => Some(Rewrite::Value(b)),
            (And, _) if self.possible_bits(a) & !number == 0 => Some(Rewrite::Value(a)),
            (Xor, 1) => self.negation(a),
            (Shl | LShr | AShr, 1..64) => {
                let (inner, first) =
                    self.split(op, a).filter(|(_, first)| (1..64).contains(first))?;
                let fits = first + number < bits(ty)?.into();
                fits.then(|| self.with_number(op, inner, first + number)).flatten()
            }
            (Sub, _) => self.with_number(Add, a, number.wrapping_neg()),
            (Mul, _) => self.with_number(Shl, a, power?),
            (UDiv, _) => self.with_number(LShr, a, power?),
            (URem, _) => power.and_then(|_| self.with_number(And, a, number.wrapping_sub(1))),
            _ => None,
        }
    }

    /// The reciprocal of a power of two is exact, so the product rounds as the quotient does.
    fn float_division(&mut self, a: Value, b: Value) -> Option<Rewrite> {
        let Constant::Float(divisor) = self.body.constant_of(b)? else { return None };
        let reciprocal = f64::from_bits(divisor).recip();
        let is_exact =
            divisor.trailing_zeros() >= f64::MANTISSA_DIGITS - 1 && reciprocal.is_normal();
        is_exact.then(|| {
            let factor = self.body.constant(Type::F64, Constant::Float(reciprocal.to_bits()));
            Rewrite::Expr(Expr::Binary(BinaryOp::FMul, a, factor))
        })
    }

    /// The opposite of `value`, if that is a comparison with one.
    fn negation(&self, value: Value) -> Option<Rewrite> {
        let Origin::Expr(Expr::Compare(op, a, b), _) = self.origins[value] else { return None };
        Some(Rewrite::Expr(Expr::Compare(op.negated()?, a, b)))
    }

    fn compare(&mut self, op: CompareOp, a: Value, b: Value) -> Option<Rewrite> {
        if op.is_float() {
            return None;
        }
        if a == b {
            return self.number(Type::I32, constants::compare_integers(op, 0, 0).into());
        }
        let is_literal =
            |value| matches!(self.body.constant_of(value), Some(Constant::Int(_) | Constant::Null));
        if is_literal(a) && !is_literal(b) {
            return Some(Rewrite::Expr(Expr::Compare(op.swapped()?, b, a)));
        }
        match self.body.constant_of(b)? {
            Constant::Null if self.is_present(a) => {
                self.number(Type::I32, (op == CompareOp::Ne).into())
            }
            Constant::Int(number) if self.possible_bits(a) == 1 => {
                match [0, 1].map(|bit| constants::compare_integers(op, bit, number)) {
                    [false, true] => {
                        (self.body.type_of(a) == Type::I32).then_some(Rewrite::Value(a))
                    }
                    [true, false] => self.negation(a),
                    [_, holds] => self.number(Type::I32, holds.into()),
                }
            }
            _ => None,
        }
    }

    fn is_present(&self, value: Value) -> bool {
        matches!(self.body.constant_of(value), Some(Constant::Slot(_) | Constant::Global(_)))
            || matches!(self.origins[value], Origin::Object(_) | Origin::Closure(..))
    }

    fn convert(&mut self, op: ConvertOp, to: Type, a: Value) -> Option<Rewrite> {
        use ConvertOp::*;
        let from = self.body.type_of(a);
        if from == to {
            return Some(Rewrite::Value(a));
        }
        let Origin::Expr(Expr::Convert(inner, _, source), period) = self.origins[a] else {
            return None;
        };
        let undoes = match (op, inner) {
            // A `ptr` that has been kept across a call is what keeps its object.
            (Cast, Cast) => !from.is_traced() || period == self.period,
            (SResize | UResize, SResize | UResize) => to == Type::I32,
            (FloatToInt, IntToFloat) => true,
            _ => false,
        };
        (undoes && self.body.type_of(source) == to).then_some(Rewrite::Value(source))
    }

    fn offset(&mut self, a: Value, b: Value) -> Option<Rewrite> {
        let bytes = self.body.int_of(b)?;
        if bytes == 0 {
            return Some(Rewrite::Value(a));
        }
        let (base, first) = self.constant_offset(a)?;
        let sum = self.body.int(self.body.type_of(b), first.wrapping_add(bytes));
        Some(Rewrite::Expr(Expr::Offset(base, sum)))
    }

    /// `address` as another address and a constant number of bytes.
    pub(super) fn constant_offset(&self, address: Value) -> Option<(Value, i64)> {
        let Origin::Expr(Expr::Offset(base, bytes), _) = self.origins[address] else { return None };
        Some((base, self.body.int_of(bytes)?))
    }
}
