//! The syntax of MiniML.

use uncol_source::Span;

use crate::syntax::{self, Grammar, Level, Lexicon, Parsed, Parser};

pub(super) type Expr<'s> = syntax::Expr<'s, Box<Fun<'s>>>;

/// `fun name (parameter : parameter_type) : result_type is body`
pub(super) struct Fun<'s> {
    pub name: &'s str,
    pub parameter: &'s str,
    pub parameter_type: TypeExpr,
    pub result_type: TypeExpr,
    pub result_span: Span,
    pub body: Expr<'s>,
}

pub(super) enum TypeExpr {
    Int,
    Bool,
    Arrow(Box<TypeExpr>, Box<TypeExpr>),
}

const FUN_FORM: &str = "a function is written `fun f (x : int) : int is ...`";
const NO_COMMENTS: &str = "MiniML has no comments";

pub(super) struct MiniMl;

impl<'s> Grammar<'s> for MiniMl {
    type Form = Box<Fun<'s>>;

    const LEXICON: &'static Lexicon = &Lexicon {
        words: &["bool", "else", "false", "fun", "if", "int", "is", "let", "then", "true"],
        signs: &["->", ":", "=", "<", "+", "-", "*", "/", "(", ")", ";;"],
        comment: None,
        foreign_signs: &[
            ("(*", NO_COMMENTS),
            ("//", NO_COMMENTS),
            ("#", NO_COMMENTS),
            ("==", "compare with a single `=`"),
            ("<=", "for `a <= b`, write `if b < a then false else true`"),
            (">=", "for `a >= b`, write `if a < b then false else true`"),
            ("<>", "for `a <> b`, write `if a = b then false else true`"),
            ("!=", "for `a != b`, write `if a = b then false else true`"),
            ("&&", "for `a && b`, write `if a then b else false`"),
            ("||", "for `a || b`, write `if a then true else b`"),
            (">", "for `a > b`, write `b < a`"),
            ("%", "for `a % b`, write `a - a / b * b`"),
            (";", "an item ends with two semicolons, `;;`"),
            (",", "a function takes its arguments one at a time, as in `f a b`"),
            (".", "the only numbers are integers"),
        ],
    };
    const LEVELS: &'static [Level] =
        &[Level::Comparison(&["=", "<"]), Level::Run(&["+", "-"]), Level::Run(&["*", "/"])];
    const OPEN_WORDS: &'static [&'static str] = &["if", "fun"];
    const DEFINITION_FORM: &'static str = "a definition is written `let name = ...`; parameters \
                                           and recursion come from `fun f (x : int) : int is ...`";

    fn form(parser: &mut Parser<'s>) -> Parsed<Option<Self::Form>> {
        parser.accept("fun").map(|_| function(parser)).transpose()
    }

    fn expression_advice(parser: &Parser<'s>) -> &'static str {
        if parser.at("let") {
            return "MiniML has no local `let`: pass the value to a `fun`";
        }
        "an expression starts with a name, a number, `true`, `false`, `(`, `if` or `fun`"
    }
}

fn function<'s>(parser: &mut Parser<'s>) -> Parsed<Box<Fun<'s>>> {
    let colon = |parser: &mut Parser<'s>, what| {
        parser.accept(":").ok_or_else(|| parser.expected(what, FUN_FORM))
    };
    let name = parser.name("the function's name", FUN_FORM)?;
    parser.expect("(", FUN_FORM)?;
    let parameter = parser.name("the parameter's name", FUN_FORM)?;
    colon(parser, "`:` and the parameter's type")?;
    let parameter_type = type_expr(parser)?;
    parser.expect(")", "a function has one parameter; nest functions for more")?;
    colon(parser, "`:` and the result's type")?;
    let result_start = parser.peek().span;
    let result_type = type_expr(parser)?;
    let result_span = parser.since(result_start);
    parser.expect("is", FUN_FORM)?;
    let body = MiniMl::expression(parser)?;
    Ok(Box::new(Fun { name, parameter, parameter_type, result_type, result_span, body }))
}

fn type_expr(parser: &mut Parser<'_>) -> Parsed<TypeExpr> {
    parser.nested(|parser| {
        let left = type_atom(parser)?;
        if parser.accept("->").is_none() {
            return Ok(left);
        }
        Ok(TypeExpr::Arrow(Box::new(left), Box::new(type_expr(parser)?)))
    })
}

fn type_atom(parser: &mut Parser<'_>) -> Parsed<TypeExpr> {
    if parser.accept("int").is_some() {
        Ok(TypeExpr::Int)
    } else if parser.accept("bool").is_some() {
        Ok(TypeExpr::Bool)
    } else if let Some(open) = parser.accept("(") {
        let inner = type_expr(parser)?;
        parser.close(")", open).map(|_| inner)
    } else {
        let advice = "the types are `int`, `bool` and those of functions, as `int -> bool`";
        Err(parser.expected_word("a type", &["int", "bool"], advice))
    }
}
