//! Checks expressions: the ways in, constants, anonymous forms and built-in functions.

use uncol_source::{Diagnostic, Span};

use super::places::Operand;
use super::scope::ScopeId;
use super::tree::{Builtin, Expr, ExprKind};
use super::types::{TypeData, TypeId};
use super::{Checker, counted};
use crate::Dialect;
use crate::syntax::Keyword;
use crate::syntax::ast::{self, Arguments, Former, Name};

/// The function that `word` names, with the types of its parameters and of its result.
fn builtin(word: Keyword) -> Option<(Builtin, &'static [TypeId], TypeId)> {
    use TypeId as T;
    Some(match word {
        Keyword::Abs => (Builtin::Abs, &[T::REAL], T::REAL),
        Keyword::Arctan => (Builtin::Arctan, &[T::REAL], T::REAL),
        Keyword::Bt => (Builtin::BoolToText, &[T::BOOL], T::TEXT),
        Keyword::Ceil => (Builtin::Ceil, &[T::REAL], T::REAL),
        Keyword::Ci => (Builtin::CharToInt, &[T::CHAR], T::INT),
        Keyword::Clock => (Builtin::Clock, &[], T::INT),
        Keyword::Cos => (Builtin::Cos, &[T::REAL], T::REAL),
        Keyword::Exp => (Builtin::Exp, &[T::REAL], T::REAL),
        Keyword::Floor => (Builtin::Floor, &[T::REAL], T::REAL),
        Keyword::Ic => (Builtin::IntToChar, &[T::INT], T::CHAR),
        Keyword::It => (Builtin::IntToText, &[T::INT], T::TEXT),
        Keyword::Ln => (Builtin::Ln, &[T::REAL], T::REAL),
        Keyword::Random => (Builtin::Random, &[T::INT, T::INT], T::INT),
        Keyword::Readchar => (Builtin::ReadChar, &[], T::CHAR),
        Keyword::Round => (Builtin::Round, &[T::REAL], T::INT),
        Keyword::Rrandom => (Builtin::RealRandom, &[T::REAL, T::REAL], T::REAL),
        Keyword::Rt => (Builtin::RealToText, &[T::REAL, T::INT, T::INT], T::TEXT),
        Keyword::Sin => (Builtin::Sin, &[T::REAL], T::REAL),
        Keyword::Sqrt => (Builtin::Sqrt, &[T::REAL], T::REAL),
        Keyword::Tb => (Builtin::TextToBool, &[T::TEXT], T::BOOL),
        Keyword::Ti => (Builtin::TextToInt, &[T::TEXT], T::INT),
        Keyword::Tr => (Builtin::TextToReal, &[T::TEXT], T::REAL),
        Keyword::Trychar => (Builtin::TryChar, &[], T::CHAR),
        _ => return None,
    })
}

/// An expression's kind and type, before it has its place.
pub type Typed = (ExprKind, TypeId);

/// What stands for an expression with an error.
pub const BROKEN: Typed = (ExprKind::Standard, TypeId::UNKNOWN);

impl<'a> Checker<'a> {
    /// `expr` as a value of the type `wanted`.
    pub(super) fn typed(&mut self, expr: &'a ast::Expr, wanted: TypeId, scope: ScopeId) -> Expr {
        let mut expr = self.infer(expr, scope);
        self.coerce(&mut expr, wanted);
        expr
    }

    /// `expr` as a value without a context.
    pub(super) fn value(&mut self, expr: &'a ast::Expr, scope: ScopeId) -> Expr {
        let mut expr = self.infer(expr, scope);
        self.settle(&mut expr);
        expr
    }

    pub(super) fn values(&mut self, exprs: &'a [ast::Expr], scope: ScopeId) -> Vec<Expr> {
        exprs.iter().map(|expr| self.value(expr, scope)).collect()
    }

    /// Finds the errors within `exprs`, whose context has one.
    pub(super) fn check_alone(&mut self, exprs: &'a [ast::Expr], scope: ScopeId) {
        exprs.iter().for_each(|expr| _ = self.infer(expr, scope));
    }

    /// `expr` as a value whose type may still be open.
    pub(super) fn infer(&mut self, expr: &'a ast::Expr, scope: ScopeId) -> Expr {
        self.operand(expr, scope).into_value()
    }

