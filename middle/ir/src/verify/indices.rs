//! Checks that every index is in range, so that the other rules can look anything up.

use cranelift_entity::EntityRef;

use super::{Finding, Located, Place, at, each_function, require};
use crate::{
    Body, Constant, Contents, Datum, FuncId, Function, Module, Op, Position, Site, Type, TypeData,
    Value,
};

pub(super) fn check(module: &Module) -> Located {
    let (types, positions) = (module.types.iter().count(), module.positions.iter().count());
    let indices = Indices { module, types, positions };
    at(Place::Module, indices.tables())?;
    for (id, global) in &module.globals {
        at(Place::Global(id), indices.contents(&global.contents))?;
    }
    each_function(module, |id, function| {
        at(Place::Function(id), indices.head(function))?;
        function.body.iter().try_for_each(|body| indices.blocks(id, body))
    })
}

fn within(index: impl EntityRef, count: usize, kind: &str) -> Finding {
    match index.index() < count {
        true => Ok(()),
        false => Err(format!("there is no {kind} number {}", index.index())),
    }
}

#[inline]
fn keep_first(finding: &mut Finding, next: Finding) {
    if next.is_err() && finding.is_ok() {
        *finding = next;
    }
}

struct Indices<'m> {
    module: &'m Module,
    types: usize,
    positions: usize,
}

impl Indices<'_> {
    fn ty(&self, ty: Type) -> Finding {
        within(ty, self.types, "type")?;
        require(
            !matches!(self.module.types[ty], TypeData::Reserved),
            "a reserved type is not defined",
        )
    }

    fn function(&self, id: FuncId) -> Finding {
        within(id, self.module.functions.len(), "function")
    }

    fn position(&self, position: Option<Position>) -> Finding {
        position.map_or(Ok(()), |position| within(position, self.positions, "position"))
    }

    fn tables(&self) -> Finding {
        let Module { types, positions, entry, stack_overflow, .. } = self.module;
        for (ty, data) in types.iter() {
            let is_machine = matches!(data, TypeData::Machine(_));
            require(is_machine == (ty <= Type::WORD), "the machine types are fixed")?;
            data.mentions().try_for_each(|part| self.ty(part))?;
        }
        let files = positions.files.len();
        if files > Site::MAX_FILES {
            return Err(format!("a module has at most {} files", Site::MAX_FILES));
        }
        positions.routines.iter().try_for_each(|routine| within(routine.file, files, "file"))?;
        for (position, data) in positions.iter() {
            within(data.file, files, "file")?;
            let is_ordered = data.caller.is_none_or(|caller| caller < position);
            require(is_ordered, "a position must come after its caller")?;
        }
        entry.iter().chain(stack_overflow).try_for_each(|&id| self.function(id))
    }

    fn contents(&self, contents: &Contents) -> Finding {
        match contents {
            Contents::Variable { ty, .. } => self.ty(*ty),
            Contents::Constant(data) => data.iter().try_for_each(|datum| match datum {
                Datum::Scalars(ty, _) => self.ty(*ty),
                Datum::Zeros(_) => Ok(()),
                Datum::Global(id) => within(*id, self.module.globals.len(), "global"),
                Datum::Function(id) => self.function(*id),
            }),
        }
    }

    fn head(&self, function: &Function) -> Finding {
        let signature = &function.signature;
        let mut types = signature.params.iter().chain(&signature.result).chain(&function.captures);
        types.try_for_each(|&ty| self.ty(ty))?;
        self.position(function.position)?;
        let Some(body) = &function.body else { return Ok(()) };
        require(!body.blocks.is_empty(), "a body needs a block")?;
        body.slots.values().try_for_each(|slot| self.ty(slot.ty))
    }

    fn value(&self, body: &Body, value: Value) -> Finding {
        within(value, body.values().len(), "value")?;
        self.ty(body.type_of(value))?;
        match body.constant_of(value) {
            Some(Constant::Slot(slot)) => within(slot, body.slots.len(), "slot"),
            Some(Constant::Global(id)) => within(id, self.module.globals.len(), "global"),
            Some(Constant::Function(id)) => self.function(id),
            _ => Ok(()),
        }
    }

    fn blocks(&self, id: FuncId, body: &Body) -> Located {
        for (block, data) in &body.blocks {
            let mut definitions = data.definitions();
            at(Place::Block(id, block), definitions.try_for_each(|value| self.value(body, value)))?;
            for (index, inst) in data.insts.iter().enumerate() {
                let mut finding = self.position(inst.position);
                let mut also = |next: Finding| keep_first(&mut finding, next);
                inst.op.for_each_operand(|&value| also(self.value(body, value)));
                inst.op.function().into_iter().for_each(|&named| also(self.function(named)));
                if let Op::Load(access, _) | Op::Store(access, ..) = &inst.op {
                    also(self.ty(access.ty));
                }
                at(Place::Instruction(id, block, index), finding)?;
            }
            let mut finding = self.position(data.end_position);
            let mut also = |next: Finding| keep_first(&mut finding, next);
            data.terminator.for_each_operand(|&value| also(self.value(body, value)));
            data.terminator.function().into_iter().for_each(|&named| also(self.function(named)));
            for edge in data.terminator.edges() {
                also(within(edge.block, body.blocks.len(), "block"));
            }
            at(Place::Instruction(id, block, data.insts.len()), finding)?;
        }
        Ok(())
    }
}
