//! Copies functions from libraries into a program, with the types and globals that they mention.

use cranelift_entity::SecondaryMap;
use uncol_ir::{
    Body, Constant, Contents, FuncId, Global, Head, Library, Module, Op, Signature, Type,
};

use crate::LowerError;

/// The libraries, and what has become of their contents in the program.
pub(super) struct Importer<'a> {
    libraries: Vec<Source<'a>>,
}

struct Source<'a> {
    library: &'a dyn Library,
    functions: SecondaryMap<FuncId, Option<FuncId>>,
    types: SecondaryMap<Type, Translation>,
    globals: SecondaryMap<Global, Option<Global>>,
}

#[derive(Clone, Copy, Default)]
enum Translation {
    #[default]
    NotYet,
    /// Its parts are being translated. If they mention it, it gets reserved.
    Underway(Option<Type>),
    Done(Type),
}

impl<'a> Importer<'a> {
    pub(super) fn new(libraries: &[&'a dyn Library]) -> Self {
        let source = |&library| {
            let (functions, types, globals) = Default::default();
            Source { library, functions, types, globals }
        };
        Self { libraries: libraries.iter().map(source).collect() }
    }

    /// The library that defines `name`, and its function there.
    fn definition(&mut self, name: &str) -> Option<(&mut Source<'a>, FuncId)> {
        self.libraries.iter_mut().find_map(|source| {
            let id = source.library.definition(name)?;
            Some((source, id))
        })
    }

    /// Declares in `program` the function that a library defines as `name`.
    pub(super) fn declare(
        &mut self,
        program: &mut Module,
        name: &str,
    ) -> Result<FuncId, LowerError> {
        let (source, id) =
            self.definition(name).ok_or_else(|| LowerError::Undefined(name.to_owned()))?;
        source.function(program, id)
    }

    /// The body that a library has for the declaration `function` of `program`.
    pub(super) fn import(
        &mut self,
        program: &mut Module,
        function: FuncId,
    ) -> Result<Option<Body>, LowerError> {
        let Some((source, id)) = self.definition(&program.functions[function].name) else {
            return Ok(None);
        };
        source.function(program, id)?;
        let Head { attributes, captures, .. } = source.library.head(id);
        program.functions[function].attributes = attributes;
        program.functions[function].captures =
            captures.iter().map(|&ty| source.ty(program, ty)).collect();
        source.library.body(id).map(|body| source.translate(program, body)).transpose()
    }
}

impl Source<'_> {
    fn translate(&mut self, program: &mut Module, mut body: Body) -> Result<Body, LowerError> {
        body.map_values(|ty, constant| {
            let constant = match constant {
                Some(Constant::Global(global)) => {
                    Some(Constant::Global(self.global(program, global)))
                }
                other => other,
            };
            (self.ty(program, ty), constant)
        });
        body.slots.values_mut().for_each(|slot| slot.ty = self.ty(program, slot.ty));
        for block in body.blocks.values_mut() {
            block.end_position = None;
            for inst in &mut block.insts {
                inst.position = None;
                if let Op::Load(access, _) | Op::Store(access, ..) = &mut inst.op {
                    access.ty = self.ty(program, access.ty);
                }
            }
            let named = block.insts.iter_mut().filter_map(|inst| inst.op.function_mut());
            for function in named.chain(block.terminator.function_mut()) {
                *function = self.function(program, *function)?;
            }
        }
        Ok(body)
    }

    fn function(&mut self, program: &mut Module, id: FuncId) -> Result<FuncId, LowerError> {
        if let Some(known) = self.functions[id] {
            return Ok(known);
        }
        let Head { name, signature, .. } = self.library.head(id);
        let signature = Signature {
            params: signature.params.iter().map(|&ty| self.ty(program, ty)).collect(),
            result: signature.result.map(|ty| self.ty(program, ty)),
        };
        let declared = program.import(name, signature.clone());
        if program.functions[declared].signature != signature {
            return Err(LowerError::Mismatch(name.to_owned()));
        }
        Ok(*self.functions[id].insert(declared))
    }

    fn global(&mut self, program: &mut Module, id: Global) -> Global {
        if let Some(known) = self.globals[id] {
            return known;
        }
        let data = self.library.global(id);
        let mut contents = data.contents.clone();
        if let Contents::Variable { ty, .. } = &mut contents {
            *ty = self.ty(program, *ty);
        }
        *self.globals[id].insert(program.add_global(&data.name, contents))
    }

    fn ty(&mut self, program: &mut Module, ty: Type) -> Type {
        match self.types[ty] {
            Translation::Done(done) | Translation::Underway(Some(done)) => done,
            Translation::Underway(None) => {
                let reserved = program.types.reserve();
                self.types[ty] = Translation::Underway(Some(reserved));
                reserved
            }
            Translation::NotYet => {
                self.types[ty] = Translation::Underway(None);
                let data = self.library.type_data(ty).map(|part| self.ty(program, part));
                let done = match self.types[ty] {
                    Translation::Underway(Some(reserved)) => {
                        program.types.define(reserved, data);
                        reserved
                    }
                    _ => program.types.intern(data),
                };
                self.types[ty] = Translation::Done(done);
                done
            }
        }
    }
}
