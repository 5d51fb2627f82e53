//! The tree of a TRINE program. All its nodes have one form, so that walking it takes no cases.

/// A type, by its number in [`Program::types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Type(pub usize);

pub const INT: Type = Type(0);
pub const BOOL: Type = Type(1);
pub const CHAR: Type = Type(2);
pub const REAL: Type = Type(3);
pub const UNIT: Type = Type(4);
pub const TEXT: Type = Type(5);
pub const VECTOR: Type = Type(6);
/// A list of vectors, which each program defines first.
pub const MATRIX: Type = Type(7);

/// The types that every program starts with, in the order of their numbers.
pub const PREDEFINED: [(&str, Shape); 7] = [
    ("Int", Shape::Plain),
    ("Bool", Shape::Plain),
    ("Char", Shape::Plain),
    ("Real", Shape::Plain),
    ("Unit", Shape::Plain),
    ("Text", Shape::List(CHAR)),
    ("Vector", Shape::List(INT)),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Plain,
    List(Type),
    Pointer(Type),
    Prod(Vec<Type>),
    Sum(Vec<Type>),
}

impl Shape {
    /// The type of the element, field or variant of this number.
    pub fn part(&self, number: usize) -> Option<Type> {
        match self {
            Self::Plain => None,
            Self::List(part) | Self::Pointer(part) => Some(*part),
            Self::Prod(parts) | Self::Sum(parts) => parts.get(number).copied(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct TypeDefinition {
    pub shape: Shape,
    /// The number of the box that defines it.
    pub home: Option<usize>,
}

/// A variable or a parameter. No two in one procedure have the same number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Declaration {
    pub number: usize,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    Abs,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Ic,
    Ci,
    It,
    Bt,
    Ti,
    Rt,
    /// One whose result the language leaves open, such as `random` or `sin`. It is only written.
    Open(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Int(i32),
    Bool(bool),
    Char(char),
    Real(f64),
    Text(String),
    Standard,
    Variable(usize),
    /// The variable operands come first.
    Call(usize),
    Element,
    /// A field of a Prod, or a variant of a Sum.
    Select(usize),
    Ref,
    PointTo,
    /// A List, a Prod or a Pointer of the operands.
    Construct,
    Variant(usize),
    Repeat,
    Join,
    Slice,
    Length,
    Is(Option<usize>),
    Negate,
    Not,
    And,
    Or,
    Arithmetic(Arithmetic),
    /// A chain, with one operand more than relations.
    Compare(Vec<Relation>),
    Builtin(Builtin),
    /// Its Int operand, by way of a procedure that makes garbage.
    Litter,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub ty: Type,
    pub op: Op,
    pub operands: Vec<Expr>,
}

impl Expr {
    pub fn new(ty: Type, op: Op, operands: impl Into<Vec<Self>>) -> Self {
        Self { ty, op, operands: operands.into() }
    }

    pub fn leaf(ty: Type, op: Op) -> Self {
        Self::new(ty, op, [])
    }

    pub fn int(number: i32) -> Self {
        Self::leaf(INT, Op::Int(number))
    }

    pub fn text(text: &str) -> Self {
        Self::leaf(TEXT, Op::Text(text.to_owned()))
    }

    pub fn variable(declaration: Declaration) -> Self {
        Self::leaf(declaration.ty, Op::Variable(declaration.number))
    }

    pub fn length(&self) -> Self {
        Self::new(INT, Op::Length, [self.clone()])
    }

    pub fn apply(self, operator: Arithmetic, right: Self) -> Self {
        Self::new(INT, Op::Arithmetic(operator), [self, right])
    }

    pub fn compare(self, relation: Relation, right: Self) -> Self {
        Self::new(BOOL, Op::Compare(vec![relation]), [self, right])
    }

    pub fn and(self, right: Self) -> Self {
        Self::new(BOOL, Op::And, [self, right])
    }

    /// Whether it or any expression within it is `wanted`.
    pub fn any(&self, wanted: &mut impl FnMut(&Self) -> bool) -> bool {
        wanted(self) || self.operands.iter().any(|operand| operand.any(wanted))
    }

    /// Whether evaluating it twice gives the same, and changes nothing.
    pub fn is_repeatable(&self) -> bool {
        !self.any(&mut |expr| {
            matches!(expr.op, Op::Call(_) | Op::Construct | Op::Builtin(Builtin::Open(_)))
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// The targets, then as many values.
    Assign,
    Swap,
    /// Its operand is the call.
    Call,
    Write,
    Dispose,
    Return,
    Stop,
    Abort,
    Block(Vec<Declaration>),
    /// Its body holds guards.
    If,
    /// Its body holds guards.
    Do,
    Guard {
        /// It follows `&`, not `|`.
        starts_group: bool,
    },
    /// Its body holds communications, which have bodies of their own.
    Co,
    Send(usize),
    Receive(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// Where the printer last put it.
    pub line: usize,
    pub kind: Kind,
    pub operands: Vec<Expr>,
    pub body: Vec<Statement>,
}

impl Statement {
    pub fn simple(kind: Kind, operands: impl Into<Vec<Expr>>) -> Self {
        Self { line: 0, kind, operands: operands.into(), body: Vec::new() }
    }

    pub fn compound(kind: Kind, body: impl Into<Vec<Self>>) -> Self {
        Self { line: 0, kind, operands: Vec::new(), body: body.into() }
    }

    pub fn assign(target: Expr, value: Expr) -> Self {
        Self::simple(Kind::Assign, [target, value])
    }

    pub fn guard(starts_group: bool, condition: Expr, body: Vec<Self>) -> Self {
        Self { body, ..Self::simple(Kind::Guard { starts_group }, [condition]) }
    }

    /// Whether any expression within it is `wanted`.
    pub fn any(&self, wanted: &mut impl FnMut(&Expr) -> bool) -> bool {
        self.operands.iter().any(|operand| operand.any(wanted))
            || self.body.iter().any(|inner| inner.any(wanted))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gives {
    Nothing,
    Value(Type),
    Variable(Type),
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub home: Option<usize>,
    pub variables: Vec<Declaration>,
    pub values: Vec<Declaration>,
    pub gives: Gives,
    pub body: Vec<Statement>,
    /// Where the printer last put its `end`.
    pub end_line: usize,
}

/// The garbage that each [`Op::Litter`] makes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Litter {
    pub short_lists: usize,
    pub long_lists: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub types: Vec<TypeDefinition>,
    pub procedures: Vec<Procedure>,
    pub channels: Vec<Type>,
    /// A process sends only to later ones. One alone is printed as plain statements.
    pub processes: Vec<Vec<Statement>>,
    pub litter: Litter,
}

impl Program {
    pub fn shape(&self, ty: Type) -> &Shape {
        &self.types[ty.0].shape
    }

    /// Whether `expr` names a variable.
    pub fn is_variable(&self, expr: &Expr) -> bool {
        match expr.op {
            Op::Variable(_) | Op::Ref => true,
            Op::Call(callee) => matches!(self.procedures[callee].gives, Gives::Variable(_)),
            Op::Element | Op::Select(_) => self.is_variable(&expr.operands[0]),
            _ => false,
        }
    }

    /// The statements of each process and each procedure.
    pub fn bodies_mut(&mut self) -> impl Iterator<Item = &mut Vec<Statement>> {
        let procedures = self.procedures.iter_mut().rev().map(|procedure| &mut procedure.body);
        self.processes.iter_mut().chain(procedures)
    }

    /// For each procedure, whether the processes can come to call it.
    pub fn reachable(&self) -> Vec<bool> {
        let mut reached = vec![false; self.procedures.len()];
        let mut pending: Vec<&Statement> = self.processes.iter().flatten().collect();
        while let Some(statement) = pending.pop() {
            statement.any(&mut |expr| {
                if let Op::Call(callee) = expr.op
                    && !std::mem::replace(&mut reached[callee], true)
                {
                    pending.extend(&self.procedures[callee].body);
                }
                false
            });
        }
        reached
    }
}
