//! Cuts a text into tokens, by the longest match.

use uncol_source::{FileId, Span};

/// The vocabulary of a language.
pub(crate) struct Lexicon {
    /// The reserved words.
    pub words: &'static [&'static str],
    /// The operators and the punctuation, in any order.
    pub signs: &'static [&'static str],
    pub comment: Option<Comment>,
    /// Signs of other languages, and what to do without them: its own advice, then its relatives'.
    pub foreign_signs: [super::signs::Foreign; 2],
}

#[derive(Clone, Copy)]
pub(crate) enum Comment {
    /// From this sign to the end of the line.
    Line(&'static str),
    /// From the first sign to the next of the second.
    Between(&'static str, &'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Numeral,
    /// A word or a sign of the lexicon.
    Fixed(&'static str),
    /// A character that starts no token. It is reported when the parser gets there.
    Stray,
    /// The start of a comment that lacks this end.
    Unclosed(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The no-break spaces come with text that is pasted from a typeset page.
const SPACES: [char; 5] = [' ', '\t', '\n', '\u{a0}', '\u{202f}'];

impl Lexicon {
    /// The tokens of `text`. The last is [`Kind::End`], which lies right after the one before it.
    pub fn tokenise(&self, text: &str, file: FileId) -> Vec<Token> {
        let mut tokens = Vec::new();
        let (mut rest, mut end) = (self.skip_layout(text), 0);
        while let Some((kind, length)) = self.token(rest) {
            let start = text.len() - rest.len();
            end = start + length;
            tokens.push(Token { kind, span: Span::new(file, start..end) });
            rest = if let Kind::Unclosed(_) = kind { "" } else { self.skip_layout(&text[end..]) };
        }
        tokens.push(Token { kind: Kind::End, span: Span::new(file, end..end) });
        tokens
    }

    /// `text` without the spaces and whole comments that it starts with.
    fn skip_layout<'t>(&self, mut text: &'t str) -> &'t str {
        loop {
            text = text.trim_start_matches(SPACES);
            let after = self.comment.and_then(|comment| match comment {
                Comment::Line(start) => {
                    Some(text.strip_prefix(start)?.split_once('\n').unwrap_or_default().1)
                }
                Comment::Between(start, end) => Some(text.strip_prefix(start)?.split_once(end)?.1),
            });
            let Some(after) = after else { return text };
            text = after;
        }
    }

    /// The kind and length of the token that `text` starts with.
    fn token(&self, text: &str) -> Option<(Kind, usize)> {
        let run = |belongs: fn(&u8) -> bool| text.bytes().take_while(belongs).count();
        let first = text.chars().next()?;
        Some(if first.is_ascii_digit() {
            (Kind::Numeral, run(u8::is_ascii_digit))
        } else if first.is_ascii_alphabetic() || first == '_' {
            let name = &text[..run(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')];
            let word = self.words.iter().find(|&&word| word == name);
            (word.map_or(Kind::Name, |word| Kind::Fixed(word)), name.len())
        } else if let Some(Comment::Between(start, end)) = self.comment
            && text.starts_with(start)
        {
            (Kind::Unclosed(end), start.len())
        } else {
            let signs = self.signs.iter().filter(|&sign| text.starts_with(sign));
            let longest = signs.max_by_key(|sign| sign.len());
            longest.map_or((Kind::Stray, first.len_utf8()), |sign| (Kind::Fixed(sign), sign.len()))
        })
    }
}
