//! Calls, and the passing of arguments in the registers of a [`Prototype`].

use inkwell::attributes::AttributeLoc;
use inkwell::debug_info::DILocation;
use inkwell::types::{BasicTypeEnum, FunctionType};
use inkwell::values::{
    BasicMetadataValueEnum, BasicValue, BasicValueEnum, CallSiteValue, IntValue, LLVMTailCallKind,
    PointerValue,
};
use uncol_ir::{Callee, FuncId, Position, Type, Value, WordSize};

use super::function::Translator;
use super::{Unit, not_low};
use crate::Result;
use crate::plan::Prototype;

/// LLVM would lose the positions of what it inlined into a function without any.
const KEEPS_POSITIONS: &[&str] = &["noinline"];

/// Where a call is made, unless its function has no positions.
pub(super) type Place<'c> = Option<DILocation<'c>>;

impl<'c> Unit<'_, 'c> {
    pub(super) fn function_type(
        &self,
        class: &Prototype,
        result: Option<Type>,
    ) -> FunctionType<'c> {
        self.plain_type(&[&class.words[..], &vec![Type::F64; class.doubles]].concat(), result)
    }

    /// The parameters that the function `id` has in the IR, taken from those of its prototype.
    pub(super) fn parameters(&self, id: FuncId) -> Result<Vec<BasicValueEnum<'c>>> {
        let registers = self.functions[id].get_params();
        let (mut word, mut double) = (0, self.prototypes.of_function(id).words.len());
        let take = |next: &mut usize, ty| {
            *next += 1;
            self.coerce(registers[*next - 1], self.type_of(ty))
        };
        let params = self.module.functions[id].signature.params.iter().map(|&ty| match ty {
            Type::F64 => take(&mut double, ty),
            Type::I64 if self.triple.word == WordSize::Bits32 => {
                let low = take(&mut word, ty)?.into_int_value();
                let high = take(&mut word, ty)?.into_int_value();
                let high = self.builder.build_left_shift(high, self.half_width(), "")?;
                Ok(self.builder.build_or(low, high, "")?.into())
            }
            _ => take(&mut word, ty),
        });
        params.collect()
    }

    /// Calls the function `id`.
    pub(super) fn call(
        &self,
        id: FuncId,
        args: &[BasicValueEnum<'c>],
        place: Place<'c>,
    ) -> Result<CallSiteValue<'c>> {
        let address = self.functions[id].as_global_value().as_pointer_value();
        let result = self.module.functions[id].signature.result;
        let call =
            self.call_address(address, self.prototypes.of_function(id), result, args, place)?;
        if place.is_none() && self.origins[id].is_some() {
            self.mark_call(call, KEEPS_POSITIONS);
        }
        Ok(call)
    }

    pub(super) fn mark_call(&self, call: CallSiteValue<'c>, attributes: &[&str]) {
        for name in attributes {
            call.add_attribute(AttributeLoc::Function, self.attribute(name, 0));
        }
    }

    pub(super) fn ret(&self, value: Option<BasicValueEnum<'c>>) -> Result<()> {
        self.builder.build_return(value.as_ref().map(|value| value as &dyn BasicValue))?;
        Ok(())
    }

    fn call_address(
        &self,
        address: PointerValue<'c>,
        class: &Prototype,
        result: Option<Type>,
        args: &[BasicValueEnum<'c>],
        place: Place<'c>,
    ) -> Result<CallSiteValue<'c>> {
        let registers = self.registers(class, args)?;
        let ty = self.function_type(class, result);
        let call = self.builder.build_indirect_call(ty, address, &registers, "")?;
        let inst = call.try_as_basic_value();
        let inst = inst.basic().map_or(inst.instruction(), |value| value.as_instruction_value());
        inst.inspect(|inst| inst.set_debug_location(place));
        // One return address could not tell the positions of two merged calls.
        self.mark_call(call, &["nomerge"]);
        Ok(call)
    }

    fn registers(
        &self,
        class: &Prototype,
        args: &[BasicValueEnum<'c>],
    ) -> Result<Vec<BasicMetadataValueEnum<'c>>> {
        let (mut words, mut doubles) = (Vec::new(), Vec::new());
        for &arg in args {
            match arg {
                BasicValueEnum::FloatValue(_) => doubles.push(arg),
                BasicValueEnum::IntValue(wide)
                    if wide.get_type().get_bit_width() > self.word().get_bit_width() =>
                {
                    let high =
                        self.builder.build_right_shift(wide, self.half_width(), false, "")?;
                    words.extend([arg, high.into()]);
                }
                _ => words.push(arg),
            }
        }
        let words = class.words.iter().enumerate().map(|(place, &ty)| (words.get(place), ty));
        let doubles = (0..class.doubles).map(|place| (doubles.get(place), Type::F64));
        let registers = words.chain(doubles).map(|(arg, ty)| match (arg, self.type_of(ty)) {
            (Some(&arg), ty) => Ok(self.coerce(arg, ty)?.into()),
            (None, BasicTypeEnum::IntType(ty)) => Ok(ty.get_poison().into()),
            (None, BasicTypeEnum::FloatType(ty)) => Ok(ty.get_poison().into()),
            (None, _) => Ok(self.pointer().get_poison().into()),
        });
        registers.collect()
    }

    fn half_width(&self) -> IntValue<'c> {
        self.context.i64_type().const_int(32, false)
    }
}

impl<'c> Translator<'_, 'c> {
    pub(super) fn place(&self, position: Option<Position>) -> Place<'c> {
        self.scope.as_ref().map(|scope| self.unit.lines.location(scope, position))
    }

    pub(super) fn call(
        &self,
        callee: Callee,
        args: &[Value],
        result: Option<Type>,
        position: Option<Position>,
    ) -> Result<CallSiteValue<'c>> {
        let (unit, place) = (self.unit, self.place(position));
        let operands = self.operands(args)?;
        match callee {
            Callee::Direct(id) => unit.call(id, &operands, place),
            Callee::Indirect(address) => {
                let class = unit.prototypes.of_indirect(self.body, args, result);
                let call =
                    unit.call_address(self.address(address)?, class, result, &operands, place)?;
                if place.is_none() {
                    unit.mark_call(call, KEEPS_POSITIONS);
                }
                Ok(call)
            }
            Callee::Closure(_) => Err(not_low()),
        }
    }

    pub(super) fn tail_call(
        &self,
        callee: Callee,
        args: &[Value],
        position: Option<Position>,
    ) -> Result<()> {
        let result = self.unit.module.functions[self.id].signature.result;
        let call = self.call(callee, args, result, position)?;
        call.set_tail_call_kind(LLVMTailCallKind::LLVMTailCallKindMustTail);
        self.unit.ret(call.try_as_basic_value().basic())
    }
}
