//! The tokens of MiniML.

use logos::Logos;
use uncol_source::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\n\u{a0}\u{202f}]+")]
pub(crate) enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9]+")]
    Numeral,
    #[token("bool")]
    Bool,
    #[token("else")]
    Else,
    #[token("false")]
    False,
    #[token("fun")]
    Fun,
    #[token("if")]
    If,
    #[token("int")]
    Int,
    #[token("is")]
    Is,
    #[token("let")]
    Let,
    #[token("then")]
    Then,
    #[token("true")]
    True,
    #[token("->")]
    Arrow,
    #[token(":")]
    Colon,
    #[token("=")]
    Equal,
    #[token("<")]
    Less,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(";;")]
    ItemEnd,
    /// Text that starts no token. It is reported when the parser gets there.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The tokens of `text`. The last is [`Kind::End`], which lies right after the one before it.
pub(crate) fn tokenise(text: &str, file: FileId) -> Vec<Token> {
    let mut tokens: Vec<Token> = (Kind::lexer(text).spanned())
        .map(|(kind, at)| Token { kind: kind.unwrap_or(Kind::Stray), span: Span::new(file, at) })
        .collect();
    let end = tokens.last().map_or(0, |last| last.span.range().end);
    tokens.push(Token { kind: Kind::End, span: Span::new(file, end..end) });
    tokens
}
