//! From text to a tree. A program is one expression, so the first error in its syntax is the last.

mod binders;
mod errors;
mod expressions;
mod lexer;
mod tree;

use uncol_source::{Diagnostic, FileId, Sources, Span};

use self::lexer::{Kind, Token};
pub(crate) use self::tree::{Arm, Expr, Form, Name, Parameter, Step, Storage, Suffix};
use crate::{Language, MAX_NESTING};

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The tree of `file`, unless its syntax is wrong. It may have one in spite of other `errors`.
pub(crate) fn parse<'s>(
    sources: &'s Sources,
    file: FileId,
    language: Language,
    errors: &mut Vec<Diagnostic>,
) -> Option<Expr<'s>> {
    let text = sources[file].text();
    let mut parser = Parser {
        text,
        language,
        tokens: lexer::tokenise(text, file, language),
        next: 0,
        depth: 0,
        deepest: 0,
        held_back: None,
        exports: Vec::new(),
        errors: Vec::new(),
    };
    let tree = parser.expression().and_then(|tree| match parser.peek().kind {
        Kind::End => Ok(tree),
        _ => Err(parser.expected("the end of the file", "a program is one expression")),
    });
    errors.append(&mut parser.errors);
    tree.map_err(|error| errors.push(*error)).ok()
}

struct Parser<'s> {
    text: &'s str,
    language: Language,
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
    /// The greatest depth within the chain at hand. A handler puts all before it one level deeper.
    deepest: usize,
    /// An atom that has been read already, and that the next expression starts with.
    held_back: Option<Expr<'s>>,
    /// For each enclosing `mod`, its `export` if that has come.
    exports: Vec<Option<Span>>,
    /// The errors after which parsing can go on.
    errors: Vec<Diagnostic>,
}

impl<'s> Parser<'s> {
    fn peek(&self) -> Token {
        self.tokens[self.next]
    }

    /// The word or sign that lies so far after the next token, or "" for any other token.
    fn fixed_ahead(&self, distance: usize) -> &'static str {
        match self.tokens.get(self.next + distance) {
            Some(&Token { kind: Kind::Fixed(spelling), .. }) => spelling,
            _ => "",
        }
    }

    /// The word or sign that an expression starts with here.
    fn opening(&self) -> &'static str {
        if self.held_back.is_some() { "" } else { self.fixed_ahead(0) }
    }

    /// Where an expression starts here.
    fn start(&self) -> Span {
        self.held_back.as_ref().map_or(self.peek().span, |atom| atom.span)
    }

    fn spelling(&self, span: Span) -> &'s str {
        &self.text[span.range()]
    }

    fn advance(&mut self) -> Span {
        let token = self.peek();
        self.next += usize::from(token.kind != Kind::End);
        token.span
    }

    fn accept(&mut self, fixed: &str) -> Option<Span> {
        (self.fixed_ahead(0) == fixed).then(|| self.advance())
    }

    /// Takes a word or sign that belongs to the form that starts at `opening`.
    fn expect(&mut self, fixed: &str, opening: Span, advice: &str) -> Parsed<Span> {
        self.accept(fixed).ok_or_else(|| self.missing(&[fixed], opening, advice))
    }

    fn name(&mut self, advice: &str) -> Parsed<Name<'s>> {
        if self.peek().kind != Kind::Name {
            return Err(self.no_name(advice));
        }
        let span = self.advance();
        Ok(Name { text: self.spelling(span), span })
    }

    /// One `part` or more, with commas between them.
    fn list<T>(&mut self, mut part: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut parts = vec![part(self)?];
        while self.accept(",").is_some() {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    /// The span from `first` to the last token taken.
    fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.next.saturating_sub(1)].span)
    }

    fn finish(&self, first: Span, form: Form<'s>) -> Expr<'s> {
        Expr { form, span: self.since(first) }
    }

    /// Parses one level deeper. Every cycle among the rules passes through here.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.reach(self.depth)?;
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn reach(&mut self, depth: usize) -> Parsed<()> {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_NESTING { Err(self.too_deep()) } else { Ok(()) }
    }
}
