//! The habits of other languages, each met with what TRINE has in its place.

use uncol_source::Diagnostic;

use super::{Failed, Parse, Parser};
use crate::syntax::Keyword;
use crate::syntax::ast::Relation;
use crate::syntax::token::Kind;

/// What to write for a word that starts a statement in other languages.
fn advice_for(word: &str) -> Option<&'static str> {
    Some(match word {
        "else" | "otherwise" => "write `& true ->` in its place: `if a -> ... & true -> ... fi`",
        "elif" | "elsif" | "elseif" => {
            "write `&` before the next guard: `if a -> ... & b -> ... fi`"
        }
        "while" | "repeat" | "until" | "loop" => "write a loop as `do condition -> statements od`",
        "for" => "write a counting loop as `i := 0  do i < n -> ...  i := i + 1 od`",
        "begin" => "statements need no brackets; a block with variables is `(+ ... +)`",
        "case" | "switch" => "write `if x = 1 -> ... | x = 2 -> ... fi`",
        "procedure" | "function" | "def" => "write `Proc Name(x: Int) -> (Int) ... end Name`",
        "endif" => "an `if` ends with `fi`",
        "done" | "endwhile" => "a `do` ends with `od`",
        "div" => "`/` divides two Ints",
        _ => return None,
    })
}

impl Parser<'_> {
    /// Refuses a statement that starts with another language's word, where that cannot be the
    /// program's own name for something.
    pub(super) fn refuse_foreign_word(&mut self) -> Parse<()> {
        use Kind::{Apostrophe, Assign, Bang, Comma, Dot, Equal, Question, Swap};
        let Kind::Name(symbol) = self.kind() else { return Ok(()) };
        let next = self.ahead(1).kind;
        if matches!(next, Apostrophe | Assign | Bang | Comma | Dot | Equal | Question | Swap)
            || self.files.procedures.contains(&symbol)
        {
            return Ok(());
        }
        let word = self.names[symbol].to_lowercase();
        let Some(advice) = advice_for(&word) else { return Ok(()) };
        self.report(Diagnostic::error(self.span(), format!("TRINE has no `{word}`")).note(advice));
        self.recovery.is_lost = true;
        self.recovery.is_damaged = true;
        // The rest of the line is in the other language too, but may open something of ours.
        self.bump();
        while !self.token().starts_line && !super::recovery::is_closer(self.kind()) {
            if self.is_at(Kind::BlockOpen) {
                break;
            }
            self.bump();
        }
        Err(Failed)
    }

    pub(super) fn is_at_foreign_word(&self) -> bool {
        matches!(self.kind(), Kind::Name(it) if advice_for(&self.names[it].to_lowercase()).is_some())
    }

    /// Reports and skips semicolons. Only the first of a program is reported.
    pub(super) fn skip_semicolons(&mut self) {
        while self.is_at(Kind::Semicolon) {
            let span = self.bump();
            if !std::mem::replace(&mut self.recovery.has_seen_semicolon, true) {
                let error = Diagnostic::error(span, "TRINE has no `;`");
                self.report(error.note("remove every `;`: nothing separates statements"));
            }
        }
    }

    /// Takes `wrong`, a token or two, and reports that it should be `right`.
    pub(super) fn replace(&mut self, tokens: usize, right: &str, purpose: &str) {
        let start = self.span();
        for _ in 0..tokens {
            self.bump();
        }
        let span = self.since(start);
        let message = format!("expected `{right}`, found `{}`", self.sources.snippet(span));
        self.report(Diagnostic::error(span, message).note(format!("write `{right}` {purpose}")));
    }

    /// Whether the next two tokens are these, without a blank between them.
    pub(super) fn is_at_pair(&self, first: Kind, second: Kind) -> bool {
        let next = self.ahead(1);
        self.is_at(first) && next.kind == second && next.span.start == self.span().end
    }

    /// Whether the point here ends a number, as in `5.`.
    pub(super) fn is_at_bare_point(&self) -> bool {
        let number = self.previous();
        matches!(number.kind, Kind::Int(_)) && number.span.end == self.span().start
    }

    /// Takes a relation as other languages spell it.
    pub(super) fn foreign_relation(&mut self) -> Option<Relation> {
        const SPELLINGS: [(Kind, Kind, Relation, &str); 3] = [
            (Kind::Equal, Kind::Equal, Relation::Equal, "="),
            (Kind::Bang, Kind::Equal, Relation::NotEqual, "<>"),
            (Kind::Equal, Kind::Less, Relation::LessOrEqual, "<="),
        ];
        let (.., relation, right) = SPELLINGS.into_iter().find(|it| self.is_at_pair(it.0, it.1))?;
        self.replace(2, right, "to compare");
        Some(relation)
    }

    /// Takes the arrow after a guard, or what was meant as one.
    pub(super) fn arrow(&mut self) -> Parse<()> {
        const PURPOSE: &str = "between a guard and its statements";
        let note = match self.kind() {
            Kind::Arrow => {
                self.bump();
                return Ok(());
            }
            Kind::Name(word) if self.names[word].eq_ignore_ascii_case("then") => {
                self.replace(1, "->", PURPOSE);
                return Ok(());
            }
            Kind::Colon | Kind::Word(Keyword::Do) if !self.token().starts_line => {
                self.replace(1, "->", PURPOSE);
                return Ok(());
            }
            Kind::Equal if self.is_at_pair(Kind::Equal, Kind::Greater) => {
                self.replace(2, "->", PURPOSE);
                return Ok(());
            }
            Kind::Assign => "write `=` to compare; `:=` assigns".to_owned(),
            Kind::Ampersand => "join conditions with `and`, as in `(a < b) and (b < c)`".to_owned(),
            Kind::Bar => "join conditions with `or`, as in `(a < b) or (b < c)`".to_owned(),
            _ => format!("write `->` {PURPOSE}"),
        };
        Err(self.expected("`->`", note))
    }

    /// Whether the token here is a reserved word that is used as a variable.
    pub(super) fn is_at_reserved_variable(&self) -> bool {
        matches!(self.kind(), Kind::Word(_)) && self.ahead(1).kind == Kind::Assign
    }

    /// Reports the token here, which starts no statement.
    pub(super) fn no_statement(&mut self) -> Failed {
        let note = match self.kind() {
            Kind::Slash | Kind::Hash => "a comment is written `(* like this *)`",
            Kind::Word(Keyword::Int | Keyword::Bool | Keyword::Char | Keyword::Real) => {
                "declare a variable at the start of a block: `(+ Var x: Int ... +)`"
            }
            Kind::Arrow => "a guard comes after `if`, `do`, `|` or `&`",
            Kind::Close | Kind::BracketClose => "it closes nothing; a block ends with `+)`",
            Kind::Open => "a block starts with `(+`, without a blank",
            _ => "a value alone does nothing: assign it with `:=`, or print it with `write(...)`",
        };
        if matches!(self.kind(), Kind::Open | Kind::Close | Kind::Word(_)) {
            self.recovery.is_lost = true;
            self.recovery.is_damaged = true;
        }
        self.expected("a statement", note)
    }
}
