//! Parses by recursive descent. After an error it goes on at the next `;;`.

mod errors;

use uncol_functional::Operator;
use uncol_source::{Diagnostic, FileId, Sources, Span};

use crate::MAX_NESTING;
use crate::syntax::{Arm, Expr, ExprKind, Fun, Item, Operation, TypeExpr};
use crate::token::{Kind, Token, tokenise};

/// The operators, from loosest to tightest.
const LEVELS: [[(Kind, Operator); 2]; 3] = [
    [(Kind::Equal, Operator::Equal), (Kind::Less, Operator::Less)],
    [(Kind::Plus, Operator::Add), (Kind::Minus, Operator::Subtract)],
    [(Kind::Star, Operator::Multiply), (Kind::Slash, Operator::Divide)],
];
/// The level whose operators do not associate.
const COMPARISONS: usize = 0;

const FUN_FORM: &str = "a function is written `fun f (x : int) : int is ...`";
const IF_FORM: &str = "a conditional is written `if ... then ... else ...`, with both branches";
const LET_FORM: &str = "a definition is written `let name = ...`; parameters and recursion come \
                        from `fun f (x : int) : int is ...`";

type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(crate) fn parse<'s>(
    sources: &'s Sources,
    file: FileId,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Item<'s>> {
    let text = sources[file].text();
    let mut parser = Parser { text, tokens: tokenise(text, file), at: 0, depth: 0 };
    let mut items = Vec::new();
    while parser.peek().kind != Kind::End {
        let start = parser.at;
        match parser.item() {
            Ok(item) => items.push(item),
            Err(error) => {
                diagnostics.push(*error);
                parser.recover(start, &mut items);
            }
        }
    }
    items
}

struct Parser<'s> {
    text: &'s str,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
}

impl<'s> Parser<'s> {
    fn peek(&self) -> Token {
        self.tokens[self.at]
    }

