//! The wording of syntax errors, with advice for habits from other languages.

use uncol_source::{Diagnostic, Span, closest, stray_character};

use super::{IF_FORM, Parser};
use crate::MAX_NESTING;
use crate::token::Kind;

const NO_COMMENTS: &str = "MiniML has no comments";

/// Signs that MiniML lacks, each before any that it starts with, and what to do without them.
const FOREIGN_SIGNS: &[(&str, &str)] = &[
    ("(*", NO_COMMENTS),
    ("//", NO_COMMENTS),
    ("#", NO_COMMENTS),
    ("==", "compare with a single `=`"),
    ("<=", "for `a <= b`, write `if b < a then false else true`"),
    (">=", "for `a >= b`, write `if a < b then false else true`"),
    ("<>", "for `a <> b`, write `if a = b then false else true`"),
    ("!=", "for `a != b`, write `if a = b then false else true`"),
    ("&&", "for `a && b`, write `if a then b else false`"),
    ("||", "for `a || b`, write `if a then true else b`"),
    (">", "for `a > b`, write `b < a`"),
    ("%", "for `a % b`, write `a - a / b * b`"),
    (";", "an item ends with two semicolons, `;;`"),
    (",", "a function takes its arguments one at a time, as in `f a b`"),
    (".", "the only numbers are integers"),
];

pub(super) fn too_large(span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::error(span, "this number does not fit in 64 bits")
        .label("out of range")
        .note(format!("an `int` lies between {} and {}", i64::MIN, i64::MAX));
    Box::new(error)
}

impl Parser<'_> {
    /// The error for a next token that is not `what` was due.
    pub(super) fn expected(&self, what: &str, advice: &str) -> Box<Diagnostic> {
        let token = self.peek();
        let spelling = self.spelling(token);
        let found = match token.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::Numeral => "a numeral".to_owned(),
            Kind::Name => "a name".to_owned(),
            Kind::Stray => return Box::new(self.stray()),
            _ => format!("`{spelling}`"),
        };
        let error = Diagnostic::error(token.span, format!("expected {what}, but found {found}"))
            .label(format!("expected {what}"))
            .note(self.foreign_sign().unwrap_or(advice));
        Box::new(error)
    }

    fn stray(&self) -> Diagnostic {
        let token = self.peek();
        let character = self.spelling(token).chars().next().unwrap_or_default();
        let error = stray_character(token.span, character);
        let advice = match self.foreign_sign() {
            Some(advice) => advice,
            None if character.is_ascii() => "remove it",
            None if character.is_alphabetic() => "a name has only ASCII letters, digits and `_`",
            None => return error,
        };
        Diagnostic { notes: vec![advice.to_owned()], ..error }
    }

    /// Advice on a foreign sign that the next token starts, or is the second half of.
    fn foreign_sign(&self) -> Option<&'static str> {
        let at = self.peek().span.range().start;
        let starts_at = |at, sign| self.text.get(at..).is_some_and(|it: &str| it.starts_with(sign));
        let is_here = |sign| starts_at(at, sign) || starts_at(at.saturating_sub(1), sign);
        let applies = |sign: &'static str| match sign.len() {
            1 => self.peek().kind == Kind::Stray && starts_at(at, sign),
            _ => is_here(sign),
        };
        FOREIGN_SIGNS.iter().find(|(sign, _)| applies(sign)).map(|&(_, advice)| advice)
    }

    pub(super) fn missing_expression(&self) -> Box<Diagnostic> {
        let advice = match self.peek().kind {
            Kind::Let => "MiniML has no local `let`: pass the value to a `fun`",
            _ => "an expression starts with a name, a number, `true`, `false`, `(`, `if` or `fun`",
        };
        self.expected("an expression", advice)
    }

    pub(super) fn missing_type(&self) -> Box<Diagnostic> {
        let advice = match closest(self.spelling(self.peek()), ["int", "bool"]) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "the types are `int`, `bool` and those of functions, as `int -> bool`".into(),
        };
        self.expected("a type", &advice)
    }

    /// A misspelt keyword passes for an argument, so it is sought from the token `start` on.
    pub(super) fn missing_keyword(
        &self,
        keyword: &str,
        opening: Span,
        start: usize,
    ) -> Box<Diagnostic> {
        let error = self.expected(&format!("`{keyword}`"), IF_FORM);
        let misspelt = self.tokens[start..self.at].iter().find(|token| {
            token.kind == Kind::Name && closest(self.spelling(**token), [keyword]).is_some()
        });
        Box::new(match misspelt {
            Some(token) => error.also(token.span, format!("did you mean `{keyword}`?")),
            None => error.also(opening, "for this `if`"),
        })
    }

    pub(super) fn open_form_as_argument(&self) -> Box<Diagnostic> {
        let (span, keyword) = (self.peek().span, self.spelling(self.peek()));
        let error = Diagnostic::error(span, format!("`{keyword}` cannot start an argument"))
            .label("this follows a complete expression")
            .note(format!("write `({keyword} ...)` for an argument, or `;;` before a new item"));
        Box::new(error)
    }

    pub(super) fn chained_comparison(&self, earlier: Span) -> Box<Diagnostic> {
        let error = Diagnostic::error(self.peek().span, "comparisons cannot be chained")
            .label("the second comparison")
            .also(earlier, "the first")
            .note("for `a < b < c`, write `if a < b then b < c else false`");
        Box::new(error)
    }

    pub(super) fn too_deep(&self) -> Box<Diagnostic> {
        let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
        let error = Diagnostic::error(self.peek().span, message)
            .label("too deep")
            .note("give the inner parts definitions of their own");
        Box::new(error)
    }
}
