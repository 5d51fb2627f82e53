//! Local definitions, `let x = a in b`, and sequences, `a ; b`, for the languages that have them.
//!
//! Both reach as far right as they can, so any mixture of them is one flat list of steps.

use uncol_source::Span;

use super::{Expr, ExprKind, Grammar, Item, Parsed, Parser};

pub(crate) struct Block<'s, F> {
    pub steps: Vec<Step<'s, F>>,
    pub result: Box<Expr<'s, F>>,
}

/// `let name = value in`, or without a name `value ;`
pub(crate) struct Step<'s, F> {
    pub name: Option<&'s str>,
    pub value: Expr<'s, F>,
}

pub(crate) trait Blocks<'s>: Grammar<'s> {
    /// The words that start an item which may follow a definition without `;;`.
    const DEFINING_WORDS: &'static [&'static str];

    fn block_form(block: Block<'s, Self::Form>) -> Self::Form;

    /// An expression that ends at a `;`.
    fn statement(parser: &mut Parser<'s>) -> Parsed<Expr<'s, Self::Form>> {
        Self::operations(parser, 0)
    }

    /// For [`Grammar::item`]. What starts as a definition is an expression if `in` follows.
    fn block_item(parser: &mut Parser<'s>) -> Parsed<Item<'s, Self::Form>> {
        let (first, is_separated) = (parser.peek().span, parser.follows_item_end());
        let mut name = Self::defined_name(parser)?;
        let mut value = Self::expression(parser)?;
        if name.is_some() && parser.at("in") {
            if !is_separated {
                let advice = "end the definition before it with `;;`, or put it in parentheses";
                let error = parser.expected("`;;`", advice);
                return Err(Box::new(error.also(first, "this `let` makes an expression")));
            }
            parser.advance();
            let block = Self::block(parser, vec![Step { name: name.take(), value }])?;
            value = Self::block_expr(parser, first, block);
        }
        if name.is_some() { Self::end_definition(parser) } else { parser.end_item() }?;
        Ok(Item { name, value: Some(value) })
    }

    fn end_definition(parser: &mut Parser<'s>) -> Parsed<()> {
        let goes_on = Self::DEFINING_WORDS.iter().any(|word| parser.at(word));
        if goes_on { Ok(()) } else { parser.end_item() }
    }

    /// For [`Grammar::expression`].
    fn block_expression(parser: &mut Parser<'s>) -> Parsed<Expr<'s, Self::Form>> {
        let first = parser.peek().span;
        let block = Self::block(parser, Vec::new())?;
        Ok(Self::block_expr(parser, first, block))
    }

    /// For [`Grammar::form`], where `let` is next.
    fn local_definition(parser: &mut Parser<'s>) -> Parsed<Self::Form> {
        Self::block(parser, Vec::new()).map(Self::block_form)
    }

    /// The rest of a block that starts with `steps`.
    fn block(
        parser: &mut Parser<'s>,
        mut steps: Vec<Step<'s, Self::Form>>,
    ) -> Parsed<Block<'s, Self::Form>> {
        const LOCAL_FORM: &str = "a local definition is written `let name = ... in ...`";
        parser.nested(|parser| {
            loop {
                let keyword = parser.peek().span;
                let name = Self::defined_name(parser)?;
                let value = match name {
                    Some(_) => parser.before(Self::expression, "in", keyword, LOCAL_FORM)?,
                    None => Self::statement(parser)?,
                };
                if name.is_none() && parser.accept(";").is_none() {
                    return Ok(Block { steps, result: Box::new(value) });
                }
                steps.push(Step { name, value });
            }
        })
    }

    fn block_expr(
        parser: &Parser<'s>,
        first: Span,
        block: Block<'s, Self::Form>,
    ) -> Expr<'s, Self::Form> {
        if block.steps.is_empty() {
            return *block.result;
        }
        parser.finish(first, ExprKind::Own(Self::block_form(block)))
    }
}
