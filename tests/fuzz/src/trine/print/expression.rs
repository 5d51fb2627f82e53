//! Prints expressions, with the parentheses that the grammar needs and no others.

use super::{Printer, bracketed, field_name, qualifier};
use crate::trine::tree::*;

/// The levels of the grammar, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Relation,
    Sum,
    Term,
    Unary,
    Atom,
}

fn level(op: &Op) -> Level {
    match op {
        Op::Compare(_) => Level::Relation,
        Op::Or | Op::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => Level::Sum,
        Op::And | Op::Join | Op::Arithmetic(_) => Level::Term,
        Op::Negate | Op::Not | Op::Standard | Op::Int(..0) => Level::Unary,
        Op::Real(number) if number.is_sign_negative() => Level::Unary,
        _ => Level::Atom,
    }
}

fn relation_sign(relation: Relation) -> &'static str {
    match relation {
        Relation::Equal => "=",
        Relation::Unequal => "<>",
        Relation::Less => "<",
        Relation::AtMost => "<=",
        Relation::Greater => ">",
        Relation::AtLeast => ">=",
    }
}

fn arithmetic_sign(operator: Arithmetic) -> &'static str {
    match operator {
        Arithmetic::Add => "+",
        Arithmetic::Subtract => "-",
        Arithmetic::Multiply => "*",
        Arithmetic::Quotient => "/",
        Arithmetic::Remainder => "mod",
        Arithmetic::Divide => "%",
    }
}

impl Printer<'_> {
    pub(super) fn all(&mut self, exprs: &[Expr]) -> Vec<String> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    /// An expression whose type is given by its place. Every other type then goes unnamed.
    pub(super) fn in_context(&mut self, expr: &Expr) -> String {
        let keyword = match self.program.shape(expr.ty) {
            _ if expr.ty.0.is_multiple_of(2) || self.program.types[expr.ty.0].home.is_some() => "",
            Shape::Plain => "",
            Shape::List(_) => "List",
            Shape::Pointer(_) => "Pointer",
            Shape::Prod(_) => "Prod",
            Shape::Sum(_) => "Sum",
        };
        match expr.op {
            _ if keyword.is_empty() => self.expression(expr),
            Op::Standard if keyword == "Pointer" => "nil".to_owned(),
            Op::Standard => format!("?-{keyword}"),
            Op::Construct | Op::Repeat => format!("{keyword}({})", self.components(expr)),
            Op::Variant(number) => format!("Sum({}: {})", number + 1, self.components(expr)),
            _ => self.expression(expr),
        }
    }

    fn components(&mut self, expr: &Expr) -> String {
        let parts: Vec<String> = expr.operands.iter().map(|part| self.in_context(part)).collect();
        parts.join(if expr.op == Op::Repeat { " | " } else { ", " })
    }

    fn at_level(&mut self, least: Level, expr: &Expr) -> String {
        let text = self.expression(expr);
        if level(&expr.op) < least { format!("({text})") } else { text }
    }

    fn infix(&mut self, expr: &Expr, sign: &str) -> String {
        let own = level(&expr.op);
        let tighter = if own == Level::Sum { Level::Term } else { Level::Unary };
        let left = self.at_level(own, &expr.operands[0]);
        format!("{left} {sign} {}", self.at_level(tighter, &expr.operands[1]))
    }

    pub(super) fn expression(&mut self, expr: &Expr) -> String {
        let operands = &expr.operands[..];
        match &expr.op {
            Op::Int(i32::MAX) => "maxint".to_owned(),
            Op::Int(number) => number.to_string(),
            Op::Bool(truth) => truth.to_string(),
            Op::Char('\n') => "eol".to_owned(),
            Op::Char(character) => format!("'{character}'"),
            Op::Real(number) => format!("{number:?}"),
            Op::Text(text) => format!("\"{}\"", text.replace('"', "\"\"")),
            Op::Standard if expr.ty == UNIT => "#".to_owned(),
            Op::Standard => format!("?-{}", self.type_name(expr.ty)),
            Op::Variable(number) => format!("v{number}"),
            Op::Call(callee) => self.call(*callee, operands),
            Op::Element => {
                let list = self.at_level(Level::Atom, &operands[0]);
                format!("{list}.({})", self.expression(&operands[1]))
            }
            Op::Select(number) => {
                format!("{}.{}", self.at_level(Level::Atom, &operands[0]), field_name(*number))
            }
            Op::Slice => {
                let list = self.at_level(Level::Atom, &operands[0]);
                format!("{list}({})", self.all(&operands[1..]).join(" .. "))
            }
            Op::Ref => format!("ref({})", self.expression(&operands[0])),
            Op::PointTo => format!("pointto[{}]", self.expression(&operands[0])),
            Op::Construct | Op::Repeat => {
                format!("{}({})", self.type_name(expr.ty), self.components(expr))
            }
            Op::Variant(number) => {
                let name = self.type_name(expr.ty);
                format!("{name}({}: {})", field_name(*number), self.components(expr))
            }
            Op::Length => format!("|{}|", self.expression(&operands[0])),
            Op::Is(None) => format!("is({})", self.expression(&operands[0])),
            Op::Is(Some(number)) => {
                format!("is({}, {})", self.expression(&operands[0]), field_name(*number))
            }
            Op::Negate => format!("-{}", self.at_level(Level::Atom, &operands[0])),
            Op::Not => format!("not {}", self.at_level(Level::Unary, &operands[0])),
            Op::And => self.infix(expr, "and"),
            Op::Or => self.infix(expr, "or"),
            Op::Join => self.infix(expr, "++"),
            Op::Arithmetic(operator) => self.infix(expr, arithmetic_sign(*operator)),
            Op::Compare(relations) => {
                let mut text = self.at_level(Level::Sum, &operands[0]);
                for (&relation, operand) in relations.iter().zip(&operands[1..]) {
                    let operand = self.at_level(Level::Sum, operand);
                    text += &format!(" {} {operand}", relation_sign(relation));
                }
                text
            }
            Op::Builtin(Builtin::Open(name)) => {
                format!("{name}({})", self.all(operands).join(", "))
            }
            Op::Builtin(builtin) => {
                let name = format!("{builtin:?}").to_lowercase();
                format!("{name}({})", self.all(operands).join(", "))
            }
            Op::Litter => {
                self.has_litter = true;
                format!("Litter({})", self.expression(&operands[0]))
            }
        }
    }

    fn call(&mut self, callee: usize, operands: &[Expr]) -> String {
        let procedure = &self.program.procedures[callee];
        let (variables, values) = operands.split_at(procedure.variables.len());
        let values: Vec<String> = values.iter().map(|value| self.in_context(value)).collect();
        let variables = bracketed('[', &self.all(variables), ']');
        format!("{}P{callee}{variables}{}", qualifier(procedure.home), bracketed('(', &values, ')'))
    }
}
