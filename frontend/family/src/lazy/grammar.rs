//! The rules that the two languages share.

use std::marker::PhantomData;

use super::tree::{Binding, Expr, Form, Match, Written};
use crate::syntax::{ExprKind, Grammar, Item, Level, Lexicon, Parsed, Parser};

/// What sets the syntax of one language apart.
pub(crate) trait Notation {
    const LEXICON: &'static Lexicon;
    const FUN_FORM: &'static str;
    const REC_FORM: &'static str;
    const MATCH_FORM: &'static str;

    /// What follows the name in a `fun` or a `rec`, which is written as `form` says.
    fn annotation(parser: &mut Parser<'_>, form: &str) -> Parsed<Option<Written>>;

    /// What stands between the brackets of the empty list.
    fn element(parser: &mut Parser<'_>) -> Parsed<Option<Written>>;
}

/// The grammar in the notation `N`.
pub(super) struct Lazy<N>(PhantomData<N>);

impl<'s, N: Notation> Grammar<'s> for Lazy<N> {
    type Form = Form<'s>;

    const LEXICON: &'static Lexicon = N::LEXICON;
    const LEVELS: &'static [Level] = &[
        Level::Comparison(&["=", "<"]),
        Level::Run(&["::"]),
        Level::Run(&["+", "-"]),
        Level::Run(&["*", "/", "%"]),
    ];
    const OPEN_WORDS: &'static [&'static str] = &["if", "fun", "rec", "match", "fst", "snd"];
    const DEFINITION_FORM: &'static str = "a definition is written `let name = ...`; parameters come from `fun`, and recursion from `rec`";

    fn expression_advice(parser: &Parser<'s>) -> &'static str {
        if parser.at("let") {
            return "there is no local `let`: pass the value to a `fun`";
        }
        "an expression starts with a name, a literal, `(`, `[`, `if`, `fun`, `rec`, `match`, `fst` or `snd`"
    }

    fn item(parser: &mut Parser<'s>) -> Parsed<Item<'s, Form<'s>>> {
        let name = Self::defined_name(parser)?;
        let value = match name.is_none().then(|| parser.accept(":quit")).flatten() {
            Some(span) => Expr { kind: ExprKind::Own(Form::Quit), span },
            None => Self::expression(parser)?,
        };
        if name.is_none() || !parser.at("let") {
            parser.end_item()?;
        }
        Ok(Item { name, value: Some(value) })
    }

    fn form(parser: &mut Parser<'s>) -> Parsed<Option<Form<'s>>> {
        Ok(Some(if parser.accept("fun").is_some() {
            let name = parser.name("the parameter's name", N::FUN_FORM)?;
            let ty = N::annotation(parser, N::FUN_FORM)?;
            arrow(parser, N::FUN_FORM)?;
            Form::Fun(Box::new(Binding { name, ty, body: Self::expression(parser)? }))
        } else if parser.accept("rec").is_some() {
            let name = parser.name("a name", N::REC_FORM)?;
            let ty = N::annotation(parser, N::REC_FORM)?;
            parser.expect("is", N::REC_FORM)?;
            Form::Rec(Box::new(Binding { name, ty, body: Self::expression(parser)? }))
        } else if parser.at("match") {
            Form::Match(Self::list_match(parser)?)
        } else {
            return Ok(None);
        }))
    }

    fn application(parser: &mut Parser<'s>) -> Parsed<Expr<'s>> {
        let function = match ["fst", "snd"].into_iter().position(|word| parser.at(word)) {
            Some(index) => {
                let word = parser.advance().span;
                let pair = Box::new(Self::required_atom(parser)?);
                parser.finish(word, ExprKind::Own(Form::Half(index, word, pair)))
            }
            None => Self::required_atom(parser)?,
        };
        Self::arguments(parser, function)
    }

    fn atom(parser: &mut Parser<'s>) -> Parsed<Option<Expr<'s>>> {
        if let Some(open) = parser.accept("[") {
            let element = N::element(parser)?;
            parser.close("]", open)?;
            return Ok(Some(parser.finish(open, ExprKind::Own(Form::Nil(element)))));
        }
        let Some(open) = parser.accept("(") else { return parser.leaf() };
        let first = Self::expression(parser)?;
        let kind = match parser.accept(",") {
            Some(_) => ExprKind::Own(Form::Pair(Box::new([first, Self::expression(parser)?]))),
            None => first.kind,
        };
        if parser.at(",") {
            return Err(parser.expected("`)`", "a pair has two halves; write `(a, (b, c))`"));
        }
        parser.close(")", open)?;
        Ok(Some(parser.finish(open, kind)))
    }
}

impl<N: Notation> Lazy<N> {
    fn list_match<'s>(parser: &mut Parser<'s>) -> Parsed<Box<Match<'s>>> {
        let (keyword, form) = (parser.advance().span, N::MATCH_FORM);
        let subject = parser.before(Self::expression, "with", keyword, form)?;
        let open = parser.expect("[", form)?;
        let element = N::element(parser)?;
        parser.close("]", open)?;
        arrow(parser, form)?;
        let empty = parser.before(Self::expression, "|", keyword, form)?;
        let head = parser.name("a name for the head", form)?;
        parser.expect("::", form)?;
        let tail = parser.name("a name for the tail", form)?;
        arrow(parser, form)?;
        Ok(Box::new(Match { subject, element, empty, head, tail, cell: Self::expression(parser)? }))
    }
}

fn arrow(parser: &mut Parser<'_>, form: &str) -> Parsed<()> {
    if parser.accept("->").is_none() {
        parser.expect("=>", form)?;
    }
    Ok(())
}
