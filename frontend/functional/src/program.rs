//! The core language, with names resolved. Evaluation goes from left to right.
//!
//! Types only choose representations. Any expression may stand where another type is due, and is
//! boxed or unboxed without a check, so the frontend must know, or ask with a [`Guard`] or an
//! [`Expr::Expect`], what a value of [`Type::ANY`] holds. An expression that is there for its
//! effect gives `false`.

use cranelift_entity::{PrimaryMap, entity_impl};
use uncol_source::{FileId, Span};

use crate::{Shape, Shapes, Type, Types};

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

/// An operator on two integers, unless it says otherwise. Both operands are always evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// The remainder, with the sign of the left. A zero divisor is a run-time error.
    Remainder,
    /// Whether they differ.
    NotEqual,
    /// Whether the left is less or equal.
    LessOrEqual,
    /// Whether the left is greater.
    Greater,
    /// Whether the left is greater or equal.
    GreaterOrEqual,
    /// The sum. Overflow is a run-time error.
    CheckedAdd,
    /// The difference. Overflow is a run-time error.
    CheckedSubtract,
    /// The product. Overflow is a run-time error.
    CheckedMultiply,
    /// The quotient toward zero. Overflow and a zero divisor are run-time errors.
    CheckedDivide,
    /// Whether both of two truth values hold.
    And,
    /// Whether either of two truth values holds.
    Or,
    /// Whether two records of mutable shapes are the same one.
    Same,
}

/// Something that a program does to the world. In a lazy program, effects stand only in
/// statements, and in functions that those call by name and with all their arguments; but a
/// failure may be reported anywhere.
#[derive(Clone, Debug)]
pub enum Effect {
    /// Writes a text.
    WriteText(String),
    /// Writes an integer in decimal.
    WriteInt(Box<Expr>),
    /// Writes `true` or `false`.
    WriteBool(Box<Expr>),
    /// Writes the byte that an integer from 0 to 255 stands for.
    WriteByte(Box<Expr>),
    /// Lets what has been written appear, unless that is a tiny part of all output.
    Publish,
    /// Starts the report of a run-time error. What is written next is its message.
    BeginFailure,
    /// Ends that report, and the program.
    EndFailure,
}

/// A test in a [`Clause`].
#[derive(Clone, Debug)]
pub enum Guard {
    /// That a truth value holds.
    Holds(Expr),
    /// That a value has a shape.
    Is {
        /// The value, which is evaluated.
        subject: Expr,
        /// The shape, which may be one of the built-in ones.
        shape: Shape,
        /// Variables for its first so many fields, which later guards and the result can use.
        fields: Vec<Variable>,
    },
}

/// A result, with the tests that choose it.
#[derive(Clone, Debug)]
pub struct Clause {
    /// Tried in order, until one fails.
    pub guards: Vec<Guard>,
    /// The result if none fails.
    pub result: Expr,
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
    /// The first clause whose guards all pass, or else the last expression.
    Match {
        /// The clauses.
        clauses: Vec<Clause>,
        /// The result when no clause is chosen.
        otherwise: Box<Expr>,
        /// The type of all results.
        ty: Type,
    },
    /// Definitions, each visible to the later ones, and the expression that uses them.
    Let(Vec<(Variable, Expr)>, Box<Expr>),
    /// Definitions that all see one another, and the expression that uses them. In an eager
    /// program they are all functions.
    LetRecursive(Vec<(Variable, Expr)>, Box<Expr>),
    /// Expressions that are evaluated in turn and dropped, then the one that gives the value.
    Sequence(Vec<Expr>, Box<Expr>),
    /// A condition, and what is evaluated again and again while it holds.
    While(Box<Expr>, Box<Expr>),
    /// A new record of this shape, with a value for each field.
    Record(Shape, Vec<Expr>),
    /// Records of a shape with two fields, each the second field of the one before: their first
    /// fields, and the second field of the last.
    Chain(Shape, Vec<Expr>, Box<Expr>),
    /// The field of this number, of a record that has this shape.
    Field(Box<Expr>, Shape, usize),
    /// Gives a field another value.
    SetField {
        /// The record.
        record: Box<Expr>,
        /// Its shape, which is mutable.
        shape: Shape,
        /// The field's number.
        index: usize,
        /// The new value.
        value: Box<Expr>,
    },
    /// The same value, taken to have this type. It says how a function in an `ANY` is called.
    As(Box<Expr>, Type),
    /// The same value if it has a shape, and else a run-time error.
    Expect {
        /// The value.
        value: Box<Expr>,
        /// The shape that it must have.
        shape: Shape,
        /// The error's message.
        message: String,
        /// Where the error is reported.
        span: Span,
    },
    /// A run-time error with this message.
    Fail(String, Span),
    /// An effect, with its place.
    Effect(Effect, Span),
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
    /// As [`Expr::LetRecursive`], for the rest of the program.
    DefineRecursive(Vec<(Variable, Expr)>),
    /// Evaluates an expression for its effects.
    Run(Expr),
}

