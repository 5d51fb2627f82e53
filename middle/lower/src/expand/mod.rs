//! Expands the high operations into loads, stores, allocations and calls of the runtime.
//!
//! Copies are in place by now, so an aggregate is just the address of its object.

mod columns;
mod deep;
mod exposure;
mod function;
pub(crate) mod layout;
mod lists;
mod objects;
mod pointers;
mod regions;

use std::rc::Rc;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use uncol_ir::{
    Access, Contents, Datum, FuncId, FunctionBuilder, Global, HighOp, Level, Module, Op, Region,
    Type, Value, WordSize,
};
use uncol_optimise::Regions;

use self::deep::Helper;
use self::layout::{Shape, machine_type};
use self::regions::PartRegions;
use crate::calls::bodies;
use crate::ownership::Sharing;
use crate::{LowerError, support};

/// What the expansions of all functions share.
struct Program<'a> {
    word: WordSize,
    sharing: &'a Sharing,
    /// Without a `dispose` or a `pointer_key` anywhere, a pointer is the plain address of its variable.
    has_cells: bool,
    /// Whether to spend code and memory on speed.
    favours_speed: bool,
    /// The types of list that are appended to in place.
    grown: EntitySet<Type>,
    regions: PartRegions,
    captures: SecondaryMap<FuncId, Vec<Type>>,
    records: FxHashMap<Type, Rc<Shape>>,
    constants: FxHashMap<Vec<Datum>, Global>,
    helpers: FxHashMap<(Helper, Type), FuncId>,
    unwritten_helpers: Vec<(Helper, Type, FuncId)>,
}

/// Appends the low code for high operations. Its operands are low, and its types are high.
struct Emitter<'e, 'a> {
    code: FunctionBuilder<'e>,
    program: &'e mut Program<'a>,
}

type Emitted<T = Value> = Result<T, LowerError>;

/// Takes `module` from high IR to [`Level::Lowering`], and tells what lies in its regions.
pub(crate) fn expand(
    module: &mut Module,
    sharing: &Sharing,
    word: WordSize,
    favours_speed: bool,
) -> Result<Regions, LowerError> {
    let mut grown = EntitySet::new();
    grown.extend(bodies(module).flat_map(|(_, body)| function::grown_types(body)));
    let exposed = exposure::exposed_types(module);
    if favours_speed {
        columns::spare_row_lengths(module, |ty| grown.contains(ty) || exposed.contains(ty));
    }
    let mut program = Program {
        word,
        sharing,
        favours_speed,
        grown,
        has_cells: module.unit.is_some()
            || support::module_has(module, |op| {
                matches!(op, Op::High(HighOp::Dispose | HighOp::PointerKey, _))
            }),
        regions: PartRegions::new(module),
        captures: SecondaryMap::new(),
        records: FxHashMap::default(),
        constants: FxHashMap::default(),
        helpers: FxHashMap::default(),
        unwritten_helpers: Vec::new(),
    };
    module.level = Level::Lowering(word);
    module.stack_overflow = Some(support::find(module, support::STACK_OVERFLOW)?);
    for global in module.globals.values_mut() {
        match &mut global.contents {
            Contents::Variable { ty, .. } => *ty = machine_type(*ty, word),
            Contents::Constant(fields) => *fields = layout::pad_object(fields, word),
        }
    }
    for (id, function) in &mut module.functions {
        program.captures[id] = std::mem::take(&mut function.captures);
        let signature = &mut function.signature;
        signature
            .params
            .iter_mut()
            .chain(&mut signature.result)
            .for_each(|ty| *ty = machine_type(*ty, word));
    }
    if let Some(grow) = module.function_named(support::LIST_GROW) {
        module.functions[grow].attributes.cold = true;
    }
    for name in support::ALLOCATORS {
        if let Some(id) = module.function_named(name) {
            module.functions[id].attributes.allocates = true;
        }
    }

    for id in module.functions.keys() {
        if let Some(high) = module.functions[id].body.take() {
            function::translate(
                &high,
                Emitter { code: FunctionBuilder::new(module, id), program: &mut program },
            )?;
        }
    }
    while let Some((helper, ty, id)) = program.unwritten_helpers.pop() {
        Emitter { code: FunctionBuilder::new(module, id), program: &mut program }
            .write_helper(helper, ty)?;
    }
    Ok(program.regions.describe(&std::mem::take(&mut module.types), &exposed))
}

impl Emitter<'_, '_> {
    /// The types of the parts of the aggregate `ty`.
    fn parts(&self, ty: Type) -> Vec<Type> {
        self.code.module.types[ty].parts().to_vec()
    }

    /// The type of one part of the aggregate `ty`; a list's element is part 0.
    fn part(&self, ty: Type, index: u32) -> Type {
        self.code.module.types.part(ty, index).unwrap_or(Type::I32)
    }

    /// The type of the variable that the ref or pointer `ty` names.
    fn target(&self, ty: Type) -> Type {
        self.code.module.types.target(ty).unwrap_or(Type::I32)
    }

    /// The address of read-only `data`, which equal data shares.
    fn constant(&mut self, name: &str, data: Vec<Datum>) -> Value {
        let global = *(self.program.constants.entry(data)).or_insert_with_key(|data| {
            self.code.module.add_global(name, Contents::Constant(data.clone()))
        });
        self.code.global_address(global)
    }

    fn access_to(&self, variable: Variable) -> Access {
        let typed = layout::variable(variable.ty, variable.offset, self.program.word);
        Access { region: variable.region.unwrap_or(typed.region), ..typed }
    }

    fn load(&mut self, variable: Variable) -> Value {
        self.code.load_at(self.access_to(variable), variable.base)
    }

    fn store(&mut self, variable: Variable, value: Value) {
        self.code.store_at(self.access_to(variable), variable.base, value);
    }

    fn address(&mut self, variable: Variable) -> Value {
        if variable.offset == 0 {
            return variable.base;
        }
        let offset = self.code.int(self.program.word.integer(), variable.offset.into());
        self.code.value(Type::PTR, Op::Offset(variable.base, offset))
    }
}

/// A variable of a high type, at some distance from an address.
#[derive(Clone, Copy)]
struct Variable {
    ty: Type,
    base: Value,
    offset: i32,
    /// Where it lies, if not among the other variables of its type.
    region: Option<Region>,
}

impl Variable {
    fn new(ty: Type, base: Value, offset: i32) -> Self {
        Self { ty, base, offset, region: None }
    }
}
