//! The wording of syntax errors, with advice for habits from other languages.

use uncol_source::{Diagnostic, Span, closest, stray_character};

use super::{Kind, Parser};
use crate::MAX_NESTING;

pub(super) fn too_large(span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::error(span, "this number does not fit in 64 bits")
        .label("out of range")
        .note(format!("an `int` lies between {} and {}", i64::MIN, i64::MAX));
    Box::new(error)
}

pub(crate) fn too_deep(span: Span) -> Box<Diagnostic> {
    let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
    let error = Diagnostic::error(span, message)
        .label("too deep")
        .note("give the inner parts definitions of their own");
    Box::new(error)
}

impl Parser<'_> {
    /// The error for a next token that is not `what` was due.
    pub fn expected(&self, what: &str, advice: &str) -> Box<Diagnostic> {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::Numeral => "a numeral".to_owned(),
            Kind::Name => "a name".to_owned(),
            Kind::Fixed(spelling) => format!("`{spelling}`"),
            Kind::Stray => return Box::new(self.stray()),
            Kind::Unclosed(end) => {
                let error = Diagnostic::error(token.span, "this comment never ends");
                return Box::new(
                    error.label("it starts here").note(format!("end it with `{end}`")),
                );
            }
        };
        let error = Diagnostic::error(token.span, format!("expected {what}, but found {found}"))
            .label(format!("expected {what}"))
            .note(self.foreign_sign().unwrap_or(advice));
        Box::new(error)
    }

    /// Like [`Self::expected`], where the next token may be a slip for one of `words`.
    pub fn expected_word(&self, what: &str, words: &[&str], advice: &str) -> Box<Diagnostic> {
        match closest(self.spelling(self.peek()), words.iter().copied()) {
            Some(meant) => self.expected(what, &format!("did you mean `{meant}`?")),
            None => self.expected(what, advice),
        }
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
        let all = self.lexicon.foreign_signs.into_iter().flatten();
        all.filter(|(sign, _)| !self.lexicon.signs.contains(sign))
            .find(|(sign, _)| applies(sign))
            .map(|&(_, advice)| advice)
    }

    /// A misspelt keyword passes for a name, so it is sought from the token `start` on.
    pub(super) fn missing_keyword(
        &self,
        keyword: &str,
        opening: Span,
        start: usize,
        advice: &str,
    ) -> Box<Diagnostic> {
        let error = self.expected(&format!("`{keyword}`"), advice);
        let misspelt = self.tokens[start..=self.next].iter().find(|token| {
            token.kind == Kind::Name && closest(self.spelling(**token), [keyword]).is_some()
        });
        Box::new(match misspelt {
            Some(token) => error.also(token.span, format!("did you mean `{keyword}`?")),
            None => error.also(opening, format!("for this `{}`", &self.text[opening.range()])),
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
        let both = match self.lexicon.words.contains(&"and") {
            true => "a < b and b < c",
            false => "if a < b then b < c else false",
        };
        let error = Diagnostic::error(self.peek().span, "comparisons cannot be chained")
            .label("the second comparison")
            .also(earlier, "the first")
            .note(format!("for `a < b < c`, write `{both}`"));
        Box::new(error)
    }
}
