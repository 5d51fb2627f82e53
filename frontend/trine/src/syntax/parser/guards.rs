//! The statements with guards: `if`, `do` and `co`.

use uncol_source::Diagnostic;

use super::recovery::{ends_statements, is_closer, starts_definition};
use super::{Parse, Parser};
use crate::Dialect;
use crate::syntax::Keyword;
use crate::syntax::ast::{Communication, Expr, Guarded, StmtKind};
use crate::syntax::token::Kind;

impl Parser<'_> {
    pub(super) fn if_statement(&mut self) -> Parse<StmtKind> {
        let (groups, _) = self.bracketed(self.previous().span, Keyword::Fi, Self::groups)?;
        Ok(StmtKind::If(groups))
    }

    pub(super) fn do_statement(&mut self) -> Parse<StmtKind> {
        let opener = self.previous().span;
        self.eat(Kind::Predicate);
        let (groups, _) = self.bracketed(opener, Keyword::Od, Self::groups)?;
        Ok(StmtKind::Do(groups))
    }

    pub(super) fn co_statement(&mut self) -> Parse<StmtKind> {
        let (ways, _) = self.bracketed(self.previous().span, Keyword::Oc, |parser| {
            let mut ways = Vec::new();
            loop {
                ways.extend(parser.guarded(Self::communication)?);
                if parser.is_at(Kind::Ampersand) {
                    parser.replace(1, "|", "between the communications of a `co`");
                } else if !parser.eat(Kind::Bar) {
                    return Ok(ways);
                }
            }
        })?;
        Ok(StmtKind::Communicate(ways))
    }

    fn groups(&mut self) -> Parse<Vec<Vec<Guarded<Expr>>>> {
        let (mut groups, mut group) = (Vec::new(), Vec::new());
        loop {
            group.extend(self.guarded(Self::expression)?);
            if self.is_at(Kind::Bar) && self.dialect == Dialect::Runtime {
                let error = Diagnostic::error(self.span(), "the runtime must not draw chance");
                self.report(error.note("separate guards with `&`"));
            }
            if !self.eat(Kind::Bar) {
                groups.push(std::mem::take(&mut group));
                if !self.eat(Kind::Ampersand) {
                    return Ok(groups);
                }
            }
        }
    }

    /// A guard with its statements, unless the guard is broken.
    fn guarded<G>(&mut self, guard: fn(&mut Self) -> Parse<G>) -> Parse<Option<Guarded<G>>> {
        let start = self.at;
        if self.lacks_guard() {
            let note = "each `|` or `&` needs a guard; the one for all other cases is `& true ->`";
            self.expected("a guard", note);
            self.eat(Kind::Arrow);
            return self.statements().map(|_| None);
        }
        let guard = guard(self).and_then(|guard| self.arrow().map(|()| guard));
        if guard.is_err() {
            self.skip_until(start.saturating_sub(1), |kind| kind == Kind::Arrow);
            if !self.eat(Kind::Arrow) {
                self.recovery.is_damaged = true;
                if is_closer(self.kind()) || self.is_at(Kind::Bar) || self.is_at(Kind::Ampersand) {
                    return Ok(None);
                }
            }
        }
        let body = self.statements()?;
        Ok(guard.ok().map(|guard| Guarded { guard, body }))
    }

    /// Whether an arrow or a statement comes straight after a `|` or a `&`.
    fn lacks_guard(&self) -> bool {
        let is_also_value = self.is_at(Keyword::Ref) || self.is_at(Keyword::System);
        matches!(self.previous().kind, Kind::Bar | Kind::Ampersand)
            && (self.is_at(Kind::Arrow) || self.starts_keyword_statement() && !is_also_value)
    }

    /// Whether the statement here is a guard that lacks its `|`: it starts a line that has an
    /// arrow, with only the signs of an expression before that.
    pub(super) fn is_at_loose_guard(&self) -> bool {
        let is_in_guards =
            matches!(self.recovery.closers.last(), Some(Kind::Word(Keyword::Fi | Keyword::Od)));
        let ends_guard = |&distance: &usize| {
            let token = self.ahead(distance);
            distance > 0 && token.starts_line
                || matches!(token.kind, Kind::Arrow | Kind::Assign)
                || ends_statements(token.kind)
                || starts_definition(token.kind)
                || Self::form(token.kind).is_some()
        };
        is_in_guards
            && self.token().starts_line
            && !self.is_at_foreign_word()
            && (0..).find(ends_guard).is_some_and(|distance| {
                let token = self.ahead(distance);
                token.kind == Kind::Arrow && !token.starts_line
            })
    }

    /// Reports and skips a guard that lacks its `|`.
    pub(super) fn skip_loose_guard(&mut self) {
        let error = Diagnostic::error(self.span(), "this guard needs a `|` or a `&` before it");
        self.report(
            error.note("`|` separates guards of equal standing, and `&` those tried in order"),
        );
        while !self.eat(Kind::Arrow) && !self.is_at(Kind::End) {
            self.bump();
        }
    }

    pub(super) fn communication(&mut self) -> Parse<Communication> {
        let channel = self.name("channel ! value")?;
        let is_send = self.eat(Kind::Bang);
        if !is_send && !self.eat(Kind::Question) {
            return Err(self.expected("`!` or `?`", "`c ! u` sends a value, and `c ? x` receives"));
        }
        let operand = if is_send { self.expression()? } else { self.selection()? };
        Ok(Communication { channel, is_send, operand })
    }
}
