//! The syntax tree. Runs of operators, arguments, arms and list cells are lists, so that a long
//! flat expression makes a shallow tree.

use cranelift_entity::entity_impl;
use uncol_source::Span;

use super::Operator;

pub(crate) struct Tree<'s> {
    pub prelude_public: Vec<Definition<'s>>,
    pub prelude_private: Vec<Definition<'s>>,
    /// Those of all the `def` items.
    pub definitions: Vec<Definition<'s>>,
    pub expressions: Vec<Expr<'s>>,
    /// The first name that is neither the prelude's nor an earlier phrase's.
    pub first_own: NameId,
}

/// One occurrence of a name. They are numbered in the order of the text, the prelude's first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NameId(u32);
entity_impl!(NameId);

#[derive(Clone, Copy)]
pub(crate) struct Name<'s> {
    pub id: NameId,
    pub text: &'s str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Constant {
    Int(i64),
    Bool(bool),
    Char(u8),
    Nil,
}

pub(crate) enum Definition<'s> {
    /// The clauses of a function, or one without parameters.
    Named(Name<'s>, Vec<Clause<'s>>),
    /// A list definition, with the place of its pattern.
    List(Pattern<'s>, Span, Expr<'s>),
}

pub(crate) struct Clause<'s> {
    pub parameters: Vec<Pattern<'s>>,
    pub body: Expr<'s>,
}

pub(crate) enum Pattern<'s> {
    Name(Name<'s>),
    Constant(Constant),
    /// Some heads, and the tail after the last.
    Cells(Vec<Self>, Box<Self>),
}

pub(crate) struct Expr<'s> {
    pub kind: ExprKind<'s>,
    pub span: Span,
}

pub(crate) enum ExprKind<'s> {
    Constant(Constant),
    Name(Name<'s>),
    /// `div` or `rem` as a function.
    Operator(Operator),
    /// A list in brackets, or a string.
    List(Vec<Expr<'s>>),
    Apply(Box<Expr<'s>>, Vec<Expr<'s>>),
    /// A prefix or postfix operator with its place, and its operand.
    Unary(Operator, Span, Box<Expr<'s>>),
    /// A first operand and at least one more, with operators of one level.
    Operations(Box<Expr<'s>>, Vec<Operation<'s>>),
    /// Conditions with their results, and the result when none holds.
    Conditional(Vec<(Expr<'s>, Expr<'s>)>, Box<Expr<'s>>),
    Where(Box<Expr<'s>>, Vec<Definition<'s>>),
    Zf(Box<Expr<'s>>, Vec<Qualifier<'s>>),
}

/// An operator with its right operand.
pub(crate) struct Operation<'s> {
    pub operator: Operator,
    pub span: Span,
    pub operand: Expr<'s>,
}

/// A generator if it has a variable, and else a filter.
pub(crate) struct Qualifier<'s> {
    pub variable: Option<Name<'s>>,
    pub expr: Expr<'s>,
}

impl<'s> Pattern<'s> {
    /// Its names, from the left.
    pub fn names(&self) -> Vec<Name<'s>> {
        let (mut names, mut pending) = (Vec::new(), vec![self]);
        while let Some(pattern) = pending.pop() {
            match pattern {
                Self::Name(name) => names.push(*name),
                Self::Constant(_) => {}
                Self::Cells(heads, last) => pending.extend(heads.iter().chain([&**last]).rev()),
            }
        }
        names
    }
}

impl<'s> Definition<'s> {
    /// The names that it defines.
    pub fn names(&self) -> Vec<Name<'s>> {
        match self {
            Self::Named(name, _) => vec![*name],
            Self::List(pattern, ..) => pattern.names(),
        }
    }
}
