//! The core language: eager, evaluated from left to right, with names resolved.

use cranelift_entity::{PrimaryMap, entity_impl};
use uncol_source::Span;

use crate::{Type, Types};

/// One binding of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(u32);
entity_impl!(Variable);

/// A function expression of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LambdaId(u32);
entity_impl!(LambdaId);

/// What is known of a variable.
#[derive(Clone, Debug)]
pub struct VariableData {
    /// Its name in the source.
    pub name: String,
    /// Its type.
    pub ty: Type,
}

/// A function of one parameter.
#[derive(Clone, Debug)]
pub struct Lambda {
    /// The name that a chain of calls shows.
    pub name: String,
    /// Stands for the function in its own body.
    pub itself: Variable,
    /// Stands for the argument.
    pub parameter: Variable,
    /// The type of the body.
    pub result: Type,
    /// What a call evaluates.
    pub body: Expr,
    /// The whole expression.
    pub span: Span,
}

/// An operator on two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// The sum, which wraps.
    Add,
    /// The difference, which wraps.
    Subtract,
    /// The product, which wraps.
    Multiply,
    /// The quotient toward zero, which wraps. A zero divisor is a run-time error.
    Divide,
    /// Whether they are equal.
    Equal,
    /// Whether the left is less.
    Less,
}

/// An operator with its right operand.
#[derive(Clone, Debug)]
pub struct Operation {
    /// The operator.
    pub operator: Operator,
    /// Where its failure is reported.
    pub span: Span,
    /// The right operand.
    pub operand: Expr,
}

/// An expression.
#[derive(Clone, Debug)]
pub enum Expr {
    /// An integer.
    Int(i64),
    /// A truth value.
    Bool(bool),
    /// The value of a variable.
    Variable(Variable),
    /// A function, closed over the variables in scope.
    Lambda(LambdaId),
    /// A first operand, and operations applied to it in turn.
    Operations(Box<Expr>, Vec<Operation>),
    /// A function applied to arguments in turn: each call comes before the next argument.
    Apply {
        /// The function.
        function: Box<Expr>,
        /// The arguments, at least one.
        arguments: Vec<Expr>,
        /// Where the calls are reported.
        span: Span,
    },
    /// The first arm whose condition holds, or else the last expression.
    If {
        /// The conditions, each with its result.
        arms: Vec<(Expr, Expr)>,
        /// The result when no condition holds.
        otherwise: Box<Expr>,
        /// The type of all results.
        ty: Type,
    },
}

/// A step of the main program.
#[derive(Clone, Debug)]
pub enum Statement {
    /// Gives a variable its value for the rest of the program.
    Define(Variable, Expr),
    /// Writes a text.
    WriteText(String),
    /// Writes an integer in decimal.
    WriteInt(Expr),
    /// Writes `true` or `false`.
    WriteBool(Expr),
}

/// A whole program.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Its types.
    pub types: Types,
    /// Its variables.
    pub variables: PrimaryMap<Variable, VariableData>,
    /// Its function expressions, each after those that lie within it.
    pub lambdas: PrimaryMap<LambdaId, Lambda>,
    /// What it does, in order, each with its place in the source.
    pub statements: Vec<(Statement, Span)>,
}
