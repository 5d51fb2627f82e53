//! Translates the core to high IR.
//!
//! Each run of directly nested functions, `fun a -> fun b -> body`, becomes one *worker*: an IR
//! function that takes the values it needs from outside, and then all the parameters. While
//! translating, a function whose origin is known is a worker with its first few arguments, and
//! applying it only adds one more, until there are enough for a direct call. That keeps the order
//! of evaluation, since such a function does nothing before its last argument. A closure is made
//! only where a function escapes: it captures the arguments so far, and its code is a *stage*,
//! which adds the next.

mod expression;
mod function;
mod statement;

use std::collections::VecDeque;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use uncol_ir as ir;
use uncol_source::{FileId, Sources, Span};

use crate::free::{FreeVariables, free_variables};
use crate::{Program, Type, TypeData, Variable};

/// The high IR of `program`, whose spans lie in `file`.
pub fn translate(program: &Program, sources: &Sources, file: FileId) -> ir::Module {
    let mut module = ir::Module::default();
    let mut unit = Unit {
        program,
        sources,
        file: module.positions.files.push(sources[file].name().to_owned()),
        types: translate_types(program, &mut module.types),
        free: free_variables(program),
        bindings: SecondaryMap::new(),
        workers: PrimaryMap::new(),
        stages: FxHashMap::default(),
        pending: VecDeque::new(),
    };

    let main = module.add_function(ir::Function::new("main", ir::Signature::default()));
    module.entry = Some(main);
    Translator::new(&mut unit, &mut module, main).main();
    while let Some(job) = unit.pending.pop_front() {
        job.run(&mut unit, &mut module);
    }
    module
}

fn translate_types(program: &Program, types: &mut ir::Types) -> Vec<ir::Type> {
    let mut translated: Vec<ir::Type> = Vec::new();
    for data in program.types.iter() {
        translated.push(match data {
            TypeData::Int => ir::Type::I64,
            TypeData::Bool => ir::Type::I32,
            TypeData::Any => ir::Type::PTR,
            TypeData::Function(parameter, result) => {
                let (parameter, result) =
                    (translated[parameter.index()], translated[result.index()]);
                types.intern(ir::TypeData::Closure(ir::Signature::new([parameter], Some(result))))
            }
        });
    }
    translated
}

/// A value that has been computed already.
#[derive(Clone, Copy, Debug)]
enum Atom {
    /// An integer or a truth value, which any function can name.
    Constant(ir::Type, i64),
    /// The contents of a global that is written no more, which any function can read.
    Global(ir::Global),
    /// A value of the function at hand.
    Local(ir::Value),
}

/// A worker that lacks some of its arguments.
#[derive(Clone, Debug)]
struct Partial {
    worker: function::WorkerId,
    arguments: Vec<Atom>,
    /// A global that holds the closure for it, so that none need be made.
    closure: Option<ir::Global>,
}

/// All that is known of an expression's value.
#[derive(Clone, Debug)]
enum Operand {
    Atom(Atom),
    Partial(Partial),
}

impl Operand {
    fn atoms_mut(&mut self) -> &mut [Atom] {
        match self {
            Self::Atom(atom) => std::slice::from_mut(atom),
            Self::Partial(partial) => &mut partial.arguments,
        }
    }
}

impl Default for Operand {
    fn default() -> Self {
        Self::Atom(Atom::Constant(ir::Type::I64, 0))
    }
}

impl From<ir::Value> for Operand {
    fn from(value: ir::Value) -> Self {
        Self::Atom(Atom::Local(value))
    }
}

/// What the functions of one program share while they are translated.
struct Unit<'p> {
    program: &'p Program,
    sources: &'p Sources,
    file: ir::File,
    types: Vec<ir::Type>,
    free: FreeVariables,
    /// Functions are translated one at a time, and each starts by binding its variables anew.
    bindings: SecondaryMap<Variable, Operand>,
    workers: PrimaryMap<function::WorkerId, function::Worker>,
    /// The stage of a worker for a number of arguments so far.
    stages: FxHashMap<(function::WorkerId, usize), ir::FuncId>,
    pending: VecDeque<function::Job>,
}

impl Unit<'_> {
    fn ir_type(&self, ty: Type) -> ir::Type {
        self.types[ty.index()]
    }

    fn type_of(&self, variable: Variable) -> ir::Type {
        self.ir_type(self.program.variables[variable].ty)
    }

    fn position(&self, module: &mut ir::Module, span: Span) -> Option<ir::Position> {
        let location = self.sources.location(span);
        Some(module.positions.at(self.file, location.line, location.column))
    }
}

/// Translates the body of one IR function.
struct Translator<'t, 'p> {
    unit: &'t mut Unit<'p>,
    builder: ir::FunctionBuilder<'t>,
    /// In a worker, the block where its tail calls to itself go.
    restart: Option<ir::Block>,
}

impl<'t, 'p> Translator<'t, 'p> {
    fn new(unit: &'t mut Unit<'p>, module: &'t mut ir::Module, function: ir::FuncId) -> Self {
        Self { unit, builder: ir::FunctionBuilder::new(module, function), restart: None }
    }

    /// Gives the next instructions the position of `span`.
    fn locate(&mut self, span: Span) {
        self.builder.position = self.unit.position(self.builder.module, span);
    }

    fn atom_value(&mut self, atom: Atom) -> ir::Value {
        match atom {
            Atom::Constant(ty, number) => self.builder.int(ty, number),
            Atom::Global(global) => {
                let address = self.builder.global_address(global);
                self.builder.load(address)
            }
            Atom::Local(value) => value,
        }
    }

    fn atom_values(&mut self, atoms: &[Atom]) -> Vec<ir::Value> {
        atoms.iter().map(|&atom| self.atom_value(atom)).collect()
    }

    /// The operand as a value that can be passed around, for which a function needs a closure.
    fn atom(&mut self, operand: Operand) -> Atom {
        match operand {
            Operand::Atom(atom) => atom,
            Operand::Partial(Partial { closure: Some(global), .. }) => Atom::Global(global),
            Operand::Partial(partial) => Atom::Local(self.make_closure(&partial)),
        }
    }

    fn operand_value(&mut self, operand: Operand) -> ir::Value {
        let atom = self.atom(operand);
        self.atom_value(atom)
    }

    /// A procedure of the runtime, which has no result.
    fn runtime(&mut self, name: &str, params: &[ir::Type]) -> ir::FuncId {
        self.builder.module.import(name, ir::Signature::new(params, None))
    }
}
