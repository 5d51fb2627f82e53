//! The syntax tree. Runs of operators, arguments and `else if` arms are lists, so that a long
//! flat expression makes a shallow tree.

use uncol_functional::Operator;
use uncol_source::Span;

pub(crate) struct Item<'s> {
    /// The name that it defines.
    pub name: Option<&'s str>,
    /// Missing after a syntax error, when the item serves only to keep its name known.
    pub value: Option<Expr<'s>>,
}

pub(crate) struct Expr<'s> {
    pub kind: ExprKind<'s>,
    pub span: Span,
}

pub(crate) enum ExprKind<'s> {
    Int(i64),
    Bool(bool),
    Name(&'s str),
    /// Operators of one precedence, which associate to the left.
    Operations(Box<Expr<'s>>, Vec<Operation<'s>>),
    Apply(Box<Expr<'s>>, Vec<Expr<'s>>),
    If(Vec<Arm<'s>>, Box<Expr<'s>>),
    Fun(Box<Fun<'s>>),
}

pub(crate) struct Operation<'s> {
    pub operator: Operator,
    pub span: Span,
    pub operand: Expr<'s>,
}

/// `if condition then result else`
pub(crate) struct Arm<'s> {
    pub keyword: Span,
    pub condition: Expr<'s>,
    pub result: Expr<'s>,
}

/// `fun name (parameter : parameter_type) : result_type is body`
pub(crate) struct Fun<'s> {
    pub name: &'s str,
    pub parameter: &'s str,
    pub parameter_type: TypeExpr,
    pub result_type: TypeExpr,
    pub result_span: Span,
    pub body: Expr<'s>,
}

pub(crate) enum TypeExpr {
    Int,
    Bool,
    Arrow(Box<TypeExpr>, Box<TypeExpr>),
}
