//! The rules for operators, chains and the atoms that bind no name.

use uncol_functional::Operator;

use super::errors::{IF_FORM, OPERAND, WHILE_FORM};
use super::{Arm, Expr, Form, Kind, Parsed, Parser, Suffix};
use crate::program::{Binary, Class, Constant, Unary};

/// An operator that groups to the left, with its level. A higher level binds tighter.
fn infix(sign: &str) -> Option<(Binary, usize)> {
    let (operator, level) = match sign {
        "or" => (Operator::Or, 0),
        "and" => (Operator::And, 1),
        "alias" => return Some((Binary::Alias, 2)),
        "eqn" => (Operator::Equal, 2),
        "diffn" => (Operator::NotEqual, 2),
        "less" => (Operator::Less, 2),
        "leq" => (Operator::LessOrEqual, 2),
        "gr" => (Operator::Greater, 2),
        "geq" => (Operator::GreaterOrEqual, 2),
        "+" => (Operator::CheckedAdd, 3),
        "-" => (Operator::CheckedSubtract, 3),
        "*" => (Operator::CheckedMultiply, 4),
        "div" => (Operator::CheckedDivide, 4),
        "rem" => (Operator::Remainder, 4),
        _ => return None,
    };
    Some((Binary::Scalar(operator), level))
}

fn prefix(word: &str) -> Option<Unary> {
    Some(match word {
        "-" => Unary::Negate,
        "not" => Unary::Not,
        "hd" => Unary::Head,
        "tl" => Unary::Tail,
        "eqnil" => Unary::IsNil,
        "force" => Unary::Force,
        "isnbr" => Unary::Is(Class::Integer),
        "isbool" => Unary::Is(Class::Boolean),
        "islist" => Unary::Is(Class::List),
        "isgrp" => Unary::Is(Class::Group),
        "isfct" => Unary::Is(Class::Function),
        _ => return None,
    })
}

pub(super) fn is_prefix(word: &str) -> bool {
    prefix(word).is_some() || matches!(word, "delay" | "new")
}

