//! Statements, but for those with guards.

use uncol_source::Diagnostic;

use super::definitions::Holder;
use super::recovery::{ends_statements, starts_definition};
use super::{Parse, Parser};
use crate::syntax::Keyword;
use crate::syntax::ast::{Block, Expr, ExprKind, FileOp, Guarded, Stmt, StmtKind};
use crate::syntax::token::Kind;

pub(super) type Form<'a> = fn(&mut Parser<'a>) -> Parse<StmtKind>;

/// Whether `kind`, after a variable, shows that an assignment or a swap has begun.
fn follows_target(kind: Kind) -> bool {
    matches!(kind, Kind::Assign | Kind::Swap | Kind::Comma | Kind::Dot)
}

impl<'a> Parser<'a> {
    /// One or more statements, up to a token that a construct around them waits for.
    pub(super) fn statements(&mut self) -> Parse<Vec<Stmt>> {
        let mut statements = Vec::new();
        if ends_statements(self.kind()) && !self.recovery.is_lost {
            self.expected("a statement", "write `skip` where there is nothing to do");
        }
        loop {
            self.skip_semicolons();
            let start = self.at;
            if self.ends_list() {
                return Ok(statements);
            } else if ends_statements(self.kind()) {
                self.stray();
            } else if !statements.is_empty() && self.is_at_loose_guard() {
                self.skip_loose_guard();
            } else if let Ok(statement) = self.nested(Self::statement) {
                statements.push(statement);
            } else {
                self.skip_phrase(start);
            }
        }
    }

    /// Whether a construct around this place can use the token here.
    fn ends_list(&self) -> bool {
        use Keyword::{Fi, Oc, Od};
        let closers = &self.recovery.closers;
        match self.kind() {
            Kind::End => true,
            Kind::Bar | Kind::Ampersand => {
                closers.iter().any(|closer| matches!(closer, Kind::Word(Fi | Od | Oc)))
            }
            kind if ends_statements(kind) => {
                closers.contains(&kind) || !closers.is_empty() && !self.recovery.is_lost
            }
            _ => false,
        }
    }

    fn statement(&mut self) -> Parse<Stmt> {
        let start = self.span();
        let kind = match (self.kind(), self.ahead(1).kind) {
            _ if self.is_at_reserved_variable() => return Err(self.reserved_word()),
            (Kind::Hole(text), next) if !follows_target(next) => {
                match self.hole(text, "statements", Self::statements)? {
                    Some(statements) => StmtKind::Block(Block { statements, ..Block::default() }),
                    None => StmtKind::Unfilled,
                }
            }
            (Kind::Name(_), Kind::Bang | Kind::Question) => {
                StmtKind::Communicate(vec![Guarded { guard: self.communication()?, body: vec![] }])
            }
            (Kind::Name(_) | Kind::Hole(_) | Kind::Word(Keyword::Ref), _) => {
                self.refuse_foreign_word()?;
                self.assignment_or_call()?
            }
            (kind, _) if starts_definition(kind) => self.late_definitions()?,
            (kind, _) => {
                let form = Self::form(kind).ok_or_else(|| self.no_statement())?;
                self.bump();
                form(self)?
            }
        };
        Ok(Stmt { kind, span: self.since(start) })
    }

    pub(super) fn starts_keyword_statement(&self) -> bool {
        Self::form(self.kind()).is_some() || self.is_at(Keyword::Ref)
    }

