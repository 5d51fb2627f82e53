//! What a linker asks of a library, and a stored form that answers without being decoded whole.

use cranelift_entity::PrimaryMap;
use serde::{Deserialize, Serialize};

use crate::{Attributes, Body, FuncId, Global, GlobalData, Module, Signature, Type, TypeData};

/// High IR without positions, from which a program takes what it reaches.
pub trait Library {
    /// The function called `name`, if it has a body here.
    fn definition(&self, name: &str) -> Option<FuncId>;

    /// All of a function but its body.
    fn head(&self, function: FuncId) -> Head<'_>;

    /// A copy of a function's body.
    fn body(&self, function: FuncId) -> Option<Body>;

    /// One of its globals.
    fn global(&self, global: Global) -> &GlobalData;

    /// One of its types.
    fn type_data(&self, ty: Type) -> &TypeData;
}

/// The fields of a [`Function`](crate::Function) that linking needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Head<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its parameters and result.
    pub signature: Signature,
    /// The types of what its closures capture.
    pub captures: Vec<Type>,
    /// What is known of it.
    pub attributes: Attributes,
}

impl Library for Module {
    fn definition(&self, name: &str) -> Option<FuncId> {
        self.function_named(name).filter(|&id| self.functions[id].body.is_some())
    }

    fn head(&self, function: FuncId) -> Head<'_> {
        let function = &self.functions[function];
        Head {
            name: &function.name,
            signature: function.signature.clone(),
            captures: function.captures.clone(),
            attributes: function.attributes,
        }
    }

    fn body(&self, function: FuncId) -> Option<Body> {
        self.functions[function].body.clone()
    }

    fn global(&self, global: Global) -> &GlobalData {
        &self.globals[global]
    }

    fn type_data(&self, ty: Type) -> &TypeData {
        &self.types[ty]
    }
}

/// A library whose bodies stay encoded until they are asked for. It is for bytes that the same
/// build has made: they have no version, and their indices are trusted.
#[derive(Debug, Serialize, Deserialize)]
pub struct Archive<'a> {
    types: PrimaryMap<Type, TypeData>,
    globals: PrimaryMap<Global, GlobalData>,
    /// Each function, and where its body starts in `bodies`.
    #[serde(borrow)]
    functions: PrimaryMap<FuncId, (Head<'a>, usize)>,
    /// The functions that have a body, in the order of their names.
    definitions: Vec<FuncId>,
    /// These follow the rest, so that opening the archive touches none of their pages.
    #[serde(skip)]
    bodies: &'a [u8],
}

impl<'a> Archive<'a> {
    /// The bytes of the archive of `module`.
    pub fn pack(module: &Module) -> Result<Vec<u8>, postcard::Error> {
        let (mut functions, mut bodies) = (PrimaryMap::new(), Vec::new());
        for (id, function) in &module.functions {
            functions.push((module.head(id), bodies.len()));
            bodies = postcard::to_extend(&function.body, bodies)?;
        }
        let mut definitions: Vec<FuncId> =
            module.functions.values().filter_map(|it| module.definition(&it.name)).collect();
        definitions.sort_unstable_by_key(|&id| &module.functions[id].name);
        let types = module.types.iter().map(|(_, data)| data.clone()).collect();
        let globals = module.globals.clone();
        let index = Archive { types, globals, functions, definitions, bodies: &[] };
        Ok([postcard::to_stdvec(&index)?, bodies].concat())
    }

    /// Reads the index of what [`Self::pack`] gave.
    pub fn open(bytes: &'a [u8]) -> Result<Self, postcard::Error> {
        let (index, bodies) = postcard::take_from_bytes(bytes)?;
        Ok(Self { bodies, ..index })
    }
}

impl Library for Archive<'_> {
    fn definition(&self, name: &str) -> Option<FuncId> {
        let place = self.definitions.binary_search_by_key(&name, |&id| self.functions[id].0.name);
        Some(self.definitions[place.ok()?])
    }

    fn head(&self, function: FuncId) -> Head<'_> {
        self.functions[function].0.clone()
    }

    fn body(&self, function: FuncId) -> Option<Body> {
        postcard::from_bytes(self.bodies.get(self.functions[function].1..)?).ok()?
    }

    fn global(&self, global: Global) -> &GlobalData {
        &self.globals[global]
    }

    fn type_data(&self, ty: Type) -> &TypeData {
        &self.types[ty]
    }
}
