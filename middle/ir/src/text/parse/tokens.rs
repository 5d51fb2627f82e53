//! The tokens of the text form, and a cursor that reads them and their literal values.

use std::ops::Range;

use logos::Logos;

use crate::Type;
use crate::text::ParseError;

pub(super) type Parsed<T> = Result<T, ParseError>;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\u{a0}\u{feff}]+")]
#[logos(skip(r";[^\n]*", allow_greedy = true))]
pub(super) enum Token {
    #[token("\n")]
    LineEnd,
    #[regex(r"[A-Za-z_][A-Za-z0-9_.]*")]
    #[token("uncol-ir")]
    #[token("-inf")]
    Word,
    #[regex(r"%[A-Za-z0-9_.]+")]
    Value,
    #[regex(r#"@([A-Za-z0-9_.]+|"([^"\\\n]|\\[^\n])*")"#)]
    Symbol,
    #[regex(r#"\$([A-Za-z0-9_.]+|"([^"\\\n]|\\[^\n])*")(#[0-9]+)?"#)]
    Slot,
    #[regex(r"-?([0-9]+|0x[0-9A-Fa-f]+)")]
    Integer,
    #[regex(r"-?[0-9]+(\.[0-9]+|(\.[0-9]+)?[eE][-+]?[0-9]+)")]
    Float,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[regex(r"[(){}\[\]:,=+]|->")]
    Mark,
    End,
}

/// A place in a text's tokens, which end with a line end and [`Token::End`].
pub(super) struct Cursor<'s> {
    source: &'s str,
    tokens: Vec<(Token, Range<usize>)>,
    /// The number of the next token.
    pub at: usize,
    /// The first text that is no token. The tokens stop before it.
    stray: Option<Range<usize>>,
}

impl<'s> Cursor<'s> {
    pub fn new(source: &'s str) -> Self {
        let mut tokens = Vec::new();
        let mut stray = None;
        for (token, span) in Token::lexer(source).spanned() {
            let Ok(token) = token else {
                stray = Some(span);
                break;
            };
            tokens.push((token, span));
        }
        let end = source.len()..source.len();
        tokens.extend([(Token::LineEnd, end.clone()), (Token::End, end)]);
        Self { source, tokens, at: 0, stray }
    }

    /// Fails if some of the text is no token.
    pub fn check_all_read(&self) -> Parsed<()> {
        let Some(span) = self.stray.clone() else { return Ok(()) };
        let text = self.source.get(span.start..).unwrap_or_default();
        let message = if text.trim_start_matches(['@', '$']).starts_with('"') {
            "this string does not end on its line".to_owned()
        } else {
            format!("unexpected character {:?}", text.chars().next().unwrap_or_default())
        };
        Err(ParseError::new(self.source, span, message))
    }

    pub fn token(&self) -> Token {
        self.tokens[self.at].0
    }

    pub fn span(&self) -> Range<usize> {
        self.tokens[self.at].1.clone()
    }

