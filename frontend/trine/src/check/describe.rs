//! Types as messages show them, and the errors of a value whose type does not fit.

use uncol_source::{Diagnostic, Span};

use super::Checker;
use super::types::{AliasId, Field, TypeData, TypeId};

/// The length at which a description stops going into detail.
const BRIEF: usize = 70;

impl Checker<'_> {
    /// `ty` as the program would write it, in backquotes.
    pub(super) fn describe(&mut self, ty: TypeId) -> String {
        let mut text = String::from("`");
        self.write_type(ty, &mut text);
        text + "`"
    }

    /// `ty` as the program would write it.
    pub(super) fn spell(&mut self, ty: TypeId) -> String {
        self.describe(ty).trim_matches('`').to_owned()
    }

    /// What `alias` is defined as, in full and on one line.
    pub(super) fn spell_target(&mut self, alias: AliasId) -> String {
        let written = self.snippet(self.types.aliases[alias].written.span);
        written.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn write_type(&mut self, ty: TypeId, text: &mut String) {
        let (former, parts): (String, Vec<Field>) = match self.types[ty].clone() {
            _ if text.len() > BRIEF => return text.push_str("..."),
            _ if ty == TypeId::TEXT => return text.push_str("Text"),
            TypeData::List(ty) => ("List".into(), vec![Field { name: None, ty }]),
            TypeData::Pointer(ty) => ("Pointer".into(), vec![Field { name: None, ty }]),
            TypeData::Prod(fields) => ("Prod".into(), fields.to_vec()),
            TypeData::Sum(fields) => ("Sum".into(), fields.to_vec()),
            TypeData::Open(former, _) => return text.push_str(&format!("{former:?}(...)")),
            TypeData::Alias(alias) if self.types.aliases[alias].name.is_none() => {
                let target = self.target(alias);
                return self.write_unnamed(target, text);
            }
            other => return text.push_str(&self.name_of(&other)),
        };
        text.push_str(&former);
        text.push('(');
        for (number, part) in parts.iter().enumerate() {
            text.push_str(if number == 0 { "" } else { ", " });
            if text.len() > BRIEF {
                text.push_str("...");
                break;
            }
            if let Some(name) = part.name {
                text.push_str(&format!("{}: ", &self.input.names[name]));
            }
            self.write_type(part.ty, text);
        }
        text.push(')');
    }

    /// Writes what a nameless alias stands for, without following a long chain of such.
    fn write_unnamed(&mut self, target: TypeId, text: &mut String) {
        let is_nameless = matches!(self.types[target],
            TypeData::Alias(alias) if self.types.aliases[alias].name.is_none());
        let ty = if is_nameless { self.head(target) } else { target };
        self.write_type(ty, text);
    }

    fn name_of(&self, data: &TypeData) -> String {
        let names = self.input.names;
        let name = match data {
            TypeData::Alias(alias) => {
                let alias = &self.types.aliases[*alias];
                let name = alias.name.map_or("", |name| &names[name]);
                return alias.owner.map_or(name.to_owned(), |owner| self.qualified(owner, name));
            }
            TypeData::Unfilled(text) => return format!("<<{}>>", &names[*text]),
            TypeData::Formal(_, name) => &names[*name],
            TypeData::Int | TypeData::Literal => "Int",
            TypeData::Bool => "Bool",
            TypeData::Char => "Char",
            TypeData::Real => "Real",
            TypeData::Unit => "Unit",
            TypeData::Word => "Word",
            TypeData::Bits32 => "Bits32",
            TypeData::Bits64 => "Bits64",
            TypeData::Object => "Machine'Object",
            _ => "?",
        };
        name.to_owned()
    }

    /// Reports that what is at `span` has type `found` where `wanted` is needed.
    pub(super) fn mismatch(&mut self, span: Span, found: TypeId, wanted: TypeId) {
        let mut note = self.conversion_advice(found, wanted);
        let (found, wanted) = (self.describe(found), self.describe(wanted));
        if found == wanted {
            note = format!("these come from two definitions of one name, and {note}");
        }
        let error = Diagnostic::error(span, format!("expected {wanted}, found {found}"));
        self.report(error.label(format!("this has type {found}")).note(note));
    }

    /// What to do about a `found` where a `wanted` is needed.
    fn conversion_advice(&mut self, found: TypeId, wanted: TypeId) -> String {
        let mut simplest = |ty| {
            let head = self.head(ty);
            let is_text = head != TypeId::UNKNOWN && self.is_equivalent(ty, TypeId::TEXT);
            if is_text { TypeId::TEXT } else { head }
        };
        let pair = (simplest(found), simplest(wanted));
        let advice = match pair {
            (TypeId::REAL, TypeId::INT) => "`round(r)` gives the nearest Int, and `/` divides Ints",
            (TypeId::CHAR, TypeId::TEXT) => {
                "write a Text in double quotes, or `Text(c)` for a Char"
            }
            (TypeId::TEXT, TypeId::CHAR) => "write a Char in apostrophes, or `t.(0)` for a Text",
            (TypeId::CHAR, TypeId::INT) => "`ci(c)` gives a Char's code",
            (TypeId::INT, TypeId::CHAR) => "`ic(n)` gives the Char with a code",
            (TypeId::INT, TypeId::TEXT) => "`it(n)` gives an Int's digits",
            (TypeId::REAL, TypeId::TEXT) => "`rt(r, decimals, width)` gives a Real's digits",
            (TypeId::BOOL, TypeId::TEXT) => "`bt(b)` gives a Bool as a Text",
            (TypeId::TEXT, TypeId::INT) => "`ti(t)` reads an Int from a Text",
            (TypeId::TEXT, TypeId::REAL) => "`tr(t)` reads a Real from a Text",
            (TypeId::INT | TypeId::REAL, TypeId::BOOL) => "compare the number, as in `n <> 0`",
            _ if self.is_list_of(wanted, found) => "`List(x)` makes a list of one element",
            _ => return self.explain_difference(found, wanted),
        };
        advice.to_owned()
    }

    fn is_list_of(&mut self, list: TypeId, element: TypeId) -> bool {
        matches!(self.structure(list), TypeData::List(own) if self.is_equivalent(own, element))
    }

    /// Why `found` is not equivalent to `wanted`.
    pub(super) fn explain_difference(&mut self, found: TypeId, wanted: TypeId) -> String {
        let (found, wanted) = (self.head(found), self.head(wanted));
        let (left, right) = self.difference(found, wanted).unwrap_or((found, wanted));
        match (self.opacity(left), self.opacity(right)) {
            (Some(_), Some(_)) => {
                return "an opaque type is equivalent only to itself, and each instance has its own"
                    .to_owned();
            }
            (Some(note), None) | (None, Some(note)) => return note,
            (None, None) => {}
        }
        let (one, other) = (self.describe(left), self.describe(right));
        match (&self.types[left], &self.types[right]) {
            (TypeData::Prod(_), TypeData::Prod(_)) | (TypeData::Sum(_), TypeData::Sum(_)) => {
                format!("{one} is not {other}: the names of the parts and their order count")
            }
            _ if (left, right) != (found, wanted) => {
                format!("it has {one} where {other} is needed")
            }
            _ => format!("give something of type {other} here"),
        }
    }

    /// Why nothing is known of `ty`, if it is opaque.
    pub(super) fn opacity(&mut self, ty: TypeId) -> Option<String> {
        let head = self.head(ty);
        let why = match self.types[head] {
            TypeData::Alias(_) => "is opaque outside its box: use the box's procedures",
            TypeData::Formal(..) => {
                "may be any type: its values can only be assigned, passed, tested for equality, \
                 read and written"
            }
            TypeData::Unfilled(_) => "is opaque until a `where` clause fills it",
            _ => return None,
        };
        Some(format!("{} {why}", self.describe(head)))
    }

    /// Reports that the operand at `span`, of type `found`, is not what `need` says.
    pub(super) fn unfit(&mut self, span: Span, found: TypeId, need: &str, advice: &str) {
        if self.head(found) == TypeId::UNKNOWN {
            return;
        }
        let note = self.opacity(found).unwrap_or_else(|| advice.to_owned());
        let found = self.describe(found);
        let error = Diagnostic::error(span, format!("{need}, not {found}"));
        self.report(error.label(format!("this has type {found}")).note(note));
    }
}
