//! Checks the operators and the relations.

use uncol_source::{Diagnostic, Span};

use super::Checker;
use super::expressions::{BROKEN, Typed};
use super::scope::ScopeId;
use super::tree::{Arithmetic, Expr, ExprKind, Link, Relation};
use super::types::{TypeData, TypeId};
use crate::syntax::ast::{self, Former, Operator};

impl<'a> Checker<'a> {
    pub(super) fn negation(&mut self, operand: &'a ast::Expr, scope: ScopeId) -> Typed {
        let mut operand = self.infer(operand, scope);
        let ty = match self.head(operand.ty) {
            ty if ty == TypeId::LITERAL || ty.is_unsigned() => ty,
            _ => self.number_type(&mut operand, "-"),
        };
        match operand.kind {
            ExprKind::Scalar(number) => (ExprKind::Scalar(number.wrapping_neg()), ty),
            ExprKind::Real(number) => (ExprKind::Real(-number), ty),
            _ => (ExprKind::Negate(operand.into()), ty),
        }
    }

    /// Int or Real, whichever `operand` of the operator `sign` is.
    pub(super) fn number_type(&mut self, operand: &mut Expr, sign: &str) -> TypeId {
        self.settle(operand);
        let advice = match self.structure(operand.ty) {
            TypeData::Int => return TypeId::INT,
            TypeData::Real => return TypeId::REAL,
            TypeData::List(_) => "`++` joins lists and Texts",
            TypeData::Char => "`ci(c)` gives a Char's code, and `ic(n)` the Char with a code",
            TypeData::Bool => "`and`, `or` and `not` work on Bools",
            _ => "arithmetic works on Int and Real",
        };
        self.unfit(operand.span, operand.ty, &format!("`{sign}` needs a number"), advice);
        TypeId::UNKNOWN
    }

    /// `not operand`. `is_compared` tells that it is an operand of a relation.
    pub(super) fn not(
        &mut self,
        operand: &'a ast::Expr,
        is_compared: bool,
        scope: ScopeId,
    ) -> Typed {
        let operand = self.infer(operand, scope);
        match self.is_truth(&operand, "not", is_compared) {
            true => (ExprKind::Not(operand.into()), TypeId::BOOL),
            false => BROKEN,
        }
    }

    /// Whether `operand` of the operator `word` is a Bool. If not, that is reported.
    fn is_truth(&mut self, operand: &Expr, word: &str, is_compared: bool) -> bool {
        if matches!(self.head(operand.ty), TypeId::BOOL | TypeId::UNKNOWN) {
            return true;
        }
        let advice = match (is_compared, word) {
            (false, _) => "compare the value with something, in parentheses: `(x = 1)`".to_owned(),
            (true, "not") => "`not` binds tighter than a relation: write `not (a < b)`".to_owned(),
            _ => format!("`{word}` binds tighter than a relation: write `(a < b) {word} (c < d)`"),
        };
        self.unfit(operand.span, operand.ty, &format!("`{word}` needs a Bool"), &advice);
        false
    }

    /// A chain of operators. `is_compared` tells that it is an operand of a relation.
    pub(super) fn chain_of(
        &mut self,
        first: &'a ast::Expr,
        links: &'a [ast::Link<Operator>],
        is_compared: bool,
        scope: ScopeId,
    ) -> Typed {
        let written = std::iter::once(first).chain(links.iter().map(|link| &link.operand));
        let operands: Vec<Expr> =
            written.map(|it| self.comparand(it, is_compared, scope)).collect();
        let is_arithmetic = |op| matches!(op, Operator::Arithmetic(_));
        let Some(op) = links.first().map(|link| link.op) else { return BROKEN };
        // No operator takes the result of one of another family.
        let is_stranger = |link: &&ast::Link<Operator>| {
            link.op != op && !(is_arithmetic(link.op) && is_arithmetic(op))
        };
        if let Some(stranger) = links.iter().find(is_stranger) {
            self.mixed_operators(&links[0], stranger, is_compared);
            return BROKEN;
        }
        match op {
            Operator::Arithmetic(_) => self.arithmetic(operands, links),
            Operator::Concat => self.concatenation(operands),
            Operator::And | Operator::Or => {
                let word = if op == Operator::And { "and" } else { "or" };
                if !operands.iter().all(|it| self.is_truth(it, word, is_compared)) {
                    return BROKEN;
                }
                let kind = if op == Operator::And { ExprKind::And } else { ExprKind::Or };
                (kind(operands), TypeId::BOOL)
            }
        }
    }

    fn mixed_operators(
        &mut self,
        first: &ast::Link<Operator>,
        other: &ast::Link<Operator>,
        is_compared: bool,
    ) {
        let (before, after) = (self.snippet(first.span), self.snippet(other.span));
        let logical =
            [first, other].into_iter().find(|it| matches!(it.op, Operator::And | Operator::Or));
        let note = match logical.map(|link| self.snippet(link.span)) {
            Some(word) if is_compared => {
                format!("`{word}` binds tighter than a relation: write `(a < b) {word} (c < d)`")
            }
            _ => format!("`{before}` and `{after}` bind alike, from the left: add parentheses"),
        };
        let message = format!("`{after}` cannot take the result of `{before}`");
        self.report(Diagnostic::error(other.span, message).note(note));
    }

