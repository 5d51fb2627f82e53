//! What to write in place of signs from other languages, where several of the family lack them.

/// Signs, each before any that it starts with, and the advice for each.
pub(crate) type Foreign = &'static [(&'static str, &'static str)];

/// For a language with `and`, `or` and `not`.
pub(crate) const LOGIC_BY_WORDS: Foreign = &[
    ("==", "compare with a single `=`"),
    ("<=", "for `a <= b`, write `not b < a`"),
    (">=", "for `a >= b`, write `not a < b`"),
    ("<>", "for `a <> b`, write `not a = b`"),
    ("!=", "for `a != b`, write `not a = b`"),
    ("&&", "write `and`"),
    ("||", "write `or`"),
    (">", "for `a > b`, write `b < a`"),
];

/// For a language with nothing but `if`.
pub(crate) const LOGIC_BY_IF: Foreign = &[
    ("==", "compare with a single `=`"),
    ("<=", "for `a <= b`, write `if b < a then false else true`"),
    (">=", "for `a >= b`, write `if a < b then false else true`"),
    ("<>", "for `a <> b`, write `if a = b then false else true`"),
    ("!=", "for `a != b`, write `if a = b then false else true`"),
    ("&&", "for `a && b`, write `if a then b else false`"),
    ("||", "for `a || b`, write `if a then true else b`"),
    (">", "for `a > b`, write `b < a`"),
];
