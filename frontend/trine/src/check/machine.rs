//! What the runtime's dialect adds: unsigned integers, and the box `Machine`.
//! The bundled library may use `Machine'Hash` and `Machine'External`, and nothing else of it.

use uncol_source::{Diagnostic, Span};

use super::expressions::{BROKEN, Typed};
use super::places::Operand;
use super::scope::{Entity, ScopeId};
use super::tree::{
    Arithmetic, Effect, Expr, ExprKind, Intrinsic, Link, Mode, Place, Root, StmtKind, Width,
};
use super::types::TypeId;
use super::{Checker, counted};
use crate::Dialect;
use crate::syntax::ast::{self, Application, Arguments, Name};

/// A procedure of the box `Machine`.
#[derive(Clone, Copy)]
pub enum Member {
    /// The variable of this type at an address.
    At(Width, TypeId),
    /// With the types of its parameters and of its result. An unknown type stands for any.
    Operation(Intrinsic, &'static [TypeId], TypeId),
    Effect(Effect, &'static [TypeId]),
    ToInt,
    Reserve,
}

const MEMBERS: &[(&str, Entity)] = {
    use Effect::{Suspend, WriteDevice};
    use Intrinsic::{Cast, Hash, ReadDevice, Resume};
    use TypeId as T;
    const fn at(width: Width, ty: T) -> Entity {
        Entity::Machine(Member::At(width, ty))
    }
    const fn op(intrinsic: Intrinsic, parameters: &'static [T], result: T) -> Entity {
        Entity::Machine(Member::Operation(intrinsic, parameters, result))
    }
    const fn effect(effect: Effect, parameters: &'static [T]) -> Entity {
        Entity::Machine(Member::Effect(effect, parameters))
    }
    &[
        ("Task", Entity::Type(T::OBJECT)),
        ("Object", Entity::Type(T::OBJECT)),
        ("ByteAt", at(Width::Byte, T::INT)),
        ("HalfAt", at(Width::Half, T::INT)),
        ("IntAt", at(Width::Full, T::INT)),
        ("WordAt", at(Width::Full, T::WORD)),
        ("Bits32At", at(Width::Full, T::BITS32)),
        ("Bits64At", at(Width::Full, T::BITS64)),
        ("ReadDevice8", op(ReadDevice(Width::Byte), &[T::WORD], T::BITS32)),
        ("ReadDevice32", op(ReadDevice(Width::Full), &[T::WORD], T::BITS32)),
        ("WriteDevice8", effect(WriteDevice(Width::Byte), &[T::WORD, T::BITS32])),
        ("WriteDevice32", effect(WriteDevice(Width::Full), &[T::WORD, T::BITS32])),
        ("BitsOf", op(Cast, &[T::REAL], T::BITS64)),
        ("RealOf", op(Cast, &[T::BITS64], T::REAL)),
        ("AddressOf", op(Cast, &[T::OBJECT], T::WORD)),
        ("ObjectAt", op(Cast, &[T::WORD], T::OBJECT)),
        ("Resume", op(Resume, &[T::OBJECT], T::OBJECT)),
        ("Suspend", effect(Suspend, &[])),
        ("Hash", op(Hash, &[T::UNKNOWN], T::INT)),
        ("ToInt", Entity::Machine(Member::ToInt)),
        ("Reserve", Entity::Machine(Member::Reserve)),
    ]
};

impl<'a> Checker<'a> {
    /// Whether `name`, before an apostrophe, is the built-in box.
    pub(super) fn is_machine(&self, name: Name) -> bool {
        let is_open =
            self.input.dialect == Dialect::Runtime || self.input.bundled.contains(&name.span.file);
        is_open && self.spelling(name) == "Machine"
    }

    pub(super) fn machine_member(&mut self, name: Name) -> Option<Entity> {
        let text = self.spelling(name);
        let is_runtime = self.input.dialect == Dialect::Runtime;
        let members = MEMBERS.iter().filter(|member| is_runtime || member.0 == "Hash");
        let found = members.clone().find(|member| member.0 == text);
        if found.is_none() {
            let error = Diagnostic::error(name.span, format!("the box `Machine` has no `{text}`"));
            self.report(error.suggest(text, members.map(|it| it.0), "see docs/runtime.md"));
        }
        found.map(|member| member.1)
    }

    /// Whether `body` is just `Machine'External`.
    pub(super) fn is_declaration(&self, body: &[ast::Stmt]) -> bool {
        let [ast::Stmt { kind: ast::StmtKind::Call(call), .. }] = body else { return false };
        matches!(call.path.boxes[..], [only] if self.is_machine(only))
            && self.spelling(call.path.name) == "External"
    }

    /// The width of the variable that `procedure` gives. It is narrow only if the whole body is
    /// the `return` of a narrow one.
    pub(super) fn result_width(&self, procedure: &ast::Procedure) -> Width {
        if let [ast::Stmt { kind: ast::StmtKind::Return(Some(result)), .. }] = &procedure.body[..]
            && let ast::ExprKind::Application(call) = &result.kind
            && matches!(
                procedure.result,
                Some((Mode::Variable, ast::Type { kind: ast::TypeKind::Int, .. }))
            )
            && matches!(call.path.boxes[..], [only] if self.is_machine(only))
            && let Some((_, Entity::Machine(Member::At(width, _)))) =
                MEMBERS.iter().find(|member| member.0 == self.spelling(call.path.name))
        {
            return *width;
        }
        Width::Full
    }

    pub(super) fn width(&mut self, variable: &Place) -> Width {
        match &variable.root {
            Root::Memory(width, _) => *width,
            Root::Call(call) => self.signature(call.procedure).map_or(Width::Full, |it| it.width),
            _ => Width::Full,
        }
    }

    /// The operands of `written`, if they are `count` values.
    fn machine_operands(
        &mut self,
        written: &'a Application,
        count: usize,
        span: Span,
    ) -> Option<&'a [ast::Expr]> {
        match (&written.variables, &written.arguments) {
            (None, None) if count == 0 => return Some(&[]),
            (None, Some(Arguments::Values(values))) if values.len() == count => {
                return Some(values);
            }
            _ => {}
        }
        let message =
            format!("`{}` takes {}", self.spelling(written.path.name), counted(count, "value"));
        self.report(Diagnostic::error(span, message));
        None
    }

    fn machine_values(
        &mut self,
        written: &'a Application,
        types: &[TypeId],
        span: Span,
        scope: ScopeId,
    ) -> Option<Vec<Expr>> {
        let operands = self.machine_operands(written, types.len(), span)?;
        Some(operands.iter().zip(types).map(|(it, &ty)| self.typed(it, ty, scope)).collect())
    }

    pub(super) fn machine_operand(
        &mut self,
        member: Member,
        written: &'a Application,
        span: Span,
        scope: ScopeId,
    ) -> Operand {
        let typed = match member {
            Member::At(width, ty) => {
                let address = self.machine_values(written, &[TypeId::WORD], span, scope);
                return address
                    .and_then(|mut it| it.pop())
                    .map_or(Operand::unfilled(span), |address| {
                        Operand::variable(Root::Memory(width, address.into()), ty, span)
                    });
            }
            Member::Operation(intrinsic, parameters, result) => {
                let operands = self.machine_values(written, parameters, span, scope);
                operands.map(|operands| (ExprKind::Machine(intrinsic, operands), result))
            }
            Member::Effect(..) => {
                self.report(Diagnostic::error(span, "this operation has no result"));
                None
            }
            Member::ToInt => {
                let operands = self.machine_operands(written, 1, span);
                operands.map(|operands| self.resize(&operands[0], TypeId::INT, scope))
            }
            Member::Reserve => {
                match self.machine_values(written, &[TypeId::INT], span, scope).as_deref() {
                    Some(&[Expr { kind: ExprKind::Scalar(size @ 1..), .. }]) => Some((
                        ExprKind::Machine(Intrinsic::Reserve(size as u32), Vec::new()),
                        TypeId::WORD,
                    )),
                    _ => {
                        self.report(Diagnostic::error(span, "`Reserve` needs a positive constant"));
                        None
                    }
                }
            }
        };
        let (kind, ty) = typed.unwrap_or(BROKEN);
        Operand::Value(Expr { kind, ty, span })
    }

    pub(super) fn machine_statement(
        &mut self,
        member: Member,
        written: &'a Application,
        span: Span,
        scope: ScopeId,
    ) -> Option<StmtKind> {
        let Member::Effect(effect, parameters) = member else {
            self.report(Diagnostic::error(span, "the result of this operation is not used"));
            return None;
        };
        Some(StmtKind::Machine(effect, self.machine_values(written, parameters, span, scope)?))
    }

    /// The integer `operand` as one of type `ty`.
    pub(super) fn resize(&mut self, operand: &'a ast::Expr, ty: TypeId, scope: ScopeId) -> Typed {
        let mut operand = self.infer(operand, scope);
        let from = self.head(operand.ty);
        if from != TypeId::INT && !from.is_unsigned() {
            self.coerce(&mut operand, ty);
            return (operand.kind, ty);
        }
        (ExprKind::Machine(Intrinsic::Resize, vec![operand]), ty)
    }

    /// The type of a chain of arithmetic, if that is unsigned or is still to be chosen.
    pub(super) fn machine_arithmetic(
        &mut self,
        first: &mut Expr,
        links: &mut [Link<Arithmetic>],
    ) -> Option<TypeId> {
        if self.input.dialect != Dialect::Runtime
            || links.iter().any(|it| it.op == Arithmetic::Divide)
        {
            return None;
        }
        let operands = links.iter().filter(|it| !it.op.is_shift()).map(|it| it.operand.ty);
        let ty = self.join([first.ty].into_iter().chain(operands));
        let ty = self.head(ty);
        if ty != TypeId::LITERAL && !ty.is_unsigned() {
            return None;
        }
        let counts = links.iter_mut().map(|it| (it.op.is_shift(), &mut it.operand));
        for (is_count, operand) in [(false, first)].into_iter().chain(counts) {
            if is_count {
                self.coerce(operand, TypeId::INT);
            } else if ty != TypeId::LITERAL {
                self.coerce(operand, ty);
            }
        }
        Some(ty)
    }
}
