//! From low IR to LLVM IR.
//!
//! Nothing here sets a fast-math flag or `mustprogress`, so LLVM neither fuses nor reorders
//! doubles, and keeps endless loops.

mod arithmetic;
mod border;
mod calls;
mod function;
mod lines;
mod memory;
mod supplied;
mod symbols;
mod values;

use cranelift_entity::PrimaryMap;
use inkwell::AddressSpace;
use inkwell::builder::Builder;
use inkwell::context::Context;
use inkwell::intrinsics::Intrinsic;
use inkwell::module::{Linkage, Module as Code};
use inkwell::types::{BasicTypeEnum, IntType, PointerType};
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, FunctionValue, PointerValue};
use uncol_ir::{FuncId, Function, Global, Module, Position, Signature, Type};

use crate::plan::{Prototypes, StackChecks};
use crate::{Error, Job, Result, Triple};
use lines::Lines;

/// Fills the empty module `code` with the translation of `module`.
pub fn translate<'c>(
    context: &'c Context,
    code: &Code<'c>,
    module: &Module,
    main: Option<FuncId>,
    triple: &Triple,
    job: &Job,
) -> Result<()> {
    let word = context.i64_type();
    let stack_limit = symbols::add_variable(code, "uncol_stack_limit", word.const_zero().into());
    let mut unit = Unit {
        context,
        code,
        builder: context.create_builder(),
        lines: Lines::new(context, code, module),
        module,
        triple,
        job,
        prototypes: Prototypes::new(module, &triple.target())?,
        stack_checks: StackChecks::new(module, triple.word),
        origins: module.functions.values().map(origin).collect(),
        functions: PrimaryMap::new(),
        globals: PrimaryMap::new(),
        stack_limit,
    };
    unit.add_symbols()?;
    if main.is_some() {
        unit.add_starter("main", Linkage::External, &Signature::new([], Some(Type::I32)), main)?;
    }
    for (id, function) in &module.functions {
        if let (Some(symbol), Some(_)) = (&function.symbol, &function.body) {
            unit.export(symbol, id)?;
        }
    }
    for (id, function) in &module.functions {
        match &function.body {
            Some(body) => function::define(&unit, id, body)?,
            None => unit.supply(id)?,
        }
    }
    unit.lines.finish();
    Ok(())
}

/// What the translation of every function shares.
struct Unit<'a, 'c> {
    context: &'c Context,
    code: &'a Code<'c>,
    builder: Builder<'c>,
    lines: Lines<'a, 'c>,
    module: &'a Module,
    triple: &'a Triple,
    job: &'a Job,
    prototypes: Prototypes,
    stack_checks: StackChecks,
    /// Where each function starts, if any of its code has a position.
    origins: PrimaryMap<FuncId, Option<Position>>,
    functions: PrimaryMap<FuncId, FunctionValue<'c>>,
    globals: PrimaryMap<Global, PointerValue<'c>>,
    /// The word below which the stack pointer counts as an overflow.
    stack_limit: PointerValue<'c>,
}

impl<'c> Unit<'_, 'c> {
    fn type_of(&self, ty: Type) -> BasicTypeEnum<'c> {
        match ty {
            Type::I8 => self.context.i8_type().into(),
            Type::I16 => self.context.i16_type().into(),
            Type::I32 => self.context.i32_type().into(),
            Type::I64 => self.context.i64_type().into(),
            Type::F64 => self.context.f64_type().into(),
            _ => self.pointer().into(),
        }
    }

    fn word(&self) -> IntType<'c> {
        self.type_of(self.triple.word.integer()).into_int_type()
    }

    fn pointer(&self) -> PointerType<'c> {
        self.context.ptr_type(AddressSpace::default())
    }

    /// Calls an intrinsic that has a result, in its form for the types `overloads`.
    fn intrinsic(
        &self,
        name: &str,
        overloads: &[BasicTypeEnum<'c>],
        args: &[BasicMetadataValueEnum<'c>],
    ) -> Result<BasicValueEnum<'c>> {
        let missing = || Error::Internal(format!("LLVM lacks {name}"));
        let function = Intrinsic::find(name)
            .and_then(|intrinsic| intrinsic.get_declaration(self.code, overloads))
            .ok_or_else(missing)?;
        self.builder
            .build_call(function, args, "")?
            .try_as_basic_value()
            .basic()
            .ok_or_else(missing)
    }
}

fn origin(function: &Function) -> Option<Position> {
    let mut blocks = function.body.as_ref()?.blocks.values();
    function.position.or_else(|| {
        blocks.find_map(|it| it.insts.iter().find_map(|inst| inst.position).or(it.end_position))
    })
}

/// The error for what only high IR may hold.
fn not_low() -> Error {
    Error::Unsupported("low IR holds an operation of high IR".to_owned())
}
