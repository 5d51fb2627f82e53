//! The syntax of Boa.

use crate::syntax::{
    self, Block, Blocks, Comment, ExprKind, Grammar, Item, Label, Level, Lexicon, Parsed, Parser,
    signs,
};

pub(super) type Expr<'s> = syntax::Expr<'s, Form<'s>>;

pub(super) enum Form<'s> {
    Fun(&'s str, Box<Expr<'s>>),
    Not(Box<Expr<'s>>),
    Block(Block<'s, Form<'s>>),
    Object(Vec<(Label<'s>, Expr<'s>)>),
    This,
    Copy(Box<Expr<'s>>),
    /// `a with b with c`
    With(Box<Expr<'s>>, Vec<Expr<'s>>),
    /// `e.x.y`
    Select(Box<Expr<'s>>, Vec<Label<'s>>),
    /// `e.x := v`
    Assign(Box<Expr<'s>>, Label<'s>, Box<Expr<'s>>),
}

const FUN_FORM: &str = "a function is written `fun x -> ...`, with one parameter and no type";
const OBJECT_FORM: &str = "an object is written `{x = 1, y = true}`";
const COMMENT_FORM: &str = "a comment starts with `#`";

/// The levels of the operators that the operands of `not` and `:=` may have.
const COMPARISONS: usize = 2;
const SUMS: usize = 3;

pub(super) struct Boa;

impl<'s> Grammar<'s> for Boa {
    type Form = Form<'s>;

    const LEXICON: &'static Lexicon = &Lexicon {
        words: &[
            "and", "copy", "else", "false", "fun", "if", "in", "let", "not", "or", "skip", "then",
            "this", "true", "with",
        ],
        signs: &[
            "->", ":=", "=", "<>", "<", "+", "-", "*", "/", "%", "(", ")", "{", "}", ",", ".", ";",
            ";;",
        ],
        comment: Some(Comment::Line("#")),
        foreign_signs: [
            &[
                ("(*", COMMENT_FORM),
                ("//", COMMENT_FORM),
                ("!=", "write `<>`"),
                (":", "Boa has no types, and a field is written `x = 1`"),
            ],
            signs::LOGIC_BY_WORDS,
        ],
    };
    const LEVELS: &'static [Level] = &[
        Level::Run(&["or"]),
        Level::Run(&["and"]),
        Level::Comparison(&["=", "<>", "<"]),
        Level::Run(&["+", "-"]),
        Level::Run(&["*", "/", "%"]),
    ];
    const OPEN_WORDS: &'static [&'static str] = &["if", "fun", "not"];

    fn item(parser: &mut Parser<'s>) -> Parsed<Item<'s, Form<'s>>> {
        Self::block_item(parser)
    }

    fn expression(parser: &mut Parser<'s>) -> Parsed<Expr<'s>> {
        Self::block_expression(parser)
    }

    fn else_branch(parser: &mut Parser<'s>) -> Parsed<Expr<'s>> {
        parser.nested(Self::statement)
    }

    fn form(parser: &mut Parser<'s>) -> Parsed<Option<Form<'s>>> {
        Ok(Some(if parser.accept("fun").is_some() {
            let parameter = parser.name("the parameter's name", FUN_FORM)?;
            parser.expect("->", FUN_FORM)?;
            Form::Fun(parameter, Box::new(Self::expression(parser)?))
        } else if parser.accept("not").is_some() {
            Form::Not(Self::prefixed(parser, COMPARISONS)?)
        } else if parser.at("let") {
            Self::local_definition(parser)?
        } else {
            return Ok(None);
        }))
    }

    /// An application or an assignment.
    fn application(parser: &mut Parser<'s>) -> Parsed<Expr<'s>> {
        let first = Self::required_atom(parser)?;
        let (span, whole) = (first.span, Self::arguments(parser, first)?);
        if !parser.at(":=") {
            return Ok(whole);
        }
        // A field in parentheses ends after its label.
        if let ExprKind::Own(Form::Select(object, mut labels)) = whole.kind
            && let Some(label) = labels.pop().filter(|label| label.span.end == span.end)
        {
            parser.advance();
            let (object, value) =
                (Box::new(select(*object, labels)), Self::prefixed(parser, SUMS)?);
            return Ok(parser.finish(span, ExprKind::Own(Form::Assign(object, label, value))));
        }
        let error = uncol_source::Diagnostic::error(
            parser.peek().span,
            "only a field can be assigned",
        )
        .label("this needs `object.field` before it")
        .also(whole.span, "this is no field")
        .note("put an object that `with`, `copy` or a call gives in parentheses: `(f a).x := 1`");
        Err(Box::new(error))
    }

    /// A term.
    fn atom(parser: &mut Parser<'s>) -> Parsed<Option<Expr<'s>>> {
        let Some(first) = selection(parser)? else { return Ok(None) };
        let mut extensions = Vec::new();
        while parser.accept("with").is_some() {
            let advice = "put a function or a negative number after `with` in parentheses";
            extensions.push(selection(parser)?.ok_or_else(|| parser.expected("a term", advice))?);
        }
        if extensions.is_empty() {
            return Ok(Some(first));
        }
        Ok(Some(parser.finish(first.span, ExprKind::Own(Form::With(Box::new(first), extensions)))))
    }

    fn expression_advice(_: &Parser<'s>) -> &'static str {
        "an expression starts with a name, a literal, `(`, `{`, `this`, `copy`, `if`, `fun`, `let` \
         or `not`"
    }
}

impl<'s> Blocks<'s> for Boa {
    const DEFINING_WORDS: &'static [&'static str] = &[];

    fn block_form(block: Block<'s, Form<'s>>) -> Form<'s> {
        Form::Block(block)
    }
}

/// An operand of `with`, if one starts here. `copy` takes in all the rest of the term.
fn selection<'s>(parser: &mut Parser<'s>) -> Parsed<Option<Expr<'s>>> {
    let first = parser.peek().span;
    let own = if parser.accept("copy").is_some() {
        let advice = "put a function or a negative number after `copy` in parentheses";
        let original =
            parser.nested(Boa::atom)?.ok_or_else(|| parser.expected("a term", advice))?;
        Some(Form::Copy(Box::new(original)))
    } else if parser.accept("this").is_some() {
        Some(Form::This)
    } else if parser.accept("skip").is_some() {
        Some(Form::Object(Vec::new()))
    } else {
        parser.at("{").then(|| object(parser)).transpose()?
    };
    let subject = match own {
        Some(form) => Some(parser.finish(first, ExprKind::Own(form))),
        None => Boa::plain_atom(parser)?,
    };
    let Some(subject) = subject else { return Ok(None) };
    let mut labels = Vec::new();
    while parser.accept(".").is_some() {
        labels.push(parser.label("a field is selected as in `point.x`; numbers are integers")?);
    }
    Ok(Some(select(subject, labels)))
}

fn select<'s>(subject: Expr<'s>, labels: Vec<Label<'s>>) -> Expr<'s> {
    let Some(last) = labels.last() else { return subject };
    let span = subject.span.to(last.span);
    Expr { kind: ExprKind::Own(Form::Select(Box::new(subject), labels)), span }
}

fn object<'s>(parser: &mut Parser<'s>) -> Parsed<Form<'s>> {
    let (open, mut fields) = (parser.advance().span, Vec::new());
    while !parser.at("}") {
        let label = parser.label(OBJECT_FORM)?;
        parser.expect("=", OBJECT_FORM)?;
        fields.push((label, Boa::expression(parser)?));
        if parser.accept(",").is_none() {
            break;
        }
    }
    parser.close("}", open).map(|_| Form::Object(fields))
}
