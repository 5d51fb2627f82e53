//! Prints types: inline where that is short and means the same, and else by name.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use super::literals::commas;
use crate::{Contents, Datum, Module, Op, Type, TypeData, Types};

/// The most constructors and names in a type that is printed inline. Without a bound, shared
/// parts could make the text exponentially long.
const MAX_INLINE_SIZE: u32 = 12;

pub(super) struct TypeNames<'m> {
    types: &'m Types,
    numbers: SecondaryMap<Type, Option<u32>>,
}

impl<'m> TypeNames<'m> {
    /// Names the types of `module` that are recursive, large, or distinct from one that is
    /// built alike.
    pub fn new(module: &'m Module) -> Self {
        let used = used_types(module);
        let types = || module.types.iter().filter(|(ty, _)| used.contains(*ty));
        let mut alike = FxHashMap::<&TypeData, u32>::default();
        types().for_each(|(_, data)| *alike.entry(data).or_default() += 1);

        let mut numbers = SecondaryMap::new();
        let mut sizes = SecondaryMap::<Type, u32>::with_default(1);
        let mut count = 0;
        for (ty, data) in types() {
            // Each cycle has a type that mentions itself or a later one.
            let is_recursive = data.mentions().any(|part| part >= ty);
            let size = data.mentions().fold(1, |size: u32, part| size.saturating_add(sizes[part]));
            if is_recursive || size > MAX_INLINE_SIZE || alike[data] > 1 {
                numbers[ty] = Some(count);
                count += 1;
            } else {
                sizes[ty] = size;
            }
        }
        Self { types: &module.types, numbers }
    }

    pub fn is_named(&self, ty: Type) -> bool {
        self.numbers[ty].is_some()
    }

    pub fn write_definitions(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (ty, data) in self.types.iter().filter(|(ty, _)| self.is_named(*ty)) {
            write!(f, "type {} = ", self.show(ty))?;
            self.write_data(f, data)?;
            writeln!(f)?;
        }
        Ok(())
    }

    pub fn show(&self, ty: Type) -> impl Display {
        fmt::from_fn(move |f| self.write(f, ty))
    }

    pub fn show_all(&self, types: &[Type]) -> impl Display {
        commas(types.iter().map(|&ty| self.show(ty)))
    }

    /// ` -> TYPE`, or nothing.
    pub fn show_result(&self, result: Option<Type>) -> impl Display {
        fmt::from_fn(move |f| result.map_or(Ok(()), |ty| write!(f, " -> {}", self.show(ty))))
    }

    fn write(&self, f: &mut Formatter<'_>, ty: Type) -> fmt::Result {
        match self.numbers[ty] {
            Some(number) => write!(f, "t{number}"),
            None => self.write_data(f, &self.types[ty]),
        }
    }

    fn write_data(&self, f: &mut Formatter<'_>, data: &TypeData) -> fmt::Result {
        match data {
            TypeData::Machine(name) => f.write_str(name),
            TypeData::List(element) => write!(f, "list({})", self.show(*element)),
            TypeData::Record(fields) => write!(f, "record({})", self.show_all(fields)),
            TypeData::Variant(cases) => write!(f, "variant({})", self.show_all(cases)),
            TypeData::Closure(signature) => {
                let params = self.show_all(&signature.params);
                write!(f, "closure({params}){}", self.show_result(signature.result))
            }
            TypeData::Ref(target) => write!(f, "ref({})", self.show(*target)),
            TypeData::Pointer(target) => write!(f, "pointer({})", self.show(*target)),
            TypeData::Reserved => f.write_str("reserved"),
        }
    }
}

/// The types that the text of `module` mentions, and their parts.
fn used_types(module: &Module) -> EntitySet<Type> {
    let mut used = EntitySet::new();
    let mut pending = Vec::new();
    let mut note = |ty: Type| {
        pending.push(ty);
        while let Some(ty) = pending.pop() {
            if !used.contains(ty) {
                used.insert(ty);
                pending.extend(module.types[ty].mentions());
            }
        }
    };
    for global in module.globals.values() {
        match &global.contents {
            Contents::Variable { ty, .. } => note(*ty),
            Contents::Constant(data) => data.iter().for_each(|datum| {
                if let Datum::Scalars(ty, _) = datum {
                    note(*ty);
                }
            }),
        }
    }
    for function in module.functions.values() {
        let signature = &function.signature;
        let head = signature.params.iter().chain(&signature.result).chain(&function.captures);
        head.for_each(|&ty| note(ty));
        let Some(body) = &function.body else { continue };
        body.slots.values().for_each(|slot| note(slot.ty));
        body.for_each_operand(|&value| note(body.type_of(value)));
        let params = body.blocks.values().flat_map(|block| &block.params);
        params.for_each(|&value| note(body.type_of(value)));
        for inst in body.insts() {
            inst.result.iter().for_each(|&value| note(body.type_of(value)));
            if let Op::Load(access, _) | Op::Store(access, ..) = &inst.op {
                note(access.ty);
            }
        }
    }
    used
}
