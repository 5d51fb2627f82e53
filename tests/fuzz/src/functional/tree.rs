//! The tree of a functional program.

use std::rc::Rc;

/// A name, by its number. Names are used again, so that one hides another.
pub type Name = usize;

/// The language that a tree is printed in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    MiniMl,
    MiniHaskell,
    Sasl,
}

impl Dialect {
    pub fn is_lazy(self) -> bool {
        self != Self::MiniMl
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Arrow(Rc<Type>, Rc<Type>),
    List(Rc<Type>),
    Pair(Rc<Type>, Rc<Type>),
}

impl Type {
    /// The type of a function from this type to `result`.
    pub fn to(&self, result: &Self) -> Self {
        Self::Arrow(Rc::new(self.clone()), Rc::new(result.clone()))
    }

    /// The types of a function's parameter and result.
    pub fn sides(&self) -> Option<(&Self, &Self)> {
        if let Self::Arrow(parameter, result) = self { Some((parameter, result)) } else { None }
    }
}

#[derive(Clone, Debug)]
pub enum Op {
    Int(i64),
    Bool(bool),
    Name(Name),
    /// One of `+ - * / % = <`.
    Binary(char),
    If,
    Fun {
        name: Name,
        parameter: Name,
    },
    Apply,
    Nil,
    Cons,
    Pair,
    /// `fst` or `snd`.
    Half(usize),
    /// Its operands are the subject and the arms for an empty list and for a cell.
    Match {
        head: Name,
        tail: Name,
    },
    /// A value that sees itself.
    Rec(Name),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub ty: Type,
    pub op: Op,
    pub operands: Rc<[Expr]>,
}

impl Expr {
    pub fn new(ty: Type, op: Op, operands: impl Into<Rc<[Self]>>) -> Self {
        Self { ty, op, operands: operands.into() }
    }

    pub fn int(number: i64) -> Self {
        Self::new(Type::Int, Op::Int(number), [])
    }

    pub fn binary(self, sign: char, right: Self) -> Self {
        let ty = if matches!(sign, '=' | '<') { Type::Bool } else { Type::Int };
        Self::new(ty, Op::Binary(sign), [self, right])
    }

    pub fn mentions(&self, name: Name) -> bool {
        matches!(self.op, Op::Name(own) if own == name)
            || self.operands.iter().any(|operand| operand.mentions(name))
    }

    pub fn apply(self, argument: Self) -> Self {
        let result = self.ty.sides().map_or(Type::Int, |(_, result)| result.clone());
        Self::new(result, Op::Apply, [self, argument])
    }
}

/// A definition, or without a name an expression. Each takes one line.
#[derive(Clone, Debug)]
pub struct Item {
    pub name: Option<Name>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub dialect: Dialect,
    pub items: Vec<Item>,
}
