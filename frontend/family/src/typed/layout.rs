//! Records and objects at run time: their shapes, and the helpers that reach and print members.
//!
//! Each type that a literal has is a shape of the core, with a field for each member. Subtyping
//! converts nothing, so a member of a value that is not exact is reached through an *accessor*. That
//! is written last, when all shapes are known: a load if one shape is possible, and else a choice.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use uncol_functional::{self as core, Clause, Effect, Expr, Guard, Shape, Statement, Variable};
use uncol_source::Span;

use super::types::{LabelId, MemberType};
use super::{Checker, Role, Type, TypeData, Typed};

/// Where more shapes than this have a member, all types share its accessor, so code stays linear.
const MAX_OWN_SHAPES: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Layouts {
    shapes: IndexMap<Type, Shape, FxBuildHasher>,
    accessors: IndexMap<Access, Variable, FxBuildHasher>,
    printer: Option<Variable>,
}

impl Layouts {
    pub fn accessors(&self) -> impl Iterator<Item = Variable> {
        self.accessors.values().copied()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Access {
    owner: Type,
    label: LabelId,
    /// The core's type of the member.
    holds: core::Type,
    sets: bool,
}

impl Checker {
    /// The core's type of the field that holds `member`.
    fn holder(&mut self, member: MemberType) -> core::Type {
        let ty = self.types.erased(member.ty);
        if member.role == Role::Method {
            self.program.types.function(core::Type::ANY, ty)
        } else {
            ty
        }
    }

    /// Whether objects of type `ty` can contain themselves. Those have one more field, which is
    /// set while they are being printed.
    fn may_cycle(&self, ty: Type) -> bool {
        self.types.members(ty).iter().any(|it| it.role == Role::Val && self.types.is_record(it.ty))
    }

    fn shape(&mut self, ty: Type) -> Shape {
        if let Some(&shape) = self.layouts.shapes.get(&ty) {
            return shape;
        }
        let members = self.types.members(ty).to_vec();
        let mut fields: Vec<core::Type> = members.iter().map(|&it| self.holder(it)).collect();
        fields.extend(self.may_cycle(ty).then_some(core::Type::BOOL));
        let shape = match members.iter().any(|member| member.role == Role::Val) {
            true => self.program.shapes.mutable(fields),
            false => self.program.shapes.immutable(fields),
        };
        self.layouts.shapes.insert(ty, shape);
        shape
    }

    pub(super) fn make_record(&mut self, ty: Type, mut members: Vec<Expr>) -> Expr {
        members.extend(self.may_cycle(ty).then_some(Expr::Bool(false)));
        Expr::Record(self.shape(ty), members)
    }

    pub(super) fn get_member(
        &mut self,
        owner: Typed<Variable>,
        member: MemberType,
        span: Span,
    ) -> Expr {
        self.access(owner.map(Expr::from), member, None, span)
    }

    pub(super) fn set_member(
        &mut self,
        owner: Typed,
        member: MemberType,
        value: Expr,
        span: Span,
    ) -> Expr {
        self.access(owner, member, Some(value), span)
    }

    fn access(
        &mut self,
        owner: Typed,
        member: MemberType,
        value: Option<Expr>,
        span: Span,
    ) -> Expr {
        let Typed { value: record, ty: owner, is_exact } = owner;
        if is_exact {
            return self.exact_access(record, owner, member.label, value);
        }
        let holds = self.holder(member);
        let access = Access { owner, label: member.label, holds, sets: value.is_some() };
        let program = &mut self.program;
        let accessor = *self.layouts.accessors.entry(access).or_insert_with(|| {
            let rest =
                if access.sets { program.types.function(holds, core::Type::BOOL) } else { holds };
            let ty = program.types.function(core::Type::ANY, rest);
            program.variable("member", ty)
        });
        Expr::from(accessor).apply([record].into_iter().chain(value).collect::<Vec<_>>(), span)
    }

    /// Reads or sets a member of a record whose shape is that of `ty`.
    fn exact_access(
        &mut self,
        record: Expr,
        ty: Type,
        label: LabelId,
        value: Option<Expr>,
    ) -> Expr {
        let (record, shape) = (Box::new(record), self.shape(ty));
        let index = self.types.member(ty, label).map_or(0, |(position, _)| position);
        match value {
            Some(value) => Expr::SetField { record, shape, index, value: Box::new(value) },
            None => Expr::Field(record, shape, index),
        }
    }

    pub(super) fn write_record(&mut self, record: Expr, span: Span) -> Expr {
        let ty = self.program.types.function(core::Type::ANY, core::Type::BOOL);
        let printer =
            self.layouts.printer.get_or_insert_with(|| self.program.variable("write", ty));
        Expr::from(*printer).apply([record], span)
    }

    /// Puts the accessors and the printer before the program's own statements.
    pub(super) fn define_helpers(&mut self, span: Span) {
        let mut having: FxHashMap<(LabelId, core::Type), Vec<(Type, Role)>> = FxHashMap::default();
        for ty in self.layouts.shapes.keys().copied().collect::<Vec<_>>() {
            for member in self.types.members(ty).to_vec() {
                having
                    .entry((member.label, self.holder(member)))
                    .or_default()
                    .push((ty, member.role));
            }
        }
        let (mut helpers, mut shared) = (Vec::new(), FxHashMap::default());
        for (access, variable) in std::mem::take(&mut self.layouts.accessors) {
            let all = having.get(&(access.label, access.holds)).map_or(&[][..], Vec::as_slice);
            let is_shared = all.len() > MAX_OWN_SHAPES;
            let key = (access.label, access.holds, access.sets);
            let first = if is_shared { *shared.entry(key).or_insert(variable) } else { variable };
            let accessor = self.accessor(access, span, |checker, record, value| {
                if first != variable {
                    let arguments: Vec<Expr> =
                        [record].into_iter().chain(value).map(Expr::from).collect();
                    return Expr::from(first).apply(arguments, span);
                }
                let possible = all.iter().filter(|&&(ty, role)| {
                    (role == Role::Val || !access.sets)
                        && (is_shared || checker.types.is_subtype(ty, access.owner))
                });
                let possible = possible.map(|&(ty, _)| ty).collect();
                let gives = if access.sets { core::Type::BOOL } else { access.holds };
                checker.by_shape(record, possible, gives, span, |checker, ty| {
                    checker.exact_access(record.into(), ty, access.label, value.map(Expr::from))
                })
            });
            helpers.push((variable, accessor));
        }
        if let Some(printer) = self.layouts.printer {
            let record = self.program.variable("record", core::Type::ANY);
            let all = self.layouts.shapes.keys().copied().collect();
            let write = |checker: &mut Self, ty| checker.write_members(record, ty, span);
            let body =
                (self.by_shape(record, all, core::Type::BOOL, span, write), core::Type::BOOL);
            helpers.push((printer, self.program.function("record.write", &[record], body, span)));
        }
        if !helpers.is_empty() {
            self.program.statements.insert(0, (Statement::DefineRecursive(helpers), span));
        }
    }

    /// A function of a record and, if `access` sets, of a value.
    fn accessor(
        &mut self,
        access: Access,
        span: Span,
        body: impl FnOnce(&mut Self, Variable, Option<Variable>) -> Expr,
    ) -> Expr {
        let record = self.program.variable("record", core::Type::ANY);
        let value = access.sets.then(|| self.program.variable("value", access.holds));
        let (verb, gives) =
            if access.sets { ("set", core::Type::BOOL) } else { ("get", access.holds) };
        let name = format!("{verb}.{}", self.types.spelling(access.label));
        let parameters: Vec<Variable> = [record].into_iter().chain(value).collect();
        let body = body(self, record, value);
        self.program.function(&name, &parameters, (body, gives), span)
    }

    /// The `case` for the one of `possible` that is the type of `record`'s literal.
    fn by_shape(
        &mut self,
        record: Variable,
        mut possible: Vec<Type>,
        ty: core::Type,
        span: Span,
        mut case: impl FnMut(&mut Self, Type) -> Expr,
    ) -> Expr {
        let Some(last) = possible.pop() else {
            return Expr::Fail("the program makes no record of this type".to_owned(), span);
        };
        let clause = |ty| {
            let test =
                Guard::Is { subject: record.into(), shape: self.shape(ty), fields: Vec::new() };
            Clause { guards: vec![test], result: case(self, ty) }
        };
        let clauses = possible.into_iter().map(clause).collect();
        Expr::Match { clauses, otherwise: Box::new(case(self, last)), ty }
    }

    fn write_members(&mut self, record: Variable, ty: Type, span: Span) -> Expr {
        let effect = |effect| Expr::Effect(effect, span);
        let (members, mut steps, mut text) =
            (self.types.members(ty).to_vec(), Vec::new(), "{".to_owned());
        for (position, member) in members.iter().enumerate() {
            text += member.role.before(position);
            text += self.types.spelling(member.label);
            if member.role == Role::Method {
                continue;
            }
            text += " = ";
            let value = self.exact_access(record.into(), ty, member.label, None);
            let write = match self.types.data(member.ty) {
                TypeData::Int => effect(Effect::WriteInt(Box::new(value))),
                TypeData::Bool => effect(Effect::WriteBool(Box::new(value))),
                TypeData::Record(_) => self.write_record(value, span),
                TypeData::Arrow(..) => {
                    text += "<fun>";
                    continue;
                }
            };
            steps.extend([effect(Effect::WriteText(std::mem::take(&mut text))), write]);
        }
        let written = Expr::Sequence(steps, Box::new(effect(Effect::WriteText(text + "}"))));
        if !self.may_cycle(ty) {
            return written;
        }
        let (shape, index) = (self.shape(ty), members.len());
        let mark = |is_open| {
            let (record, value) = (Box::new(record.into()), Box::new(Expr::Bool(is_open)));
            Expr::SetField { record, shape, index, value }
        };
        let marked = Expr::Sequence(vec![mark(true), written], Box::new(mark(false)));
        let cycle = effect(Effect::WriteText("<cycle>".to_owned()));
        Expr::Field(Box::new(record.into()), shape, index).choose(cycle, marked, core::Type::BOOL)
    }
}
