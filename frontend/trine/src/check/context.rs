//! Typing by context.
//!
//! An anonymous form first gets an *open* type, which records the parts that it shows. Siblings
//! pool what they know with [`Checker::join`], which never fails. The real check comes when the
//! context, or else [`Checker::settle`], hands a type down with [`Checker::coerce`].

use std::collections::BTreeMap;

use uncol_source::{Diagnostic, Span};

use super::tree::{Expr, ExprKind};
use super::types::{Field, TypeData, TypeId};
use super::{Checker, counted};
use crate::limits;
use crate::syntax::ast::Former;

impl Checker<'_> {
    pub(super) fn open(&mut self, former: Former, parts: &[(u32, TypeId)]) -> TypeId {
        self.types.intern(TypeData::Open(former, parts.into()))
    }

    /// Whether `ty` still waits for a context.
    pub(super) fn is_open(&self, ty: TypeId) -> bool {
        matches!(self.types[ty], TypeData::Open(..) | TypeData::Literal)
    }

    /// The type that values of all `types` can be given, if there is one; else one of them.
    pub(super) fn join(&mut self, types: impl IntoIterator<Item = TypeId>) -> TypeId {
        let mut types: Vec<TypeId> = types.into_iter().collect();
        types.dedup();
        if let [only] = types[..] {
            return only;
        }
        let mut best = TypeId::UNKNOWN;
        let mut open: Option<(Former, BTreeMap<u32, Vec<TypeId>>)> = None;
        for ty in types {
            if let TypeData::Open(former, parts) = &self.types[ty] {
                let (first, pooled) = open.get_or_insert_with(|| (*former, BTreeMap::new()));
                for &(number, part) in parts.iter().filter(|_| first == former) {
                    pooled.entry(number).or_default().push(part);
                }
                continue;
            }
            match (self.head(best), self.head(ty)) {
                (_, TypeId::UNKNOWN) => {}
                (TypeId::UNKNOWN | TypeId::LITERAL, _) | (TypeId::INT, TypeId::REAL) => best = ty,
                _ => {}
            }
        }
        let Some((former, pooled)) = open.filter(|_| best == TypeId::UNKNOWN) else { return best };
        let parts: Vec<_> = pooled.into_iter().map(|(at, types)| (at, self.join(types))).collect();
        self.open(former, &parts)
    }

    /// The type that `ty` becomes without a context. A part that nothing shows is the unit type.
    pub(super) fn close(&mut self, ty: TypeId, span: Span) -> TypeId {
        let (former, parts) = match self.types[ty].clone() {
            TypeData::Literal => return TypeId::INT,
            TypeData::Open(former, parts) => (former, parts),
            _ => return ty,
        };
        let count = parts.last().map_or(0, |last| last.0 as usize + 1);
        if former == Former::Sum && !self.is_within(limits::UNTYPED_VARIANTS, count, span) {
            return TypeId::UNKNOWN;
        }
        let mut fields = vec![Field { name: None, ty: TypeId::UNIT }; count];
        for &(number, part) in parts.iter() {
            fields[number as usize].ty = self.close(part, span);
        }
        let only = fields.first().map_or(TypeId::UNIT, |field| field.ty);
        self.types.intern(match former {
            Former::List => TypeData::List(only),
            Former::Pointer => TypeData::Pointer(only),
            Former::Prod => TypeData::Prod(fields.into()),
            Former::Sum => TypeData::Sum(fields.into()),
        })
    }

    /// Gives `expr`, which has no context, the type that it shows.
    pub(super) fn settle(&mut self, expr: &mut Expr) {
        if self.is_open(expr.ty) {
            match self.close(expr.ty, expr.span) {
                TypeId::UNKNOWN => expr.ty = TypeId::UNKNOWN,
                closed => self.coerce(expr, closed),
            }
        }
    }

    /// Makes `expr` a value of the type `wanted`, which is not open, or reports why it is none.
    pub(super) fn coerce(&mut self, expr: &mut Expr, wanted: TypeId) {
        match (self.head(expr.ty), self.head(wanted)) {
            (TypeId::UNKNOWN, _) => {}
            (_, TypeId::UNKNOWN) => self.settle_quietly(expr),
            (TypeId::INT | TypeId::LITERAL, TypeId::REAL) => {
                self.settle(expr);
                make_real(expr);
            }
            (TypeId::LITERAL, head) if head == TypeId::INT || head.is_unsigned() => {
                self.type_literal(expr, head);
            }
            (found, _) if self.is_open(found) => self.adopt(expr, wanted),
            _ if self.is_equivalent(expr.ty, wanted) => {}
            _ => self.mismatch(expr.span, expr.ty, wanted),
        }
    }

    /// Settles `expr` for a context that is unknown, and so could have excused what is reported.
    fn settle_quietly(&mut self, expr: &mut Expr) {
        if !self.errors.is_empty() {
            expr.ty = TypeId::UNKNOWN;
        }
        self.settle(expr);
    }

    /// Hands `wanted` down to the parts of the anonymous form `expr`.
    fn adopt(&mut self, expr: &mut Expr, wanted: TypeId) {
        let former = match self.types[expr.ty] {
            TypeData::Open(former, _) => Some(former),
            _ => None,
        };
        match (&mut expr.kind, former, self.structure(wanted)) {
            (ExprKind::Standard, Some(Former::List), TypeData::List(_))
            | (ExprKind::Standard, Some(Former::Prod), TypeData::Prod(_))
            | (ExprKind::Standard, Some(Former::Sum), TypeData::Sum(_))
            | (ExprKind::Standard, Some(Former::Pointer), TypeData::Pointer(_)) => {}
            (ExprKind::List(elements), _, TypeData::List(element)) => {
                elements.iter_mut().for_each(|it| self.coerce(it, element));
            }
            (ExprKind::Repeat(operands), _, TypeData::List(element)) => {
                self.coerce(&mut operands[0], element);
            }
            (ExprKind::Concat(lists), _, TypeData::List(_)) => {
                lists.iter_mut().for_each(|it| self.coerce(it, wanted));
            }
            (ExprKind::Pointer(value), _, TypeData::Pointer(target)) => self.coerce(value, target),
            (ExprKind::Prod(values), _, TypeData::Prod(fields)) if values.len() == fields.len() => {
                values
                    .iter_mut()
                    .zip(fields.iter())
                    .for_each(|(it, field)| self.coerce(it, field.ty));
            }
            (ExprKind::Prod(values), _, TypeData::Prod(fields)) => {
                let (ty, has) = (self.describe(wanted), counted(fields.len(), "field"));
                let error = Diagnostic::error(expr.span, format!("{ty} has {has}"))
                    .label(format!("this gives {}", counted(values.len(), "value")));
                self.report(error.note("give one value for each field, in their order"));
            }
            (ExprKind::Sum(number, value), _, TypeData::Sum(variants)) => {
                if let Some(variant) = variants.get(*number as usize) {
                    self.coerce(value, variant.ty);
                } else {
                    let message =
                        format!("{} has no variant {}", self.describe(wanted), *number + 1);
                    let note =
                        format!("it has {}, counted from 1", counted(variants.len(), "variant"));
                    self.report(Diagnostic::error(expr.span, message).note(note));
                }
            }
            _ => self.mismatch(expr.span, expr.ty, wanted),
        }
        expr.ty = wanted;
    }

    /// Gives the integer type `ty` to an expression of constants, in the runtime's dialect.
    fn type_literal(&mut self, expr: &mut Expr, ty: TypeId) {
        expr.ty = ty;
        match &mut expr.kind {
            ExprKind::Scalar(number) => {
                let is_narrow = i32::try_from(*number).is_ok() || u32::try_from(*number).is_ok();
                if !is_narrow && matches!(ty, TypeId::INT | TypeId::BITS32) {
                    let error =
                        Diagnostic::error(expr.span, "this constant needs more than 32 bits");
                    self.report(error.note("write `Bits64(...)` around it"));
                }
            }
            ExprKind::Negate(operand) => self.coerce(operand, ty),
            ExprKind::Arithmetic(first, links) => {
                self.coerce(first, ty);
                for link in links.iter_mut().filter(|link| !link.op.is_shift()) {
                    self.coerce(&mut link.operand, ty);
                }
            }
            _ => {}
        }
    }
}

/// Converts the Int `expr` to a Real.
fn make_real(expr: &mut Expr) {
    let real = Expr { kind: ExprKind::Standard, ty: TypeId::REAL, span: expr.span };
    let int = std::mem::replace(expr, real);
    expr.kind = match int.kind {
        ExprKind::Standard => ExprKind::Standard,
        ExprKind::Scalar(number) => ExprKind::Real(number as f64),
        _ => ExprKind::ToReal(int.into()),
    };
}
