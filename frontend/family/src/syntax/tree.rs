//! The syntax tree, over the forms `F` that only one language has. Runs of operators, arguments
//! and `else if` arms are lists, so that a long flat expression makes a shallow tree.

use uncol_source::Span;

pub(crate) struct Item<'s, F> {
    /// The name that it defines.
    pub name: Option<&'s str>,
    /// Missing after a syntax error, when the item serves only to keep its name known.
    pub value: Option<Expr<'s, F>>,
}

pub(crate) struct Expr<'s, F> {
    pub kind: ExprKind<'s, F>,
    pub span: Span,
}

pub(crate) enum ExprKind<'s, F> {
    Int(i64),
    Bool(bool),
    Name(&'s str),
    /// A first operand and at least one more, with operators of one level. Whether they group to
    /// the left or to the right is for the checker to know.
    Operations(Box<Expr<'s, F>>, Vec<Operation<'s, F>>),
    Apply(Box<Expr<'s, F>>, Vec<Expr<'s, F>>),
    If(Vec<Arm<'s, F>>, Box<Expr<'s, F>>),
    Own(F),
}

/// An operator with its right operand.
pub(crate) struct Operation<'s, F> {
    pub sign: &'static str,
    pub span: Span,
    pub operand: Expr<'s, F>,
}

/// `if condition then result else`
pub(crate) struct Arm<'s, F> {
    pub keyword: Span,
    pub condition: Expr<'s, F>,
    pub result: Expr<'s, F>,
}

/// The name of a field or a method, where it is written.
#[derive(Clone, Copy)]
pub(crate) struct Label<'s> {
    pub name: &'s str,
    pub span: Span,
}
