//! The graph of types, in which a name is a node that can be looked through or not, depending on
//! the box from which one looks.

use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use uncol_source::Diagnostic;

use super::Checker;
use super::scope::{Entity, ScopeId};
use super::tree::index;
use crate::limits;
use crate::syntax::Symbol;
use crate::syntax::ast::{self, Former};

index!(
    /// A node of the graph. Equivalent types may have different nodes.
    TypeId
);
index!(
    /// The definition of a type name.
    AliasId
);

/// A field of a Prod or a variant of a Sum. Those of an anonymous form have no names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: Option<Symbol>,
    pub ty: TypeId,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum TypeData {
    /// The type of an unfilled hole's value, and of what has an error. It fits everywhere.
    Unknown,
    Int,
    Bool,
    Char,
    Real,
    Unit,
    Word,
    Bits32,
    Bits64,
    Object,
    /// An integer constant of the runtime's dialect, until its context gives it a type.
    Literal,
    List(TypeId),
    Pointer(TypeId),
    Prod(Rc<[Field]>),
    Sum(Rc<[Field]>),
    Alias(AliasId),
    /// A polybox's formal type, by its scope and name.
    Formal(ScopeId, Symbol),
    /// The type that an unfilled hole stands for.
    Unfilled(Symbol),
    /// An anonymous form until its context gives it a type, with the parts that it shows, in the
    /// order of their numbers.
    Open(Former, Rc<[(u32, TypeId)]>),
}

/// Declares the types that every program has, as the first nodes.
macro_rules! basic_types {
    ($($number:literal $constant:ident $data:ident)*) => {
        impl TypeId {
            $(pub const $constant: Self = Self($number);)*
        }
        const BASIC: &[TypeData] = &[$(TypeData::$data),*];
    };
}

basic_types! {
    0 UNKNOWN Unknown
    1 INT Int
    2 BOOL Bool
    3 CHAR Char
    4 REAL Real
    5 UNIT Unit
    6 WORD Word
    7 BITS32 Bits32
    8 BITS64 Bits64
    9 OBJECT Object
    10 LITERAL Literal
}

impl TypeId {
    pub const TEXT: Self = Self(11);
    pub const VECTOR: Self = Self(12);
    /// `List(Text)`.
    pub const LINES: Self = Self(13);

    /// Whether this is one of the dialect's unsigned integers.
    pub fn is_unsigned(self) -> bool {
        matches!(self, Self::WORD | Self::BITS32 | Self::BITS64)
    }
}

/// A type that is written in one place and stands for another.
pub struct Alias<'a> {
    /// The type of a declaration, or an instance's actual type, has no name.
    pub name: Option<Symbol>,
    /// The box outside which it is opaque.
    pub owner: Option<ScopeId>,
    pub written: &'a ast::Type,
    pub scope: ScopeId,
    pub target: Option<TypeId>,
}

/// The place from which types are seen.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum View {
    Outside,
    /// Within this box, and so within those around it.
    Inside(ScopeId),
    /// Nothing is opaque.
    Everything,
}

pub struct Types<'a> {
    nodes: IndexSet<TypeData, FxBuildHasher>,
    pub aliases: PrimaryMap<AliasId, Alias<'a>>,
    /// What each alias comes to in a view; nothing while that is being found.
    heads: FxHashMap<(View, TypeId), Option<TypeId>>,
    /// The number of each field or variant, for the types that have been selected from.
    pub part_numbers: FxHashMap<TypeId, FxHashMap<Symbol, u32>>,
    /// The pairs that are known to be equivalent in a view.
    pub proven: FxHashSet<(View, TypeId, TypeId)>,
}

impl Types<'_> {
    pub fn new() -> Self {
        let lists = [TypeId::CHAR, TypeId::INT, TypeId::TEXT].map(TypeData::List);
        Self {
            nodes: BASIC.iter().cloned().chain(lists).collect(),
            aliases: PrimaryMap::new(),
            heads: FxHashMap::default(),
            part_numbers: FxHashMap::default(),
            proven: FxHashSet::default(),
        }
    }

    pub fn intern(&mut self, data: TypeData) -> TypeId {
        TypeId::new(self.nodes.insert_full(data).0)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }
}

impl std::ops::Index<TypeId> for Types<'_> {
    type Output = TypeData;

    fn index(&self, ty: TypeId) -> &TypeData {
        &self.nodes[ty.index()]
    }
}

