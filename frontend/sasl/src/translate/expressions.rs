//! Translates expressions.

use uncol_functional::{self as core, Guard, Shape, Type};
use uncol_source::Span;

use super::{Translator, choice, is};
use crate::names::{Builtin, Meaning};
use crate::syntax::{Constant, Expr, ExprKind, Qualifier};

impl Translator<'_> {
    pub(super) fn expr(&mut self, expr: &Expr<'_>) -> core::Expr {
        match &expr.kind {
            ExprKind::Constant(constant) => self.runtime.constant(*constant),
            ExprKind::Name(name) => match self.names.meanings[name.id] {
                Meaning::Bound(binder) => self.variable(binder, name.text).into(),
                Meaning::Builtin(builtin) => self.runtime.builtin(builtin),
                Meaning::Nothing => {
                    core::Expr::Fail(format!("`{}` is not defined", name.text), name.span)
                }
            },
            ExprKind::Operator(operator) => self.prelude(operator.function()),
            ExprKind::List(elements) => {
                let nil = Box::new(self.runtime.constant(Constant::Nil));
                core::Expr::Chain(self.runtime.pair, self.all(elements), nil)
            }
            ExprKind::Apply(function, arguments) => match self.plain_error(function, arguments) {
                Some(message) => core::Expr::Fail(message, expr.span),
                None => self.expr(function).apply(self.all(arguments), expr.span),
            },
            ExprKind::Unary(operator, span, operand) => self.unary(*operator, *span, operand),
            ExprKind::Operations(first, rest) => self.operations(first, rest),
            ExprKind::Conditional(arms, otherwise) => {
                let arms = arms
                    .iter()
                    .map(|(test, result)| (self.truth(test, "a condition"), self.expr(result)));
                core::Expr::If {
                    arms: arms.collect(),
                    otherwise: Box::new(self.expr(otherwise)),
                    ty: Type::ANY,
                }
            }
            ExprKind::Where(body, definitions) => core::Expr::LetRecursive(
                self.local_definitions(definitions),
                Box::new(self.expr(body)),
            ),
            ExprKind::Zf(element, qualifiers) => self.comprehension(
                element,
                qualifiers,
                self.runtime.constant(Constant::Nil),
                expr.span,
            ),
        }
    }

    fn all(&mut self, exprs: &[Expr<'_>]) -> Vec<core::Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// `expr` where it is `what`, which must be a truth value.
    pub(super) fn truth(&mut self, expr: &Expr<'_>, what: &str) -> core::Expr {
        self.expr(expr).expect(Shape::BOOL, format!("{what} must be TRUE or FALSE"), expr.span)
    }

    /// The message of `error "..."`, which needs no printing and is known never to return.
    fn plain_error(&self, function: &Expr<'_>, arguments: &[Expr<'_>]) -> Option<String> {
        let (ExprKind::Name(name), ExprKind::List(elements)) = (&function.kind, &arguments[0].kind)
        else {
            return None;
        };
        let Meaning::Builtin(Builtin::Error) = self.names.meanings[name.id] else { return None };
        let bytes = elements.iter().map(|element| match element.kind {
            ExprKind::Constant(Constant::Char(byte)) => Some(byte),
            _ => None,
        });
        String::from_utf8(bytes.collect::<Option<_>>()?).ok()
    }

    /// The values of `element` under `qualifiers`, before the list `rest`. Each generator becomes
    /// a function that walks its list, so no list is made but the result.
    fn comprehension(
        &mut self,
        element: &Expr<'_>,
        qualifiers: &[Qualifier<'_>],
        rest: core::Expr,
        span: Span,
    ) -> core::Expr {
        let (filters, later) =
            qualifiers.split_at(qualifiers.iter().take_while(|it| it.variable.is_none()).count());
        if !filters.is_empty() {
            let guards =
                filters.iter().map(|it| Guard::Holds(self.truth(&it.expr, "a filter"))).collect();
            let result = self.comprehension(element, later, rest.clone(), span);
            return choice(vec![core::Clause { guards, result }], rest);
        }
        let [Qualifier { variable: Some(name), expr: source }, later @ ..] = qualifiers else {
            return core::Expr::Record(self.runtime.pair, vec![self.expr(element), rest]);
        };
        let ([walk, list, tail], head) = (
            ["generator", "list", "tail"].map(|it| self.fresh(it)),
            self.variable(name.id, name.text),
        );
        let onward = core::Expr::from(walk).apply([tail.into()], source.span);
        let clauses = vec![
            core::Clause {
                guards: vec![is(list, self.runtime.pair, &[head, tail])],
                result: self.comprehension(element, later, onward, span),
            },
            core::Clause { guards: vec![is(list, self.runtime.nil, &[])], result: rest },
        ];
        let body =
            choice(clauses, core::Expr::Fail("a generator needs a list".to_owned(), source.span));
        let function = self.program.function("generator", &[list], (body, Type::ANY), span);
        let start = core::Expr::from(walk).apply([self.expr(source)], source.span);
        core::Expr::LetRecursive(vec![(walk, function)], Box::new(start))
    }
}
