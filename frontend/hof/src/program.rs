//! A program with its names resolved. Evaluation goes from left to right.
//!
//! Everything is passed by value here. An argument by name or by need has become a suspension, and
//! one by variable an expression that gives *storage*: a variable, a cell or what a pointer names.

use cranelift_entity::{PrimaryMap, entity_impl};
use uncol_functional::Operator;
use uncol_source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term(u32);
entity_impl!(Term);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binding(u32);
entity_impl!(Binding);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Function(u32);
entity_impl!(Function);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Value,
    Name,
    Need,
    Var,
}

/// What a caller hands over for a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    Value,
    Suspension,
    Storage,
}

impl Mode {
    pub fn route(self) -> Route {
        match self {
            Self::Value => Route::Value,
            Self::Name | Self::Need => Route::Suspension,
            Self::Var => Route::Storage,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Constant<'s> {
    Integer(i64),
    Boolean(bool),
    Text(&'s str),
    Nil,
    Empty,
}

/// The values that an operation can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Integer,
    Boolean,
    Cons,
    /// A cons or `nil`.
    List,
    Group,
    Function,
    Suspension,
    Exception,
    Cell,
    Pointer,
    /// A cell, a pointer or `nil`.
    Reference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Negate,
    Not,
    Head,
    Tail,
    IsNil,
    Is(Class),
    /// The operand itself, if it is of this class.
    Expect(Class),
    /// The component of this number, from 1.
    Select(u64),
    Force,
    /// Runs a suspension, and neither uses nor stores its result.
    Evaluate,
    Print,
    Space,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Scalar(Operator),
    Alias,
}

pub(crate) enum Node<'s> {
    Constant(Constant<'s>),
    /// The value of a binding, or the storage that it stands for.
    Held(Binding),
    Closure(Function),
    /// Of a function without parameters.
    Suspension(Function),
    Unary(Unary, Term),
    Binary(Binary, Term, Term),
    /// The heads of conses, and last the tail of the last.
    Conses(Vec<Term>),
    Group(Vec<Term>),
    /// A function with the arguments for all its lists of parameters.
    Call(Function, Vec<Term>),
    /// A call of whatever the first term gives.
    Apply(Term, Vec<Argument>),
    If(Vec<(Term, Term)>, Term),
    While(Term, Term),
    Block(Vec<Step>, Term),
    /// What some storage holds.
    Read(Term),
    Assign {
        storage: Term,
        source: Term,
        /// Whether it gives the storage, and not `empty`.
        gives_cell: bool,
    },
    NewPointer,
    NewException(&'s str),
    Raise(Option<Term>),
    /// A term, and arms that each have perhaps a tag, and a result.
    Handle(Term, Vec<(Option<Term>, Term)>),
    /// The list of the integers on the standard input.
    Input,
    Fail(&'static str),
}

/// An argument for a function that shows only at run time how it takes it.
pub(crate) struct Argument {
    /// The functions that hold its code, if the routes share that.
    pub shared: Vec<Function>,
    /// What to pass by each route that the function may ask for. There is at least one.
    pub routes: Vec<(Route, Term)>,
}

pub(crate) enum Step {
    Run(Term),
    Bind(Binding, Term),
    /// Gives a binding new storage.
    Declare(Binding),
    /// The place of some functions. They see each other, and the bindings so far.
    Define(Vec<Function>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Value,
    /// Storage that dies with its block.
    Local,
    Lasting,
}

pub(crate) struct BindingData<'s> {
    pub name: &'s str,
    pub span: Span,
    pub role: Role,
}

pub(crate) struct FunctionData<'s> {
    pub name: Option<&'s str>,
    pub span: Span,
    /// Its lists of parameters: `fn x. fn y. e` is one function with two.
    pub stages: Vec<Vec<(Mode, Binding)>>,
    pub body: Term,
}

impl FunctionData<'_> {
    pub fn parameters(&self) -> impl Iterator<Item = (Mode, Binding)> {
        self.stages.iter().flatten().copied()
    }
}

#[derive(Default)]
pub(crate) struct Program<'s> {
    pub terms: PrimaryMap<Term, (Node<'s>, Span)>,
    pub bindings: PrimaryMap<Binding, BindingData<'s>>,
    pub functions: PrimaryMap<Function, FunctionData<'s>>,
}

impl<'s> Program<'s> {
    /// The whole program, which is the first function. It has no parameters.
    pub const MAIN: Function = Function(0);

    pub fn add(&mut self, node: Node<'s>, span: Span) -> Term {
        self.terms.push((node, span))
    }

    pub fn node(&self, term: Term) -> &Node<'s> {
        &self.terms[term].0
    }

    pub fn span(&self, term: Term) -> Span {
        self.terms[term].1
    }

    /// `result` after `steps`.
    pub fn block(&mut self, steps: Vec<Step>, result: Term) -> Term {
        if steps.is_empty() {
            result
        } else {
            self.add(Node::Block(steps, result), self.span(result))
        }
    }

    /// A function without parameters.
    pub fn thunk(&mut self, name: Option<&'s str>, body: Term, span: Span) -> Function {
        self.functions.push(FunctionData { name, span, stages: vec![Vec::new()], body })
    }

    /// The binding whose own storage `term` gives, if it is so simple.
    pub fn own_storage(&self, term: Term) -> Option<Binding> {
        let Node::Held(binding) = *self.node(term) else { return None };
        (self.bindings[binding].role != Role::Value).then_some(binding)
    }
}
