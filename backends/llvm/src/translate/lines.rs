//! Debug information: for a debugger if the module asks, and always for the table of calls.
//!
//! A location's column holds the number of its file plus one, since a file's name need not be
//! unique, nor come back from DWARF as it went in. A function without positions has no locations,
//! so a debugger steps over the runtime.

use std::cell::RefCell;

use cranelift_entity::PrimaryMap;
use gimli::constants::{DW_ATE_UTF, DW_ATE_boolean, DW_ATE_float, DW_ATE_signed};
use inkwell::basic_block::BasicBlock;
use inkwell::context::Context;
use inkwell::debug_info::{
    AsDIScope, DIFile, DIFlags, DIFlagsConstants, DILocation, DIScope, DISubprogram,
    DWARFEmissionKind, DWARFSourceLanguage, DebugInfoBuilder,
};
use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareRecordAtEnd;
use inkwell::module::{FlagBehavior, Module as Code};
use inkwell::values::{AsValueRef, FunctionValue, PointerValue};
use rustc_hash::FxHashMap;
use uncol_ir::{File, Module, Position, PositionData, Positions, Routine, SlotData, Type};

/// gdb takes the end of a prologue from the line table only if the producer starts like this.
const PRODUCER: &str = "clang compatible: uncol";

/// The debug information of a module.
pub struct Lines<'a, 'c> {
    context: &'c Context,
    builder: DebugInfoBuilder<'c>,
    positions: &'a Positions,
    files: PrimaryMap<File, DIFile<'c>>,
    /// The routines by file and first line.
    routines: Vec<&'a Routine>,
    /// The scope of the code that the middle inlined from a routine, or from outside all.
    inlined: RefCell<FxHashMap<(File, Option<usize>), DIScope<'c>>>,
}

/// The debug information of a function.
pub struct Scope<'c> {
    function: DIScope<'c>,
    file: File,
    /// The scopes of its code from other files than its own.
    elsewhere: RefCell<FxHashMap<File, DIScope<'c>>>,
    locations: RefCell<FxHashMap<Position, DILocation<'c>>>,
}

impl<'a, 'c> Lines<'a, 'c> {
    /// Starts the debug information of `code`, which is to be the translation of `module`.
    pub fn new(context: &'c Context, code: &Code<'c>, module: &'a Module) -> Self {
        for (flag, value) in [("Debug Info Version", 3), ("Dwarf Version", 4)] {
            let value = context.i32_type().const_int(value, false);
            code.add_basic_value_flag(flag, FlagBehavior::Warning, value);
        }
        let positions = &module.positions;
        let source = positions.files.values().next().map_or("program", String::as_str);
        let language = DWARFSourceLanguage::C;
        let kind =
            if module.debug { DWARFEmissionKind::Full } else { DWARFEmissionKind::LineTablesOnly };
        let (builder, _) = code.create_debug_info_builder(
            true, language, source, "", PRODUCER, true, "", 0, "", kind, 0, false, false, "", "",
        );
        let files = positions.files.values().map(|name| builder.create_file(name, "")).collect();
        let mut routines: Vec<&Routine> = positions.routines.iter().collect();
        routines.sort_by_key(|routine| (routine.file, routine.first_line));
        Self { context, builder, positions, files, routines, inlined: RefCell::default() }
    }