    /// `expr` as a variable if it is one, and else as a value whose type may still be open.
    pub(super) fn operand(&mut self, expr: &'a ast::Expr, scope: ScopeId) -> Operand {
        use ast::ExprKind as Written;
        let span = expr.span;
        match expr.kind {
            Written::Text(_) | Written::Unfilled => self.count_token(scope, span),
            _ => self.count_code(scope, span),
        }
        let (kind, ty) = match &expr.kind {
            Written::Unfilled => return Operand::unfilled(span),
            Written::Application(it) => return self.application(it, span, scope),
            Written::Select(base, selectors) => {
                return self.selection(base, selectors, span, scope);
            }
            Written::Ref(pointer) => return self.target_of(pointer, span, scope),
            Written::Parenthesised(inner) => return Operand::Value(self.infer(inner, scope)),
            Written::Value(variable) => {
                return Operand::Value(Operand::Variable(self.place(variable, scope)).into_value());
            }
            Written::Int(number) => match self.input.dialect {
                Dialect::Standard => (ExprKind::Scalar(*number as i64), TypeId::INT),
                Dialect::Runtime => (ExprKind::Scalar(*number as i64), TypeId::LITERAL),
            },
            Written::Real(number) => (ExprKind::Real(*number), TypeId::REAL),
            Written::Bool(truth) => (ExprKind::Scalar((*truth).into()), TypeId::BOOL),
            Written::Char(code) => (ExprKind::Scalar((*code).into()), TypeId::CHAR),
            Written::Text(text) => (ExprKind::Text(*text), TypeId::TEXT),
            Written::Unit => (ExprKind::Standard, TypeId::UNIT),
            Written::Standard(ty) => (ExprKind::Standard, self.resolve_type(ty, scope)),
            Written::AnonymousStandard(former) => (ExprKind::Standard, self.open(*former, &[])),
            Written::Anonymous(former, arguments) => {
                self.anonymous(*former, arguments, span, scope)
            }
            Written::AnonymousSum(number, at, value) => {
                self.anonymous_sum(*number, *at, value, scope)
            }
            Written::Negate(operand) => self.negation(operand, scope),
            Written::Not(operand) => self.not(operand, false, scope),
            Written::Chain(first, links) => self.chain_of(first, links, false, scope),
            Written::Relations(first, links) => self.relations(first, links, scope),
            Written::Length(list) => self.length(list, scope),
            Written::Is(value, variant) => self.is(value, *variant, scope),
            Written::PointTo(variable) => {
                let variable = self.place(variable, scope);
                let ty = self.types.intern(TypeData::Pointer(variable.ty()));
                (ExprKind::PointTo(variable.into()), ty)
            }
            Written::System(operands) => {
                (ExprKind::System(self.values(operands, scope)), TypeId::LINES)
            }
            Written::Builtin(word, operands) => self.builtin(*word, operands, span, scope),
        };
        Operand::Value(Expr { kind, ty, span })
    }

    /// The form `former(arguments)`, with an open type.
    pub(super) fn anonymous(
        &mut self,
        former: Former,
        arguments: &'a Arguments,
        span: Span,
        scope: ScopeId,
    ) -> Typed {
        let (kind, parts) = match (former, arguments) {
            (Former::List, Arguments::Values(values)) => {
                let elements: Vec<Expr> = values.iter().map(|it| self.infer(it, scope)).collect();
                let element = self.join(elements.iter().map(|it| it.ty));
                (ExprKind::List(elements), values.first().map(|_| element).into_iter().collect())
            }
            (Former::List, Arguments::Repeat(operands)) => {
                let element = self.infer(&operands[0], scope);
                let parts = vec![element.ty];
                (
                    ExprKind::Repeat(
                        [element, self.typed(&operands[1], TypeId::INT, scope)].into(),
                    ),
                    parts,
                )
            }
            (Former::Prod, Arguments::Values(values)) => {
                let fields: Vec<Expr> = values.iter().map(|it| self.infer(it, scope)).collect();
                let parts = fields.iter().map(|it| it.ty).collect();
                (ExprKind::Prod(fields), parts)
            }
            (Former::Pointer, Arguments::Values(values)) if values.len() == 1 => {
                let value = self.infer(&values[0], scope);
                let parts = vec![value.ty];
                (ExprKind::Pointer(value.into()), parts)
            }
            _ => {
                let note = match former {
                    Former::List => "give its elements, `(u, v, w)`, or n copies of one, `(u | n)`",
                    Former::Prod => {
                        "give its fields' values in their order, without names: `(u, v)`"
                    }
                    Former::Sum => "give a variant's name and its value: `(name: u)`",
                    Former::Pointer => "give one value for the new variable: `(u)`",
                };
                let message = format!("a {former:?} is not made in this way");
                self.report(Diagnostic::error(span, message).note(note));
                self.check_arguments_alone(arguments, scope);
                return BROKEN;
            }
        };
        let parts: Vec<(u32, TypeId)> = (0..).zip(parts).collect();
        (kind, self.open(former, &parts))
    }

