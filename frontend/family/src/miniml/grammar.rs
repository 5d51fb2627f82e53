//! The syntax of MiniML.

use crate::syntax::{Grammar, Level, Lexicon, Parsed, Parser, signs};
use crate::typed::{Form, TypeKind, TypedGrammar};

const NO_COMMENTS: &str = "MiniML has no comments";

pub(super) struct MiniMl;

impl<'s> Grammar<'s> for MiniMl {
    type Form = Form<'s>;

    const LEXICON: &'static Lexicon = &Lexicon {
        words: &["bool", "else", "false", "fun", "if", "int", "is", "let", "then", "true"],
        signs: &["->", ":", "=", "<", "+", "-", "*", "/", "(", ")", ";;"],
        comment: None,
        foreign_signs: [
            &[
                ("(*", NO_COMMENTS),
                ("//", NO_COMMENTS),
                ("#", NO_COMMENTS),
                ("%", "for `a % b`, write `a - a / b * b`"),
                (";", "an item ends with two semicolons, `;;`"),
                (",", "a function takes its arguments one at a time, as in `f a b`"),
                (".", "the only numbers are integers"),
            ],
            signs::LOGIC_BY_IF,
        ],
    };
    const LEVELS: &'static [Level] =
        &[Level::Comparison(&["=", "<"]), Level::Run(&["+", "-"]), Level::Run(&["*", "/"])];
    const OPEN_WORDS: &'static [&'static str] = &["if", "fun"];
    const DEFINITION_FORM: &'static str = "a definition is written `let name = ...`; parameters \
                                           and recursion come from `fun f (x : int) : int is ...`";

    fn form(parser: &mut Parser<'s>) -> Parsed<Option<Self::Form>> {
        parser.accept("fun").map(|_| Self::named_function(parser)).transpose()
    }

    fn expression_advice(parser: &Parser<'s>) -> &'static str {
        if parser.at("let") {
            return "MiniML has no local `let`: pass the value to a `fun`";
        }
        "an expression starts with a name, a number, `true`, `false`, `(`, `if` or `fun`"
    }
}

impl<'s> TypedGrammar<'s> for MiniMl {
    const TYPE_ADVICE: &'static str =
        "the types are `int`, `bool` and those of functions, as `int -> bool`";

    fn own_type(_: &mut Parser<'s>) -> Parsed<Option<TypeKind<'s>>> {
        Ok(None)
    }
}
