//! Debug locations, which carry each call's position through LLVM to the table of calls.
//!
//! A location's column holds the number of its file plus one, since a file's name need not be
//! unique, nor come back from DWARF as it went in. Code without a position has line 0.

use std::cell::RefCell;

use cranelift_entity::PrimaryMap;
use inkwell::context::Context;
use inkwell::debug_info::{
    AsDIScope, DIFile, DIFlags, DIFlagsConstants, DILocation, DIScope, DISubprogram,
    DWARFEmissionKind, DWARFSourceLanguage, DebugInfoBuilder,
};
use inkwell::module::{FlagBehavior, Module as Code};
use inkwell::values::FunctionValue;
use rustc_hash::FxHashMap;
use uncol_ir::{File, Position, PositionData, Positions};

/// The debug information of a module.
pub struct Lines<'a, 'c> {
    context: &'c Context,
    builder: DebugInfoBuilder<'c>,
    positions: &'a Positions,
    /// The file of the code that has no position.
    runtime: DIFile<'c>,
    /// Each source file, and the scope of the code that the middle inlined from it.
    files: PrimaryMap<File, (DIFile<'c>, DIScope<'c>)>,
    /// The locations made for the current function.
    known: RefCell<FxHashMap<Position, DILocation<'c>>>,
}

impl<'a, 'c> Lines<'a, 'c> {
    /// Starts the debug information of `code`.
    pub fn new(context: &'c Context, code: &Code<'c>, positions: &'a Positions) -> Self {
        for (flag, value) in [("Debug Info Version", 3), ("Dwarf Version", 4)] {
            let value = context.i32_type().const_int(value, false);
            code.add_basic_value_flag(flag, FlagBehavior::Warning, value);
        }
        let (language, kind) = (DWARFSourceLanguage::C, DWARFEmissionKind::LineTablesOnly);
        let (builder, unit) = code.create_debug_info_builder(
            true, language, "runtime", "", "uncol", true, "", 0, "", kind, 0, false, false, "", "",
        );
        let (runtime, files, known) = (unit.get_file(), PrimaryMap::new(), RefCell::default());
        let mut lines = Self { context, builder, positions, runtime, files, known };
        for name in positions.files.values() {
            let file = lines.builder.create_file(name, "");
            let inlined = lines.subprogram("inlined", file, 0).as_debug_info_scope();
            lines.files.push((file, inlined));
        }
        lines
    }

    /// Starts the locations of `function`, and gives their scope.
    pub fn enter(&self, function: FunctionValue<'c>, position: Option<Position>) -> DIScope<'c> {
        let (file, line) = match position.map(|position| self.positions[position]) {
            Some(data) => (self.files[data.file].0, data.line),
            None => (self.runtime, 0),
        };
        let subprogram = self.subprogram(&function.get_name().to_string_lossy(), file, line);
        function.set_subprogram(subprogram);
        self.known.borrow_mut().clear();
        subprogram.as_debug_info_scope()
    }

    /// The location of `position` in the current function, whose scope is `function`.
    pub fn location(&self, function: DIScope<'c>, position: Option<Position>) -> DILocation<'c> {
        let mut known = self.known.borrow_mut();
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
            let scope = if call.is_some() { self.files[file].1 } else { function };
            let column = file.as_u32() + 1;
            let made = self.builder.create_debug_location(self.context, line, column, scope, call);
            known.insert(position, made);
            call = Some(made);
        }
        call.unwrap_or_else(|| {
            self.builder.create_debug_location(self.context, 0, 0, function, None)
        })
    }

    /// Completes the debug information.
    pub fn finish(&self) {
        self.builder.finalize();
    }

    fn subprogram(&self, name: &str, file: DIFile<'c>, line: u32) -> DISubprogram<'c> {
        let (scope, flags) = (file.as_debug_info_scope(), DIFlags::ZERO);
        let ty = self.builder.create_subroutine_type(file, None, &[], flags);
        self.builder
            .create_function(scope, name, None, file, line, ty, true, true, line, flags, true)
    }
}
