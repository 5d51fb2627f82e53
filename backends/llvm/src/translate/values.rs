//! Constants, and changes between the types that hold the same bits.

use inkwell::IntPredicate;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValueEnum, IntValue, PointerValue};
use uncol_ir::{Constant, Type, Value};

use super::Unit;
use super::function::Translator;
use crate::{Error, Result};

impl<'c> Unit<'_, 'c> {
    /// The bits of `value` as a `ty`. An integer is cut, or extended with zeros.
    pub(super) fn coerce(
        &self,
        value: impl Into<BasicValueEnum<'c>>,
        ty: impl Into<BasicTypeEnum<'c>>,
    ) -> Result<BasicValueEnum<'c>> {
        use {BasicTypeEnum as To, BasicValueEnum as From};
        let builder = &self.builder;
        Ok(match (value.into(), ty.into()) {
            (value, ty) if value.get_type() == ty => value,
            (From::IntValue(value), To::IntType(ty)) => {
                builder.build_int_cast_sign_flag(value, ty, false, "")?.into()
            }
            (From::IntValue(value), To::PointerType(ty)) => {
                builder.build_int_to_ptr(value, ty, "")?.into()
            }
            (From::PointerValue(value), To::IntType(ty)) => {
                builder.build_ptr_to_int(value, ty, "")?.into()
            }
            (value, ty) => builder.build_bit_cast(value, ty, "")?,
        })
    }

    pub(super) fn to_address(&self, value: BasicValueEnum<'c>) -> Result<PointerValue<'c>> {
        Ok(self.coerce(value, self.pointer())?.into_pointer_value())
    }

    pub(super) fn i32(&self, number: i64) -> IntValue<'c> {
        self.context.i32_type().const_int(number as u64, true)
    }
}

impl<'c> Translator<'_, 'c> {
    /// The operand `value`, at its type in the IR.
    pub(super) fn operand(&self, value: Value) -> Result<BasicValueEnum<'c>> {
        self.unit.coerce(self.as_held(value)?, self.unit.type_of(self.body.type_of(value)))
    }

    pub(super) fn operands(&self, values: &[Value]) -> Result<Vec<BasicValueEnum<'c>>> {
        values.iter().map(|&value| self.operand(value)).collect()
    }

    /// An integer operand, or an address as a word.
    pub(super) fn integer(&self, value: Value) -> Result<IntValue<'c>> {
        Ok(match self.operand(value)? {
            BasicValueEnum::IntValue(integer) => integer,
            other => self.unit.coerce(other, self.unit.word())?.into_int_value(),
        })
    }

    pub(super) fn address(&self, value: Value) -> Result<PointerValue<'c>> {
        self.unit.to_address(self.as_held(value)?)
    }

    /// Whether `value` is not zero, as an `i1`.
    pub(super) fn condition(&self, value: Value) -> Result<IntValue<'c>> {
        let held = self.as_held(value)?.into_int_value();
        if held.get_type().get_bit_width() == 1 {
            return Ok(held);
        }
        let zero = held.get_type().const_zero();
        Ok(self.unit.builder.build_int_compare(IntPredicate::NE, held, zero, "")?)
    }

    /// `value` as it was made: a comparison is an `i1`, and a function's address a pointer.
    fn as_held(&self, value: Value) -> Result<BasicValueEnum<'c>> {
        let unit = self.unit;
        Ok(match self.body.constant_of(value) {
            None => self.values[value].ok_or_else(|| {
                Error::Unsupported(format!("{value} is used where it is not defined"))
            })?,
            Some(Constant::Int(number)) if self.body.type_of(value) == Type::I32 => {
                unit.i32(number).into()
            }
            Some(Constant::Int(number)) => {
                unit.context.i64_type().const_int(number as u64, true).into()
            }
            Some(Constant::Float(bits)) => unit.context.i64_type().const_int(bits, false).into(),
            Some(Constant::Null) => unit.pointer().const_null().into(),
            Some(Constant::Slot(slot)) => self.slots[slot].into(),
            Some(Constant::Global(global)) => unit.globals[global].into(),
            Some(Constant::Function(id)) => {
                unit.functions[id].as_global_value().as_pointer_value().into()
            }
        })
    }
}
