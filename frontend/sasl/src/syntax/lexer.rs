//! Cuts a text into tokens by the longest match, and notes where each stands in its line.

use uncol_source::{FileId, Span};

use super::Constant;

const TAB_STOP: u32 = 8;

/// The signs, each before any that it starts with.
const SIGNS: &[&str] = &[
    "...", "..", "->", "<-", "++", "--", "**", "~=", "<=", ">=", "(", ")", "[", "]", ",", ";", "?",
    ":", "|", "&", "~", "=", "<", ">", "+", "-", "*", ".", "#",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Constant(Constant),
    String,
    /// A reserved word or a sign.
    Fixed(&'static str),
    /// It is reported when the parser gets there.
    Bad(Fault),
    /// What the parser sees in place of a token that lies beyond the clause at hand.
    Offside,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Stray,
    TooLarge,
    NoCharacter,
    UnclosedString,
    /// With its distance from the start of the string.
    UnknownEscape(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
    /// Counted from 1.
    pub column: u32,
    pub starts_line: bool,
}

/// The tokens of `text`. The last is [`Kind::End`], which lies right after the one before it.
pub(super) fn tokenise(text: &str, file: FileId) -> Vec<Token<'_>> {
    let (mut tokens, mut at, mut end) = (Vec::new(), 0, 0);
    let (mut passed, mut starts_line) = (0, true);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        // The no-break spaces come with text that is pasted from a typeset page.
        let length = if matches!(first, ' ' | '\t' | '\n' | '\x0c' | '\u{a0}' | '\u{202f}') {
            first.len_utf8()
        } else if rest.starts_with("||") {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            let (kind, length) = token(rest, first);
            end = at + length;
            let (span, starts_line) = (Span::new(file, at..end), std::mem::take(&mut starts_line));
            tokens.push(Token {
                kind,
                text: &rest[..length],
                span,
                column: passed + 1,
                starts_line,
            });
            length
        };
        passed = rest[..length].chars().fold(passed, |passed, character| match character {
            '\n' => 0,
            '\t' => (passed + 1).next_multiple_of(TAB_STOP),
            _ => passed + 1,
        });
        starts_line |= first == '\n';
        at += length;
    }
    let span = Span::new(file, end..end);
    tokens.push(Token { kind: Kind::End, text: "", span, column: 1, starts_line: false });
    tokens
}

/// The kind and length of the token that `text` starts with.
fn token(text: &str, first: char) -> (Kind, usize) {
    let run = |belongs: fn(&u8) -> bool| &text[..text.bytes().take_while(belongs).count()];
    match first {
        '0'..='9' => {
            let digits = run(u8::is_ascii_digit);
            let number = digits.parse().map(|number| Kind::Constant(Constant::Int(number)));
            (number.unwrap_or(Kind::Bad(Fault::TooLarge)), digits.len())
        }
        'a'..='z' | 'A'..='Z' => {
            let name = run(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(byte));
            (word(name), name.len())
        }
        '%' => match text.as_bytes().get(1) {
            Some(&byte @ b' '..=b'~') => (Kind::Constant(Constant::Char(byte)), 2),
            _ => (Kind::Bad(Fault::NoCharacter), 1),
        },
        '"' => string(text.as_bytes()),
        _ => match SIGNS.iter().find(|&sign| text.starts_with(sign)) {
            Some(sign) => (Kind::Fixed(sign), sign.len()),
            None => (Kind::Bad(Fault::Stray), first.len_utf8()),
        },
    }
}

fn word(name: &str) -> Kind {
    match name {
        "def" | "DEF" => Kind::Fixed("def"),
        "where" | "WHERE" => Kind::Fixed("where"),
        "div" => Kind::Fixed("div"),
        "rem" => Kind::Fixed("rem"),
        "TRUE" | "FALSE" => Kind::Constant(Constant::Bool(name == "TRUE")),
        "NL" => Kind::Constant(Constant::Char(b'\n')),
        "SP" => Kind::Constant(Constant::Char(b' ')),
        "TAB" => Kind::Constant(Constant::Char(b'\t')),
        "NP" => Kind::Constant(Constant::Char(12)),
        _ => Kind::Name,
    }
}

fn string(text: &[u8]) -> (Kind, usize) {
    let (mut at, mut fault) = (1, None);
    loop {
        match text[at..] {
            [b'"', ..] => return (fault.map_or(Kind::String, Kind::Bad), at + 1),
            [] | [b'\n', ..] => return (Kind::Bad(Fault::UnclosedString), at),
            [b'\\', b'n' | b't' | b'\\' | b'"', ..] => at += 1,
            [b'\\', ..] => fault = fault.or(Some(Fault::UnknownEscape(at as u32))),
            _ => {}
        }
        at += 1;
    }
}

impl Token<'_> {
    /// The characters of a [`Kind::String`].
    pub fn characters(&self) -> impl Iterator<Item = Constant> {
        let mut bytes = self.text[1..self.text.len() - 1].bytes();
        let unescaped = std::iter::from_fn(move || match bytes.next()? {
            b'\\' => bytes.next().map(|escaped| match escaped {
                b'n' => b'\n',
                b't' => b'\t',
                itself => itself,
            }),
            plain => Some(plain),
        });
        unescaped.map(Constant::Char)
    }
}
