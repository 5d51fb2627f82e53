//! Tokens: the reserved words, the signs and the constants.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use uncol_source::Span;

use super::Symbol;

use crate::Dialect;

macro_rules! keywords {
    ($($word:ident)*) => {
        /// A reserved word, in any letter case.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Keyword {
            $($word,)*
        }

        impl Keyword {
            const SPELLINGS: &[(&str, Self)] = &[$((stringify!($word), Self::$word)),*];
        }
    };
}

keywords! {
    Abort Abs And Append Arctan Bool Box Bt Ceil Chan Char Ci Clock Co Cos Dispose Do Dump Dumppage
    End Eol Exp False Fi Floor Graphics Ic If Int Is It List Ln Load Loadpage Maxint Mod Nil Not Oc
    Od Or Pointer Pointto Proc Process Prod Random Read Readchar Real Ref Round Return Rrandom Rt
    Sin Skip Sqrt Stop Sum System Tb Ti Tr Trace True Trychar Type Value Var Wait Where Write
    Band Bor Bxor Shl Shr
}

/// The bytes of `word` in lower case as one number, unless it is longer than every reserved word.
fn code_of(word: &str) -> Option<u64> {
    let append = |code, byte: u8| code << 8 | u64::from(byte.to_ascii_lowercase());
    (word.len() <= 8).then(|| word.bytes().fold(0, append))
}

impl Keyword {
    /// The reserved word that `word` is in `dialect`.
    pub fn of(word: &str, dialect: Dialect) -> Option<Self> {
        static BY_CODE: LazyLock<FxHashMap<Option<u64>, Keyword>> =
            LazyLock::new(|| Keyword::SPELLINGS.iter().map(|it| (code_of(it.0), it.1)).collect());
        let keyword = BY_CODE.get(&Some(code_of(word)?))?;
        let is_bitwise =
            matches!(keyword, Self::Band | Self::Bor | Self::Bxor | Self::Shl | Self::Shr);
        (dialect == Dialect::Runtime || !is_bitwise).then_some(*keyword)
    }

    /// The reserved words of the standard dialect.
    pub fn standard() -> impl Iterator<Item = Self> {
        Self::SPELLINGS.iter().filter_map(|(word, _)| Self::of(word, Dialect::Standard))
    }

    pub fn names_type(self) -> bool {
        use Keyword::{Bool, Char, Int, List, Pointer, Prod, Real, Sum};
        matches!(self, Int | Bool | Char | Real | List | Prod | Sum | Pointer)
    }

    /// The word as the manual writes it: with a capital if it names a type or starts a definition.
    pub fn usual_spelling(self) -> String {
        use Keyword::{Box, Chan, Proc, Process, Type, Var};
        let has_capital =
            self.names_type() || matches!(self, Box | Chan | Proc | Process | Type | Var);
        if has_capital { Self::SPELLINGS[self as usize].0.to_owned() } else { self.spelling() }
    }

    /// The word in lower case.
    pub fn spelling(self) -> String {
        Self::SPELLINGS[self as usize].0.to_ascii_lowercase()
    }
}

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Name(Symbol),
    Word(Keyword),
    Int(u64),
    Real(f64),
    Char(u16),
    Text(Symbol),
    /// A hole, by its text without white space.
    Hole(Symbol),
    Predicate,
    Ampersand,
    Apostrophe,
    Arrow,
    Assign,
    At,
    Bang,
    Bar,
    BlockClose,
    BlockOpen,
    BracketClose,
    BracketOpen,
    Close,
    Colon,
    Comma,
    Concat,
    Dot,
    DotDot,
    Equal,
    Greater,
    GreaterOrEqual,
    Hash,
    Less,
    LessOrEqual,
    Minus,
    NotEqual,
    Open,
    Percent,
    Plus,
    Question,
    Semicolon,
    Slash,
    Star,
    Swap,
    /// Something that the lexer has reported.
    Invalid,
    /// The end of a file's program, or of a filling.
    End,
}

/// The signs. One that starts another comes after it, and a kind's usual spelling comes first.
pub const SIGNS: &[(&str, Kind)] = &[
    (",", Kind::Comma),
    (")", Kind::Close),
    ("(+", Kind::BlockOpen),
    ("(", Kind::Open),
    (":=:", Kind::Swap),
    ("::=", Kind::Swap),
    (":=", Kind::Assign),
    (":", Kind::Colon),
    ("+)", Kind::BlockClose),
    ("++", Kind::Concat),
    ("+", Kind::Plus),
    ("->", Kind::Arrow),
    ("-", Kind::Minus),
    ("..", Kind::DotDot),
    (".", Kind::Dot),
    ("[", Kind::BracketOpen),
    ("]", Kind::BracketClose),
    ("<=", Kind::LessOrEqual),
    ("<>", Kind::NotEqual),
    ("<", Kind::Less),
    (">=", Kind::GreaterOrEqual),
    (">", Kind::Greater),
    ("=", Kind::Equal),
    ("|", Kind::Bar),
    ("&", Kind::Ampersand),
    ("*", Kind::Star),
    ("/", Kind::Slash),
    ("%", Kind::Percent),
    ("!", Kind::Bang),
    ("?", Kind::Question),
    ("#", Kind::Hash),
    ("@", Kind::At),
    (";", Kind::Semicolon),
    ("→", Kind::Arrow),
    ("≤", Kind::LessOrEqual),
    ("≥", Kind::GreaterOrEqual),
    ("≠", Kind::NotEqual),
    ("∧", Kind::Word(Keyword::And)),
    ("∨", Kind::Word(Keyword::Or)),
    ("¬", Kind::Word(Keyword::Not)),
];

impl Kind {
    /// How a reserved word or a sign is written.
    pub fn spelling(self) -> String {
        match self {
            Self::Word(keyword) => keyword.spelling(),
            _ => SIGNS.iter().find(|sign| sign.1 == self).map_or("", |sign| sign.0).to_owned(),
        }
    }
}

impl From<Keyword> for Kind {
    fn from(keyword: Keyword) -> Self {
        Self::Word(keyword)
    }
}

/// A token and its place.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// Lines mean nothing to the grammar, but they guide the recovery from errors.
    pub starts_line: bool,
}
