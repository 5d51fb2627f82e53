//! The syntax tree. Runs of operators, suffixes, steps and `else if` arms are lists, so that a long
//! flat program makes a shallow tree. Modules and `rec=` are gone, as they are shorthand.

use uncol_source::Span;

use crate::program::{Binary, Constant, Mode, Unary};

#[derive(Clone, Copy)]
pub(crate) struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

pub(crate) struct Expr<'s> {
    pub form: Form<'s>,
    pub span: Span,
}

pub(crate) enum Form<'s> {
    Name(&'s str),
    Constant(Constant<'s>),
    Prefix(Unary, Box<Expr<'s>>),
    Delay(Box<Expr<'s>>),
    New(Box<Expr<'s>>),
    /// Operators of one level, which group to the left.
    Infix(Box<Expr<'s>>, Vec<(Binary, Span, Expr<'s>)>),
    /// `a : b : c`
    Conses(Vec<Expr<'s>>),
    Group(Vec<Expr<'s>>),
    Assign(Box<Expr<'s>>, Span, Box<Expr<'s>>),
    Chain(Box<Expr<'s>>, Vec<(Suffix<'s>, Span)>),
    Raise(Option<Box<Expr<'s>>>),
    If(Vec<(Expr<'s>, Expr<'s>)>, Box<Expr<'s>>),
    While(Box<Expr<'s>>, Box<Expr<'s>>),
    /// The lists of parameters, and the body.
    Function(Vec<Vec<Parameter<'s>>>, Box<Expr<'s>>),
    Rec(Name<'s>, Box<Expr<'s>>),
    Block(Vec<Step<'s>>, Box<Expr<'s>>),
}

pub(crate) enum Suffix<'s> {
    Call(Vec<Expr<'s>>),
    Select(u64),
    /// `?`
    Contents,
    /// `^`
    Pointee,
    Handle(Vec<Arm<'s>>),
}

pub(crate) struct Arm<'s> {
    pub tag: Option<Expr<'s>>,
    pub result: Expr<'s>,
}

#[derive(Clone, Copy)]
pub(crate) struct Parameter<'s> {
    pub mode: Mode,
    pub name: Name<'s>,
}

/// A binder, whose names hold for the rest of its block, or an expression before `;`.
pub(crate) enum Step<'s> {
    Run(Expr<'s>),
    /// Definitions that do not see each other.
    Define(Vec<(Parameter<'s>, Expr<'s>)>),
    Recursive(Vec<(Name<'s>, Expr<'s>)>),
    Storage(Storage, Vec<Name<'s>>),
    Exceptions(Vec<Name<'s>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    Variable,
    LocalCell,
    LastingCell,
}

impl<'s> Expr<'s> {
    /// This with one more suffix.
    pub(super) fn followed_by(self, suffix: Suffix<'s>, at: Span, span: Span) -> Self {
        let (head, mut suffixes) = match self.form {
            Form::Chain(head, suffixes) => (head, suffixes),
            _ => (Box::new(self), Vec::new()),
        };
        suffixes.push((suffix, at));
        Self { form: Form::Chain(head, suffixes), span }
    }
}
