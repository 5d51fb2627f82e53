//! The notation of MiniHaskell, which has written types.

use crate::lazy::{Notation, Structure, Written};
use crate::syntax::{Comment, Kind, Lexicon, Parsed, Parser, signs};

const COMMENTS: &str = "a comment starts with `--`";
const TYPE_ADVICE: &str = "types look like `int`, `bool list`, `int * bool` and `int -> int`";

pub(super) struct MiniHaskell;

impl Notation for MiniHaskell {
    const LEXICON: &'static Lexicon = &Lexicon {
        words: &[
            "bool", "else", "false", "fst", "fun", "if", "int", "is", "let", "list", "match",
            "rec", "snd", "then", "true", "with",
        ],
        signs: &[
            "->", "=>", ":", "::", ":quit", "=", "<", "+", "-", "*", "/", "%", "(", ")", "[", "]",
            ",", "|", ";;",
        ],
        comment: Some(Comment::Line("--")),
        foreign_signs: [
            &[
                ("(*", COMMENTS),
                ("//", COMMENTS),
                ("#", COMMENTS),
                ("\\", Self::FUN_FORM),
                (";", "an item ends with two semicolons, `;;`"),
                (".", "the only numbers are integers"),
            ],
            signs::LOGIC_BY_IF,
        ],
    };
    const FUN_FORM: &'static str = "a function is written `fun x : int => ...`";
    const REC_FORM: &'static str = "a recursive value is written `rec f : int -> int is ...`";
    const MATCH_FORM: &'static str =
        "a match is written `match ... with [int] => ... | x :: rest => ...`";

    fn annotation(parser: &mut Parser<'_>, form: &str) -> Parsed<Option<Written>> {
        parser.accept(":").ok_or_else(|| parser.expected("`:` and a type", form))?;
        written(parser, if form == Self::FUN_FORM { arrow_goes_on } else { at_arrow })
    }

    fn element(parser: &mut Parser<'_>) -> Parsed<Option<Written>> {
        if !starts_type(parser, 0) {
            let advice = "brackets make only the empty list; write others as `1 :: 2 :: [int]`";
            return Err(parser.expected_word("the elements' type", &["int", "bool"], advice));
        }
        written(parser, at_arrow)
    }
}

/// Tells whether the next token is an arrow that belongs to the type at hand.
type GoesOn = fn(&Parser<'_>) -> bool;

fn at_arrow(parser: &Parser<'_>) -> bool {
    parser.at("->")
}

/// After a parameter's type, an arrow may also start the body.
fn arrow_goes_on(parser: &Parser<'_>) -> bool {
    parser.at("->") && starts_type(parser, 1)
}

fn starts_type(parser: &Parser<'_>, skipped: usize) -> bool {
    let mut kinds = parser.ahead()[skipped..].iter().map(|token| token.kind);
    matches!(kinds.find(|&kind| kind != Kind::Fixed("(")), Some(Kind::Fixed("int" | "bool")))
}

fn written(parser: &mut Parser<'_>, goes_on: GoesOn) -> Parsed<Option<Written>> {
    let (first, mut postfix) = (parser.peek().span, Vec::new());
    arrows(parser, goes_on, &mut postfix)?;
    Ok(Some(Written { postfix, span: parser.since(first) }))
}

fn arrows(
    parser: &mut Parser<'_>,
    goes_on: GoesOn,
    postfix: &mut Vec<Structure<()>>,
) -> Parsed<()> {
    let mut count = 0;
    product(parser, postfix)?;
    while goes_on(parser) {
        parser.advance();
        product(parser, postfix)?;
        count += 1;
    }
    postfix.extend(std::iter::repeat_n(Structure::Arrow((), ()), count));
    Ok(())
}

fn product(parser: &mut Parser<'_>, postfix: &mut Vec<Structure<()>>) -> Parsed<()> {
    lists(parser, postfix)?;
    while parser.accept("*").is_some() {
        lists(parser, postfix)?;
        postfix.push(Structure::Pair((), ()));
    }
    Ok(())
}

fn lists(parser: &mut Parser<'_>, postfix: &mut Vec<Structure<()>>) -> Parsed<()> {
    if parser.accept("int").is_some() {
        postfix.push(Structure::Int);
    } else if parser.accept("bool").is_some() {
        postfix.push(Structure::Bool);
    } else if let Some(open) = parser.accept("(") {
        parser.nested(|parser| arrows(parser, at_arrow, postfix))?;
        parser.close(")", open)?;
    } else {
        return Err(parser.expected_word("a type", &["int", "bool"], TYPE_ADVICE));
    }
    while parser.accept("list").is_some() {
        postfix.push(Structure::List(()));
    }
    Ok(())
}
