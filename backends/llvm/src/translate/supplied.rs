//! The bodies of the functions that the IR only declares.
//!
//! The host's runtime defines most primitives. It needs the box `Libc`, whose procedures are the
//! C functions of those names, and the box `Code`, which is what only a code generator knows.

use inkwell::GlobalVisibility;
use inkwell::module::Linkage;
use inkwell::values::{BasicValueEnum, FunctionValue, PointerValue};
use uncol_ir::{FuncId, Signature, Type};

use super::Unit;
use crate::call_table::{ANCHOR, EMPTY, SECTION};
use crate::{Error, Result};

impl<'c> Unit<'_, 'c> {
    /// Defines the declaration `id`.
    pub(super) fn supply(&self, id: FuncId) -> Result<()> {
        let function = &self.module.functions[id];
        let builder = &self.builder;
        let bytes = |count| Some(self.context.i64_type().const_int(count, false).into());
        // These two are made before the builder enters the function that uses them.
        let helper = match function.name.as_str() {
            "rt.Code.Program" => Some(self.add_program()?),
            "rt.Code.Here" => Some(self.add_return_address()?),
            _ => None,
        };
        builder.position_at_end(self.context.append_basic_block(self.functions[id], ""));
        let params = self.parameters(id)?;
        let result: Option<BasicValueEnum> = match (function.name.as_str(), &params[..], helper) {
            ("rt.Sys.Copy", &[to, from, size], _) => {
                let (to, from) = (self.to_address(to)?, self.to_address(from)?);
                builder.build_memcpy(to, 1, from, 1, size.into_int_value())?;
                None
            }
            ("rt.Sys.Clear", &[to, size], _) => {
                let zero = self.context.i8_type().const_zero();
                builder.build_memset(self.to_address(to)?, 1, zero, size.into_int_value())?;
                None
            }
            ("rt.Code.Program", [], Some(it)) => {
                Some(it.as_global_value().as_pointer_value().into())
            }
            ("rt.Code.Here", [], Some(it)) => {
                builder.build_call(it, &[], "")?.try_as_basic_value().basic()
            }
            ("rt.Code.WordBytes", [], _) => bytes(self.triple.word.bytes().into()),
            ("rt.Code.HeapBytes", [], _) => bytes(self.job.memory.heap_bytes),
            ("rt.Code.StackBytes", [], _) => bytes(self.job.memory.stack_bytes),
            ("rt.Code.StackReserve", [], _) => bytes(self.stack_checks.reserve),
            ("rt.Code.StackPointer", [], _) => Some(self.stack_pointer()?.into()),
            ("rt.Code.SetStackLimit", &[limit], _) => {
                builder.build_store(self.stack_limit, limit)?;
                None
            }
            ("rt.Code.CallTable", [], _) => Some(self.add_call_table().into()),
            // No name in TRINE starts with an underscore.
            ("rt.Libc.errno_location", ..) => {
                self.call_c("__errno_location", &function.signature, &params)?
            }
            (name, ..) => {
                let unknown =
                    || Error::Unsupported(format!("`{name}` is declared but not defined"));
                let name = function
                    .symbol
                    .as_deref()
                    .or(name.strip_prefix("rt.Libc."))
                    .ok_or_else(unknown)?;
                self.call_c(name, &function.signature, &params)?
            }
        };
        let result = result.zip(function.signature.result);
        self.ret(result.map(|(value, ty)| self.coerce(value, self.type_of(ty))).transpose()?)
    }

    /// Adds the function that the program's thread starts with. A library needs just its address.
    fn add_program(&self) -> Result<FunctionValue<'c>> {
        let signature = Signature::new([Type::PTR], Some(Type::PTR));
        self.add_starter(ANCHOR, Linkage::Internal, &signature, self.module.entry)
    }

    /// Adds a function that gives the address to which it returns.
    fn add_return_address(&self) -> Result<FunctionValue<'c>> {
        let ty = self.plain_type(&[], Some(Type::PTR));
        let function = self.add_function("uncol_return_address", ty, Linkage::Internal);
        self.mark(function, &["noinline"]);
        self.builder.position_at_end(self.context.append_basic_block(function, ""));
        self.ret(Some(self.intrinsic("llvm.returnaddress", &[], &[self.i32(0).into()])?))?;
        Ok(function)
    }

    /// Adds an empty table of calls. It is weak, so LLVM assumes nothing of its size or contents.
    fn add_call_table(&self) -> PointerValue<'c> {
        let empty = self.context.const_string(EMPTY, false);
        let table = self.code.add_global(empty.get_type(), None, "uncol_calls");
        table.set_initializer(&empty);
        table.set_constant(true);
        table.set_linkage(Linkage::WeakAny);
        table.set_visibility(GlobalVisibility::Hidden);
        table.set_section(Some(SECTION));
        table.set_alignment(4);
        table.as_pointer_value()
    }
}