    pub fn text(&self) -> &'s str {
        &self.source[self.span()]
    }

    /// Moves past the next token, and gives its text.
    pub fn advance(&mut self) -> &'s str {
        let text = self.text();
        self.at += usize::from(self.token() != Token::End);
        text
    }

    /// An error at the next token.
    pub fn error(&self, message: impl Into<String>) -> ParseError {
        ParseError::new(self.source, self.span(), message)
    }

    /// An error at the token that was read last.
    pub fn error_behind(&self, message: impl Into<String>) -> ParseError {
        ParseError::new(self.source, self.tokens[self.at.saturating_sub(1)].1.clone(), message)
    }

    pub fn expected(&self, what: &str) -> ParseError {
        self.error(match self.token() {
            Token::LineEnd => format!("expected {what}, found the end of the line"),
            Token::End => format!("expected {what}, found the end of the file"),
            _ => format!("expected {what}, found `{}`", self.text()),
        })
    }

    /// Moves past the word or mark `text`, if it is next.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.text() == text;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn take(&mut self, token: Token, what: &str) -> Parsed<&'s str> {
        if self.token() == token { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    pub fn skip_blank_lines(&mut self) {
        while self.token() == Token::LineEnd {
            self.advance();
        }
    }

    pub fn end_line(&mut self) -> Parsed<()> {
        self.take(Token::LineEnd, "the end of the line")?;
        self.skip_blank_lines();
        Ok(())
    }

    fn rest_of_line(&self) -> &[(Token, Range<usize>)] {
        let rest = &self.tokens[self.at..];
        &rest[..rest.iter().position(|(token, _)| *token == Token::LineEnd).unwrap_or(0)]
    }

    /// The bytes from the next token to the last on its line.
    pub fn line_span(&self) -> Range<usize> {
        self.span().start..self.rest_of_line().last().map_or(self.span().end, |(_, span)| span.end)
    }

    pub fn line_ends_with(&self, text: &str) -> bool {
        self.rest_of_line().last().is_some_and(|(_, span)| &self.source[span.clone()] == text)
    }

    pub fn skip_line(&mut self) {
        self.at += self.rest_of_line().len();
        self.skip_blank_lines();
    }

    /// An integer of any size that a type can have.
    pub fn integer(&mut self) -> Parsed<i128> {
        let text = self.take(Token::Integer, "an integer")?;
        let digits = text.trim_start_matches('-');
        let size = match digits.strip_prefix("0x") {
            Some(digits) => u64::from_str_radix(digits, 16),
            None => digits.parse(),
        };
        let size = size.map_err(|_| self.error_behind("this number has more than 64 bits"))?;
        Ok(if text.starts_with('-') { -i128::from(size) } else { i128::from(size) })
    }

    pub fn number<T: TryFrom<i128>>(&mut self) -> Parsed<T> {
        let number = self.integer()?;
        T::try_from(number).map_err(|_| self.error_behind(format!("{number} is out of range here")))
    }

    /// `number` as an integer of type `ty`, which it must fit with a sign or without.
    pub fn fit(&self, number: i128, ty: Type) -> Parsed<i64> {
        let bits = 8 * ty.size(crate::WordSize::Bits64);
        if (-1 << (bits - 1)..1 << bits).contains(&number) {
            Ok(number as i64)
        } else {
            Err(self.error_behind(format!("{number} does not fit in {bits} bits")))
        }
    }

    /// The bits of a double.
    pub fn float(&mut self) -> Parsed<u64> {
        if self.eat("nan") {
            self.expect("(")?;
            let bits = self.number()?;
            self.expect(")")?;
            return Ok(bits);
        }
        let is_float = self.token() == Token::Float || matches!(self.text(), "inf" | "-inf");
        let number = self.text().parse::<f64>().ok().filter(|_| is_float);
        let number = number.ok_or_else(|| self.expected("a double, such as `1.0`"))?;
        self.advance();
        Ok(number.to_bits())
    }

    /// The UTF-16 code units of a string, which may hold lone surrogates.
    pub fn string_units(&mut self) -> Parsed<Vec<u16>> {
        let quoted = self.take(Token::String, "a string")?;
        self.unescape(quoted)
    }

    pub fn string(&mut self) -> Parsed<String> {
        let quoted = self.take(Token::String, "a string")?;
        self.name(quoted)
    }

    /// What the bare or quoted `text` of the last token spells.
    pub fn name(&self, text: &str) -> Parsed<String> {
        if !text.starts_with('"') {
            return Ok(text.to_owned());
        }
        String::from_utf16(&self.unescape(text)?)
            .map_err(|_| self.error_behind("only a string of `i16` can hold a lone surrogate"))
    }

    fn unescape(&self, quoted: &str) -> Parsed<Vec<u16>> {
        let mut units = Vec::new();
        let mut rest = &quoted[1..quoted.len() - 1];
        while let Some((plain, escaped)) = rest.split_once('\\') {
            units.extend(plain.encode_utf16());
            let (code, after) = escape(escaped).ok_or_else(|| {
                self.error_behind(r#"an escape is one of \n, \t, \", \\ and \u{HEX}"#)
            })?;
            match char::from_u32(code) {
                Some(character) => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
                None => units.push(code as u16),
            }
            rest = after;
        }
        units.extend(rest.encode_utf16());
        Ok(units)
    }
}

/// The code point of the escape that `text` starts with, and the text after it.
fn escape(text: &str) -> Option<(u32, &str)> {
    if let Some(rest) = text.strip_prefix("u{") {
        let (digits, after) = rest.split_once('}')?;
        let code = u32::from_str_radix(digits, 16).ok()?;
        return (code <= char::MAX as u32).then_some((code, after));
    }
    let character = match text.chars().next()? {
        'n' => '\n',
        't' => '\t',
        same @ ('"' | '\\') => same,
        _ => return None,
    };
    Some((character as u32, &text[1..]))
}
