//! Reports syntax errors, and finds where to go on after one.
//!
//! A line gets one error at most. A broken simple statement is dropped, and the rest is still
//! checked. An error in a definition or in the bracketing of statements *damages* the tree, which
//! is then parsed to its end but not checked.

use rustc_hash::FxHashSet;
use uncol_source::{Diagnostic, FileId, Span};

use super::{Failed, Parse, Parser};
use crate::syntax::Keyword;
use crate::syntax::token::Kind;

/// What the parser knows of the errors so far.
#[derive(Default)]
pub struct Recovery {
    /// The tree lacks definitions, or has statements in the wrong place.
    pub is_damaged: bool,
    /// A limit is passed, so all that is left reads as the end.
    pub has_given_up: bool,
    /// The bracketing has gone wrong, so further errors in it would be echoes.
    pub is_lost: bool,
    pub has_seen_semicolon: bool,
    /// The tokens that end the constructs around this place.
    pub closers: Vec<Kind>,
    /// The first construct whose closer is indented less than it: perhaps that was another's.
    suspect: Option<(Kind, Span)>,
    /// The reserved words that the program takes for names.
    misused: Vec<Kind>,
    lines: FxHashSet<(FileId, u32)>,
    /// How many diagnostics have their lines in `lines`.
    seen: usize,
}

/// Whether `kind` ends a list of statements.
pub fn ends_statements(kind: Kind) -> bool {
    matches!(kind, Kind::Bar | Kind::Ampersand) || is_closer(kind)
}

pub fn is_closer(kind: Kind) -> bool {
    use Keyword::{End, Fi, Oc, Od};
    matches!(kind, Kind::Word(Fi | Od | Oc | End) | Kind::BlockClose | Kind::End)
}

pub fn starts_definition(kind: Kind) -> bool {
    use Keyword::{Box, Chan, Proc, Process, Type, Var};
    matches!(kind, Kind::Word(Type | Var | Chan | Proc | Process | Box) | Kind::At)
}

fn is_opener(kind: Kind) -> bool {
    matches!(kind, Kind::Word(Keyword::If | Keyword::Do | Keyword::Co) | Kind::BlockOpen)
}

