//! Expressions and variables, which share their syntax.

use uncol_source::Diagnostic;

use super::{Parse, Parser};
use crate::syntax::Keyword;
use crate::syntax::ast::{
    Application, Arguments, Arithmetic, Expr, ExprKind, Former, Link, Operator, Relation, Selector,
};
use crate::syntax::token::Kind;

fn relation(kind: Kind) -> Option<Relation> {
    Some(match kind {
        Kind::Equal => Relation::Equal,
        Kind::NotEqual => Relation::NotEqual,
        Kind::Less => Relation::Less,
        Kind::LessOrEqual => Relation::LessOrEqual,
        Kind::Greater => Relation::Greater,
        Kind::GreaterOrEqual => Relation::GreaterOrEqual,
        _ => return None,
    })
}

fn adding_operator(kind: Kind) -> Option<Operator> {
    Some(Operator::Arithmetic(match kind {
        Kind::Word(Keyword::Or) => return Some(Operator::Or),
        Kind::Plus => Arithmetic::Add,
        Kind::Minus => Arithmetic::Subtract,
        Kind::Word(Keyword::Bor) => Arithmetic::BitOr,
        Kind::Word(Keyword::Bxor) => Arithmetic::BitXor,
        _ => return None,
    }))
}

fn multiplying_operator(kind: Kind) -> Option<Operator> {
    Some(Operator::Arithmetic(match kind {
        Kind::Word(Keyword::And) => return Some(Operator::And),
        Kind::Concat => return Some(Operator::Concat),
        Kind::Star => Arithmetic::Multiply,
        Kind::Slash => Arithmetic::Quotient,
        Kind::Word(Keyword::Mod) => Arithmetic::Remainder,
        Kind::Percent => Arithmetic::Divide,
        Kind::Word(Keyword::Band) => Arithmetic::BitAnd,
        Kind::Word(Keyword::Shl) => Arithmetic::ShiftLeft,
        Kind::Word(Keyword::Shr) => Arithmetic::ShiftRight,
        _ => return None,
    }))
}

fn former(kind: Kind) -> Option<Former> {
    Some(match kind {
        Kind::Word(Keyword::List) => Former::List,
        Kind::Word(Keyword::Prod) => Former::Prod,
        Kind::Word(Keyword::Sum) => Former::Sum,
        Kind::Word(Keyword::Pointer) => Former::Pointer,
        _ => return None,
    })
}

/// The value that the token `kind` is by itself.
fn constant(kind: Kind) -> Option<ExprKind> {
    use Keyword::{Clock, Readchar, Trychar};
    Some(match kind {
        Kind::Int(number) => ExprKind::Int(number),
        Kind::Real(number) => ExprKind::Real(number),
        Kind::Char(code) => ExprKind::Char(code),
        Kind::Text(text) => ExprKind::Text(text),
        Kind::Hash => ExprKind::Unit,
        Kind::Word(Keyword::True) => ExprKind::Bool(true),
        Kind::Word(Keyword::False) => ExprKind::Bool(false),
        Kind::Word(Keyword::Maxint) => ExprKind::Int(i32::MAX as u64),
        Kind::Word(Keyword::Eol) => ExprKind::Char(b'\n'.into()),
        Kind::Word(Keyword::Nil) => ExprKind::AnonymousStandard(Former::Pointer),
        Kind::Word(word @ (Clock | Readchar | Trychar)) => ExprKind::Builtin(word, Vec::new()),
        _ => return None,
    })
}

/// What the parentheses after a name hold.
enum Parentheses {
    Arguments(Arguments),
    Slice(Box<[Expr; 2]>),
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parse<Expr> {
        self.nested(|parser| {
            let start = parser.span();
            let first = parser.sum()?;
            let mut links = Vec::new();
            while !parser.is_at_pair(Kind::Equal, Kind::Greater) {
                let span = parser.span();
                let foreign = parser.foreign_relation();
                let Some(op) = foreign.or_else(|| relation(parser.kind())) else { break };
                if foreign.is_none() {
                    parser.bump();
                }
                links.push(Link { op, span, operand: parser.sum()? });
            }
            if links.is_empty() {
                return Ok(first);
            }
            Ok(Expr { kind: ExprKind::Relations(first.into(), links), span: parser.since(start) })
        })
    }

    fn sum(&mut self) -> Parse<Expr> {
        self.chain(adding_operator, |parser| parser.chain(multiplying_operator, Self::unary))
    }

    fn chain(
        &mut self,
        operator: fn(Kind) -> Option<Operator>,
        operand: fn(&mut Self) -> Parse<Expr>,
    ) -> Parse<Expr> {
        let start = self.span();
        let first = operand(self)?;
        // Most chains have one link, and a vector's usual first room is for four.
        let mut links = Vec::with_capacity(operator(self.kind()).is_some().into());
        while let Some(op) = operator(self.kind()) {
            links.push(Link { op, span: self.bump(), operand: operand(self)? });
        }
        if links.is_empty() {
            return Ok(first);
        }
        Ok(Expr { kind: ExprKind::Chain(first.into(), links), span: self.since(start) })
    }

