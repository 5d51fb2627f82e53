//! The syntax tree. Chains of operators and of selectors are flat, so its depth is the source's
//! nesting and not its length.

use uncol_source::Span;

use super::{Keyword, Symbol};

/// A name at one place.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// A name within boxes: `Outer'Inner'name`.
#[derive(Debug)]
pub struct Path {
    pub boxes: Vec<Name>,
    pub name: Name,
}

impl Path {
    pub fn span(&self) -> Span {
        self.boxes.first().unwrap_or(&self.name).span.to(self.name.span)
    }
}

/// A whole source. A system is a block with processes among its definitions and no statements.
#[derive(Debug)]
pub struct Program {
    pub block: Block,
    /// Whether it is a file of definitions alone, whose procedures C may call.
    pub is_library: bool,
    /// Its first token.
    pub start: Span,
    /// The fillings that only one procedure uses, each with the place of that one's name.
    pub owned_fillings: Vec<(Span, Span)>,
}

#[derive(Debug, Default)]
pub struct Block {
    pub definitions: Vec<Definition>,
    pub statements: Vec<Stmt>,
}

#[derive(Debug)]
pub enum Definition {
    Type(Name, Type),
    Variables(Group),
    Channels(Group),
    Procedure(Procedure),
    /// A procedure without parameters that runs beside the others of its system.
    Process(Procedure),
    Box(BoxDefinition),
    Instance(Instance),
}

/// Names with one type: `a, b: T`.
#[derive(Debug)]
pub struct Group {
    pub names: Vec<Name>,
    pub ty: Type,
}

#[derive(Debug)]
pub struct Procedure {
    pub name: Name,
    pub is_traced: bool,
    pub variables: Vec<Group>,
    pub values: Vec<Group>,
    pub result: Option<(Mode, Type)>,
    pub body: Vec<Stmt>,
    /// The name in `external "name"`, which stands in the place of statements.
    pub external: Option<Name>,
    /// The word `end`.
    pub end: Span,
}

impl Procedure {
    /// One without parameters, a result or statements.
    pub fn named(name: Name) -> Self {
        let (variables, values, result, body, external) = Default::default();
        Self { name, is_traced: false, variables, values, result, body, external, end: name.span }
    }
}

/// How a parameter or a result is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Value,
    Variable,
}

#[derive(Debug)]
pub struct BoxDefinition {
    pub name: Name,
    /// The formal types of a polybox.
    pub formals: Option<Vec<Name>>,
    pub definitions: Vec<Definition>,
    /// The last token before its `end`.
    pub end: Span,
}

#[derive(Debug)]
pub struct Instance {
    pub name: Name,
    pub polybox: Path,
    pub actuals: Vec<Type>,
}

#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind {
    Int,
    Bool,
    Char,
    Real,
    List(Box<Type>),
    Pointer(Box<Type>),
    Prod(Vec<Group>),
    Sum(Vec<Group>),
    Named(Path),
    Unfilled(Symbol),
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    /// `skip`, or a predicate.
    Skip,
    Wait,
    Stop,
    Abort(Option<Expr>),
    Return(Option<Expr>),
    Call(Application),
    Unfilled,
    Assign(Vec<Expr>, Vec<Expr>),
    Swap(Box<[Expr; 2]>),
    Block(Block),
    /// The groups of guards, which `&` separates.
    If(Vec<Vec<Guarded<Expr>>>),
    Do(Vec<Vec<Guarded<Expr>>>),
    /// A `co`, or a communication alone.
    Communicate(Vec<Guarded<Communication>>),
    Read(Vec<Expr>),
    Write(Vec<Expr>),
    System(Vec<Expr>),
    /// The variable and the file's name.
    File(FileOp, Box<[Expr; 2]>),
    /// The line and the file's name.
    Append(Box<[Expr; 2]>),
    Dispose(Expr),
    Trace(Vec<Name>, Option<Expr>),
    /// The variables and the values.
    Graphics(Vec<Expr>, Vec<Expr>),
    /// An expression alone, at a prompt.
    Show(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileOp {
    Load,
    Dump,
    LoadPage,
    DumpPage,
}

#[derive(Debug)]
pub struct Guarded<G> {
    pub guard: G,
    pub body: Vec<Stmt>,
}

#[derive(Debug)]
pub struct Communication {
    pub channel: Name,
    pub is_send: bool,
    /// The value to send, or the variable that receives.
    pub operand: Expr,
}

/// A value or a variable; the checker tells which.
#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Int(u64),
    Real(f64),
    Bool(bool),
    Char(u16),
    Text(Symbol),
    /// `#`.
    Unit,
    /// `?-T`.
    Standard(Box<Type>),
    /// `?-List` and its like, and `nil`.
    AnonymousStandard(Former),
    Unfilled,
    /// A variable, a call or a named constructor.
    Application(Box<Application>),
    /// `List(..)`, `Prod(..)` or `Pointer(..)`.
    Anonymous(Former, Arguments),
    /// `Sum(i: u)`, with the place of `i`.
    AnonymousSum(u64, Span, Box<Expr>),
    Parenthesised(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expr>, Vec<Link<Operator>>),
    Relations(Box<Expr>, Vec<Link<Relation>>),
    Select(Box<Expr>, Vec<Selector>),
    Length(Box<Expr>),
    Is(Box<Expr>, Option<Name>),
    Ref(Box<Expr>),
    Value(Box<Expr>),
    PointTo(Box<Expr>),
    System(Vec<Expr>),
    Builtin(Keyword, Vec<Expr>),
}

/// A way to make a type of others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Former {
    List,
    Prod,
    Sum,
    Pointer,
}

/// A name with what follows it in brackets and in parentheses.
#[derive(Debug)]
pub struct Application {
    pub path: Path,
    pub variables: Option<Vec<Expr>>,
    pub arguments: Option<Arguments>,
}

#[derive(Debug)]
pub enum Arguments {
    /// `(u, v, ...)`.
    Values(Vec<Expr>),
    /// `(u | n)`.
    Repeat(Box<[Expr; 2]>),
    /// `(f: u)`.
    Variant(Name, Box<Expr>),
}

/// An operator and its right operand.
#[derive(Debug)]
pub struct Link<Op> {
    pub op: Op,
    pub span: Span,
    pub operand: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Arithmetic(Arithmetic),
    Concat,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
    /// `%`, the division of Reals.
    Divide,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
}

impl Arithmetic {
    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Relation {
    pub fn is_ordering(self) -> bool {
        !matches!(self, Self::Equal | Self::NotEqual)
    }
}

#[derive(Debug)]
pub enum Selector {
    Field(Name),
    /// With the place of its parentheses.
    Index(Expr, Span),
    Slice(Box<[Expr; 2]>, Span),
}
