//! Cuts a text into tokens, by the longest match.

use uncol_source::{FileId, Span};

use crate::Language;

const WORDS: &[&str] = &[
    "T", "and", "delay", "df", "dfexc", "dfname", "dfneed", "dfrec", "diffn", "div", "do", "else",
    "end", "eqn", "eqnil", "export", "false", "fn", "fnname", "fnneed", "force", "geq", "gr", "hd",
    "if", "inv", "isbool", "isfct", "isgrp", "islist", "isnbr", "leq", "less", "mod", "name",
    "need", "nil", "not", "od", "or", "rec", "rem", "then", "tl", "true",
];
/// The words and signs that only ASS can use. HOF reserves them too.
const OF_ASS: &[&str] = &[
    "alias", "dfheap", "dfloc", "dfvar", "empty", "fi", "fnvar", "new", "var", "while", ":=", "?",
    "^",
];
/// Each comes before any that it starts with.
const SIGNS: &[&str] =
    &[":=", "=>", ":", "=", ";", "+", "-", "*", "(", ")", "[", "]", "<", ">", ",", ".", "?", "^"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    Text,
    /// A dot with digits.
    Selector,
    Fixed(&'static str),
    // These four are reported when the parser gets there.
    OnlyInAss,
    Stray,
    UnclosedComment,
    UnclosedText,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The tokens of `text`. The last is [`Kind::End`], which lies right after the one before it.
pub(super) fn tokenise(text: &str, file: FileId, language: Language) -> Vec<Token> {
    let (mut tokens, mut end) = (Vec::new(), 0);
    let mut rest = skip_layout(text);
    while let Some((mut kind, length)) = token(rest) {
        if language == Language::Hof && matches!(kind, Kind::Fixed(it) if OF_ASS.contains(&it)) {
            kind = Kind::OnlyInAss;
        }
        let start = text.len() - rest.len();
        end = start + length;
        tokens.push(Token { kind, span: Span::new(file, start..end) });
        rest = if kind == Kind::UnclosedComment { "" } else { skip_layout(&text[end..]) };
    }
    tokens.push(Token { kind: Kind::End, span: Span::new(file, end..end) });
    tokens
}

fn skip_layout(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        match text.strip_prefix('{').and_then(|comment| comment.split_once('}')) {
            Some((_, after)) => text = after,
            None => return text,
        }
    }
}

/// The kind and length of the token that `text` starts with.
fn token(text: &str) -> Option<(Kind, usize)> {
    // The length of the first byte and those after it that belong.
    let run = |belongs: fn(&u8) -> bool| 1 + text.bytes().skip(1).take_while(belongs).count();
    Some(match text.chars().next()? {
        '0'..='9' => (Kind::Number, run(u8::is_ascii_digit)),
        '.' if run(u8::is_ascii_digit) > 1 => (Kind::Selector, run(u8::is_ascii_digit)),
        'a'..='z' | 'A'..='Z' => {
            let name = &text[..run(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(byte))];
            let word = WORDS.iter().chain(OF_ASS).find(|&&word| word == name);
            (word.map_or(Kind::Name, |word| Kind::Fixed(word)), name.len())
        }
        '"' => match run(|byte| !b"\"\n".contains(byte)) {
            length if text[length..].starts_with('"') => (Kind::Text, length + 1),
            length => (Kind::UnclosedText, length),
        },
        '{' => (Kind::UnclosedComment, 1),
        other => match SIGNS.iter().find(|&sign| text.starts_with(sign)) {
            Some(sign) => (Kind::Fixed(sign), sign.len()),
            None => (Kind::Stray, other.len_utf8()),
        },
    })
}
