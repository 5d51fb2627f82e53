//! The rules for expressions.

use uncol_source::Span;

use super::definitions::Defined;
use super::errors::chained;
use super::lexer::Kind;
use super::operators::Fixity;
use super::parser::{Parsed, Parser};
use super::{Constant, Expr, ExprKind, Operation, Operator, Qualifier};

const CONDITIONAL_FORM: &str = "a conditional is written `test -> yes ; no`, with both branches";

impl<'s> Parser<'s> {
    fn finish(&self, first: Span, kind: ExprKind<'s>) -> Expr<'s> {
        Expr { kind, span: self.since(first) }
    }

    pub fn expression(&mut self) -> Parsed<Expr<'s>> {
        self.nested(|parser| {
            let body = parser.conditional()?;
            if parser.accept("where").is_none() {
                return Ok(body);
            }
            let definitions = parser.definitions(&mut Defined::default())?;
            Ok(parser.finish(body.span, ExprKind::Where(Box::new(body), definitions)))
        })
    }

    fn conditional(&mut self) -> Parsed<Expr<'s>> {
        let (first, mut arms) = (self.token().span, Vec::new());
        loop {
            let last = self.operations(0)?;
            let Some(arrow) = self.accept("->") else {
                return Ok(match arms.is_empty() {
                    true => last,
                    false => self.finish(first, ExprKind::Conditional(arms, Box::new(last))),
                });
            };
            arms.push((last, self.nested(Self::conditional)?));
            self.expect(";", CONDITIONAL_FORM)
                .map_err(|error| error.also(arrow, "for this `->`"))?;
        }
    }

    /// The operator that is next, where an operand is due or else after one.
    fn operator(&self, is_prefix: bool) -> Option<Operator> {
        let Kind::Fixed(sign) = self.peek() else { return None };
        Operator::written(sign, is_prefix)
    }

    /// An expression whose operators between operands are all tighter than the level `floor`.
    fn operations(&mut self, floor: u8) -> Parsed<Expr<'s>> {
        let (mut left, mut ceiling) = match self.operator(true) {
            Some(prefix) => {
                let (sign, covered) = (self.advance().span, floor.max(prefix.level()));
                let operand = self.nested(|parser| parser.operations(covered))?;
                (self.finish(sign, ExprKind::Unary(prefix, sign, Box::new(operand))), covered)
            }
            None => (self.application()?, u8::MAX),
        };
        while let Some(operator) =
            self.operator(false).filter(|it| (floor + 1..=ceiling).contains(&it.level()))
        {
            left = self.run(left, operator)?;
            ceiling = operator.level() - 1;
        }
        Ok(left)
    }

    /// `left` with all that follows it at the level of `first`, the next operator.
    fn run(&mut self, left: Expr<'s>, first: Operator) -> Parsed<Expr<'s>> {
        let (start, sign, level) = (left.span, self.token().span, first.level());
        let next = |parser: &Self| parser.operator(false).filter(|it| it.level() == level);
        let kind = if first.fixity() == Fixity::Postfix {
            self.advance();
            ExprKind::Unary(first, sign, Box::new(left))
        } else {
            let mut rest = Vec::new();
            while let Some(operator) =
                next(self).filter(|_| rest.is_empty() || first.fixity() != Fixity::Alone)
            {
                let span = self.advance().span;
                rest.push(Operation { operator, span, operand: self.operations(level)? });
            }
            ExprKind::Operations(Box::new(left), rest)
        };
        match next(self) {
            Some(_) => Err(chained(first, sign, self.token().span)),
            None => Ok(self.finish(start, kind)),
        }
    }

    fn application(&mut self) -> Parsed<Expr<'s>> {
        let function = match self.operator(false) {
            Some(operator @ (Operator::Divide | Operator::Remainder)) => {
                Expr { kind: ExprKind::Operator(operator), span: self.advance().span }
            }
            _ => self.atom()?.ok_or_else(|| self.expected_expression())?,
        };
        let mut arguments = Vec::new();
        while let Some(argument) = self.atom()? {
            arguments.push(argument);
        }
        if arguments.is_empty() {
            return Ok(function);
        }
        Ok(self.finish(function.span, ExprKind::Apply(Box::new(function), arguments)))
    }

    fn atom(&mut self) -> Parsed<Option<Expr<'s>>> {
        let span = self.token().span;
        let kind = match self.peek() {
            Kind::Name => ExprKind::Name(self.name()),
            Kind::Constant(constant) => {
                self.advance();
                ExprKind::Constant(constant)
            }
            Kind::String => {
                let character = |it| Expr { kind: ExprKind::Constant(it), span };
                ExprKind::List(self.advance().characters().map(character).collect())
            }
            Kind::Fixed("(") => self.bracketed(")", Self::expression)?.kind,
            Kind::Fixed("[") => self.bracketed("]", |parser| parser.deepened(Self::list))?,
            _ => return Ok(None),
        };
        Ok(Some(self.finish(span, kind)))
    }

    /// What stands in square brackets, and the number of its generators, which nest like loops.
    fn list(&mut self) -> Parsed<(ExprKind<'s>, usize)> {
        if self.peek() == Kind::Fixed("]") {
            return Ok((ExprKind::Constant(Constant::Nil), 0));
        }
        let (first, mut qualifiers) = (self.nested(Self::conditional)?, Vec::new());
        while self.accept(";").is_some() {
            let generates =
                self.peek() == Kind::Name && self.tokens[self.next + 1].kind == Kind::Fixed("<-");
            let variable = generates.then(|| self.name());
            self.next += usize::from(generates);
            qualifiers.push(Qualifier { variable, expr: self.nested(Self::conditional)? });
        }
        if !qualifiers.is_empty() {
            let generators = qualifiers.iter().filter(|it| it.variable.is_some()).count();
            return Ok((ExprKind::Zf(Box::new(first), qualifiers), generators));
        }
        let mut elements = vec![first];
        while self.accept(",").is_some() {
            elements.push(self.nested(Self::conditional)?);
        }
        Ok((ExprKind::List(elements), 0))
    }
}
