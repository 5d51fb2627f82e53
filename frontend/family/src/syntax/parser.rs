//! A place in a file's tokens, and the small steps that every rule of a grammar takes.

use uncol_source::{Diagnostic, FileId, Sources, Span};

use super::{Expr, ExprKind, Kind, Label, Lexicon, Token, errors};
use crate::MAX_NESTING;

pub(crate) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(crate) struct Parser<'s> {
    pub(super) text: &'s str,
    pub(super) lexicon: &'static Lexicon,
    pub(super) tokens: Vec<Token>,
    /// The index of the next token.
    pub(super) next: usize,
    depth: usize,
}

impl<'s> Parser<'s> {
    pub fn new(sources: &'s Sources, file: FileId, lexicon: &'static Lexicon) -> Self {
        let text = sources[file].text();
        Self { text, lexicon, tokens: lexicon.tokenise(text, file), next: 0, depth: 0 }
    }

    pub fn peek(&self) -> Token {
        self.tokens[self.next]
    }

    /// The tokens from the next one to [`Kind::End`].
    pub fn ahead(&self) -> &[Token] {
        &self.tokens[self.next..]
    }

    /// Whether the next token is this word or sign.
    pub fn at(&self, fixed: &'static str) -> bool {
        self.peek().kind == Kind::Fixed(fixed)
    }

    pub fn spelling(&self, token: Token) -> &'s str {
        &self.text[token.span.range()]
    }

    pub fn advance(&mut self) -> Token {
        let token = self.peek();
        self.next += usize::from(token.kind != Kind::End);
        token
    }

    /// Takes the next token if it is this word or sign.
    pub fn accept(&mut self, fixed: &'static str) -> Option<Span> {
        self.at(fixed).then(|| self.advance().span)
    }

    pub fn expect(&mut self, fixed: &'static str, advice: &str) -> Parsed<Span> {
        self.accept(fixed).ok_or_else(|| self.expected(&format!("`{fixed}`"), advice))
    }

    /// Takes a name, which an error calls `what`.
    pub fn name(&mut self, what: &str, advice: &str) -> Parsed<&'s str> {
        if self.peek().kind != Kind::Name {
            return Err(self.expected(what, advice));
        }
        let token = self.advance();
        Ok(self.spelling(token))
    }

    pub fn label(&mut self, advice: &str) -> Parsed<Label<'s>> {
        Ok(Label { span: self.peek().span, name: self.name("a label", advice)? })
    }

    /// Takes the bracket that closes the one at `open`.
    pub fn close(&mut self, bracket: &'static str, open: Span) -> Parsed<Span> {
        let advice = if bracket == ")" { "close the parenthesis" } else { "close the bracket" };
        self.expect(bracket, advice).map_err(|error| Box::new(error.also(open, "opened here")))
    }

    /// Parses `part` and then `keyword`, in the form that starts at `opening`.
    pub fn before<T>(
        &mut self,
        part: impl FnOnce(&mut Self) -> Parsed<T>,
        keyword: &'static str,
        opening: Span,
        advice: &str,
    ) -> Parsed<T> {
        let start = self.next;
        let part = part(self)?;
        let found = self.accept(keyword).map(|_| part);
        found.ok_or_else(|| self.missing_keyword(keyword, opening, start, advice))
    }

    /// The span from `first` to the last token taken.
    pub fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.next.saturating_sub(1)].span)
    }

    /// The expression from `first` to the last token taken.
    pub fn finish<F>(&self, first: Span, kind: ExprKind<'s, F>) -> Expr<'s, F> {
        Expr { kind, span: self.since(first) }
    }

    /// Parses one level deeper. Every cycle among the rules of a grammar must pass through here.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > MAX_NESTING {
            return Err(errors::too_deep(self.peek().span));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Takes a numeral, and the `-` before it if there is one.
    pub fn integer(&mut self) -> Parsed<i64> {
        let start = self.peek().span;
        let sign = if self.accept("-").is_some() { "-" } else { "" };
        if self.peek().kind != Kind::Numeral {
            let advice = "`-` makes only a negative literal; to negate `x`, write `0 - x`";
            return Err(self.expected("a numeral", advice));
        }
        let digits = self.advance();
        let number = format!("{sign}{}", self.spelling(digits)).parse();
        number.map_err(|_| errors::too_large(self.since(start)))
    }

    /// Takes the next token if it is a name, a numeral, `true` or `false`.
    pub fn leaf<F>(&mut self) -> Parsed<Option<Expr<'s, F>>> {
        let token = self.peek();
        let kind = match token.kind {
            Kind::Numeral => {
                return Ok(Some(Expr { kind: ExprKind::Int(self.integer()?), span: token.span }));
            }
            Kind::Name => ExprKind::Name(self.spelling(token)),
            Kind::Fixed(truth @ ("true" | "false")) => ExprKind::Bool(truth == "true"),
            _ => return Ok(None),
        };
        Ok(Some(Expr { kind, span: self.advance().span }))
    }
}
