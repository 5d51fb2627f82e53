//! The typed tree: a program with its names resolved, its conversions explicit, and a copy of a
//! polybox's procedure for each instance that uses it.
//!
//! An expression that needs an unfilled hole's value may have any type, as its evaluation never
//! gets past the hole.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use uncol_source::Span;

pub use super::shapes::{Shape, ShapeData, Shapes};
pub use super::types::{Field, TypeId};
use crate::syntax::Symbol;
pub use crate::syntax::ast::{Arithmetic, FileOp, Mode, Relation};

macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name);
    };
}
pub(super) use index;

index!(
    /// A procedure, a process, or the program's own statements.
    ProcId
);
index!(
    /// A parameter or a variable of one procedure.
    Local
);
index!(
    /// A variable of a box, in the runtime's dialect.
    Global
);
index!(
    /// A channel of the system.
    Channel
);

pub struct Program {
    /// The procedures that can run. Those of a library all can.
    pub procedures: Vec<Procedure>,
    /// The program's own statements. A library has none.
    pub entry: Option<ProcId>,
    /// The procedures that C may call, in order.
    pub exports: Vec<ProcId>,
    /// In order.
    pub processes: Vec<ProcId>,
    pub channels: PrimaryMap<Channel, Variable>,
    pub globals: PrimaryMap<Global, Variable>,
    pub shapes: Shapes,
    /// At a prompt, the numbers of the entry's variables that the phrase defines. Those before
    /// them are the earlier phrases'. All outlive the unit.
    pub kept: std::ops::Range<usize>,
}

pub struct Procedure {
    pub id: ProcId,
    /// The name with the boxes around it, as in `Stack'Push`. The entry has none.
    pub name: Option<String>,
    /// The place of its name.
    pub span: Span,
    /// The place of its `end`.
    pub end: Span,
    pub is_traced: bool,
    /// The parameters, and then the variables of all its blocks.
    pub locals: PrimaryMap<Local, Variable>,
    /// How each parameter is passed.
    pub parameters: Vec<Mode>,
    pub result: Option<(Mode, TypeId)>,
    /// That of the variable that it gives.
    pub width: Width,
    /// Its statements, unless it is defined elsewhere.
    pub body: Option<Vec<Stmt>>,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: TypeId,
}

pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

pub enum StmtKind {
    Wait,
    Stop,
    Abort(Option<Expr>),
    Return(Option<Expr>),
    ReturnVariable(Place),
    Call(Call),
    Unfilled,
    Assign(Vec<Place>, Vec<Expr>),
    Swap(Box<[Place; 2]>),
    /// The variables that start afresh, and the statements.
    Block(Vec<Local>, Vec<Stmt>),
    If(Vec<Vec<Guarded<Expr>>>),
    Do(Vec<Vec<Guarded<Expr>>>),
    Communicate(Vec<Guarded<Communication>>),
    Read(Vec<Place>),
    Write {
        operands: Vec<Expr>,
        has_calls: bool,
    },
    System(Vec<Expr>),
    File(FileOp, Box<(Place, Expr)>),
    Append(Box<[Expr; 2]>),
    Dispose(Place),
    Trace(Vec<Local>, Option<Expr>),
    /// Its variables and values are all Ints and Texts.
    Graphics(Vec<Place>, Vec<Expr>),
    Show(Expr),
    Machine(Effect, Vec<Expr>),
    /// The whole body of a procedure that is this function of C.
    External(Symbol),
}

pub struct Guarded<G> {
    pub guard: G,
    pub body: Vec<Stmt>,
}

pub struct Communication {
    pub channel: Channel,
    pub direction: Direction,
}

pub enum Direction {
    Send(Expr),
    Receive(Place),
}

pub struct Call {
    pub procedure: ProcId,
    pub variables: Vec<Place>,
    pub values: Vec<Expr>,
    pub span: Span,
}

/// A variable, or a part of one.
pub struct Place {
    pub root: Root,
    pub root_type: TypeId,
    /// None of them is a slice.
    pub steps: Vec<Step>,
    pub span: Span,
}

impl Place {
    pub fn ty(&self) -> TypeId {
        self.steps.last().map_or(self.root_type, |step| step.ty)
    }
}

pub enum Root {
    Local(Local),
    Global(Global),
    /// `ref(p)`.
    Target(Box<Expr>),
    /// A call whose result is a variable.
    Call(Box<Call>),
    /// The memory at an address, in the runtime's dialect.
    Memory(Width, Box<Expr>),
    /// The hole at this place.
    Unfilled(Span),
}

/// How much memory a variable at an address takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Byte,
    Half,
    /// As much as its type needs.
    Full,
}

/// The selection of a part, which has type `ty`.
pub struct Step {
    pub kind: StepKind,
    pub ty: TypeId,
    pub span: Span,
}

pub enum StepKind {
    Field(u32),
    /// A variant by its number from 0, among the variants of a Sum.
    Variant(u32, Rc<[Field]>),
    /// An index that `has_calls` can change the list that it is for.
    Index {
        index: Expr,
        has_calls: bool,
    },
    Slice(Box<[Expr; 2]>),
}

pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

pub enum ExprKind {
    /// An Int, a Bool, a Char or one of the dialect's integers.
    Scalar(i64),
    Real(f64),
    Text(Symbol),
    /// The standard value of the type.
    Standard,
    Read(Box<Place>),
    Call(Box<Call>),
    Select(Box<Expr>, Vec<Step>),
    List(Vec<Expr>),
    Repeat(Box<[Expr; 2]>),
    Prod(Vec<Expr>),
    /// A variant by its number from 0.
    Sum(u32, Box<Expr>),
    Pointer(Box<Expr>),
    PointTo(Box<Place>),
    ToReal(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// The result so far becomes a Real at the first operand that is one.
    Arithmetic(Box<Expr>, Vec<Link<Arithmetic>>),
    /// All operands have one type.
    Relations(Box<Expr>, Vec<Link<Relation>>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Concat(Vec<Expr>),
    Length(Box<Expr>),
    Is(Box<Expr>),
    IsVariant(Box<Expr>, u32),
    System(Vec<Expr>),
    Builtin(Builtin, Vec<Expr>),
    Machine(Intrinsic, Vec<Expr>),
}

pub struct Link<Op> {
    pub op: Op,
    pub span: Span,
    pub operand: Expr,
}

/// A function that has a reserved word.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Builtin {
    Abs,
    Arctan,
    BoolToText,
    Ceil,
    CharToInt,
    Clock,
    Cos,
    Exp,
    Floor,
    IntToChar,
    IntToText,
    Ln,
    Random,
    ReadChar,
    RealRandom,
    RealToText,
    Round,
    Sin,
    Sqrt,
    TextToBool,
    TextToInt,
    TextToReal,
    TryChar,
}

/// An operation of the box `Machine` with a result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intrinsic {
    /// From one integer type to another.
    Resize,
    /// The same bits, as another type.
    Cast,
    ReadDevice(Width),
    /// The address of so many bytes.
    Reserve(u32),
    Resume,
    Hash,
}

/// An operation of the box `Machine` without a result.
#[derive(Clone, Copy)]
pub enum Effect {
    WriteDevice(Width),
    Suspend,
}
