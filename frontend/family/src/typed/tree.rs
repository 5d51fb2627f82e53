//! The forms of the three languages. Each grammar makes only its own.

use uncol_source::Span;

use crate::syntax::{self, Block, Label};

pub(crate) type Expr<'s> = syntax::Expr<'s, Form<'s>>;

pub(crate) enum Form<'s> {
    Fun(Box<Fun<'s>>),
    Not(Box<Expr<'s>>),
    Block(Block<'s, Form<'s>>),
    /// A record or an object.
    Record(Vec<Member<'s>>),
    Select(Box<Expr<'s>>, Vec<Selector<'s>>),
    This,
    /// `e as S as T`
    As(Box<Expr<'s>>, Vec<TypeExpr<'s>>),
    /// The right side of the item `type name = ...`
    Type(TypeExpr<'s>),
}

/// `fun name (parameter : parameter_type) : result is body`, or without `name` and `result`
/// `fun parameter : parameter_type -> body`
pub(crate) struct Fun<'s> {
    pub name_and_result: Option<(&'s str, TypeExpr<'s>)>,
    pub parameter: &'s str,
    pub parameter_type: TypeExpr<'s>,
    pub body: Expr<'s>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// A record's field, which never changes.
    Field,
    /// An object's field, which can be assigned.
    Val,
    Method,
}

pub(crate) struct Member<'s> {
    pub role: Role,
    pub label: Label<'s>,
    /// A method's type.
    pub declared: Option<TypeExpr<'s>>,
    pub value: Expr<'s>,
}

/// `.label` or `#label`
pub(crate) struct Selector<'s> {
    pub calls: bool,
    pub label: Label<'s>,
}

pub(crate) struct TypeExpr<'s> {
    pub kind: TypeKind<'s>,
    pub span: Span,
}

pub(crate) enum TypeKind<'s> {
    Int,
    Bool,
    Name(&'s str),
    Arrow(Box<TypeExpr<'s>>, Box<TypeExpr<'s>>),
    Record(Vec<(Role, Label<'s>, TypeExpr<'s>)>),
}

impl<'s> Expr<'s> {
    /// This expression followed by `selectors`, if there are any.
    pub fn select(self, selectors: Vec<Selector<'s>>) -> Self {
        let Some(last) = selectors.last() else { return self };
        let span = self.span.to(last.label.span);
        Self { kind: syntax::ExprKind::Own(Form::Select(Box::new(self), selectors)), span }
    }
}
