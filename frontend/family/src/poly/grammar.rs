//! The notation of Poly, in which no type is written.

use crate::lazy::{Notation, Written};
use crate::syntax::{Comment, Lexicon, Parsed, Parser, signs};

const COMMENTS: &str = "a comment starts with `#`";

pub(super) struct Poly;

impl Notation for Poly {
    const LEXICON: &'static Lexicon = &Lexicon {
        words: &[
            "else", "false", "fst", "fun", "if", "is", "let", "match", "rec", "snd", "then",
            "true", "with",
        ],
        signs: &[
            "->", "=>", "::", "=", "<", "+", "-", "*", "/", "%", "(", ")", "[", "]", ",", "|", ";;",
        ],
        comment: Some(Comment::Line("#")),
        foreign_signs: [
            &[
                ("(*", COMMENTS),
                ("//", COMMENTS),
                ("--", COMMENTS),
                (":", "types are inferred and never written; a list's cell is made with `::`"),
                (";", "an item ends with two semicolons, `;;`"),
                (".", "the only numbers are integers"),
            ],
            signs::LOGIC_BY_IF,
        ],
    };
    const FUN_FORM: &'static str = "a function is written `fun x => ...`, with one parameter";
    const REC_FORM: &'static str = "a recursive value is written `rec f is ...`";
    const MATCH_FORM: &'static str =
        "a match is written `match ... with [] => ... | x :: rest => ...`";

    fn annotation(_: &mut Parser<'_>, _: &str) -> Parsed<Option<Written>> {
        Ok(None)
    }

    fn element(parser: &mut Parser<'_>) -> Parsed<Option<Written>> {
        let advice = "brackets make only the empty list; write others as `1 :: 2 :: []`";
        if parser.at("]") { Ok(None) } else { Err(parser.expected("`]`", advice)) }
    }
}