    /// `expr`, which if `is_compared` stands without parentheses in an operand of a relation.
    fn comparand(&mut self, expr: &'a ast::Expr, is_compared: bool, scope: ScopeId) -> Expr {
        let (kind, ty) = match &expr.kind {
            ast::ExprKind::Chain(first, links) if is_compared => {
                self.chain_of(first, links, true, scope)
            }
            ast::ExprKind::Not(operand) if is_compared => self.not(operand, true, scope),
            _ => return self.infer(expr, scope),
        };
        Expr { kind, ty, span: expr.span }
    }

    fn arithmetic(&mut self, operands: Vec<Expr>, written: &[ast::Link<Operator>]) -> Typed {
        let mut operands = operands.into_iter();
        let Some(mut first) = operands.next() else { return BROKEN };
        let link = |(operand, link): (Expr, &ast::Link<Operator>)| match link.op {
            Operator::Arithmetic(op) => Some(Link { op, span: link.span, operand }),
            _ => None,
        };
        let mut links = Vec::with_capacity(written.len());
        links.extend(operands.zip(written).filter_map(link));
        let ty = match self.machine_arithmetic(&mut first, &mut links) {
            Some(ty) => ty,
            None => self.ordinary_arithmetic(&mut first, &mut links),
        };
        (ExprKind::Arithmetic(first.into(), links), ty)
    }

    fn ordinary_arithmetic(&mut self, first: &mut Expr, links: &mut [Link<Arithmetic>]) -> TypeId {
        let errors = self.errors.len();
        let mut ty = self.number_type(first, links.first().map_or("", |it| self.snippet(it.span)));
        let mut so_far = first.span;
        for link in links {
            if self.errors.len() > errors {
                return TypeId::UNKNOWN;
            }
            let sign = self.snippet(link.span);
            let right = self.number_type(&mut link.operand, sign);
            let has_real = ty == TypeId::REAL || right == TypeId::REAL;
            let is_real = match link.op {
                Arithmetic::Divide => true,
                Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply => has_real,
                _ if has_real => {
                    let span = if ty == TypeId::REAL { so_far } else { link.operand.span };
                    let advice = "`%` divides Reals, and `round(r)` gives the nearest Int";
                    self.unfit(span, TypeId::REAL, &format!("`{sign}` needs an Int"), advice);
                    return TypeId::UNKNOWN;
                }
                _ => false,
            };
            if is_real && right == TypeId::INT {
                self.coerce(&mut link.operand, TypeId::REAL);
            }
            ty = match (ty, right) {
                (TypeId::UNKNOWN, _) | (_, TypeId::UNKNOWN) => TypeId::UNKNOWN,
                _ if is_real => TypeId::REAL,
                _ => TypeId::INT,
            };
            so_far = so_far.to(link.operand.span);
        }
        ty
    }

    fn concatenation(&mut self, mut lists: Vec<Expr>) -> Typed {
        for list in &lists {
            let advice = match self.structure(list.ty) {
                TypeData::List(_) | TypeData::Open(Former::List, _) | TypeData::Unknown => continue,
                TypeData::Char => "`Text(c)` makes a Text of a Char",
                TypeData::Int => "`it(n)` makes a Text of an Int, and `List(n)` a list of it",
                _ => "`List(x)` makes a list of one element",
            };
            self.unfit(list.span, list.ty, "`++` needs a list", advice);
            return BROKEN;
        }
        let ty = self.join(lists.iter().map(|it| it.ty));
        if !self.is_open(ty) {
            lists.iter_mut().for_each(|list| self.coerce(list, ty));
        }
        (ExprKind::Concat(lists), ty)
    }

    pub(super) fn relations(
        &mut self,
        first: &'a ast::Expr,
        links: &'a [ast::Link<Relation>],
        scope: ScopeId,
    ) -> Typed {
        let errors = self.errors.len();
        let mut first = self.comparand(first, true, scope);
        let mut link = |it: &'a ast::Link<Relation>| Link {
            op: it.op,
            span: it.span,
            operand: self.comparand(&it.operand, true, scope),
        };
        let mut links: Vec<_> = links.iter().map(&mut link).collect();
        // In `a < b and c < d`, a and d need have nothing in common.
        if self.errors.len() == errors {
            let ty = self.join([first.ty].into_iter().chain(links.iter().map(|it| it.operand.ty)));
            let ty = self.close(ty, first.span);
            self.coerce(&mut first, ty);
            links.iter_mut().for_each(|link| self.coerce(&mut link.operand, ty));
            if let Some(ordering) = links.iter().find(|link| link.op.is_ordering())
                && self.errors.len() == errors
            {
                self.require_order(ty, ordering.span);
            }
        }
        (ExprKind::Relations(first.into(), links), TypeId::BOOL)
    }

    /// Reports the relation at `span` unless values of `ty` have an order.
    fn require_order(&mut self, ty: TypeId, span: Span) {
        let head = self.head(ty);
        if matches!(head, TypeId::INT | TypeId::REAL | TypeId::CHAR | TypeId::UNKNOWN)
            || head.is_unsigned()
        {
            return;
        }
        let note = self.opacity(ty).unwrap_or_else(|| match self.types[head] {
            TypeData::List(_) => "compare lists and Texts element by element, in a loop".to_owned(),
            _ => "Int, Real and Char have an order; other types have `=` and `<>`".to_owned(),
        });
        let message =
            format!("`{}` cannot compare values of type {}", self.snippet(span), self.describe(ty));
        self.report(Diagnostic::error(span, message).note(note));
    }
}
