//! The module's functions and globals as LLVM's symbols, with their attributes and data.

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::module::{Linkage, Module as Code};
use inkwell::types::{BasicMetadataTypeEnum, BasicType, BasicTypeEnum, FunctionType, IntType};
use inkwell::values::{BasicValueEnum, FunctionValue, PointerValue};
use uncol_ir::{Contents, Datum, Function, Type};

use super::Unit;
use crate::plan::{is_accessor, is_huge, worth_optimising};
use crate::{Effort, Error, Result};

/// Adds a private variable.
pub fn add_variable<'c>(code: &Code<'c>, name: &str, zero: BasicValueEnum<'c>) -> PointerValue<'c> {
    let global = code.add_global(zero.get_type(), None, name);
    global.set_linkage(Linkage::Internal);
    global.set_alignment(8);
    global.set_initializer(&zero);
    global.as_pointer_value()
}

/// The symbol for a name in the IR. Its prefix keeps it from the C library's and LLVM's own.
pub fn symbol(name: &str) -> String {
    let is_awkward = |letter: char| letter.is_control() || matches!(letter, '"' | '\\' | '@');
    format!("uncol.{}", name.replace(is_awkward, "_"))
}

impl<'c> Unit<'_, 'c> {
    /// Declares all functions, and defines all globals.
    pub(super) fn add_symbols(&mut self) -> Result<()> {
        let worthwhile = worth_optimising(self.module);
        for (id, function) in &self.module.functions {
            let ty = self.function_type(self.prototypes.of_function(id), function.signature.result);
            let value = self.add_function(&symbol(&function.name), ty, Linkage::Internal);
            self.describe(value, function, worthwhile.contains(id));
            self.functions.push(value);
        }

        // Constants may name one another, so all are declared before any is filled in.
        let mut constants = Vec::new();
        for global in self.module.globals.values() {
            let name = symbol(&global.name);
            let address = match &global.contents {
                Contents::Variable { ty, count } => {
                    let zero = self.type_of(*ty).array_type(*count).const_zero();
                    add_variable(self.code, &name, zero.into())
                }
                Contents::Constant(data) => {
                    let types: Result<Vec<_>> = data.iter().map(|it| self.datum_type(it)).collect();
                    let ty = self.context.struct_type(&types?, true);
                    let constant = self.code.add_global(ty, None, &name);
                    constant.set_linkage(Linkage::Internal);
                    constant.set_alignment(8);
                    constant.set_constant(true);
                    constants.push((constant, data));
                    constant.as_pointer_value()
                }
            };
            self.globals.push(address);
        }
        for (constant, data) in constants {
            let fields: Vec<_> = data.iter().map(|datum| self.datum(datum)).collect();
            constant.set_initializer(&self.context.const_struct(&fields, true));
        }
        Ok(())
    }

    /// Adds a function that is to be defined here.
    pub(super) fn add_function(
        &self,
        name: &str,
        ty: FunctionType<'c>,
        linkage: Linkage,
    ) -> FunctionValue<'c> {
        let function = self.code.add_function(name, ty, Some(linkage));
        // The table of calls describes one section, from the frames' unwind information.
        function.set_section(Some(".text"));
        function.add_attribute(AttributeLoc::Function, self.attribute("uwtable", 2));
        self.mark(function, &["nounwind"]);
        // Endless recursion must fill the stack, so only calls marked `musttail` become jumps.
        let no_jumps = self.context.create_string_attribute("disable-tail-calls", "true");
        function.add_attribute(AttributeLoc::Function, no_jumps);
        function
    }

    /// The type of a function with `params` and `result`.
    pub(super) fn plain_type(&self, params: &[Type], result: Option<Type>) -> FunctionType<'c> {
        let params: Vec<BasicMetadataTypeEnum> =
            params.iter().map(|&ty| self.type_of(ty).into()).collect();
        match result {
            Some(result) => self.type_of(result).fn_type(&params, false),
            None => self.context.void_type().fn_type(&params, false),
        }
    }

    pub(super) fn attribute(&self, name: &str, value: u64) -> Attribute {
        self.context.create_enum_attribute(Attribute::get_named_enum_kind_id(name), value)
    }

    pub(super) fn mark(&self, function: FunctionValue<'c>, attributes: &[&str]) {
        for name in attributes {
            function.add_attribute(AttributeLoc::Function, self.attribute(name, 0));
        }
    }

    fn describe(&self, value: FunctionValue<'c>, function: &Function, is_worthwhile: bool) {
        let Some(body) = &function.body else { return self.mark(value, &["alwaysinline"]) };
        if is_accessor(function) {
            return self.mark(value, &["alwaysinline"]);
        }
        if function.attributes.no_return {
            self.mark(value, &["noreturn", "noinline"]);
        }
        if function.attributes.cold {
            self.mark(value, &["cold", "noinline"]);
        }
        // Recursion needs small frames at every level, and `optnone` makes larger ones.
        let is_wanted = self.job.effort != Effort::None && is_worthwhile;
        let is_plain = !is_wanted && !function.attributes.checks_stack;
        if is_plain || is_huge(body) {
            self.mark(value, &["optnone", "noinline"]);
        } else if self.job.effort == Effort::Small {
            self.mark(value, &["optsize"]);
        }
    }

    fn datum_type(&self, datum: &Datum) -> Result<BasicTypeEnum<'c>> {
        if matches!(datum, Datum::Global(_) | Datum::Function(_)) {
            return Ok(self.pointer().into());
        }
        let size = u32::try_from(datum.size(self.triple.word))
            .map_err(|_| Error::Unsupported("a constant is larger than 4 GiB".to_owned()))?;
        Ok(match datum {
            Datum::Scalars(ty, items) => self.bits_of(*ty).array_type(items.len() as u32).into(),
            _ => self.context.i8_type().array_type(size).into(),
        })
    }

    fn datum(&self, datum: &Datum) -> BasicValueEnum<'c> {
        match datum {
            Datum::Scalars(ty, items) => {
                let ty = self.bits_of(*ty);
                let items: Vec<_> = items.iter().map(|&n| ty.const_int(n as u64, true)).collect();
                ty.const_array(&items).into()
            }
            Datum::Zeros(bytes) => self.context.i8_type().array_type(*bytes).const_zero().into(),
            Datum::Global(id) => self.globals[*id].into(),
            Datum::Function(id) => self.functions[*id].as_global_value().as_pointer_value().into(),
        }
    }

    /// The integer type that is as wide as `ty`.
    fn bits_of(&self, ty: Type) -> IntType<'c> {
        match ty {
            Type::F64 => self.context.i64_type(),
            _ if ty.is_traced() => self.word(),
            _ => self.type_of(ty).into_int_type(),
        }
    }
}
