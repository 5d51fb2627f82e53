//! Prints a tree as SASL, where a pair is a cell like any other, and each function has a name.

use std::fmt::{Display, Formatter, Result};

use crate::functional::tree::{Expr, Op};

/// Prints as an atom.
pub struct Sasl<'a>(pub &'a Expr);

impl Display for Sasl<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let operand = |number: usize| Sasl(&self.0.operands[number]);
        match self.0.op {
            Op::Int(i64::MIN) => write!(f, "({} - 1)", i64::MIN + 1),
            Op::Int(number @ ..0) => write!(f, "({number})"),
            Op::Int(number) => write!(f, "{number}"),
            Op::Bool(truth) => write!(f, "{}", if truth { "TRUE" } else { "FALSE" }),
            Op::Nil => write!(f, "[]"),
            Op::Name(name) => write!(f, "x{name}"),
            Op::Binary('/') => write!(f, "({} div {})", operand(0), operand(1)),
            Op::Binary('%') => write!(f, "({} rem {})", operand(0), operand(1)),
            Op::Binary(sign) => write!(f, "({} {sign} {})", operand(0), operand(1)),
            Op::Cons | Op::Pair => write!(f, "({} : {})", operand(0), operand(1)),
            Op::Half(number) => write!(f, "({} {})", ["hd", "tl"][number], operand(0)),
            Op::If => write!(f, "({} -> {} ; {})", operand(0), operand(1), operand(2)),
            Op::Apply => write!(f, "({} {})", operand(0), operand(1)),
            Op::Rec(name) => write!(f, "(x{name} where x{name} = {})", operand(0)),
            Op::Fun { name, .. } => write!(f, "(x{name} where {})", Clause(name, self.0)),
            Op::Match { head, tail } => {
                let (subject, if_empty, otherwise) = (operand(0), operand(1), operand(2));
                write!(
                    f,
                    "(m {subject} where m [] = {if_empty} ; m (x{head} : x{tail}) = {otherwise})"
                )
            }
        }
    }
}

/// A function under this name, with the parameters of those directly within it.
struct Clause<'a>(usize, &'a Expr);

impl Display for Clause<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "x{}", self.0)?;
        let (mut body, mut parameters) = (self.1, Vec::new());
        // In one clause, two equal parameters would ask for equal arguments.
        while let Op::Fun { name, parameter } = body.op
            && (parameters.is_empty() || !body.mentions(name) && !parameters.contains(&parameter))
        {
            write!(f, " x{parameter}")?;
            parameters.push(parameter);
            body = &body.operands[0];
        }
        write!(f, " = {}", Sasl(body))
    }
}