    /// Describes `function`, which starts at `position` and is called `name`.
    pub fn enter(&self, function: FunctionValue<'c>, name: &str, position: Position) -> Scope<'c> {
        let PositionData { file, line, .. } = self.positions[position];
        let subprogram = self.subprogram(name, file, line);
        function.set_subprogram(subprogram);
        let (elsewhere, locations) = Default::default();
        Scope { function: subprogram.as_debug_info_scope(), file, elsewhere, locations }
    }

    /// The location of `position` in a function. Without a position it has the line 0.
    pub fn location(&self, scope: &Scope<'c>, position: Option<Position>) -> DILocation<'c> {
        let mut known = scope.locations.borrow_mut();
        let chain = std::iter::successors(position, |&inner| self.positions[inner].caller);
        let mut call = None;
        let new: Vec<Position> = chain
            .take_while(|position| {
                call = known.get(position).copied();
                call.is_none()
            })
            .collect();
        for position in new.into_iter().rev() {
            let PositionData { file, line, .. } = self.positions[position];
            let within = match call {
                Some(_) => self.inlined_scope(file, line),
                None => self.own_scope(scope, file),
            };
            let column = file.as_u32() + 1;
            let made = self.builder.create_debug_location(self.context, line, column, within, call);
            known.insert(position, made);
            call = Some(made);
        }
        call.unwrap_or_else(|| {
            self.builder.create_debug_location(self.context, 0, 0, scope.function, None)
        })
    }

    /// Describes `slot` as a variable at `address`, if it holds a scalar of the source.
    #[allow(unsafe_code)]
    pub fn declare(
        &self,
        scope: &Scope<'c>,
        slot: &SlotData,
        address: PointerValue<'c>,
        start: BasicBlock<'c>,
    ) {
        let (name, bits, encoding) = match slot.ty {
            _ if slot.count != 1 => return,
            Type::I8 => ("Bool", 8, DW_ATE_boolean),
            Type::I16 => ("char16_t", 16, DW_ATE_UTF),
            Type::I32 => ("Int", 32, DW_ATE_signed),
            Type::F64 => ("Real", 64, DW_ATE_float),
            _ => return,
        };
        let (builder, flags, file) = (&self.builder, DIFlags::ZERO, self.files[scope.file]);
        let Ok(ty) = builder.create_basic_type(name, bits, encoding.0.into(), flags) else {
            return;
        };
        let (within, ty) = (scope.function, ty.as_type());
        let variable =
            builder.create_auto_variable(within, &slot.name, file, 0, ty, true, flags, 0);
        // SAFETY: all arguments belong to one context, and outlive the call. Inkwell's own method
        // takes the record that LLVM 19 gives for an instruction.
        unsafe {
            LLVMDIBuilderInsertDeclareRecordAtEnd(
                builder.as_mut_ptr(),
                address.as_value_ref(),
                variable.as_mut_ptr(),
                builder.create_expression(Vec::new()).as_mut_ptr(),
                self.location(scope, None).as_mut_ptr(),
                start.as_mut_ptr(),
            );
        }
    }

    /// Completes the debug information.
    pub fn finish(&self) {
        self.builder.finalize();
    }

    fn own_scope(&self, scope: &Scope<'c>, file: File) -> DIScope<'c> {
        if file == scope.file {
            return scope.function;
        }
        *scope.elsewhere.borrow_mut().entry(file).or_insert_with(|| {
            let block = self.builder.create_lexical_block(scope.function, self.files[file], 0, 0);
            block.as_debug_info_scope()
        })
    }

    fn inlined_scope(&self, file: File, line: u32) -> DIScope<'c> {
        let started = self.routines.partition_point(|it| (it.file, it.first_line) <= (file, line));
        let is_around = |routine: &&Routine| routine.file == file && routine.last_line >= line;
        let index = self.routines[..started].iter().rposition(is_around);
        *self.inlined.borrow_mut().entry((file, index)).or_insert_with(|| {
            let routine = index.map(|index| self.routines[index]);
            let (name, line) = routine.map_or(("main", 1), |it| (&it.name, it.first_line));
            self.subprogram(name, file, line).as_debug_info_scope()
        })
    }

    fn subprogram(&self, name: &str, file: File, line: u32) -> DISubprogram<'c> {
        let (builder, file, flags) = (&self.builder, self.files[file], DIFlags::ZERO);
        let ty = builder.create_subroutine_type(file, None, &[], flags);
        let scope = file.as_debug_info_scope();
        builder.create_function(scope, name, None, file, line, ty, true, true, line, flags, true)
    }
}