    fn unary(&mut self) -> Parse<Expr> {
        let make = match self.kind() {
            Kind::Minus => ExprKind::Negate,
            Kind::Word(Keyword::Not) => ExprKind::Not,
            _ => return self.selection(),
        };
        let start = self.bump();
        let operand = self.nested(Self::unary)?;
        Ok(Expr { kind: make(operand.into()), span: self.since(start) })
    }

    /// An atom with its selectors.
    pub(super) fn selection(&mut self) -> Parse<Expr> {
        let start = self.span();
        let mut selectors = Vec::new();
        let base = match self.kind() {
            Kind::Name(_) => self.application(&mut selectors)?,
            Kind::Hole(text) => (self.hole(text, "a value or a variable", Self::expression)?)
                .unwrap_or(Expr { kind: ExprKind::Unfilled, span: start }),
            _ => Expr { kind: self.atom()?, span: self.since(start) },
        };
        while self.selector(&mut selectors)? {}
        if selectors.is_empty() {
            return Ok(base);
        }
        Ok(Expr { kind: ExprKind::Select(base.into(), selectors), span: self.since(start) })
    }

    /// Adds the selector here, if there is one.
    fn selector(&mut self, selectors: &mut Vec<Selector>) -> Parse<bool> {
        const INDEX: &str = "an element is written `list.(i)`, and a slice `list(i..j)`";
        let start = self.span();
        match (self.kind(), self.ahead(1).kind) {
            (Kind::Dot, Kind::Open) => {
                self.bump();
                let indices = self.some(Kind::Open, "x.(i)")?;
                selectors
                    .extend(indices.into_iter().map(|it| Selector::Index(it, self.since(start))));
            }
            (Kind::Dot, _) if self.is_at_bare_point() => {
                let note = "a Real needs a digit after its point, as in `5.0`";
                return Err(self.report(Diagnostic::error(start, "unexpected `.`").note(note)));
            }
            (Kind::Dot, _) => {
                self.bump();
                selectors.push(Selector::Field(self.name("x.field` or `x.(index)")?));
            }
            (Kind::Open, _) => {
                let bounds = self.enclosed(Kind::Open, "x(i..j)", |parser| {
                    let from = parser.expression()?;
                    if !parser.eat(Kind::DotDot) {
                        return Err(parser.expected("`..`", INDEX));
                    }
                    Ok(Box::new([from, parser.expression()?]))
                })?;
                selectors.push(Selector::Slice(bounds, self.since(start)));
            }
            (Kind::BracketOpen, _) => {
                let error = Diagnostic::error(self.span(), "unexpected `[`").note(INDEX);
                return Err(self.report(error.note("a call has its variables first: `P[x](u)`")));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// A name with its arguments. A slice in their place is added to `selectors`.
    fn application(&mut self, selectors: &mut Vec<Selector>) -> Parse<Expr> {
        let start = self.span();
        let path = self.path()?;
        let variables = (self.is_at(Kind::BracketOpen))
            .then(|| self.enclosed_list(Kind::BracketOpen, "P[x, y]", Self::expression))
            .transpose()?;
        let mut application = Application { path, variables, arguments: None };
        let mut span = self.since(start);
        if self.is_at(Kind::Open) {
            let opener = self.span();
            match self.enclosed(Kind::Open, "P(x, y)", Self::parentheses)? {
                Parentheses::Slice(bounds) => {
                    selectors.push(Selector::Slice(bounds, self.since(opener)))
                }
                Parentheses::Arguments(arguments) => {
                    application.arguments = Some(arguments);
                    span = self.since(start);
                }
            }
        }
        Ok(Expr { kind: ExprKind::Application(application.into()), span })
    }

    fn parentheses(&mut self) -> Parse<Parentheses> {
        let arguments = match (self.kind(), self.ahead(1).kind) {
            (Kind::Close, _) => Arguments::Values(Vec::new()),
            (Kind::Name(_), Kind::Colon) => {
                let variant = self.name("variant: value")?;
                self.bump();
                Arguments::Variant(variant, self.expression()?.into())
            }
            _ => {
                let first = self.expression()?;
                if self.eat(Kind::DotDot) {
                    let bounds = Box::new([first, self.expression()?]);
                    return Ok(Parentheses::Slice(bounds));
                } else if self.eat(Kind::Bar) {
                    Arguments::Repeat(Box::new([first, self.expression()?]))
                } else {
                    let mut values = vec![first];
                    while self.eat(Kind::Comma) {
                        values.push(self.expression()?);
                    }
                    Arguments::Values(values)
                }
            }
        };
        Ok(Parentheses::Arguments(arguments))
    }

    fn atom(&mut self) -> Parse<ExprKind> {
        if let Some(constant) = constant(self.kind()) {
            self.bump();
            return Ok(constant);
        }
        if let Some(former) = former(self.kind()) {
            self.bump();
            return self.anonymous(former);
        }
        match self.kind() {
            Kind::Open => Ok(ExprKind::Parenthesised(self.one(Kind::Open, "(x)")?.into())),
            Kind::Bar => {
                let opener = self.bump();
                let list = self.expression()?;
                self.close_bracket(Kind::Bar, opener)?;
                Ok(ExprKind::Length(list.into()))
            }
            Kind::Question => self.standard_value(),
            Kind::Word(word) => self.builtin(word),
            _ => Err(self.no_value()),
        }
    }

    fn no_value(&mut self) -> super::Failed {
        let note = match self.kind() {
            Kind::Bang => "write `not` to negate a condition",
            Kind::BracketOpen | Kind::Predicate => "a list is written `List(1, 2, 3)`",
            Kind::BlockOpen | Kind::Plus => "a number needs no `+`, and `(+` starts a block",
            Kind::Slash => "a comment is written `(* like this *)`",
            Kind::Dot => "a Real needs a digit before its point, as in `0.5`",
            _ if self.previous().kind == Keyword::Return.into() => {
                "this procedure has a result, which `return` must give"
            }
            _ => "a value is a constant, a variable or a call, or is made of those",
        };
        self.expected("a value", note)
    }

    fn builtin(&mut self, word: Keyword) -> Parse<ExprKind> {
        use Keyword as K;
        let form = format!("{}(...)", word.spelling());
        let parse: fn(&mut Self, Keyword, &str) -> Parse<ExprKind> = match word {
            K::Ref => |it, _, form| Ok(ExprKind::Ref(it.one(Kind::Open, form)?.into())),
            K::Value => {
                |it, _, _| Ok(ExprKind::Value(it.one(Kind::BracketOpen, "value[x]")?.into()))
            }
            K::Pointto => {
                |it, _, _| Ok(ExprKind::PointTo(it.one(Kind::BracketOpen, "pointto[x]")?.into()))
            }
            K::System => |it, _, form| it.some(Kind::Open, form).map(ExprKind::System),
            K::Is => |it, _, form| it.enclosed(Kind::Open, form, Self::is_operands),
            K::Abs
            | K::Floor
            | K::Ceil
            | K::Round
            | K::Sqrt
            | K::Exp
            | K::Ln
            | K::Sin
            | K::Cos
            | K::Arctan
            | K::Ic
            | K::Ci
            | K::It
            | K::Bt
            | K::Ti
            | K::Tb
            | K::Tr
            | K::Rt
            | K::Random
            | K::Rrandom => |it, word, form| {
                Ok(ExprKind::Builtin(word, it.enclosed_list(Kind::Open, form, Self::expression)?))
            },
            _ => return Err(self.no_value()),
        };
        self.bump();
        parse(self, word, &form)
    }

    fn is_operands(&mut self) -> Parse<ExprKind> {
        let value = self.expression()?;
        let variant = self.eat(Kind::Comma).then(|| self.name("is(x, variant)")).transpose()?;
        Ok(ExprKind::Is(value.into(), variant))
    }

    fn anonymous(&mut self, former: Former) -> Parse<ExprKind> {
        const SUM: &str = "Sum(1: value)";
        self.enclosed(Kind::Open, &format!("{former:?}(...)"), |parser| {
            let start = parser.span();
            match (former, parser.kind()) {
                (Former::Sum, Kind::Int(number)) => {
                    parser.bump();
                    parser.expect(Kind::Colon, SUM)?;
                    Ok(ExprKind::AnonymousSum(number, start, parser.expression()?.into()))
                }
                (Former::Sum, _) => {
                    let note =
                        format!("write `{SUM}`, or with the type's name `T(variant: value)`");
                    Err(parser.expected("a variant's number", note))
                }
                _ => match parser.parentheses()? {
                    Parentheses::Arguments(arguments) => Ok(ExprKind::Anonymous(former, arguments)),
                    Parentheses::Slice(_) => {
                        let error = Diagnostic::error(parser.since(start), "a range is no value");
                        Err(parser.report(error.note("`..` takes a slice of a list: `x(i..j)`")))
                    }
                },
            }
        })
    }

    fn standard_value(&mut self) -> Parse<ExprKind> {
        self.bump();
        self.expect(Kind::Minus, "?-Type")?;
        if let Some(former) = former(self.kind()) {
            self.bump();
            return Ok(ExprKind::AnonymousStandard(former));
        }
        Ok(ExprKind::Standard(self.ty()?.into()))
    }

    /// One expression, after `open` and up to its partner.
    pub(super) fn one(&mut self, open: Kind, form: &str) -> Parse<Expr> {
        self.enclosed(open, form, Self::expression)
    }

    /// One or more expressions, after `open` and up to its partner.
    pub(super) fn some(&mut self, open: Kind, form: &str) -> Parse<Vec<Expr>> {
        self.enclosed(open, form, |parser| parser.separated(Self::expression))
    }
}