    fn spelling(&self, token: Token) -> &'s str {
        &self.text[token.span.range()]
    }

    fn advance(&mut self) -> Token {
        let token = self.peek();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    fn accept(&mut self, kind: Kind) -> Option<Token> {
        (self.peek().kind == kind).then(|| self.advance())
    }

    fn expect(&mut self, kind: Kind, what: &str, form: &str) -> Parsed<Token> {
        self.accept(kind).ok_or_else(|| self.expected(what, form))
    }

    fn name(&mut self, what: &str, form: &str) -> Parsed<&'s str> {
        let token = self.expect(Kind::Name, what, form)?;
        Ok(self.spelling(token))
    }

    /// The span from `first` to the last token taken.
    fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Skips the item that began at `start`, keeping the names that it may have defined.
    fn recover(&mut self, start: usize, items: &mut Vec<Item<'s>>) {
        while !matches!(self.advance().kind, Kind::ItemEnd | Kind::End) {}
        let mut is_defining = false;
        for &token in &self.tokens[start..self.at] {
            if is_defining && token.kind == Kind::Name {
                items.push(Item { name: Some(self.spelling(token)), value: None });
            } else {
                is_defining = token.kind == Kind::Let;
            }
        }
    }

    fn item(&mut self) -> Parsed<Item<'s>> {
        let mut name = None;
        if self.accept(Kind::Let).is_some() {
            name = Some(self.name("a name", LET_FORM)?);
            self.expect(Kind::Equal, "`=`", LET_FORM)?;
        }
        let value = Some(self.expression()?);
        match self.peek().kind {
            Kind::End => {}
            Kind::Let if name.is_some() => {}
            _ => _ = self.expect(Kind::ItemEnd, "`;;`", "end each item with `;;`")?,
        }
        Ok(Item { name, value })
    }

    fn expression(&mut self) -> Parsed<Expr<'s>> {
        self.nested(|parser| parser.operations(0))
    }

    fn operations(&mut self, level: usize) -> Parsed<Expr<'s>> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let first = self.operations(level + 1)?;
        let mut rest: Vec<Operation<'s>> = Vec::new();
        while let Some(&(_, operator)) = operators.iter().find(|it| it.0 == self.peek().kind) {
            if let (COMPARISONS, Some(earlier)) = (level, rest.first()) {
                return Err(self.chained_comparison(earlier.span));
            }
            let span = self.advance().span;
            rest.push(Operation { operator, span, operand: self.operations(level + 1)? });
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(Expr { span: self.since(first.span), kind: ExprKind::Operations(Box::new(first), rest) })
    }

    fn operand(&mut self) -> Parsed<Expr<'s>> {
        let first = self.peek();
        let kind = match first.kind {
            Kind::If => self.conditional()?,
            Kind::Fun => self.function()?,
            Kind::Minus => {
                self.advance();
                let advice = "`-` makes only a negative literal; to negate `x`, write `0 - x`";
                let digits = self.expect(Kind::Numeral, "a numeral", advice)?;
                self.integer("-", digits, first.span)?
            }
            _ => return self.application(),
        };
        Ok(Expr { kind, span: self.since(first.span) })
    }

    fn application(&mut self) -> Parsed<Expr<'s>> {
        let function = self.atom()?.ok_or_else(|| self.missing_expression())?;
        let mut arguments = Vec::new();
        while let Some(argument) = self.atom()? {
            arguments.push(argument);
        }
        if matches!(self.peek().kind, Kind::If | Kind::Fun) {
            return Err(self.open_form_as_argument());
        }
        if arguments.is_empty() {
            return Ok(function);
        }
        let span = self.since(function.span);
        Ok(Expr { kind: ExprKind::Apply(Box::new(function), arguments), span })
    }

    fn atom(&mut self) -> Parsed<Option<Expr<'s>>> {
        let first = self.peek();
        if !matches!(first.kind, Kind::Name | Kind::Numeral | Kind::True | Kind::False | Kind::Open)
        {
            return Ok(None);
        }
        let kind = match self.advance().kind {
            Kind::Name => ExprKind::Name(self.spelling(first)),
            Kind::Numeral => self.integer("", first, first.span)?,
            Kind::Open => {
                let inner = self.expression()?;
                self.close(first)?;
                inner.kind
            }
            truth => ExprKind::Bool(truth == Kind::True),
        };
        Ok(Some(Expr { kind, span: self.since(first.span) }))
    }

    fn close(&mut self, open: Token) -> Parsed<Token> {
        self.expect(Kind::Close, "`)`", "close the parenthesis")
            .map_err(|error| Box::new(error.also(open.span, "opened here")))
    }

    fn integer(&self, sign: &str, digits: Token, start: Span) -> Parsed<ExprKind<'s>> {
        let number = format!("{sign}{}", self.spelling(digits)).parse();
        number.map(ExprKind::Int).map_err(|_| errors::too_large(start.to(digits.span)))
    }

    fn conditional(&mut self) -> Parsed<ExprKind<'s>> {
        let mut arms = Vec::new();
        while let Some(Token { span: keyword, .. }) = self.accept(Kind::If) {
            let condition = self.expression_before(Kind::Then, "then", keyword)?;
            let result = self.expression_before(Kind::Else, "else", keyword)?;
            arms.push(Arm { keyword, condition, result });
        }
        Ok(ExprKind::If(arms, Box::new(self.expression()?)))
    }

    /// An expression and the keyword after it, in the conditional that starts at `opening`.
    fn expression_before(&mut self, kind: Kind, keyword: &str, opening: Span) -> Parsed<Expr<'s>> {
        let start = self.at;
        let expr = self.expression()?;
        self.accept(kind).map(|_| expr).ok_or_else(|| self.missing_keyword(keyword, opening, start))
    }

    fn function(&mut self) -> Parsed<ExprKind<'s>> {
        self.advance();
        let name = self.name("the function's name", FUN_FORM)?;
        self.expect(Kind::Open, "`(`", FUN_FORM)?;
        let parameter = self.name("the parameter's name", FUN_FORM)?;
        self.expect(Kind::Colon, "`:` and the parameter's type", FUN_FORM)?;
        let parameter_type = self.type_expr()?;
        self.expect(Kind::Close, "`)`", "a function has one parameter; nest functions for more")?;
        self.expect(Kind::Colon, "`:` and the result's type", FUN_FORM)?;
        let result_start = self.peek().span;
        let result_type = self.type_expr()?;
        let result_span = self.since(result_start);
        self.expect(Kind::Is, "`is`", FUN_FORM)?;
        let body = self.expression()?;
        let function = Fun { name, parameter, parameter_type, result_type, result_span, body };
        Ok(ExprKind::Fun(Box::new(function)))
    }

    fn type_expr(&mut self) -> Parsed<TypeExpr> {
        self.nested(|parser| {
            let left = parser.type_atom()?;
            if parser.accept(Kind::Arrow).is_none() {
                return Ok(left);
            }
            Ok(TypeExpr::Arrow(Box::new(left), Box::new(parser.type_expr()?)))
        })
    }

    fn type_atom(&mut self) -> Parsed<TypeExpr> {
        if self.accept(Kind::Int).is_some() {
            Ok(TypeExpr::Int)
        } else if self.accept(Kind::Bool).is_some() {
            Ok(TypeExpr::Bool)
        } else if let Some(open) = self.accept(Kind::Open) {
            let inner = self.type_expr()?;
            self.close(open).map(|_| inner)
        } else {
            Err(self.missing_type())
        }
    }
}
