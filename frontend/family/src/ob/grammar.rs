//! The syntax of Ob.

use crate::syntax::{
    Block, Blocks, Comment, ExprKind, Grammar, Item, Kind, Label, Level, Lexicon, Parsed, Parser,
    signs,
};
use crate::typed::{Expr, Form, Fun, Member, Role, Selector, TypeKind, TypedGrammar};

const OBJECT_FORM: &str =
    "an object is written `{val n = 0 method get : int = this.n}`, without commas";
const OBJECT_TYPE_FORM: &str = "an object's type is written `{val n : int method get : int}`";
const TYPE_FORM: &str = "a type is named as in `type counter = {method get : int}`";
const FUN_FORM: &str = "a function is written `fun x : int -> ...`, with a parameter's arrow type \
                        in parentheses, or to call itself `fun f (x : int) : int is ...`";

/// The level of the operators that the operand of `not` may have.
const COMPARISONS: usize = 3;

pub(super) struct Ob;

impl<'s> Grammar<'s> for Ob {
    type Form = Form<'s>;

    const LEXICON: &'static Lexicon = &Lexicon {
        words: &[
            "and", "as", "bool", "else", "false", "fun", "if", "in", "int", "is", "let", "method",
            "not", "or", "then", "this", "true", "type", "val",
        ],
        signs: &[
            "->", ":", ":=", "=", "<", "+", "-", "*", "/", "(", ")", "{", "}", ",", ".", "#", ";",
            ";;",
        ],
        comment: Some(Comment::Between("(*", "*)")),
        foreign_signs: [
            &[
                ("//", "a comment is written `(* ... *)`"),
                ("%", "for `a % b`, write `a - a / b * b`"),
            ],
            signs::LOGIC_BY_WORDS,
        ],
    };
    const LEVELS: &'static [Level] = &[
        Level::Run(&[":="]),
        Level::Run(&["or"]),
        Level::Run(&["and"]),
        Level::Comparison(&["=", "<"]),
        Level::Run(&["+", "-"]),
        Level::Run(&["*", "/"]),
    ];
    const OPEN_WORDS: &'static [&'static str] = &["if", "fun", "not"];
    const DEFINITION_FORM: &'static str = crate::typed::DEFINITION_FORM;

    fn item(parser: &mut Parser<'s>) -> Parsed<Item<'s, Form<'s>>> {
        if parser.accept("type").is_none() {
            return Self::block_item(parser);
        }
        let name = Some(parser.name("a name", TYPE_FORM)?);
        parser.expect("=", TYPE_FORM)?;
        let written = Self::type_expr(parser)?;
        let value = Some(parser.finish(written.span, ExprKind::Own(Form::Type(written))));
        Self::end_definition(parser).map(|()| Item { name, value })
    }

    fn expression(parser: &mut Parser<'s>) -> Parsed<Expr<'s>> {
        Self::block_expression(parser)
    }

    fn then_branch(parser: &mut Parser<'s>) -> Parsed<Expr<'s>> {
        let branch = parser.nested(Self::statement)?;
        if parser.at(";") {
            return Err(parser.expected("`else`", "a branch ends at `;`: write `then (a ; b)`"));
        }
        Ok(branch)
    }

    fn else_branch(parser: &mut Parser<'s>) -> Parsed<Expr<'s>> {
        parser.nested(Self::statement)
    }

    fn form(parser: &mut Parser<'s>) -> Parsed<Option<Form<'s>>> {
        Ok(Some(if parser.accept("fun").is_some() {
            function(parser)?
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
            let object = Form::Record(members(parser, OBJECT_FORM, member)?);
            parser.finish(first, ExprKind::Own(object))
        } else if parser.accept("this").is_some() {
            parser.finish(first, ExprKind::Own(Form::This))
        } else {
            let Some(atom) = Self::plain_atom(parser)? else { return Ok(None) };
            atom
        };
        let mut selectors = Vec::new();
        while parser.at(".") || parser.at("#") {
            let calls = parser.advance().kind == Kind::Fixed("#");
            let label = parser.label("`o.x` reads a field, and `o#m` calls a method")?;
            selectors.push(Selector { calls, label });
        }
        Ok(Some(atom.select(selectors)))
    }

    fn expression_advice(_: &Parser<'s>) -> &'static str {
        "an expression starts with a name, a literal, `this`, `(`, `{`, `if`, `fun`, `let` or `not`"
    }
}

impl<'s> Blocks<'s> for Ob {
    const DEFINING_WORDS: &'static [&'static str] = &["let", "type"];

    fn block_form(block: Block<'s, Form<'s>>) -> Form<'s> {
        Form::Block(block)
    }

    fn statement(parser: &mut Parser<'s>) -> Parsed<Expr<'s>> {
        let (value, mut types) = (Self::operations(parser, 0)?, Vec::new());
        while parser.accept("as").is_some() {
            types.push(Self::type_expr(parser)?);
        }
        if types.is_empty() {
            return Ok(value);
        }
        Ok(parser.finish(value.span, ExprKind::Own(Form::As(Box::new(value), types))))
    }
}

impl<'s> TypedGrammar<'s> for Ob {
    const TYPE_ADVICE: &'static str = "the types are `int`, `bool`, names given by `type`, and \
                                       those like `int -> bool` and `{val n : int method m : int}`";

    fn own_type(parser: &mut Parser<'s>) -> Parsed<Option<TypeKind<'s>>> {
        if parser.peek().kind == Kind::Name {
            return Ok(Some(TypeKind::Name(parser.name("a type", TYPE_FORM)?)));
        }
        if !parser.at("{") {
            return Ok(None);
        }
        let members = members(parser, OBJECT_TYPE_FORM, |parser, role, label| {
            parser.expect(":", OBJECT_TYPE_FORM)?;
            let written = Self::type_expr(parser)?;
            parser.accept(",");
            Ok((role, label, written))
        })?;
        Ok(Some(TypeKind::Record(members)))
    }
}

/// What follows `fun`.
fn function<'s>(parser: &mut Parser<'s>) -> Parsed<Form<'s>> {
    if parser.ahead().get(1).is_some_and(|second| second.kind == Kind::Fixed("(")) {
        return Ob::named_function(parser);
    }
    let parameter = parser.name("a name", FUN_FORM)?;
    parser.expect(":", FUN_FORM)?;
    let parameter_type = Ob::type_atom(parser)?;
    parser.expect("->", FUN_FORM)?;
    let body = Ob::expression(parser)?;
    Ok(Form::Fun(Box::new(Fun { name_and_result: None, parameter, parameter_type, body })))
}

/// `{val label rest method label rest ...}`, whose brace is next.
fn members<'s, T>(
    parser: &mut Parser<'s>,
    advice: &str,
    rest: impl Fn(&mut Parser<'s>, Role, Label<'s>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let (open, mut members) = (parser.advance().span, Vec::new());
    while parser.accept("}").is_none() {
        let role = match parser.peek().kind {
            Kind::Fixed("val") => Role::Val,
            Kind::Fixed("method") => Role::Method,
            _ => {
                let error =
                    parser.expected_word("`val`, `method` or `}`", &["val", "method"], advice);
                return Err(Box::new(error.also(open, "opened here")));
            }
        };
        parser.advance();
        let label = parser.label(advice)?;
        members.push(rest(parser, role, label)?);
    }
    Ok(members)
}

fn member<'s>(parser: &mut Parser<'s>, role: Role, label: Label<'s>) -> Parsed<Member<'s>> {
    let mut declared = None;
    if role == Role::Method {
        parser.expect(":", OBJECT_FORM)?;
        declared = Some(Ob::type_expr(parser)?);
    }
    parser.expect("=", OBJECT_FORM)?;
    Ok(Member { role, label, declared, value: Ob::expression(parser)? })
}
