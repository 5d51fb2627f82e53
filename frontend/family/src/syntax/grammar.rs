//! The rules for expressions, by recursive descent. A language overrides those in which it differs.

use super::{Arm, Expr, ExprKind, Item, Kind, Lexicon, Operation, Parsed, Parser};

const IF_FORM: &str = "a conditional is written `if ... then ... else ...`, with both branches";

/// The operators of one precedence.
pub(crate) enum Level {
    /// Any number may follow each other.
    Run(&'static [&'static str]),
    /// They do not associate.
    Comparison(&'static [&'static str]),
}

impl Level {
    fn has(&self, sign: &str) -> bool {
        let (Self::Run(signs) | Self::Comparison(signs)) = self;
        signs.contains(&sign)
    }
}

pub(crate) trait Grammar<'s>: Sized {
    /// The forms of expression that are the language's own.
    type Form;

    const LEXICON: &'static Lexicon;
    /// The binary operators, from loosest to tightest.
    const LEVELS: &'static [Level];
    /// The words that start an open form, which needs parentheses as an argument.
    const OPEN_WORDS: &'static [&'static str];
    /// The advice for a faulty definition.
    const DEFINITION_FORM: &'static str = "a definition is written `let name = ...`";

    /// An operand that starts with a word or sign of the language's own, if one starts here.
    fn form(parser: &mut Parser<'s>) -> Parsed<Option<Self::Form>>;

    /// The advice for a place where an expression is due and none starts.
    fn expression_advice(parser: &Parser<'s>) -> &'static str;

    /// A definition or an expression, with the `;;` after it.
    fn item(parser: &mut Parser<'s>) -> Parsed<Item<'s, Self::Form>> {
        let name = Self::defined_name(parser)?;
        let value = Some(Self::expression(parser)?);
        if name.is_none() || !parser.at("let") {
            parser.end_item()?;
        }
        Ok(Item { name, value })
    }

    /// Takes `let name =` if it is next.
    fn defined_name(parser: &mut Parser<'s>) -> Parsed<Option<&'s str>> {
        if parser.accept("let").is_none() {
            return Ok(None);
        }
        let name = parser.name("a name", Self::DEFINITION_FORM)?;
        parser.expect("=", Self::DEFINITION_FORM)?;
        Ok(Some(name))
    }

    fn expression(parser: &mut Parser<'s>) -> Parsed<Expr<'s, Self::Form>> {
        parser.nested(|parser| Self::operations(parser, 0))
    }

    /// An expression whose operators are all of the level `loosest` or tighter.
    fn operations(parser: &mut Parser<'s>, loosest: usize) -> Parsed<Expr<'s, Self::Form>> {
        let operator = |parser: &Parser<'s>| match parser.peek().kind {
            Kind::Fixed(sign) => Some((sign, Self::LEVELS.iter().position(|it| it.has(sign))?)),
            _ => None,
        };
        let mut left = Self::operand(parser)?;
        while let Some((_, level)) = operator(parser).filter(|&(_, level)| level >= loosest) {
            let mut rest: Vec<Operation<'s, Self::Form>> = Vec::new();
            while let Some((sign, _)) = operator(parser).filter(|&(_, next)| next == level) {
                if let (Level::Comparison(_), Some(first)) = (&Self::LEVELS[level], rest.first()) {
                    return Err(parser.chained_comparison(first.span));
                }
                let span = parser.advance().span;
                rest.push(Operation { sign, span, operand: Self::operations(parser, level + 1)? });
            }
            left = parser.finish(left.span, ExprKind::Operations(Box::new(left), rest));
        }
        Ok(left)
    }

    /// The operand of a prefix operator that is looser than the level `loosest`.
    fn prefixed(parser: &mut Parser<'s>, loosest: usize) -> Parsed<Box<Expr<'s, Self::Form>>> {
        parser.nested(|parser| Self::operations(parser, loosest)).map(Box::new)
    }

    fn operand(parser: &mut Parser<'s>) -> Parsed<Expr<'s, Self::Form>> {
        let first = parser.peek().span;
        let kind = if let Some(form) = Self::form(parser)? {
            ExprKind::Own(form)
        } else if parser.at("if") {
            Self::conditional(parser)?
        } else if parser.at("-") {
            ExprKind::Int(parser.integer()?)
        } else {
            return Self::application(parser);
        };
        Ok(parser.finish(first, kind))
    }

    fn application(parser: &mut Parser<'s>) -> Parsed<Expr<'s, Self::Form>> {
        let function = Self::required_atom(parser)?;
        Self::arguments(parser, function)
    }

    /// `function` applied to the atoms that follow, if any do.
    fn arguments(
        parser: &mut Parser<'s>,
        function: Expr<'s, Self::Form>,
    ) -> Parsed<Expr<'s, Self::Form>> {
        let mut arguments = Vec::new();
        while let Some(argument) = Self::atom(parser)? {
            arguments.push(argument);
        }
        if Self::OPEN_WORDS.iter().any(|word| parser.at(word)) {
            return Err(parser.open_form_as_argument());
        }
        if arguments.is_empty() {
            return Ok(function);
        }
        Ok(parser.finish(function.span, ExprKind::Apply(Box::new(function), arguments)))
    }

    fn required_atom(parser: &mut Parser<'s>) -> Parsed<Expr<'s, Self::Form>> {
        let atom = Self::atom(parser)?;
        atom.ok_or_else(|| parser.expected("an expression", Self::expression_advice(parser)))
    }

    /// What may stand as an argument, if it starts here.
    fn atom(parser: &mut Parser<'s>) -> Parsed<Option<Expr<'s, Self::Form>>> {
        Self::plain_atom(parser)
    }

    /// A name, a literal or an expression in parentheses, if one starts here.
    fn plain_atom(parser: &mut Parser<'s>) -> Parsed<Option<Expr<'s, Self::Form>>> {
        let Some(open) = parser.accept("(") else { return parser.leaf() };
        let inner = Self::expression(parser)?;
        parser.close(")", open)?;
        Ok(Some(parser.finish(open, inner.kind)))
    }

    fn conditional(parser: &mut Parser<'s>) -> Parsed<ExprKind<'s, Self::Form>> {
        let mut arms = Vec::new();
        while let Some(keyword) = parser.accept("if") {
            let condition = parser.before(Self::expression, "then", keyword, IF_FORM)?;
            let result = parser.before(Self::then_branch, "else", keyword, IF_FORM)?;
            arms.push(Arm { keyword, condition, result });
        }
        Ok(ExprKind::If(arms, Box::new(Self::else_branch(parser)?)))
    }

    fn then_branch(parser: &mut Parser<'s>) -> Parsed<Expr<'s, Self::Form>> {
        Self::expression(parser)
    }

    fn else_branch(parser: &mut Parser<'s>) -> Parsed<Expr<'s, Self::Form>> {
        Self::expression(parser)
    }
}