/// When definitions, arguments and the fields of records are evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// At once. A function must be called at a type that has `INT` and `BOOL` just where its own
    /// has; calling an `ANY` passes and gives `ANY`.
    #[default]
    Eager,
    /// When first needed, and at most once; but fields of type `INT` or `BOOL` at once. A function
    /// may be called at any type, so polymorphic values can have the type `ANY`.
    Lazy,
}

/// The span of library code, whose errors are reported at the program's last call.
pub fn nowhere(file: FileId) -> Span {
    Span { file, start: u32::MAX, end: u32::MAX }
}

/// A whole program.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Its types.
    pub types: Types,
    /// Its variables.
    pub variables: PrimaryMap<Variable, VariableData>,
    /// Its function expressions. Each stands in one place.
    pub lambdas: PrimaryMap<LambdaId, Lambda>,
    /// What it does, in order, each with its place in the source.
    pub statements: Vec<(Statement, Span)>,
    /// The shapes of its records.
    pub shapes: Shapes,
    /// When it evaluates.
    pub strategy: Strategy,
    /// In a language that lets any value be applied: a function of the main program with two
    /// parameters, which gets a value that is no function, and the argument.
    pub apply_other: Option<Variable>,
}

impl Program {
    /// A new variable.
    pub fn variable(&mut self, name: &str, ty: Type) -> Variable {
        self.variables.push(VariableData { name: name.to_owned(), ty })
    }

    /// A curried function of `parameters`, which has no name for itself; without any, just `body`.
    pub fn function(
        &mut self,
        name: &str,
        parameters: &[Variable],
        (mut body, mut result): (Expr, Type),
        span: Span,
    ) -> Expr {
        for &parameter in parameters.iter().rev() {
            let ty = self.types.function(self.variables[parameter].ty, result);
            let itself = self.variable(name, ty);
            let lambda = Lambda { name: name.to_owned(), itself, parameter, result, body, span };
            (body, result) = (Expr::Lambda(self.lambdas.push(lambda)), ty);
        }
        body
    }
}

impl Expr {
    /// This function applied to `arguments`, at least one.
    pub fn apply(self, arguments: impl Into<Vec<Self>>, span: Span) -> Self {
        Self::Apply { function: Box::new(self), arguments: arguments.into(), span }
    }

    /// This as the left operand of `operator`.
    pub fn operate(self, operator: Operator, operand: Self, span: Span) -> Self {
        let operation = Operation { operator, span, operand };
        match self {
            Self::Operations(first, mut operations) => {
                operations.push(operation);
                Self::Operations(first, operations)
            }
            first => Self::Operations(Box::new(first), vec![operation]),
        }
    }

    /// `yes` if this holds, and else `no`.
    pub fn choose(self, yes: Self, no: Self, ty: Type) -> Self {
        Self::If { arms: vec![(self, yes)], otherwise: Box::new(no), ty }
    }

    /// The opposite of this truth value.
    pub fn negated(self) -> Self {
        self.choose(Self::Bool(false), Self::Bool(true), Type::BOOL)
    }
}

impl From<Variable> for Expr {
    fn from(variable: Variable) -> Self {
        Self::Variable(variable)
    }
}
