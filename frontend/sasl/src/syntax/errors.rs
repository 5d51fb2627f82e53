//! The wording of errors, with advice for habits from other languages.

use uncol_source::{Diagnostic, Span, stray_character};

use super::Operator;
use super::lexer::{Fault, Kind, Token};
use super::parser::Parser;
use crate::MAX_NESTING;

/// Advice for a token that is not due: the token before it, if that matters, and itself.
const SLIPS: &[(Option<&str>, &str, &str)] = &[
    (Some("="), "=", "compare with a single `=`"),
    (Some("<"), ">", "inequality is written `~=`"),
    (Some("&"), "&", "conjunction is written with a single `&`"),
    (Some("="), ">", "a conditional is written `test -> yes ; no`"),
    (Some(":"), ":", "a list's cell is made with a single `:`"),
    (Some("("), "*", "a comment starts with `||`"),
    (Some("("), ")", "the empty list is written `[]`"),
    (None, "<-", "`<-` makes a generator, as in `[n * n ; n <- 1..9]`; to compare, write `a < -1`"),
    (None, "#", "an argument that starts with an operator needs parentheses: `f (#x)`"),
    (None, "~", "an argument that starts with an operator needs parentheses: `f (~x)`"),
    (None, ",", "commas stand only between the elements of a list; apply a function as `f a b`"),
    (
        None,
        "where",
        "one `where` may follow a whole expression; in a list or a branch, add parentheses",
    ),
    (None, "!", "negation is written `~`, and inequality `~=`"),
    (None, "/", "divide with `div`, and start a comment with `||`"),
    (None, "^", "a power is written `**`"),
    (None, "'", "a character is written `%a`, and a string in double quotes"),
    (None, "_", "a name starts with a letter; give an unused parameter any name of its own"),
    (None, "\\", "define a function with `where`, as in `f where f x = ...`"),
    (None, "{", "a ZF expression is written `[n * n ; n <- 1..9]`"),
];

pub(super) fn too_deep(span: Span) -> Box<Diagnostic> {
    let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
    let advice = "define the inner parts under `def`; each generator counts as a level";
    Box::new(Diagnostic::error(span, message).label("too deep").note(advice))
}

pub(super) fn too_many_parameters(name: Span) -> Box<Diagnostic> {
    let message = format!("this clause has more than the limit of {MAX_NESTING} parameters");
    Box::new(Diagnostic::error(name, message).label("too many").note("pass them in a list"))
}

pub(super) fn chained(operator: Operator, first: Span, second: Span) -> Box<Diagnostic> {
    let (what, advice) = match operator {
        Operator::Count | Operator::From => {
            ("ranges", "write `m .. n`, or `m ...` for one without end")
        }
        _ => (
            "comparisons",
            "for `a < b < c`, write `a < b & b < c`; between two clauses on a line, write `;`",
        ),
    };
    let error = Diagnostic::error(second, format!("{what} cannot be chained"));
    Box::new(error.label("the second").also(first, "the first").note(advice))
}

pub(super) fn defined_twice(name: &str, span: Span, earlier: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{name}` is defined twice in one scope"))
        .label("defined again")
        .also(earlier, "first defined here")
        .note("rename one; the clauses of one function stand together, and each has parameters")
}

pub(super) fn global_list_definition(pattern: Span) -> Diagnostic {
    Diagnostic::error(pattern, "a list definition cannot stand directly under `def`")
        .label("this is a pattern")
        .note("define each name by itself, as in `a = hd pair`, or move this under a `where`")
}

pub(super) fn constant_in_list_definition(pattern: Span, constant: Span) -> Diagnostic {
    Diagnostic::error(pattern, "a list definition can hold no constant but `[]`")
        .label("in this pattern")
        .also(constant, "a constant")
        .note("put a name in its place, or match it in the clause of a function")
}

fn bad_token(Token { text, span, .. }: Token<'_>, fault: Fault) -> Diagnostic {
    match fault {
        Fault::Stray => stray_character(span, text.chars().next().unwrap_or_default()),
        Fault::TooLarge => Diagnostic::error(span, "this number does not fit in 64 bits")
            .label("out of range")
            .note(format!("the largest integer is {}", i64::MAX)),
        Fault::NoCharacter => {
            Diagnostic::error(span, "expected a printable ASCII character after `%`")
                .label("this starts a character")
                .note("write `NL`, `SP`, `TAB` or `NP`, or for any other code `decode n`")
        }
        Fault::UnclosedString => Diagnostic::error(span, "this string does not end on its line")
            .label("it starts here")
            .note("close it with `\"`; write a line break as `\\n`"),
        Fault::UnknownEscape(at) => {
            let span = Span { start: span.start + at, end: span.start + at + 1, ..span };
            Diagnostic::error(span, "unknown escape in a string")
                .label("this starts an escape")
                .note("the escapes are `\\n`, `\\t`, `\\\\` and `\\\"`")
        }
    }
}

impl Parser<'_> {
    /// The error for a next token that is not `what` was due.
    pub fn expected(&self, what: &str, advice: &str) -> Box<Diagnostic> {
        let (token, slip) = (self.token(), self.slip());
        let found = match token.kind {
            Kind::Bad(fault) => {
                let error = bad_token(token, fault);
                return Box::new(match slip {
                    Some(advice) => Diagnostic { notes: vec![advice.to_owned()], ..error },
                    None => error,
                });
            }
            Kind::End => "the end of the file".to_owned(),
            Kind::Name => "a name".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::Constant(_) => "a constant".to_owned(),
            Kind::Fixed(_) | Kind::Offside => format!("`{}`", token.text),
        };
        let error = Diagnostic::error(token.span, format!("expected {what}, but found {found}"))
            .label(format!("expected {what}"));
        let ends_item = matches!(token.kind, Kind::Fixed("?" | "def"));
        Box::new(match self.ended_clause().filter(|_| !ends_item) {
            Some(clause) => error
                .also(clause, "this clause ends before a line that starts at or left of it")
                .note("to continue the clause, indent the line beyond the clause's first token"),
            None => error.note(slip.unwrap_or(advice)),
        })
    }

    pub fn expected_expression(&self) -> Box<Diagnostic> {
        let advice = "an expression starts with a name, a constant, `(`, `[`, `-`, `~` or `#`";
        self.expected("an expression", advice)
    }

    /// The error for a clause from `start` on, whose `=` is not next.
    pub fn lacks_equals(&self, start: Span, advice: &str) -> Box<Diagnostic> {
        let advice = match self.peek() {
            Kind::Fixed(":" | "-") => "a parameter such as `a : x` or `-1` needs parentheses",
            _ => advice,
        };
        Box::new(self.expected("`=`", advice).also(start, "a clause starts here"))
    }

    fn slip(&self) -> Option<&'static str> {
        let before = self.next.checked_sub(1).map(|index| self.tokens[index].text);
        let mut slips = SLIPS.iter().filter(|(first, ..)| first.is_none() || *first == before);
        slips.find(|(_, text, _)| *text == self.token().text).map(|&(.., advice)| advice)
    }

    /// The start of the clause that the next token lies beyond, if there is one.
    fn ended_clause(&self) -> Option<Span> {
        let open = self.margin.filter(|_| self.peek() == Kind::Offside);
        let closed = self.closed.filter(|&(_, at)| at == self.next).map(|(margin, _)| margin);
        open.or(closed).map(|margin| self.tokens[margin.token].span)
    }
}
