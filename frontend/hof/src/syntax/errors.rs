//! The wording of syntax errors, with advice for habits from other languages.

use uncol_source::{Diagnostic, Span, closest, stray_character};

use super::expressions::is_prefix;
use super::{Kind, Parser};
use crate::{Language, MAX_NESTING};

pub(super) const OPERAND: &str =
    "an operator needs an operand on each side, and a dot a body after it";
pub(super) const IF_FORM: &str = "a conditional is written `if ... then ... else ...`";
pub(super) const WHILE_FORM: &str = "a loop is written `while ... do ... od`";
const COMMENT_FORM: &str = "a comment is written `{ ... }`";

/// Signs that are foreign, or out of place, each before any that it starts with.
const HABITS: &[(&str, &str)] = &[
    ("//", COMMENT_FORM),
    ("#", COMMENT_FORM),
    ("}", "comments do not nest: each ends at its first `}`"),
    ("=>", "`=>` belongs in a handler; a function is written `fn x. body`"),
    ("=", "to compare, write `eqn`; a definition starts with `df`"),
    ("!=", "write `diffn`"),
    (">", "to compare, write `gr` or `geq`"),
    ("/", "write `div`"),
    ("%", "write `rem`"),
    ("&", "write `and`"),
    ("|", "write `or`"),
    ("\\", "a function is written `fn x. body`"),
    ("'", "a string stands between double quotes"),
    ("_", "a name starts with a letter"),
];

impl Parser<'_> {
    /// The error for a next token that is not `what` was due.
    pub(super) fn expected(&self, what: &str, advice: &str) -> Box<Diagnostic> {
        let span = self.peek().span;
        let unclosed = |what: &str, advice: &str| {
            let error = Diagnostic::error(span, format!("this {what} never ends"));
            Box::new(error.label("it starts here").note(advice))
        };
        let found = match self.peek().kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::Name => "a name".to_owned(),
            Kind::Number => "a number".to_owned(),
            Kind::Text => "a string".to_owned(),
            Kind::Selector => "a selector".to_owned(),
            Kind::Fixed(spelling) => format!("`{spelling}`"),
            Kind::OnlyInAss => return self.only_in_ass(),
            Kind::Stray => return self.stray(),
            Kind::UnclosedComment => return unclosed("comment", "end it with `}`"),
            Kind::UnclosedText => return unclosed("string", "end it with `\"` on the same line"),
        };
        let error = Diagnostic::error(span, format!("expected {what}, but found {found}"));
        Box::new(error.label(format!("expected {what}")).note(self.habit().unwrap_or(advice)))
    }

    fn stray(&self) -> Box<Diagnostic> {
        let span = self.peek().span;
        let mut error =
            stray_character(span, self.spelling(span).chars().next().unwrap_or_default());
        self.habit().into_iter().for_each(|advice| error.notes = vec![advice.to_owned()]);
        Box::new(error)
    }

    /// Advice that the next token calls for, whatever was due.
    fn habit(&self) -> Option<&'static str> {
        if is_prefix(self.fixed_ahead(0)) {
            return Some("an argument that starts with an operator needs parentheses: `f (hd x)`");
        }
        let rest = &self.text[self.peek().span.range().start..];
        HABITS.iter().find(|(sign, _)| rest.starts_with(sign)).map(|&(_, advice)| advice)
    }

    /// None of `words` follows a part of the form at `opening`. It may have been taken for something
    /// else: a misspelt word for a name, or a dot before a digit for a selector.
    pub(super) fn missing(&self, words: &[&str], opening: Span, advice: &str) -> Box<Diagnostic> {
        let what = words.iter().map(|word| format!("`{word}`")).collect::<Vec<_>>().join(" or ");
        let error = self.expected(&what, advice);
        if !error.primary.message.starts_with("expected") {
            return error;
        }
        let within = self.tokens[..=self.next].iter().rev().take_while(|it| it.span != opening);
        let slip = within.into_iter().find_map(|token| match token.kind {
            Kind::Selector if words == ["."] => Some((
                token.span,
                "for a dot and then a number, put a blank between them".to_owned(),
            )),
            Kind::Name => closest(self.spelling(token.span), words.iter().copied())
                .map(|meant| (token.span, format!("did you mean `{meant}`?"))),
            _ => None,
        });
        let (span, remark) =
            slip.unwrap_or((opening, format!("for this `{}`", self.spelling(opening))));
        Box::new(error.also(span, remark))
    }

    pub(super) fn missing_else(&self, keyword: Span) -> Box<Diagnostic> {
        match self.language {
            Language::Hof => self.missing(&["else"], keyword, IF_FORM),
            Language::Ass => {
                self.missing(&["else", "fi"], keyword, "without `else`, `if` ends with `fi`")
            }
        }
    }

    pub(super) fn no_name(&self, advice: &str) -> Box<Diagnostic> {
        match self.fixed_ahead(0) {
            word if word.starts_with(char::is_alphabetic) => {
                let error = self.expected("a name", advice);
                Box::new(Diagnostic {
                    notes: vec![format!("`{word}` is a reserved word")],
                    ..*error
                })
            }
            _ => self.expected("a name", advice),
        }
    }

    pub(super) fn only_in_ass(&self) -> Box<Diagnostic> {
        let span = self.peek().span;
        let what = match self.spelling(span) {
            ";" => "a sequence with `;`".to_owned(),
            other => format!("`{other}`"),
        };
        let error = Diagnostic::error(span, format!("{what} belongs to ASS, and this is HOF"));
        Box::new(
            error.label("only in ASS").note("for assignment, give the file the extension `.ass`"),
        )
    }

    pub(super) fn too_large(&self) -> Box<Diagnostic> {
        let error = Diagnostic::error(self.peek().span, "this number does not fit in 64 bits")
            .label("out of range")
            .note(format!("the largest is `maxint`, {}, and the least `-maxint - 1`", i64::MAX));
        Box::new(error)
    }

    pub(super) fn too_deep(&self) -> Box<Diagnostic> {
        let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
        let error = Diagnostic::error(self.peek().span, message).label("too deep");
        Box::new(error.note("give the inner parts names with `df`"))
    }
}