    pub(super) fn check_arguments_alone(&mut self, arguments: &'a Arguments, scope: ScopeId) {
        match arguments {
            Arguments::Values(values) => self.check_alone(values, scope),
            Arguments::Repeat(operands) => self.check_alone(&operands[..], scope),
            Arguments::Variant(_, value) => _ = self.infer(value, scope),
        }
    }

    fn anonymous_sum(
        &mut self,
        number: u64,
        at: Span,
        value: &'a ast::Expr,
        scope: ScopeId,
    ) -> Typed {
        let value = self.infer(value, scope);
        let Some(number) = u32::try_from(number).ok().and_then(|it| it.checked_sub(1)) else {
            let error = Diagnostic::error(at, format!("a Sum has no variant {number}"));
            self.report(error.note("variants are counted from 1"));
            return BROKEN;
        };
        let ty = self.open(Former::Sum, &[(number, value.ty)]);
        (ExprKind::Sum(number, value.into()), ty)
    }

    fn length(&mut self, list: &'a ast::Expr, scope: ScopeId) -> Typed {
        let list = self.value(list, scope);
        if !matches!(self.structure(list.ty), TypeData::List(_)) {
            self.unfit(list.span, list.ty, "a length needs a list", "`abs(x)` is a number's size");
        }
        (ExprKind::Length(list.into()), TypeId::INT)
    }

    fn is(&mut self, value: &'a ast::Expr, variant: Option<Name>, scope: ScopeId) -> Typed {
        let value = self.value(value, scope);
        let Some(variant) = variant else { return (ExprKind::Is(value.into()), TypeId::BOOL) };
        let number = match self.structure(value.ty) {
            TypeData::Sum(variants) => self.part_named(value.ty, &variants, variant, "variant"),
            _ => {
                let advice = "`is(x)` tells whether x is other than the standard value";
                self.unfit(value.span, value.ty, "`is` with a variant needs a Sum", advice);
                None
            }
        };
        (ExprKind::IsVariant(value.into(), number.unwrap_or(0)), TypeId::BOOL)
    }

    fn builtin(
        &mut self,
        word: Keyword,
        operands: &'a [ast::Expr],
        span: Span,
        scope: ScopeId,
    ) -> Typed {
        let Some((builtin, parameters, result)) = builtin(word) else { return BROKEN };
        if operands.len() != parameters.len() {
            let types: Vec<String> = parameters.iter().map(|&ty| self.describe(ty)).collect();
            let message = format!("`{}` takes {}", word.spelling(), counted(types.len(), "value"));
            let error = Diagnostic::error(span, message)
                .label(format!("this gives {}", counted(operands.len(), "value")));
            self.report(error.note(format!("give it {}", types.join(", "))));
            self.check_alone(operands, scope);
            return BROKEN;
        }
        if let (Builtin::Abs, [operand]) = (builtin, operands) {
            let mut number = self.value(operand, scope);
            let ty = self.number_type(&mut number, "abs");
            return (ExprKind::Builtin(builtin, vec![number]), ty);
        }
        let operands = operands.iter().zip(parameters).map(|(it, &ty)| self.typed(it, ty, scope));
        (ExprKind::Builtin(builtin, operands.collect()), result)
    }
}