impl Parser<'_> {
    /// Adds `error`, unless its line has one or it comes of a word that is known to be misused.
    pub(super) fn report(&mut self, error: Diagnostic) -> Failed {
        let line =
            |it: &Diagnostic| (it.primary.span.file, self.sources.location(it.primary.span).line);
        let unseen = self.diagnostics[self.recovery.seen..].iter().filter(|it| it.is_error());
        self.recovery.lines.extend(unseen.map(line));
        self.recovery.seen = self.diagnostics.len();
        let is_misuse =
            [self.previous().kind, self.kind()].iter().any(|it| self.recovery.misused.contains(it));
        if is_misuse {
            self.recovery.lines.insert(line(&error));
        }
        if !self.recovery.has_given_up && !self.recovery.lines.contains(&line(&error)) {
            self.diagnostics.push(error);
        }
        Failed
    }

    /// Reports that the token here is not `what`.
    pub(super) fn expected(&mut self, what: &str, note: impl Into<String>) -> Failed {
        let error = self.mismatch(what).note(note);
        self.report_here(error)
    }

    /// Reports an error about the token here, unless the lexer has explained it.
    fn report_here(&mut self, error: Diagnostic) -> Failed {
        let is_explained = self.is_at(Kind::Invalid)
            || self.is_at(Kind::End) && self.previous().kind == Kind::Invalid;
        if is_explained { Failed } else { self.report(error) }
    }

    fn mismatch(&self, what: &str) -> Diagnostic {
        let text = self.sources.snippet(self.span());
        let found = match self.kind() {
            Kind::End if text.is_empty() => "the end of the file".to_owned(),
            Kind::Text(_) => "a Text".to_owned(),
            Kind::Hole(_) => "a hole".to_owned(),
            Kind::Predicate => "a predicate".to_owned(),
            _ => format!("`{text}`"),
        };
        Diagnostic::error(self.span(), format!("expected {what}, found {found}"))
    }

    /// Reports the reserved word here, which stands where a name should.
    pub(super) fn reserved_word(&mut self) -> Failed {
        let message = format!("`{}` is a reserved word", self.sources.snippet(self.span()));
        let error = Diagnostic::error(self.bump(), message).label("expected a name");
        self.report(error.note("choose another name; words are reserved in any letter case"));
        if !self.recovery.misused.contains(&self.previous().kind) {
            self.recovery.misused.push(self.previous().kind);
        }
        self.recovery.is_damaged = true;
        Failed
    }

    /// Takes the parenthesis, bracket or bar `closer`.
    pub(super) fn close_bracket(&mut self, closer: Kind, opener: Span) -> Parse<()> {
        if self.eat(closer) {
            return Ok(());
        }
        let wanted = format!("`{}`", closer.spelling());
        let note = match self.kind() {
            Kind::Semicolon => "write `,` between the parts of a list".to_owned(),
            Kind::Comma | Kind::Close | Kind::BracketClose => format!("add the {wanted}"),
            _ => format!("add the {wanted}, or a `,` or an operator if more follows"),
        };
        let error = self.mismatch(&wanted).also(opener, "opened here").note(note);
        Err(self.report_here(error))
    }

    /// Parses the inside of the construct that starts at `opener` and should end in `closer`.
    /// It tells whether the closer was there.
    pub(super) fn bracketed<T>(
        &mut self,
        opener: Span,
        closer: impl Into<Kind>,
        inside: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<(T, bool)> {
        let closer = closer.into();
        self.recovery.closers.push(closer);
        let inside = inside(self);
        self.recovery.closers.pop();
        let inside = inside?;
        let token = self.token();
        if self.eat(closer) {
            if token.starts_line && self.indentation(token.span) < self.indentation(opener) {
                self.recovery.suspect.get_or_insert((closer, opener));
            }
            return Ok((inside, true));
        }
        let (open, close) = (self.sources.snippet(opener), closer.spelling());
        let mut error = (self.mismatch(&format!("`{close}`")))
            .also(opener, format!("this `{open}` is still open"))
            .note(format!("every `{open}` ends with `{close}`"));
        if let Some((_, suspect)) = self.recovery.suspect.filter(|it| it.0 == closer) {
            error =
                error.also(suspect, format!("by the indentation, this one lacks its `{close}`"));
        }
        self.lose_track(error);
        // A closer that nothing else waits for was meant for this construct.
        if is_closer(token.kind) && !self.recovery.closers.contains(&token.kind) {
            self.bump();
        }
        Ok((inside, false))
    }

    /// Reports an error in the bracketing of statements, unless it echoes an earlier one.
    pub(super) fn lose_track(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.recovery.is_lost, true) {
            self.report_here(error);
        }
        self.recovery.is_damaged = true;
    }

    /// Notes that a definition has ended as it should, so the bracketing is right again.
    pub(super) fn regain_track(&mut self) {
        self.recovery.is_lost = false;
        self.recovery.suspect = None;
    }

    /// Reports and takes a token that belongs to no construct around it.
    pub(super) fn stray(&mut self) {
        let text = self.sources.snippet(self.span());
        let note = match self.kind() {
            Kind::Bar | Kind::Ampersand => "it separates the guards of an `if` or a `do`",
            _ => "it ends nothing: remove it, or add the start that it belongs to",
        };
        self.lose_track(Diagnostic::error(self.span(), format!("unexpected `{text}`")).note(note));
        self.bump();
    }

    /// The blanks that start the line of `span`.
    fn indentation(&self, span: Span) -> usize {
        const DEEPEST: usize = 200;
        let file = &self.sources[span.file];
        let line = &file.text()[file.line_range(file.location(span.start).line)];
        line.chars().take(DEEPEST).take_while(|c| c.is_whitespace()).count()
    }

    /// Skips the rest of a broken statement or heading that began at the token `start`: up to a
    /// word that gives structure, or else to a new line outside parentheses.
    pub(super) fn skip_phrase(&mut self, start: usize) {
        self.skip_until(start, |kind| kind == Kind::Semicolon);
    }

    /// As [`Self::skip_phrase`], but also stops where `is_goal` holds.
    pub(super) fn skip_until(&mut self, start: usize, is_goal: impl Fn(Kind) -> bool) {
        let nesting = |kind| match kind {
            Kind::Open | Kind::BracketOpen => 1,
            Kind::Close | Kind::BracketClose => -1,
            _ => 0,
        };
        let mut depth: isize = self.tokens[start..self.at].iter().map(|it| nesting(it.kind)).sum();
        loop {
            let token = self.token();
            let kind = token.kind;
            let is_structure = is_opener(kind) || is_closer(kind) || starts_definition(kind);
            let goes_on = depth > 0 && self.previous().kind == Kind::Comma;
            let is_new_line = token.starts_line && !goes_on && self.starts_phrase();
            let is_new = self.at > start && (is_structure || is_new_line);
            if kind == Kind::End || is_new || depth <= 0 && is_goal(kind) {
                return;
            }
            // What follows an arrow belongs to a guard that is lost.
            self.recovery.is_damaged |= kind == Kind::Arrow;
            depth += nesting(kind);
            self.bump();
        }
    }

    /// Whether the token here can start a statement or a guard.
    fn starts_phrase(&self) -> bool {
        matches!(
            self.kind(),
            Kind::Name(_) | Kind::Hole(_) | Kind::Predicate | Kind::Bar | Kind::Ampersand
        ) || self.starts_keyword_statement()
    }
}