impl<'s> Parser<'s> {
    /// An expression that ends at a `;`.
    pub(super) fn statement(&mut self) -> Parsed<Expr<'s>> {
        let first = self.start();
        let mut parts = vec![self.operations(0)?];
        while self.accept(":").is_some() {
            parts.push(self.operations(0)?);
        }
        let left = match <[_; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => self.finish(first, Form::Conses(parts)),
        };
        let Some(sign) = self.accept(":=") else { return Ok(left) };
        let source = self.nested(Self::statement)?;
        Ok(self.finish(first, Form::Assign(Box::new(left), sign, Box::new(source))))
    }

    /// An expression whose operators are all of the level `loosest` or tighter.
    fn operations(&mut self, loosest: usize) -> Parsed<Expr<'s>> {
        let mut left = self.operand()?;
        let mut rest = Vec::new();
        while let Some((operator, level)) = infix(self.fixed_ahead(0)).filter(|it| it.1 >= loosest)
        {
            rest.push((operator, self.advance(), self.operations(level + 1)?));
        }
        if !rest.is_empty() {
            left = self.finish(left.span, Form::Infix(Box::new(left), rest));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr<'s>> {
        let word = self.opening();
        if !is_prefix(word) {
            return self.chain();
        }
        let (first, operand) = (self.advance(), Box::new(self.nested(Self::operand)?));
        let form = match prefix(word) {
            Some(operator) => Form::Prefix(operator, operand),
            None if word == "delay" => Form::Delay(operand),
            None => Form::New(operand),
        };
        Ok(self.finish(first, form))
    }

    fn chain(&mut self) -> Parsed<Expr<'s>> {
        let (first, around) = (self.start(), std::mem::replace(&mut self.deepest, self.depth));
        let mut chain = self.atom()?.ok_or_else(|| self.expected("an expression", OPERAND))?;
        loop {
            let at = self.peek().span;
            let Some(suffix) = self.suffix()? else { break };
            chain = chain.followed_by(suffix, self.since(at), self.since(first));
        }
        self.deepest = self.deepest.max(around);
        Ok(chain)
    }

    fn suffix(&mut self) -> Parsed<Option<Suffix<'s>>> {
        Ok(Some(if self.peek().kind == Kind::Selector {
            let selector = self.advance();
            Suffix::Select(self.spelling(selector)[1..].parse().unwrap_or(u64::MAX))
        } else if self.accept("?").is_some() {
            Suffix::Contents
        } else if self.accept("^").is_some() {
            Suffix::Pointee
        } else if self.fixed_ahead(0) == "[" {
            self.reach(self.deepest + 1)?;
            let (open, arms) = (self.advance(), self.list(Self::arm)?);
            self.expect("]", open, "commas separate the arms of a handler")?;
            Suffix::Handle(arms)
        } else if let Some(open) = self.accept("(") {
            let is_empty = self.fixed_ahead(0) == ")";
            let arguments = if is_empty { Vec::new() } else { self.list(Self::expression)? };
            self.expect(")", open, "close the parenthesis")?;
            Suffix::Call(arguments)
        } else {
            return Ok(self.atom()?.map(|argument| Suffix::Call(vec![argument])));
        }))
    }

    fn arm(&mut self) -> Parsed<Arm<'s>> {
        let tag = (self.fixed_ahead(0) != "=>").then(|| self.expression()).transpose()?;
        let advice = "a handler is written `e [tag => result]`, or for a bare `T` `e [=> result]`";
        self.accept("=>").ok_or_else(|| self.expected("`=>`", advice))?;
        Ok(Arm { tag, result: self.expression()? })
    }

    /// An atom, if one starts here.
    fn atom(&mut self) -> Parsed<Option<Expr<'s>>> {
        if self.held_back.is_some() {
            return Ok(self.held_back.take());
        }
        let span = self.peek().span;
        let spelling = self.spelling(span);
        let constant = match self.peek().kind {
            Kind::Name => {
                return Ok(Some(Expr { form: Form::Name(spelling), span: self.advance() }));
            }
            Kind::Number => Constant::Integer(spelling.parse().map_err(|_| self.too_large())?),
            Kind::Text => Constant::Text(spelling.trim_matches('"')),
            Kind::Fixed(truth @ ("true" | "false")) => Constant::Boolean(truth == "true"),
            Kind::Fixed("nil") => Constant::Nil,
            Kind::Fixed("empty") => Constant::Empty,
            _ => return Ok(self.compound()?.map(|form| self.finish(span, form))),
        };
        Ok(Some(Expr { form: Form::Constant(constant), span: self.advance() }))
    }

    fn compound(&mut self) -> Parsed<Option<Form<'s>>> {
        Ok(Some(if let Some(open) = self.accept("(") {
            let inner = self.expression()?;
            let advice = match self.fixed_ahead(0) {
                "," => "a list of arguments is no value; a group is written `<a, b>`",
                _ => "close the parenthesis",
            };
            self.expect(")", open, advice).map(|_| inner.form)?
        } else if let Some(open) = self.accept("<") {
            let parts = self.list(Self::expression)?;
            if parts.len() < 2 {
                let advice = "a group has at least two components; to compare, write `less`";
                return Err(self.missing(&[","], open, advice));
            }
            self.expect(">", open, "a group is written `<a, b, c>`").map(|_| Form::Group(parts))?
        } else if self.accept("T").is_some() {
            let Some(open) = self.accept("[") else { return Ok(Some(Form::Raise(None))) };
            let tag = Box::new(self.expression()?);
            self.expect(
                "]",
                open,
                "`T[tag]` raises; to handle a bare `T` at once, write `(T)[...]`",
            )?;
            Form::Raise(Some(tag))
        } else if let Some(keyword) = self.accept("while") {
            let condition = Box::new(self.expression()?);
            self.expect("do", keyword, WHILE_FORM)?;
            let body = Box::new(self.expression()?);
            self.expect("od", keyword, WHILE_FORM).map(|_| Form::While(condition, body))?
        } else if self.fixed_ahead(0) == "if" {
            self.conditional()?
        } else {
            return self.binding_form();
        }))
    }

    fn conditional(&mut self) -> Parsed<Form<'s>> {
        let mut arms = Vec::new();
        while let Some(keyword) = self.accept("if") {
            let condition = self.expression()?;
            self.expect("then", keyword, IF_FORM)?;
            let arm = (condition, self.expression()?);
            if let Some(end) = self.accept("fi") {
                let nothing = Expr { form: Form::Constant(Constant::Empty), span: end };
                let closed = Form::If(vec![arm], Box::new(nothing));
                if arms.is_empty() {
                    return Ok(closed);
                }
                // It only starts the last `else` branch, which may go on after `fi`.
                self.held_back = Some(self.finish(keyword, closed));
                break;
            }
            self.accept("else").ok_or_else(|| self.missing_else(keyword))?;
            arms.push(arm);
        }
        Ok(Form::If(arms, Box::new(self.expression()?)))
    }
}