    /// The parser for the rest of the statement that `first` starts.
    pub(super) fn form(first: Kind) -> Option<Form<'a>> {
        Some(match first {
            Kind::Predicate | Kind::Word(Keyword::Skip) => |_| Ok(StmtKind::Skip),
            Kind::BlockOpen => Self::block,
            Kind::Word(keyword) => match keyword {
                Keyword::Wait => |_| Ok(StmtKind::Wait),
                Keyword::Stop => |_| Ok(StmtKind::Stop),
                Keyword::Abort => |it| it.optional_operand().map(StmtKind::Abort),
                Keyword::Return => Self::return_statement,
                Keyword::If => Self::if_statement,
                Keyword::Do => Self::do_statement,
                Keyword::Co => Self::co_statement,
                Keyword::Read => |it| it.some(Kind::BracketOpen, "read[x, y]").map(StmtKind::Read),
                Keyword::Write => |it| it.some(Kind::Open, "write(x, y)").map(StmtKind::Write),
                Keyword::System => |it| it.some(Kind::Open, "system(x, y)").map(StmtKind::System),
                Keyword::Load => |it| it.file(FileOp::Load, "load[x](file)"),
                Keyword::Dump => |it| it.file(FileOp::Dump, "dump[x](file)"),
                Keyword::Loadpage => |it| it.file(FileOp::LoadPage, "loadpage[lines](file)"),
                Keyword::Dumppage => |it| it.file(FileOp::DumpPage, "dumppage[lines](file)"),
                Keyword::Append => Self::append,
                Keyword::Dispose => {
                    |it| it.one(Kind::BracketOpen, "dispose[p]").map(StmtKind::Dispose)
                }
                Keyword::Trace => Self::trace,
                Keyword::Graphics => Self::graphics,
                _ => return None,
            },
            _ => return None,
        })
    }

    fn assignment_or_call(&mut self) -> Parse<StmtKind> {
        let mut targets = self.separated(Self::selection)?;
        if self.is_at(Kind::Equal) {
            self.replace(1, ":=", "to assign; `=` compares");
        } else if !self.eat(Kind::Assign) {
            return match (targets.pop(), targets.is_empty()) {
                (Some(only), true) => self.swap_or_call(only),
                _ => Err(self.expected("`:=`", "the form is `x, y := 1, 2`")),
            };
        }
        Ok(StmtKind::Assign(targets, self.separated(Self::expression)?))
    }

    fn swap_or_call(&mut self, first: Expr) -> Parse<StmtKind> {
        if self.eat(Kind::Swap) {
            return Ok(StmtKind::Swap(Box::new([first, self.selection()?])));
        }
        let note = match (self.kind(), first.kind) {
            (Kind::Colon, _) => {
                "write `:=` without a blank, or declare with `Var x: Type` in a block"
            }
            (Kind::Plus | Kind::Minus | Kind::Star | Kind::Concat, _) => {
                "an assignment is written in full, as in `x := x + 1`"
            }
            (_, ExprKind::Application(call)) => return Ok(StmtKind::Call(*call)),
            _ => "a variable alone does nothing: assign to it, as in `x := 1`",
        };
        self.recovery.is_damaged |= self.is_at(Kind::Colon);
        Err(self.expected("`:=`", note))
    }

    fn block(&mut self) -> Parse<StmtKind> {
        let (block, _) = self.bracketed(self.previous().span, Kind::BlockClose, |parser| {
            let definitions = parser.definitions(Holder::Block);
            Ok(Block { definitions, statements: parser.statements()? })
        })?;
        Ok(StmtKind::Block(block))
    }

    /// Definitions among statements, taken as a block that lasts as long as those.
    fn late_definitions(&mut self) -> Parse<StmtKind> {
        let error = Diagnostic::error(self.span(), "a definition cannot stand among statements")
            .note("definitions come first in a block: `(+ Var x: Int  x := 1 +)`");
        if self.is_at(Keyword::Var) || self.is_at(Keyword::Type) {
            self.report(error);
            self.recovery.is_damaged = true;
        } else {
            self.lose_track(error.note("or does the definition before it lack its `end`?"));
        }
        let is_lost = self.recovery.is_lost;
        let definitions = self.definitions(Holder::Block);
        self.recovery.is_lost |= is_lost;
        let statements = if ends_statements(self.kind()) { vec![] } else { self.statements()? };
        Ok(StmtKind::Block(Block { definitions, statements }))
    }

    fn return_statement(&mut self) -> Parse<StmtKind> {
        if self.has_result {
            return Ok(StmtKind::Return(Some(self.expression()?)));
        }
        // What follows on the line is a statement, or an operand for the checker to refuse.
        let is_statement = matches!(self.kind(), Kind::Hole(_) | Kind::Semicolon)
            || self.is_at(Keyword::System)
            || ends_statements(self.kind())
            || Self::form(self.kind()).is_some();
        if is_statement || self.token().starts_line {
            return Ok(StmtKind::Return(None));
        }
        let start = self.at;
        let operand = self.expression()?;
        if follows_target(self.kind()) || matches!(self.kind(), Kind::Bang | Kind::Question) {
            self.at = start;
            return Ok(StmtKind::Return(None));
        }
        Ok(StmtKind::Return(Some(operand)))
    }

    fn optional_operand(&mut self) -> Parse<Option<Expr>> {
        self.is_at(Kind::Open).then(|| self.one(Kind::Open, "(text)")).transpose()
    }

    fn file(&mut self, op: FileOp, form: &str) -> Parse<StmtKind> {
        let variable = self.one(Kind::BracketOpen, form)?;
        Ok(StmtKind::File(op, Box::new([variable, self.one(Kind::Open, form)?])))
    }

    fn append(&mut self) -> Parse<StmtKind> {
        const FORM: &str = "append(line, file)";
        self.enclosed(Kind::Open, FORM, |parser| {
            let line = parser.expression()?;
            parser.expect(Kind::Comma, FORM)?;
            Ok(StmtKind::Append(Box::new([line, parser.expression()?])))
        })
    }

    fn trace(&mut self) -> Parse<StmtKind> {
        const FORM: &str = "trace[x, y](note)";
        let mut names = Vec::new();
        if self.is_at(Kind::BracketOpen) {
            names =
                self.enclosed(Kind::BracketOpen, FORM, |it| it.separated(|it| it.name(FORM)))?;
        }
        Ok(StmtKind::Trace(names, self.optional_operand()?))
    }

    fn graphics(&mut self) -> Parse<StmtKind> {
        let mut operands = |open| match self.is_at(open) {
            true => self.enclosed_list(open, "graphics[variables](values)", Self::expression),
            false => Ok(Vec::new()),
        };
        Ok(StmtKind::Graphics(operands(Kind::BracketOpen)?, operands(Kind::Open)?))
    }
}
