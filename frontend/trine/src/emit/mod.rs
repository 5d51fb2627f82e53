//! From the typed tree to high IR.
//!
//! The code is naive: each variable has a slot, aggregates are loaded and stored as values, and
//! every operand that might be a standard value is checked. The middle places the copies, and
//! removes what it can prove needless.

mod arithmetic;
mod builtins;
mod checks;
mod conditions;
mod exclusion;
mod expressions;
mod foreign;
mod graphics;
mod guards;
mod hash;
mod helpers;
mod input;
mod output;
mod places;
mod procedures;
mod processes;
mod prompt;
mod runtime;
mod spelling;
mod statements;
mod types;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use uncol_ir::{Contents, File, FuncId, FunctionBuilder, Global, Module, Position, Type, Value};
use uncol_source::{Compiled, FileId, Span};

use crate::Dialect;
use crate::check::Input;
use crate::check::tree::{
    self, Channel, Local, ProcId, Procedure, Program, Shape, ShapeData, TypeId, Variable,
};
use helpers::Helpers;

/// The IR of `program`, which was checked from `input`.
pub fn emit(program: &Program, input: Input) -> Compiled {
    let mut module = Module::default();
    module.unit = input.prompt.map(|_| uncol_ir::Unit::default());
    let mut unit = Unit {
        program,
        input,
        types: types::represent(&program.shapes, &mut module.types),
        files: FxHashMap::default(),
        functions: FxHashMap::default(),
        globals: PrimaryMap::new(),
        mailboxes: PrimaryMap::new(),
        helpers: Helpers::default(),
    };
    unit.globals =
        program.globals.values().map(|it| unit.add_global(&mut module, "rt", it)).collect();
    unit.mailboxes =
        program.channels.values().map(|it| unit.add_global(&mut module, "channel", it)).collect();
    unit.declare_procedures(&mut module);
    module.entry = program.entry.map(|entry| unit.functions[&entry]);

    for procedure in &program.procedures {
        if let Some(body) = &procedure.body {
            let function = unit.functions[&procedure.id];
            Emitter::new(&mut unit, &mut module, function, Some(procedure))
                .procedure(procedure, body);
        }
    }
    let exported =
        program.procedures.iter().filter(|it| program.exports.binary_search(&it.id).is_ok());
    let exports = exported.map(|procedure| unit.export(&mut module, procedure)).collect();
    unit.define_helpers(&mut module);
    Compiled { exports, ..Compiled::accepted(module, Vec::new()) }
}

/// What all functions of a module share.
struct Unit<'p> {
    program: &'p Program,
    input: Input<'p>,
    /// Each shape's type in memory.
    types: PrimaryMap<Shape, Type>,
    files: FxHashMap<FileId, File>,
    functions: FxHashMap<ProcId, FuncId>,
    globals: PrimaryMap<tree::Global, Global>,
    /// The variable through which each channel's values pass.
    mailboxes: PrimaryMap<Channel, Global>,
    helpers: Helpers,
}

impl Unit<'_> {
    /// The type in memory of a `ty`.
    fn ty(&self, ty: TypeId) -> Type {
        self.types[self.program.shapes.of(ty)]
    }

    fn add_global(&self, module: &mut Module, prefix: &str, variable: &Variable) -> Global {
        let name = format!("{prefix}.{}", variable.name.replace('\'', "."));
        module.add_global(name, Contents::Variable { ty: self.ty(variable.ty), count: 1 })
    }

    /// The position of `span`, unless that is in the runtime or the bundled library: their errors
    /// are reported at the program's call.
    fn position(&mut self, module: &mut Module, span: Span) -> Option<Position> {
        let Input { sources, dialect, bundled, .. } = self.input;
        if dialect == Dialect::Runtime || bundled.contains(&span.file) {
            return None;
        }
        let add = || module.positions.file_named(sources[span.file].name());
        let file = *self.files.entry(span.file).or_insert_with(add);
        let location = sources.location(span);
        Some(module.positions.at(file, location.line, location.column))
    }
}

/// The mark of code that an unfilled hole cuts short. Its operands need not fit their types, so
/// nothing is emitted for the rest of it.
struct Unreached;

type Flow<T> = Result<T, Unreached>;

/// Emits one function.
struct Emitter<'e, 'p> {
    unit: &'e mut Unit<'p>,
    code: FunctionBuilder<'e>,
    /// None for a generated helper.
    procedure: Option<&'p Procedure>,
    /// A ref to each parameter, and to each variable whose block has begun.
    locals: SecondaryMap<Local, Option<Value>>,
}

impl<'e, 'p> Emitter<'e, 'p> {
    fn new(
        unit: &'e mut Unit<'p>,
        module: &'e mut Module,
        function: FuncId,
        procedure: Option<&'p Procedure>,
    ) -> Self {
        Self {
            unit,
            code: FunctionBuilder::new(module, function),
            procedure,
            locals: SecondaryMap::new(),
        }
    }

    /// Gives the instructions that follow the position of `span`.
    fn at(&mut self, span: Span) {
        self.code.position = self.unit.position(self.code.module, span);
    }

    fn shape(&self, ty: TypeId) -> Shape {
        self.unit.program.shapes.of(ty)
    }

    fn data(&self, shape: Shape) -> &'p ShapeData {
        &self.unit.program.shapes.table[shape]
    }

    fn data_of(&self, ty: TypeId) -> &'p ShapeData {
        self.data(self.shape(ty))
    }

    fn is_text(&self, shape: Shape) -> bool {
        shape == self.shape(TypeId::TEXT)
    }

    /// Runs what `then` emits only if `condition` holds.
    fn when(&mut self, condition: Value, then: impl FnOnce(&mut Self)) {
        let (yes, after) = (self.code.block(&[]), self.code.block(&[]));
        self.code.branch(condition, yes, after);
        self.code.switch_to(yes);
        then(self);
        self.code.jump(after, &[]);
        self.code.switch_to(after);
    }

    /// What `then` gives if `condition` holds, and else `otherwise`.
    fn either(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: Value,
    ) -> Value {
        let (yes, after) = (self.code.block(&[]), self.code.block(&[self.code.type_of(otherwise)]));
        self.code.branch(condition, yes, uncol_ir::Edge::new(after, &[otherwise]));
        self.code.switch_to(yes);
        let value = then(self);
        self.code.jump(after, &[value]);
        self.code.switch_to(after);
        self.code.block_param(after, 0)
    }

    /// Goes on in a block that nothing reaches, after one that has been ended.
    fn leave_block(&mut self) {
        let dead = self.code.block(&[]);
        self.code.switch_to(dead);
    }
}
