//! Arithmetic, comparisons and conversions.

use inkwell::values::{BasicValueEnum, FloatValue, IntValue};
use inkwell::{FloatPredicate, IntPredicate};
use uncol_ir::{BinaryOp, CheckedOp, CompareOp, ConvertOp, Position, Trap, Type, UnaryOp, Value};

use super::function::Translator;
use crate::Result;

/// Checked arithmetic stays between this and its negation.
const MAX: i64 = i32::MAX as i64;

impl<'c> Translator<'_, 'c> {
    pub(super) fn unary(&self, op: UnaryOp, operand: Value) -> Result<BasicValueEnum<'c>> {
        let operand = self.double(operand)?;
        let name = match op {
            UnaryOp::FNeg => return Ok(self.unit.builder.build_float_neg(operand, "")?.into()),
            UnaryOp::FAbs => "llvm.fabs",
            UnaryOp::FSqrt => "llvm.sqrt",
        };
        self.unit.intrinsic(name, &[operand.get_type().into()], &[operand.into()])
    }

    pub(super) fn binary(&self, op: BinaryOp, a: Value, b: Value) -> Result<BasicValueEnum<'c>> {
        let builder = &self.unit.builder;
        let (int, double) = (|value| self.integer(value), |value| self.double(value));
        let count = |value| self.shift_count(value);
        Ok(match op {
            BinaryOp::Add => builder.build_int_add(int(a)?, int(b)?, "")?.into(),
            BinaryOp::Sub => builder.build_int_sub(int(a)?, int(b)?, "")?.into(),
            BinaryOp::Mul => builder.build_int_mul(int(a)?, int(b)?, "")?.into(),
            BinaryOp::SDiv => builder.build_int_signed_div(int(a)?, int(b)?, "")?.into(),
            BinaryOp::UDiv => builder.build_int_unsigned_div(int(a)?, int(b)?, "")?.into(),
            BinaryOp::SRem => builder.build_int_signed_rem(int(a)?, int(b)?, "")?.into(),
            BinaryOp::URem => builder.build_int_unsigned_rem(int(a)?, int(b)?, "")?.into(),
            BinaryOp::And => builder.build_and(int(a)?, int(b)?, "")?.into(),
            BinaryOp::Or => builder.build_or(int(a)?, int(b)?, "")?.into(),
            BinaryOp::Xor => builder.build_xor(int(a)?, int(b)?, "")?.into(),
            BinaryOp::Shl => builder.build_left_shift(int(a)?, count(b)?, "")?.into(),
            BinaryOp::LShr => builder.build_right_shift(int(a)?, count(b)?, false, "")?.into(),
            BinaryOp::AShr => builder.build_right_shift(int(a)?, count(b)?, true, "")?.into(),
            BinaryOp::FAdd => builder.build_float_add(double(a)?, double(b)?, "")?.into(),
            BinaryOp::FSub => builder.build_float_sub(double(a)?, double(b)?, "")?.into(),
            BinaryOp::FMul => builder.build_float_mul(double(a)?, double(b)?, "")?.into(),
            BinaryOp::FDiv => builder.build_float_div(double(a)?, double(b)?, "")?.into(),
        })
    }

    /// A comparison, as an `i1`.
    pub(super) fn compare(&self, op: CompareOp, a: Value, b: Value) -> Result<IntValue<'c>> {
        let builder = &self.unit.builder;
        let ints = |predicate| match (self.operand(a)?, self.operand(b)?) {
            (BasicValueEnum::PointerValue(a), BasicValueEnum::PointerValue(b)) => {
                Ok(builder.build_int_compare(predicate, a, b, "")?)
            }
            (a, b) => Ok(builder.build_int_compare(
                predicate,
                a.into_int_value(),
                b.into_int_value(),
                "",
            )?),
        };
        let doubles = |predicate| {
            Ok(builder.build_float_compare(predicate, self.double(a)?, self.double(b)?, "")?)
        };
        match op {
            CompareOp::Eq => ints(IntPredicate::EQ),
            CompareOp::Ne => ints(IntPredicate::NE),
            CompareOp::SLt => ints(IntPredicate::SLT),
            CompareOp::SLe => ints(IntPredicate::SLE),
            CompareOp::SGt => ints(IntPredicate::SGT),
            CompareOp::SGe => ints(IntPredicate::SGE),
            CompareOp::ULt => ints(IntPredicate::ULT),
            CompareOp::ULe => ints(IntPredicate::ULE),
            CompareOp::UGt => ints(IntPredicate::UGT),
            CompareOp::UGe => ints(IntPredicate::UGE),
            CompareOp::FEq => doubles(FloatPredicate::OEQ),
            CompareOp::FNe => doubles(FloatPredicate::UNE),
            CompareOp::FLt => doubles(FloatPredicate::OLT),
            CompareOp::FLe => doubles(FloatPredicate::OLE),
        }
    }

    pub(super) fn convert(
        &self,
        op: ConvertOp,
        from: Value,
        ty: Type,
    ) -> Result<BasicValueEnum<'c>> {
        let (builder, ty) = (&self.unit.builder, self.unit.type_of(ty));
        Ok(match op {
            ConvertOp::SResize => {
                let from = self.integer(from)?;
                builder.build_int_cast_sign_flag(from, ty.into_int_type(), true, "")?.into()
            }
            ConvertOp::IntToFloat => {
                let from = self.integer(from)?;
                builder.build_signed_int_to_float(from, ty.into_float_type(), "")?.into()
            }
            ConvertOp::FloatToInt => builder
                .build_float_to_signed_int(self.double(from)?, ty.into_int_type(), "")?
                .into(),
            ConvertOp::UResize | ConvertOp::Cast => self.unit.coerce(self.operand(from)?, ty)?,
        })
    }

    pub(super) fn checked(
        &mut self,
        op: CheckedOp,
        left: Value,
        right: Value,
        trap: &Trap,
        position: Option<Position>,
    ) -> Result<IntValue<'c>> {
        let unit = self.unit;
        let builder = &unit.builder;
        let failure = self.trap_block(trap, position)?;
        let (a, b) = (self.integer(left)?, self.integer(right)?);

        // With a constant, one test of the other operand does, and LLVM can reason about that.
        if let Some((operand, range)) = self.safe_range(op, left, right) {
            let fits = self.is_within(self.integer(operand)?, range)?;
            self.require(fits, failure)?;
            return Ok(match op {
                CheckedOp::Add => builder.build_int_nsw_add(a, b, "")?,
                CheckedOp::Sub => builder.build_int_nsw_sub(a, b, "")?,
                CheckedOp::Mul => builder.build_int_nsw_mul(a, b, "")?,
            });
        }

        let name = match op {
            CheckedOp::Add => "llvm.sadd.with.overflow",
            CheckedOp::Sub => "llvm.ssub.with.overflow",
            CheckedOp::Mul => "llvm.smul.with.overflow",
        };
        let pair = unit.intrinsic(name, &[a.get_type().into()], &[a.into(), b.into()])?;
        let part = |index| builder.build_extract_value(pair.into_struct_value(), index, "");
        let (result, overflows) = (part(0)?.into_int_value(), part(1)?.into_int_value());
        self.require(builder.build_not(overflows, "")?, failure)?;
        self.require(self.is_within(result, (-MAX, MAX))?, failure)?;
        Ok(result)
    }

    /// If one operand is a constant: the other, and its least and greatest value that pass.
    fn safe_range(&self, op: CheckedOp, left: Value, right: Value) -> Option<(Value, (i64, i64))> {
        let (operand, constant) = match (self.body.int_of(left), self.body.int_of(right)) {
            (_, Some(constant)) => (left, constant),
            (Some(constant), _) => (right, constant),
            _ => return None,
        };
        let (least, greatest) = match op {
            CheckedOp::Add => (-MAX - constant, MAX - constant),
            CheckedOp::Sub => (constant - MAX, constant + MAX),
            CheckedOp::Mul => (-MAX.checked_div(constant.abs())?, MAX.checked_div(constant.abs())?),
        };
        Some((operand, (least.max(-MAX - 1), greatest.min(MAX))))
    }

    fn is_within(
        &self,
        value: IntValue<'c>,
        (least, greatest): (i64, i64),
    ) -> Result<IntValue<'c>> {
        let unit = self.unit;
        let (predicate, value, bound) = if greatest == MAX {
            (IntPredicate::SGE, value, least)
        } else if least == -MAX - 1 {
            (IntPredicate::SLE, value, greatest)
        } else {
            let distance = unit.builder.build_int_sub(value, unit.i32(least), "")?;
            (IntPredicate::ULE, distance, greatest - least)
        };
        Ok(unit.builder.build_int_compare(predicate, value, unit.i32(bound), "")?)
    }

    /// A shift's count modulo the width, since LLVM leaves a greater one undefined.
    fn shift_count(&self, count: Value) -> Result<IntValue<'c>> {
        let count = self.integer(count)?;
        let mask = count.get_type().const_int((count.get_type().get_bit_width() - 1).into(), false);
        Ok(self.unit.builder.build_and(count, mask, "")?)
    }

    fn double(&self, value: Value) -> Result<FloatValue<'c>> {
        Ok(self.operand(value)?.into_float_value())
    }
}
