//! The types of the three languages, interned, and the relation of subtype among them.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use uncol_functional as core;

use super::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Type(usize);

impl Type {
    pub const INT: Self = Self(0);
    pub const BOOL: Self = Self(1);
}

/// A label, by its number in [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LabelId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct MemberType {
    pub role: Role,
    pub label: LabelId,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum TypeData {
    Int,
    Bool,
    Arrow(Type, Type),
    /// A record or an object, with its members in the order written.
    Record(Vec<MemberType>),
}

/// What is worked out once for each type. Types share parts, so a walk could take exponential time.
#[derive(Clone, Copy)]
struct Facts {
    depth: usize,
    /// The bytes of its text.
    length: usize,
    /// All records are alike to the core, so a type and its subtypes agree in this.
    erased: core::Type,
}

#[derive(Clone)]
pub(super) struct Types {
    table: IndexMap<TypeData, Facts, FxBuildHasher>,
    labels: IndexSet<String, FxBuildHasher>,
    positions: FxHashMap<(Type, LabelId), usize>,
    subtypes: FxHashMap<(Type, Type), bool>,
}

/// A piece of a type's text.
enum Piece<'t> {
    Text(&'t str),
    Type(Type),
}

impl Types {
    pub fn new(core: &mut core::Types) -> Self {
        let mut types = Self {
            table: IndexMap::default(),
            labels: IndexSet::default(),
            positions: FxHashMap::default(),
            subtypes: FxHashMap::default(),
        };
        types.intern(TypeData::Int, core);
        types.intern(TypeData::Bool, core);
        types
    }

    pub fn intern(&mut self, data: TypeData, core: &mut core::Types) -> Type {
        if let Some(index) = self.table.get_index_of(&data) {
            return Type(index);
        }
        let ty = Type(self.table.len());
        let erased = match &data {
            TypeData::Int => core::Type::INT,
            TypeData::Bool => core::Type::BOOL,
            TypeData::Arrow(from, to) => core.function(self.erased(*from), self.erased(*to)),
            TypeData::Record(members) => {
                self.positions.extend(members.iter().map(|it| (ty, it.label)).zip(0..));
                core::Type::ANY
            }
        };
        let mut facts = Facts { depth: 0, length: 0, erased };
        for piece in self.pieces(&data) {
            let (depth, length) = match piece {
                Piece::Text(text) => (0, text.len()),
                Piece::Type(part) => (self.depth(part) + 1, self.length(part)),
            };
            facts.depth = facts.depth.max(depth);
            facts.length = facts.length.saturating_add(length);
        }
        self.table.insert(data, facts);
        ty
    }

    pub fn label(&mut self, name: &str) -> LabelId {
        LabelId(self.labels.insert_full(name.to_owned()).0)
    }

    pub fn spelling(&self, label: LabelId) -> &str {
        &self.labels[label.0]
    }

    pub fn data(&self, ty: Type) -> &TypeData {
        self.table.get_index(ty.0).map_or(&TypeData::Int, |(data, _)| data)
    }

    pub fn depth(&self, ty: Type) -> usize {
        self.table[ty.0].depth
    }

    pub fn length(&self, ty: Type) -> usize {
        self.table[ty.0].length
    }

    pub fn erased(&self, ty: Type) -> core::Type {
        self.table[ty.0].erased
    }

    pub fn is_record(&self, ty: Type) -> bool {
        matches!(self.data(ty), TypeData::Record(_))
    }

    pub fn members(&self, ty: Type) -> &[MemberType] {
        if let TypeData::Record(members) = self.data(ty) { members } else { &[] }
    }

    /// The member of `ty` that has `label`, with its position.
    pub fn member(&self, ty: Type, label: LabelId) -> Option<(usize, MemberType)> {
        self.positions.get(&(ty, label)).map(|&position| (position, self.members(ty)[position]))
    }

    pub fn is_subtype(&mut self, sub: Type, of: Type) -> bool {
        if sub == of {
            return true;
        }
        if let Some(&known) = self.subtypes.get(&(sub, of)) {
            return known;
        }
        let holds = match (self.data(sub), self.data(of)) {
            (&TypeData::Arrow(takes, gives), &TypeData::Arrow(given, wanted)) => {
                self.is_subtype(given, takes) && self.is_subtype(gives, wanted)
            }
            (TypeData::Record(_), TypeData::Record(_)) => self.unmet(sub, of).is_none(),
            _ => false,
        };
        self.subtypes.insert((sub, of), holds);
        holds
    }

    /// The first member of `of` for which `sub` has nothing suitable.
    pub fn unmet(&mut self, sub: Type, of: Type) -> Option<MemberType> {
        (0..self.members(of).len()).find_map(|position| {
            let wanted = self.members(of)[position];
            let is_met = self.member(sub, wanted.label).is_some_and(|(_, found)| {
                found.role == wanted.role
                    && self.is_subtype(found.ty, wanted.ty)
                    && (found.role != Role::Val || self.is_subtype(wanted.ty, found.ty))
            });
            (!is_met).then_some(wanted)
        })
    }

    /// Appends `ty` as programs write it, but stops once `text` has `limit` bytes.
    pub fn write(&self, ty: Type, text: &mut String, limit: usize) {
        for piece in self.pieces(self.data(ty)) {
            match piece {
                _ if text.len() >= limit => return,
                Piece::Text(piece) => text.push_str(piece),
                Piece::Type(part) => self.write(part, text, limit),
            }
        }
    }

    fn pieces<'t>(&'t self, data: &'t TypeData) -> Box<dyn Iterator<Item = Piece<'t>> + 't> {
        use Piece::Text;
        match *data {
            TypeData::Int => Box::new([Text("int")].into_iter()),
            TypeData::Bool => Box::new([Text("bool")].into_iter()),
            TypeData::Arrow(from, to) => {
                let is_arrow = matches!(self.data(from), TypeData::Arrow(..));
                let (open, arrow) = if is_arrow { ("(", ") -> ") } else { ("", " -> ") };
                Box::new([Text(open), Piece::Type(from), Text(arrow), Piece::Type(to)].into_iter())
            }
            TypeData::Record(ref members) => {
                let members = members.iter().enumerate().flat_map(|(position, member)| {
                    let (before, label) =
                        (member.role.before(position), self.spelling(member.label));
                    [Text(before), Text(label), Text(" : "), Piece::Type(member.ty)]
                });
                Box::new([Text("{")].into_iter().chain(members).chain([Text("}")]))
            }
        }
    }
}

impl Role {
    /// What is printed before the label of the member at `position`.
    pub(super) fn before(self, position: usize) -> &'static str {
        let (first, later) = match self {
            Self::Field => ("", ", "),
            Self::Val => ("val ", " val "),
            Self::Method => ("method ", " method "),
        };
        if position == 0 { first } else { later }
    }
}
