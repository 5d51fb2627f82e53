//! A place in the tokens, the layout rule, and the items of a file.

use uncol_source::{Diagnostic, Span};

use super::definitions::Defined;
use super::errors::too_deep;
use super::lexer::{Kind, Token};
use super::{Definition, Expr, Name, NameId};
use crate::MAX_NESTING;

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The clause that a line ends by starting at or left of `column`.
#[derive(Clone, Copy)]
pub(super) struct Margin {
    pub column: u32,
    /// The index of the clause's first token.
    pub token: usize,
}

pub(super) struct Parser<'s> {
    pub tokens: Vec<Token<'s>>,
    /// The index of the next token.
    pub next: usize,
    pub margin: Option<Margin>,
    /// The last clause that its margin has ended, and the index of the token after it.
    pub closed: Option<(Margin, usize)>,
    /// The number of names so far.
    pub names: u32,
    pub errors: Vec<Diagnostic>,
    depth: usize,
    /// The greatest depth within the phrase that is being measured.
    deepest: usize,
}

impl<'s> Parser<'s> {
    pub fn new(tokens: Vec<Token<'s>>, names: u32) -> Self {
        Self {
            tokens,
            next: 0,
            margin: None,
            closed: None,
            names,
            errors: Vec::new(),
            depth: 0,
            deepest: 0,
        }
    }

    /// The definitions of each `def`, and the expressions.
    pub fn items(&mut self) -> (Vec<Vec<Definition<'s>>>, Vec<Expr<'s>>) {
        let (mut blocks, mut expressions, mut globals) =
            (Vec::new(), Vec::new(), Defined::global());
        while self.peek() != Kind::End {
            let item = match self.accept("def") {
                Some(_) => self.definitions(&mut globals).map(|block| blocks.push(block)),
                None => self.expression().map(|expr| expressions.push(expr)),
            };
            if let Err(error) = item.and_then(|()| self.expect("?", "end each item with `?`")) {
                self.errors.push(*error);
                while !matches!(self.peek(), Kind::Fixed("def") | Kind::End)
                    && self.advance().kind != Kind::Fixed("?")
                {}
            }
        }
        (blocks, expressions)
    }

    /// The next token, wherever it stands.
    pub fn token(&self) -> Token<'s> {
        self.tokens[self.next]
    }

    /// The kind of the next token, as the clause at hand sees it.
    pub fn peek(&self) -> Kind {
        let Token { kind, column, starts_line, .. } = self.token();
        let is_beyond = |margin: Margin| column <= margin.column && self.next != margin.token;
        if starts_line && self.margin.is_some_and(is_beyond) { Kind::Offside } else { kind }
    }

    pub fn advance(&mut self) -> Token<'s> {
        let token = self.token();
        self.next += usize::from(token.kind != Kind::End);
        token
    }

    /// Takes the next token if it is this word or sign.
    pub fn accept(&mut self, fixed: &'static str) -> Option<Span> {
        (self.peek() == Kind::Fixed(fixed)).then(|| self.advance().span)
    }

    pub fn expect(&mut self, fixed: &'static str, advice: &str) -> Parsed<Span> {
        self.accept(fixed).ok_or_else(|| self.expected(&format!("`{fixed}`"), advice))
    }

    /// Takes the next token, which is a name.
    pub fn name(&mut self) -> Name<'s> {
        let Token { text, span, .. } = self.advance();
        self.names += 1;
        Name { id: NameId::from_u32(self.names - 1), text, span }
    }

    /// The span from `first` to the last token taken.
    pub fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.next.saturating_sub(1)].span)
    }

    pub fn with_margin<T>(
        &mut self,
        margin: Option<Margin>,
        parse: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.margin, margin);
        let result = parse(self);
        self.margin = outer;
        result
    }

    /// Takes an opening bracket, what is `inside`, and `close`. No margin counts in between.
    pub fn bracketed<T>(
        &mut self,
        close: &'static str,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let open = self.advance().span;
        self.with_margin(None, |parser| {
            let inner = inside(parser)?;
            let closed = parser.expect(close, "close the bracket");
            closed.map(|_| inner).map_err(|error| Box::new(error.also(open, "opened here")))
        })
    }

    /// Parses one level deeper. Every cycle among the rules must pass through here.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > MAX_NESTING {
            return Err(too_deep(self.token().span));
        }
        self.deepest = self.deepest.max(self.depth);
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Parses a phrase that is flat as written, but which `parse` finds to add so many levels.
    pub fn deepened<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Parsed<(T, usize)>,
    ) -> Parsed<T> {
        let (first, outer) = (self.token().span, std::mem::replace(&mut self.deepest, 0));
        let (phrase, levels) = parse(self)?;
        if self.deepest + levels > MAX_NESTING {
            return Err(too_deep(first));
        }
        self.deepest = outer.max(self.deepest + levels);
        Ok(phrase)
    }
}
