//! Checks records and objects: their making, their members, and assignment.

use rustc_hash::FxHashMap;
use uncol_functional as core;
use uncol_source::Span;

use super::errors::Demand;
use super::types::MemberType;
use super::{Checker, Expr, Form, Member, Role, Selector, Type, TypeData, Typed};
use crate::all;
use crate::syntax::{ExprKind, Label, Operation};

impl Checker {
    /// The type with these members, unless one has an error or a label is repeated.
    pub(super) fn record_type(
        &mut self,
        members: Vec<(Role, Label<'_>, Option<Type>)>,
        span: Span,
    ) -> Option<Type> {
        let mut seen = FxHashMap::default();
        let members = all(members.into_iter().map(|(role, label, ty)| {
            match seen.insert(label.name, label.span) {
                Some(earlier) => self.repeated_label(label, earlier),
                None => Some(MemberType { role, label: self.types.label(label.name), ty: ty? }),
            }
        }))?;
        self.limited(TypeData::Record(members), span)
    }

    /// The fields come first, since the methods need their types to know that of `this`.
    pub(super) fn record(&mut self, members: &[Member<'_>], span: Span) -> Option<Typed> {
        let (mut types, mut fields) = (Vec::new(), Vec::new());
        for member in members {
            let field = if member.declared.is_none() { self.expr(&member.value) } else { None };
            let declared = member.declared.as_ref().and_then(|written| self.resolve(written));
            types.push((member.role, member.label, field.as_ref().map(|it| it.ty).or(declared)));
            fields.push((field, declared));
        }
        let ty = self.record_type(types, span);
        let values =
            all(members.iter().zip(fields).map(|(member, (field, declared))| {
                match &member.declared {
                    Some(written) => self.method(member, ty, declared?, written.span),
                    None => field.map(|field| field.value),
                }
            }));
        // Like a function, an object keeps its type when the body of a method is wrong.
        let value = self.make_record(ty?, values.unwrap_or_default());
        Some(Typed { value, ty: ty?, is_exact: true })
    }

    /// A method is a function of the object.
    fn method(
        &mut self,
        Member { label, value, .. }: &Member<'_>,
        object: Option<Type>,
        gives: Type,
        declared: Span,
    ) -> Option<core::Expr> {
        let this = object.map(|ty| Typed { value: self.variable("this", ty), ty, is_exact: true });
        let body =
            self.with([("this", this)], |it| it.expect(value, gives, Demand::Result(declared)));
        let body = (body?, self.types.erased(gives));
        Some(self.program.function(label.name, &[this?.value], body, label.span.to(value.span)))
    }

    pub(super) fn select(
        &mut self,
        record: &Expr<'_>,
        selectors: &[Selector<'_>],
    ) -> Option<Typed> {
        let (mut value, mut definitions) = (self.expr(record)?, Vec::new());
        for selector in selectors {
            let owner = self.define(None, value, &mut definitions);
            let member = self.member(owner.ty, selector, record.span)?;
            let mut selected = self.get_member(owner, member, selector.label.span);
            if selector.calls {
                selected = selected.apply([owner.value.into()], selector.label.span);
            }
            value = Typed::new(selected, member.ty);
        }
        Some(value.map(|value| core::Expr::Let(definitions, Box::new(value))))
    }

    /// The member of `owner` that `selector` names, in the chain that starts at `start`.
    fn member(&mut self, owner: Type, selector: &Selector<'_>, start: Span) -> Option<MemberType> {
        let label = self.types.label(selector.label.name);
        match self.types.member(owner, label) {
            Some((_, member)) if (member.role == Role::Method) == selector.calls => Some(member),
            other => self.no_member(owner, selector, other.is_some(), start),
        }
    }

    pub(super) fn assign(
        &mut self,
        target: &Expr<'_>,
        rest: &[Operation<'_, Form<'_>>],
    ) -> Option<Typed> {
        let Operation { span, operand: source, .. } = rest.first()?;
        if let Some(second) = rest.get(1) {
            return self.not_a_field(target.span.to(source.span), second.span);
        }
        let ExprKind::Own(Form::Select(record, selectors)) = &target.kind else {
            return self.not_a_field(target.span, *span);
        };
        let Some((last @ Selector { calls: false, .. }, leading)) = selectors.split_last() else {
            return self.not_a_field(target.span, *span);
        };
        let owner = self.select(record, leading);
        let member = owner.as_ref().and_then(|owner| self.member(owner.ty, last, record.span));
        let Some((owner, member)) = owner.zip(member) else { return self.expr(source).and(None) };
        let value = self.expect(source, member.ty, Demand::Assignment(target.span))?;
        let effect = self.set_member(owner, member, value, *span);
        let nothing = self.intern(TypeData::Record(Vec::new()));
        let result = Box::new(self.make_record(nothing, Vec::new()));
        Some(Typed::new(core::Expr::Sequence(vec![effect], result), nothing))
    }
}
