//! The wording of errors in names and types.

use uncol_functional::{Type, TypeData};
use uncol_source::{Diagnostic, Span};

use super::Checker;
use crate::MAX_PRINTED;
use crate::miniml::grammar::Expr;
use crate::syntax::ExprKind;

/// The most bytes of a type that a message shows.
const MAX_SHOWN_TYPE: usize = 200;

/// Why an expression must have a certain type.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    /// It is an operand of this operator.
    Operand(Span),
    /// It is the argument of this function, which has this type.
    Argument(Span, Type),
    Condition,
    /// It is the `else` branch to this `then` branch.
    Branch(Span),
    /// It is the body of a function with this declared result.
    Result(Span),
}

/// What to do without a word that other languages reserve.
fn foreign_word(name: &str) -> Option<&'static str> {
    Some(match name {
        "and" => "for `a and b`, write `if a then b else false`",
        "or" => "for `a or b`, write `if a then true else b`",
        "not" => "for `not a`, write `if a then false else true`",
        "mod" => "for `a mod b`, write `a - a / b * b`",
        "in" => "MiniML has no local `let`: end the definition with `;;`",
        _ => return None,
    })
}

impl<'s> Checker<'_, 's> {
    /// A type as a message quotes it.
    fn quote(&self, ty: Type) -> String {
        let shown = self.show(ty);
        match shown.get(..MAX_SHOWN_TYPE) {
            Some(start) => format!("`{start}...`"),
            None => format!("`{shown}`"),
        }
    }

    pub(super) fn mismatch(&mut self, span: Span, found: Type, wanted: Type, demand: Demand) {
        let lacks_argument =
            matches!(self.program.types[found], TypeData::Function(_, result) if result == wanted);
        let (found, wanted) = (self.quote(found), self.quote(wanted));
        let error =
            Diagnostic::error(span, format!("expected {wanted}, but this has type {found}"))
                .label(format!("this has type {found}"));
        let (error, advice) = match demand {
            Demand::Operand(operator) => {
                let advice = match self.sources.snippet(operator) {
                    "=" => "only integers can be compared; test a `bool` with `if`",
                    _ => {
                        "there are no conversions; `if b then 1 else 0` makes a number of a `bool`"
                    }
                };
                (error.also(operator, "this takes two `int`"), advice)
            }
            Demand::Argument(function, ty) => (
                error.also(function, format!("this function has type {}", self.quote(ty))),
                "pass an argument of the parameter's type",
            ),
            Demand::Condition => (error, "a condition is a `bool`, such as `n = 0`"),
            Demand::Branch(first) => (
                error.also(first, format!("the `then` branch has type {wanted}")),
                "give both branches the same type",
            ),
            Demand::Result(declared) => (
                error.also(declared, "the declared result"),
                "change the body or the declared result, so that they agree",
            ),
        };
        let apply_it = "give it an argument; a negative one needs parentheses, as in `f (-1)`";
        self.diagnostics.push(error.note(if lacks_argument { apply_it } else { advice }));
    }

    pub(super) fn not_a_function(&mut self, applied: Span, ty: Type, argument: Span, taken: usize) {
        let file = &self.sources[argument.file];
        let advice = if file.location(argument.start).line > file.location(applied.end).line {
            "if a new item starts here, end the one before it with `;;`"
        } else if taken > 0 {
            "remove the argument, or use parentheses: `f (g x)` differs from `f g x`"
        } else {
            "put an operator between them"
        };
        let ty = self.quote(ty);
        let error =
            Diagnostic::error(applied, format!("expected a function, but this has type {ty}"))
                .label(format!("this has type {ty}"))
                .also(argument, "it is applied to this")
                .note(advice);
        self.diagnostics.push(error);
    }

    pub(super) fn unknown_name(&mut self, name: &'s str, span: Span) {
        let recursion = "a definition cannot see itself; a function calls itself by its `fun` name";
        let cause = foreign_word(name).or((self.defining == Some(name)).then_some(recursion));
        let advice = "define it with `let` in an earlier item";
        self.diagnostics.extend(self.scope.unknown(name, span, cause, advice));
    }

    pub(super) fn too_much_output(&mut self, span: Span) {
        let limit = MAX_PRINTED >> 20;
        let message = format!("the types that the items print pass the limit of {limit} MiB");
        let error = Diagnostic::error(span, message).label("with this item");
        self.diagnostics.push(error.note("split the program into several files"));
    }

    /// Reports an operator of another language among `arguments`, which explains all else there.
    pub(super) fn reports_foreign_word(&mut self, arguments: &[Expr<'s>]) -> bool {
        let foreign = arguments.iter().find_map(|argument| match argument.kind {
            ExprKind::Name(name) if foreign_word(name).is_some() => {
                self.scope.get(name).is_none().then_some((name, argument.span))
            }
            _ => None,
        });
        foreign.map(|(name, span)| self.unknown_name(name, span)).is_some()
    }
}
