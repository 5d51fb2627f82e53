//! The wording of errors in names and types. Those that give `None` do so for the faulty phrase.

use uncol_source::{Diagnostic, Span};

use super::{Checker, Expr, Role, Selector, Type, TypeData};
use crate::syntax::{ExprKind, Label};
use crate::{MAX_NESTING, MAX_PRINTED};

/// The most bytes of a type that a message shows.
const MAX_SHOWN_TYPE: usize = 200;
/// Seeking a suggestion takes a look at every label of a type, so only the first errors get one.
const MAX_SUGGESTIONS: usize = 100;

/// Why an expression must have a certain type.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    /// It is an operand of this operator.
    Operand(&'static str, Span),
    /// It is the argument of this function, which has this type.
    Argument(Span, Type),
    Condition,
    /// It is the `else` branch to this `then` branch.
    Branch(Span),
    /// It is the body of a function or a method with this declared result.
    Result(Span),
    /// It is followed by `as` and this type.
    Coercion(Span),
    /// It is assigned to this field.
    Assignment(Span),
}

impl Checker {
    fn report<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.diagnostics.push(error);
        None
    }

    /// A type as a message quotes it.
    fn quote(&self, ty: Type) -> String {
        let mut shown = String::new();
        self.types.write(ty, &mut shown, MAX_SHOWN_TYPE);
        match shown.get(..MAX_SHOWN_TYPE) {
            Some(start) => format!("`{start}...`"),
            None => format!("`{shown}`"),
        }
    }

    /// What keeps `found` from being a subtype of `wanted`, where more can be said than the types.
    fn obstacle(&mut self, found: Type, wanted: Type) -> Option<String> {
        if matches!(*self.types.data(found), TypeData::Arrow(_, result) if result == wanted) {
            return Some(
                "give it an argument; a negative one needs parentheses, as in `f (-1)`".into(),
            );
        }
        let unmet = self.types.unmet(found, wanted).filter(|_| self.types.is_record(found))?;
        let (label, needed) = (self.types.spelling(unmet.label), self.quote(unmet.ty));
        let kind = if unmet.role == Role::Method { "method" } else { "field" };
        let own = self.types.member(found, unmet.label).filter(|(_, it)| it.role == unmet.role);
        Some(match own.map(|(_, own)| self.quote(own.ty)) {
            None => format!("it lacks the {kind} `{label}`"),
            Some(own) if unmet.role == Role::Val => {
                format!(
                    "its field `{label}` has type {own}; since a field can be assigned, it must have just the type {needed}"
                )
            }
            Some(own) => {
                format!("its {kind} `{label}` has type {own}, which is no subtype of {needed}")
            }
        })
    }

    pub(super) fn mismatch<T>(
        &mut self,
        span: Span,
        found: Type,
        wanted: Type,
        demand: Demand,
    ) -> Option<T> {
        let obstacle = self.obstacle(found, wanted);
        let (found, wanted) = (self.quote(found), self.quote(wanted));
        let error =
            Diagnostic::error(span, format!("expected {wanted}, but this has type {found}"))
                .label(format!("this has type {found}"));
        let (error, advice) = match demand {
            Demand::Operand(sign, operator) => {
                let advice = match sign {
                    "=" => "only integers can be compared; test a `bool` with `if`",
                    "and" | "or" => {
                        "there are no conversions; `not n = 0` makes a `bool` of a number"
                    }
                    _ => {
                        "there are no conversions; `if b then 1 else 0` makes a number of a `bool`"
                    }
                };
                (error.also(operator, format!("this takes two {wanted}")), advice)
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
            Demand::Coercion(written) => (
                error.also(written, "the type asked for"),
                "`as` only hides members; it converts nothing",
            ),
            Demand::Assignment(field) => (
                error.also(field, format!("this field has type {wanted}")),
                "a field keeps the type of its first value",
            ),
        };
        self.report(error.note(obstacle.as_deref().unwrap_or(advice)))
    }

    pub(super) fn not_a_function(&mut self, applied: Span, ty: Type, argument: Span, taken: usize) {
        let line = |offset| self.line_ends.partition_point(|&end| end < offset);
        let advice = if line(argument.start) > line(applied.end) {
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

    fn foreign_word(&self, name: &str) -> Option<&'static str> {
        self.dialect.foreign_words.iter().find(|(word, _)| *word == name).map(|&(_, advice)| advice)
    }

    pub(super) fn unknown_name<T>(&mut self, name: &str, span: Span) -> Option<T> {
        let recursion = "a definition cannot see itself; a function calls itself by its `fun` name";
        let is_recursive = self.defining.as_deref() == Some(name);
        let cause = self.foreign_word(name).or(is_recursive.then_some(recursion));
        let error =
            self.scope.unknown(name, span, cause, "define it with `let` in an earlier item")?;
        self.report(error)
    }

    pub(super) fn unknown_type<T>(&mut self, name: &str, span: Span) -> Option<T> {
        let cause = match uncol_source::closest(name, ["int", "bool"]) {
            _ if self.defining.as_deref() == Some(name) => {
                Some("a type cannot mention itself".to_owned())
            }
            meant => meant.map(|meant| format!("did you mean `{meant}`?")),
        };
        let advice = "define it with `type` in an earlier item";
        let error = self.type_names.unknown(name, span, cause.as_deref(), advice)?;
        self.report(Diagnostic { message: format!("unknown type `{name}`"), ..error })
    }

    /// `selector` finds no member in `owner`, or with `is_misused` one of the other kind.
    pub(super) fn no_member<T>(
        &mut self,
        owner: Type,
        &Selector { calls, label: Label { name, span } }: &Selector<'_>,
        is_misused: bool,
        start: Span,
    ) -> Option<T> {
        let (kind, ty) = (if calls { "method" } else { "field" }, self.quote(owner));
        let error =
            Diagnostic::error(start.to(span), format!("the type {ty} has no {kind} `{name}`"))
                .label(format!("`{name}` is sought in {ty}"));
        let hidden = "only what the type lists can be used, even if the value has more";
        self.report(if !self.types.is_record(owner) {
            error.note("`f r.x` is `f (r.x)`; to select from a call's result, write `(f r).x`")
        } else if is_misused && calls {
            error.note(format!("it is a field: read it with `.{name}`"))
        } else if is_misused {
            error.note(format!("it is a method: call it with `#{name}`"))
        } else if self.diagnostics.len() < MAX_SUGGESTIONS {
            let labels = self.types.members(owner).iter().map(|it| self.types.spelling(it.label));
            error.suggest(name, labels, hidden)
        } else {
            error.note(hidden)
        })
    }

    pub(super) fn repeated_label<T>(&mut self, label: Label<'_>, earlier: Span) -> Option<T> {
        let error =
            Diagnostic::error(label.span, format!("the label `{}` is repeated", label.name));
        self.report(error.label("again").also(earlier, "first here").note("rename or remove one"))
    }

    pub(super) fn not_a_field<T>(&mut self, target: Span, sign: Span) -> Option<T> {
        let error = Diagnostic::error(target, "only a field can be assigned")
            .label("this is no field")
            .also(sign, "this needs `object.field` before it")
            .note("keep what changes in a `val` of an object");
        self.report(error)
    }

    pub(super) fn type_too_deep<T>(&mut self, span: Span) -> Option<T> {
        let message = format!("this type is nested deeper than the limit of {MAX_NESTING} levels");
        let error = Diagnostic::error(span, message).label("too deep");
        self.report(error.note("hide the inner levels behind a type with fewer members"))
    }

    pub(super) fn too_much_output(&mut self, span: Span) {
        let limit = MAX_PRINTED >> 20;
        let message = format!("the types that the items print pass the limit of {limit} MiB");
        let error = Diagnostic::error(span, message).label("with this item");
        self.diagnostics.push(error.note("split the program into several files"));
    }

    /// Reports an operator of another language among `arguments`, which explains all else there.
    pub(super) fn reports_foreign_word(&mut self, arguments: &[Expr<'_>]) -> bool {
        let foreign = arguments.iter().find_map(|argument| match argument.kind {
            ExprKind::Name(name) if self.foreign_word(name).is_some() => {
                self.scope.get(name).is_none().then_some((name, argument.span))
            }
            _ => None,
        });
        foreign.map(|(name, span)| self.unknown_name::<()>(name, span)).is_some()
    }
}
