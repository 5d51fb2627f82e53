//! The forms of the two languages. In Poly no type is written.

use uncol_source::Span;

use crate::syntax;

pub(crate) type Expr<'s> = syntax::Expr<'s, Form<'s>>;

pub(crate) enum Form<'s> {
    /// `fun name : type => body`
    Fun(Box<Binding<'s>>),
    /// `rec name : type is body`
    Rec(Box<Binding<'s>>),
    /// The empty list, with the type of its elements.
    Nil(Option<Written>),
    Pair(Box<[Expr<'s>; 2]>),
    /// `fst` for 0 and `snd` for 1, with the word's place.
    Half(usize, Span, Box<Expr<'s>>),
    Match(Box<Match<'s>>),
    /// The item `:quit`.
    Quit,
}

pub(crate) struct Binding<'s> {
    pub name: &'s str,
    pub ty: Option<Written>,
    pub body: Expr<'s>,
}

/// `match subject with [element] => empty | head :: tail => cell`
pub(crate) struct Match<'s> {
    pub subject: Expr<'s>,
    pub element: Option<Written>,
    pub empty: Expr<'s>,
    pub head: &'s str,
    pub tail: &'s str,
    pub cell: Expr<'s>,
}

/// A type in the source, with each constructor after its parts, so that it is flat.
pub(crate) struct Written {
    pub postfix: Vec<super::Structure<()>>,
    pub span: Span,
}
