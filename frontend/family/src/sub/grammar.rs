//! The syntax of Sub.

use crate::syntax::{
    Block, Blocks, Comment, ExprKind, Grammar, Item, Label, Level, Lexicon, Parsed, Parser, signs,
};
use crate::typed::{Expr, Form, Member, Role, Selector, TypeKind, TypedGrammar};

const RECORD_FORM: &str = "a record is written `{x = 1, y = true}`";
const RECORD_TYPE_FORM: &str = "a record's type is written `{x : int, y : bool}`";
const COMMENT_FORM: &str = "a comment starts with `#`";

/// The level of the operators that the operand of `not` may have.
const COMPARISONS: usize = 2;

pub(super) struct Sub;

impl<'s> Grammar<'s> for Sub {
    type Form = Form<'s>;

    const LEXICON: &'static Lexicon = &Lexicon {
        words: &[
            "and", "bool", "else", "false", "fun", "if", "in", "int", "is", "let", "not", "or",
            "then", "true",
        ],
        signs: &["->", ":", "=", "<", "+", "-", "*", "/", "(", ")", "{", "}", ",", ".", ";;"],
        comment: Some(Comment::Line("#")),
        foreign_signs: [
            &[
                ("(*", COMMENT_FORM),
                ("//", COMMENT_FORM),
                (":=", "fields cannot be assigned: make a new record"),
                ("%", "for `a % b`, write `a - a / b * b`"),
                (";", "an item ends with two semicolons, `;;`, and commas separate fields"),
            ],
            signs::LOGIC_BY_WORDS,
        ],
    };
    const LEVELS: &'static [Level] = &[
        Level::Run(&["or"]),
        Level::Run(&["and"]),
        Level::Comparison(&["=", "<"]),
        Level::Run(&["+", "-"]),
        Level::Run(&["*", "/"]),
    ];
    const OPEN_WORDS: &'static [&'static str] = &["if", "fun", "not"];
    const DEFINITION_FORM: &'static str = crate::typed::DEFINITION_FORM;

    fn item(parser: &mut Parser<'s>) -> Parsed<Item<'s, Form<'s>>> {
        Self::block_item(parser)
    }

    fn expression(parser: &mut Parser<'s>) -> Parsed<Expr<'s>> {
        Self::block_expression(parser)
    }

    fn form(parser: &mut Parser<'s>) -> Parsed<Option<Form<'s>>> {
        Ok(Some(if parser.accept("fun").is_some() {
            Self::named_function(parser)?
        } else if parser.accept("not").is_some() {
            Form::Not(Self::prefixed(parser, COMPARISONS)?)
        } else if parser.at("let") {
            Self::local_definition(parser)?
        } else {
            return Ok(None);
        }))
    }

    fn atom(parser: &mut Parser<'s>) -> Parsed<Option<Expr<'s>>> {
        let first = parser.peek().span;
        let atom = if parser.at("{") {
            let members = fields(parser, "=", RECORD_FORM, |parser, label| {
                let value = Self::expression(parser)?;
                Ok(Member { role: Role::Field, label, declared: None, value })
            })?;
            parser.finish(first, ExprKind::Own(Form::Record(members)))
        } else {
            let Some(atom) = Self::plain_atom(parser)? else { return Ok(None) };
            atom
        };
        let mut selectors = Vec::new();
        while parser.accept(".").is_some() {
            let label =
                parser.label("a field is selected as in `point.x`; numbers are integers")?;
            selectors.push(Selector { calls: false, label });
        }
        Ok(Some(atom.select(selectors)))
    }

    fn expression_advice(_: &Parser<'s>) -> &'static str {
        "an expression starts with a name, a literal, `(`, `{`, `if`, `fun`, `let` or `not`"
    }
}

impl<'s> Blocks<'s> for Sub {
    const DEFINING_WORDS: &'static [&'static str] = &["let"];

    fn block_form(block: Block<'s, Form<'s>>) -> Form<'s> {
        Form::Block(block)
    }
}

impl<'s> TypedGrammar<'s> for Sub {
    const TYPE_ADVICE: &'static str =
        "the types are `int`, `bool`, and those like `int -> bool` and `{x : int, y : int}`";

    fn own_type(parser: &mut Parser<'s>) -> Parsed<Option<TypeKind<'s>>> {
        if !parser.at("{") {
            return Ok(None);
        }
        let field = |parser: &mut _, label| Ok((Role::Field, label, Self::type_expr(parser)?));
        Ok(Some(TypeKind::Record(fields(parser, ":", RECORD_TYPE_FORM, field)?)))
    }
}

/// `{label sign part, ...}`, whose brace is next.
fn fields<'s, T>(
    parser: &mut Parser<'s>,
    sign: &'static str,
    advice: &str,
    part: impl Fn(&mut Parser<'s>, Label<'s>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let (open, mut fields) = (parser.advance().span, Vec::new());
    let mut goes_on = !parser.at("}");
    while goes_on {
        let label = parser.label(advice)?;
        parser.expect(sign, advice)?;
        fields.push(part(parser, label)?);
        goes_on = parser.accept(",").is_some();
    }
    parser.close("}", open).map(|_| fields)
}