impl<'a> Checker<'a> {
    /// A node for `written`, which is resolved in `scope` when it is first needed.
    pub(super) fn alias(
        &mut self,
        name: Option<Symbol>,
        owner: Option<ScopeId>,
        written: &'a ast::Type,
        scope: ScopeId,
    ) -> TypeId {
        let alias = self.types.aliases.push(Alias { name, owner, written, scope, target: None });
        self.types.intern(TypeData::Alias(alias))
    }

    /// The type that `alias` is defined as.
    pub(super) fn target(&mut self, alias: AliasId) -> TypeId {
        let Alias { written, scope, target, .. } = self.types.aliases[alias];
        let target = target.unwrap_or_else(|| self.resolve_type(written, scope));
        self.types.aliases[alias].target = Some(target);
        target
    }

    /// `ty` with the names unfolded that the current view can see through.
    pub(super) fn head(&mut self, mut ty: TypeId) -> TypeId {
        let mut unfolded = Vec::new();
        while let TypeData::Alias(alias) = self.types[ty] {
            if let Some(&known) = self.types.heads.get(&(self.view, ty)) {
                // Names that lead back to themselves are the unit type.
                ty = known.unwrap_or(TypeId::UNIT);
                break;
            }
            if self.types.aliases[alias].owner.is_some_and(|owner| !self.sees_into(owner)) {
                break;
            }
            self.types.heads.insert((self.view, ty), None);
            unfolded.push(ty);
            ty = self.target(alias);
        }
        self.types.heads.extend(unfolded.into_iter().map(|name| ((self.view, name), Some(ty))));
        ty
    }

    /// What `ty` is in the current view. An alias is an opaque one.
    pub(super) fn structure(&mut self, ty: TypeId) -> TypeData {
        let head = self.head(ty);
        self.types[head].clone()
    }

    fn sees_into(&self, owner: ScopeId) -> bool {
        match self.view {
            View::Outside => false,
            View::Inside(inner) => self.boxes_around(inner).any(|scope| scope == owner),
            View::Everything => true,
        }
    }

    pub(super) fn resolve_type(&mut self, written: &'a ast::Type, scope: ScopeId) -> TypeId {
        self.count_code(scope, written.span);
        if !self.is_within(limits::TYPES, self.types.len(), written.span) {
            return TypeId::UNKNOWN;
        }
        let data = match &written.kind {
            ast::TypeKind::Int => TypeData::Int,
            ast::TypeKind::Bool => TypeData::Bool,
            ast::TypeKind::Char => TypeData::Char,
            ast::TypeKind::Real => TypeData::Real,
            ast::TypeKind::List(element) => TypeData::List(self.resolve_type(element, scope)),
            ast::TypeKind::Pointer(target) => TypeData::Pointer(self.resolve_type(target, scope)),
            ast::TypeKind::Prod(groups) => TypeData::Prod(self.resolve_fields(groups, scope)),
            ast::TypeKind::Sum(groups) => TypeData::Sum(self.resolve_fields(groups, scope)),
            ast::TypeKind::Unfilled(text) => TypeData::Unfilled(*text),
            ast::TypeKind::Named(path) => match self.resolve(path, scope) {
                Some(Entity::Type(ty)) => return ty,
                Some(other) => {
                    self.wrong_kind(path.name, other, "a type");
                    TypeData::Unknown
                }
                None => TypeData::Unknown,
            },
        };
        let ty = self.types.intern(data);
        if let ast::TypeKind::Prod(groups) | ast::TypeKind::Sum(groups) = &written.kind {
            self.note_parts(groups, ty, scope);
        }
        ty
    }

    fn resolve_fields(&mut self, groups: &'a [ast::Group], scope: ScopeId) -> Rc<[Field]> {
        let mut fields = Vec::new();
        let mut places = FxHashMap::default();
        for group in groups {
            let ty = self.resolve_type(&group.ty, scope);
            for &name in &group.names {
                if let Some(first) = places.insert(name.symbol, name.span) {
                    let message =
                        format!("this type has two parts called `{}`", self.spelling(name));
                    let error = Diagnostic::error(name.span, message).also(first, "the first");
                    self.report(error.note("rename one of them"));
                }
                fields.push(Field { name: Some(name.symbol), ty });
            }
        }
        fields.into()
    }
}
