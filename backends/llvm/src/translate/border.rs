//! The border to C: the functions that it calls, and calls of its own.

use inkwell::attributes::AttributeLoc;
use inkwell::module::Linkage;
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, FunctionValue};
use uncol_ir::{FuncId, Signature, Type};

use super::Unit;
use crate::{Error, Result};

impl<'c> Unit<'_, 'c> {
    /// Adds a function with C's convention, which passes its call on to `callee`.
    pub(super) fn export(&self, name: &str, callee: FuncId) -> Result<()> {
        if self.code.get_function(name).is_some() {
            return Err(Error::Unsupported(format!("two functions have the symbol `{name}`")));
        }
        let Signature { params, result } = &self.module.functions[callee].signature;
        let function = self.add_function(name, self.plain_type(params, *result), Linkage::External);
        if *result == Some(Type::I32) {
            function.add_attribute(AttributeLoc::Return, self.attribute("signext", 0));
        }
        self.builder.position_at_end(self.context.append_basic_block(function, ""));
        let call = self.call(callee, &function.get_params(), None)?;
        self.ret(call.try_as_basic_value().basic())
    }

    /// Adds a function for C to start, which calls `callee` if there is one and ignores its own
    /// parameters.
    pub(super) fn add_starter(
        &self,
        name: &str,
        linkage: Linkage,
        signature: &Signature,
        callee: Option<FuncId>,
    ) -> Result<FunctionValue<'c>> {
        let ty = self.plain_type(&signature.params, signature.result);
        let function = self.add_function(name, ty, linkage);
        self.builder.position_at_end(self.context.append_basic_block(function, ""));
        if let Some(callee) = callee {
            self.call(callee, &[], None)?;
        }
        self.ret(ty.get_return_type().map(|result| result.const_zero()))?;
        Ok(function)
    }

    /// Calls the function of C called `name`.
    pub(super) fn call_c(
        &self,
        name: &str,
        signature: &Signature,
        args: &[BasicValueEnum<'c>],
    ) -> Result<Option<BasicValueEnum<'c>>> {
        let ty = self.plain_type(&signature.params, signature.result);
        // The program and the host's runtime may declare one function in two ways.
        let function =
            self.code.get_function(name).unwrap_or_else(|| self.code.add_function(name, ty, None));
        let address = function.as_global_value().as_pointer_value();
        let args: Vec<BasicMetadataValueEnum> = args.iter().map(|&arg| arg.into()).collect();
        let call = self.builder.build_indirect_call(ty, address, &args, "")?;
        // On RISC-V and s390x, C expects an `int` to fill its register.
        for (place, _) in (0..).zip(&signature.params).filter(|(_, ty)| **ty == Type::I32) {
            call.add_attribute(AttributeLoc::Param(place), self.attribute("signext", 0));
        }
        Ok(call.try_as_basic_value().basic())
    }
}
