//! Cuts a file into tokens.
//!
//! It is written by hand, as comments and predicates nest and an apostrophe's meaning depends on
//! the token before it.

use uncol_source::{Diagnostic, FileId, Span, stray_character};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::token::{Kind, SIGNS, Token};
use super::{Keyword, Names, Symbol};
use crate::Dialect;

const HOLE_BRACKETS: [(&str, &str); 3] = [("<<", ">>"), ("«", "»"), ("≪", "≫")];
const CURLY_QUOTES: [char; 3] = ['“', '”', '„'];
/// The code unit that stands for `?-Char`.
const NO_CHAR: char = '\u{ffff}';

/// The tokens of `text`, the last of which is [`Kind::End`].
pub fn lex(
    file: FileId,
    text: &str,
    dialect: Dialect,
    names: &mut Names,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Token> {
    let tokens = Vec::new();
    let mut lexer =
        Lexer { file, text, start: 0, at: 0, dialect, names, diagnostics, tokens, quiet: false };
    lexer.run();
    lexer.tokens
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    /// Where the current token starts.
    start: usize,
    at: usize,
    dialect: Dialect,
    names: &'a mut Names,
    diagnostics: &'a mut Vec<Diagnostic>,
    tokens: Vec<Token>,
    /// The line has an error already, which more would only repeat.
    quiet: bool,
}

impl<'a> Lexer<'a> {
    fn run(&mut self) {
        let mut last_end = 0;
        loop {
            self.take_while(|c| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
            self.start = self.at;
            let Some(first) = self.rest().chars().next() else { break };
            if self.rest().starts_with("(*") && self.skip_nested("(*", "*)") {
                continue;
            }
            let starts_line = last_end == 0 || self.text[last_end..self.at].contains('\n');
            self.quiet &= !starts_line;
            let kind = self.token(first);
            self.tokens.push(Token { kind, span: self.span(), starts_line });
            last_end = self.at;
        }
        let span = Span::new(self.file, last_end..last_end);
        self.tokens.push(Token { kind: Kind::End, span, starts_line: true });
    }

    fn token(&mut self, first: char) -> Kind {
        let rest = self.rest();
        match first {
            _ if first.is_alphabetic() => self.word(),
            '0'..='9' => self.number(),
            '"' => self.text_constant(),
            '\'' if matches!(self.previous(), Some(Kind::Name(_))) => {
                self.at += 1;
                Kind::Apostrophe
            }
            '\'' => self.char_constant(),
            '{' if self.skip_nested("{", "}") => Kind::Predicate,
            '{' => self.unclosed("predicate", "{", "}"),
            '(' if rest.starts_with("(*") => self.unclosed("comment", "(*", "*)"),
            // `a<<<b>>` compares `a` with a hole.
            '<' if rest.starts_with("<<<") => {
                self.at += 1;
                Kind::Less
            }
            _ => {
                if let Some(&(open, close)) = HOLE_BRACKETS.iter().find(|it| rest.starts_with(it.0))
                {
                    self.hole(open, close)
                } else if let Some((sign, kind)) = SIGNS.iter().find(|it| rest.starts_with(it.0)) {
                    self.at += sign.len();
                    *kind
                } else {
                    self.stray(first)
                }
            }
        }
    }

    fn word(&mut self) -> Kind {
        let word = self.take_while(|c| c.is_alphanumeric() || c == '_' || is_combining_mark(c));
        if word == "ﬁ" {
            self.report(stray_character(self.span(), 'ﬁ'));
            return Keyword::Fi.into();
        }
        // The runtime names procedures after what they implement, as in `Sys'Write`.
        let is_name = self.dialect == Dialect::Runtime
            && matches!(
                self.previous(),
                Some(Kind::Apostrophe | Kind::Word(Keyword::Proc | Keyword::End))
            );
        match Keyword::of(word, self.dialect) {
            Some(keyword) if !is_name => keyword.into(),
            _ => Kind::Name(self.composed(word)),
        }
    }

    fn composed(&mut self, text: &str) -> Symbol {
        if text.is_ascii() {
            self.names.intern(text)
        } else {
            self.names.intern(&text.nfc().collect::<String>())
        }
    }

    fn number(&mut self) -> Kind {
        if self.dialect == Dialect::Runtime && self.rest().starts_with("0x") {
            self.at += 2;
            let digits = self.take_while(|c| c.is_ascii_hexdigit());
            return self.integer(digits, 16);
        }
        let digits = self.take_while(|c| c.is_ascii_digit());
        let has_decimals = self.take_digits_after(&["."]);
        let has_exponent = self.take_digits_after(&["e", "E", "e+", "E+", "e-", "E-"]);
        if !has_decimals && !has_exponent {
            return self.integer(digits, 10);
        }
        let number = self.text[self.start..self.at].parse().ok().filter(|r: &f64| r.is_finite());
        if number.is_none() {
            let error = Diagnostic::error(self.span(), "this Real constant is too large");
            self.report(error.note("the largest Real is 1.7976931348623157E308"));
        }
        Kind::Real(number.unwrap_or_default())
    }

    /// Takes one of `prefixes` and the digits after it, if there are any.
    fn take_digits_after(&mut self, prefixes: &[&str]) -> bool {
        let mut after = prefixes.iter().filter_map(|prefix| self.rest().strip_prefix(prefix));
        let Some(digits) = after.find(|it| it.starts_with(|c: char| c.is_ascii_digit())) else {
            return false;
        };
        self.at = self.text.len() - digits.len();
        self.take_while(|c| c.is_ascii_digit());
        true
    }

    fn integer(&mut self, digits: &str, radix: u32) -> Kind {
        let most = if self.dialect == Dialect::Runtime { u64::MAX } else { i32::MAX as u64 };
        let number = u64::from_str_radix(digits, radix).ok().filter(|&number| number <= most);
        if number.is_none() {
            let error = Diagnostic::error(self.span(), "this Int constant is too large");
            self.report(error.note(format!("the largest is {most}; add `.0` to make it a Real")));
        }
        Kind::Int(number.unwrap_or_default())
    }

    fn text_constant(&mut self) -> Kind {
        let mut content = String::new();
        loop {
            self.at += 1;
            content += self.take_while(|c| c != '"' && c != '\n');
            if !self.rest().starts_with('"') {
                let note = match content.chars().find(|c| CURLY_QUOTES.contains(c)) {
                    Some(curly) => format!("type `\"` in place of the curly quote `{curly}`"),
                    None => "end it with `\"`; write `\"\"` for a quote within it".to_owned(),
                };
                let error = Diagnostic::error(self.span(), "this Text does not end on its line");
                self.report(error.note(note));
                return Kind::Invalid;
            }
            self.at += 1;
            if !self.rest().starts_with('"') {
                break;
            }
            content.push('"');
        }
        if content.contains(NO_CHAR) {
            let error = Diagnostic::error(self.span(), "a Text cannot hold the code U+FFFF");
            self.report(error.note("remove it: the highest Char is 65534"));
        }
        Kind::Text(self.names.intern(&content))
    }

    fn char_constant(&mut self) -> Kind {
        self.at += 1;
        if self.rest().starts_with("''") {
            self.at += 2;
            return Kind::Char(b'\''.into());
        }
        let content = self.take_while(|c| c != '\'' && c != '\n');
        if !self.rest().starts_with('\'') {
            let error = Diagnostic::error(self.span(), "this Char has no closing apostrophe");
            let usual = "write a Char as `'a'`, and the apostrophe itself as `'''`";
            let closer: String = content.chars().skip(1).take(1).collect();
            self.report(error.note(uncol_source::retyping(&closer).unwrap_or(usual.to_owned())));
            return Kind::Invalid;
        }
        self.at += 1;
        let single = |text: &str| match text.encode_utf16().collect::<Vec<_>>()[..] {
            [unit] if u32::from(unit) != u32::from(NO_CHAR) => Some(unit),
            _ => None,
        };
        if let Some(unit) = single(content).or_else(|| single(&content.nfc().collect::<String>())) {
            return Kind::Char(unit);
        }
        let note = match content {
            "\\n" => "there are no escapes; the line end is `eol`",
            _ => "put a Text in double quotes",
        };
        let message = "a Char constant holds one character, with a code up to 65534";
        self.report(Diagnostic::error(self.span(), message).note(note));
        Kind::Invalid
    }

    fn hole(&mut self, open: &str, close: &str) -> Kind {
        let Some((text, _)) = self.rest()[open.len()..].split_once(close) else {
            return self.unclosed("hole", open, close);
        };
        self.at += open.len() + text.len() + close.len();
        Kind::Hole(self.composed(&text.replace(char::is_whitespace, "")))
    }

    /// Moves past the bracketed text that starts here, if it ends.
    fn skip_nested(&mut self, open: &str, close: &str) -> bool {
        let (mut rest, mut depth) = (self.rest().as_bytes(), 0_usize);
        while let [_, after_first @ ..] = rest {
            if let Some(after) = rest.strip_prefix(open.as_bytes()) {
                (rest, depth) = (after, depth + 1);
            } else if let Some(after) = rest.strip_prefix(close.as_bytes()) {
                (rest, depth) = (after, depth - 1);
                if depth == 0 {
                    self.at = self.text.len() - rest.len();
                    return true;
                }
            } else {
                rest = after_first;
            }
        }
        false
    }

    /// Reports a bracket that swallows the rest of the file.
    fn unclosed(&mut self, what: &str, open: &str, close: &str) -> Kind {
        let span = Span::new(self.file, self.start..self.start + open.len());
        let error = Diagnostic::error(span, format!("this {what} never ends"));
        self.diagnostics.push(error.note(format!("each `{open}` needs a `{close}` of its own")));
        self.at = self.text.len();
        Kind::Invalid
    }

    fn stray(&mut self, character: char) -> Kind {
        self.at += character.len_utf8();
        self.report(stray_character(self.span(), character));
        if !CURLY_QUOTES.contains(&character) {
            return Kind::Invalid;
        }
        let content = self.take_while(|c| c != '"' && c != '\n' && !CURLY_QUOTES.contains(&c));
        self.at += self.rest().chars().next().filter(|&c| c != '\n').map_or(0, char::len_utf8);
        Kind::Text(self.names.intern(content))
    }

    fn report(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.quiet, true) {
            self.diagnostics.push(error);
        }
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn previous(&self) -> Option<Kind> {
        self.tokens.last().map(|token| token.kind)
    }

    fn span(&self) -> Span {
        Span::new(self.file, self.start..self.at)
    }
}
