//! Instructions, and the terminators that end blocks.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{
    BinaryOp, Block, CheckedOp, CompareOp, ConvertOp, FuncId, Position, Type, UnaryOp, Value,
};

/// A list of operands.
pub type Values = SmallVec<[Value; 4]>;

/// One step of a block.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inst {
    /// The value that it defines. A call has one exactly when its callee has a result.
    pub result: Option<Value>,
    /// What it does.
    pub op: Op,
    /// Where it comes from. Runtime and generated code have no position.
    pub position: Option<Position>,
}

/// What an instruction does.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    /// An operation on one double.
    Unary(UnaryOp, Value),
    /// Arithmetic or logic.
    Binary(BinaryOp, Value, Value),
    /// A comparison.
    Compare(CompareOp, Value, Value),
    /// A conversion to the result's type.
    Convert(ConvertOp, Value),
    /// Arithmetic that traps when its result is out of range.
    Checked(CheckedOp, Value, Value, Trap),
    /// Traps if the condition is zero.
    Check(Value, Trap),
    /// An address plus a word-sized number of bytes. Not in high IR.
    Offset(Value, Value),
    /// Reads at an address.
    Load(Access, Value),
    /// Writes at an address (the first operand) a value (the second).
    Store(Access, Value, Value),
    /// A call with its arguments.
    Call(Callee, Values),
    /// An operation that lowering removes.
    High(HighOp, Values),
}

/// A way out of the program: a call of a function that never returns.
///
/// The handler's first parameter gets the instruction's [`Site`](crate::Site), and the others
/// get `args`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Trap {
    /// The function that reports the error.
    pub handler: FuncId,
    /// The values involved, none of them a `ref`.
    pub args: Values,
}

impl Trap {
    /// A trap that calls `handler` with the site and `args`.
    pub fn new(handler: FuncId, args: &[Value]) -> Self {
        Self { handler, args: args.into() }
    }
}

/// A part of memory. Accesses to two different regions never overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Region(pub u32);

impl Region {
    /// Overlaps every region.
    pub const ANY: Self = Self(0);
    /// The lengths of lists: `i32` values that are never negative.
    pub const LENGTH: Self = Self(1);
    /// What is stored once, by the function that makes its object, and never changes.
    pub const FIXED: Self = Self(3);

    /// As [`Self::LENGTH`], for the lists of the types that never grow.
    pub const STEADY_LENGTH: Self = Self(u32::MAX);

    /// Whether its `i32` values are lengths.
    pub fn holds_lengths(self) -> bool {
        self == Self::LENGTH || self == Self::STEADY_LENGTH
    }

    /// Whether an access to this region may touch `other`.
    pub fn overlaps(self, other: Self) -> bool {
        self == other || self == Self::ANY || other == Self::ANY
    }
}

/// How a load or store touches memory. The address is aligned to the type's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Access {
    /// The type in memory.
    pub ty: Type,
    /// Bytes added to the address; zero in high IR.
    pub offset: i32,
    /// The part of memory; [`Region::ANY`] in high IR.
    pub region: Region,
    /// A device register: the access is never removed, merged or moved past another such.
    pub volatile: bool,
}

impl Access {
    /// A plain access to a `ty` at the address itself.
    pub fn of(ty: Type) -> Self {
        Self { ty, offset: 0, region: Region::ANY, volatile: false }
    }
}

/// What a call calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Callee {
    /// A function of the module.
    Direct(FuncId),
    /// The function at an address, which is a word. Its signature is that of the call,
    /// which in high IR has only machine types.
    Indirect(Value),
    /// A closure, whose function gets the closure before the arguments. High IR only.
    Closure(Value),
}

/// The operations that back ends never see. Each names its operands in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum HighOp {
    /// A list of these scalars: integers, or the bits of doubles.
    ConstantList(Vec<i64>),
    /// `elements...`: a list of them.
    MakeList,
    /// `element, count`: a list of so many copies.
    Repeat,
    /// `list`: its length, an `i32`.
    Length,
    /// `list, index`: an element.
    Element,
    /// `left, right`: the two lists joined.
    Concat,
    /// `left, right`: as `Concat`, where copy placement has found that `left` may be reused.
    Append,
    /// `list, from, to`: the elements from `from` up to but not including `to`.
    Slice,
    /// `fields...`: a record of them.
    MakeRecord,
    /// `record`: the field of this number.
    Field(u32),
    /// `payload`: a variant with this tag.
    MakeVariant(u32),
    /// `variant`: its tag, an `i32`.
    Tag,
    /// `variant`, which has this tag: its payload.
    Payload(u32),
    /// `left, right`: whether they are equal in depth, as an `i32`.
    Equal,
    /// `value`: the same value in storage of its own. Copy placement adds these.
    Copy,
    /// `ref to a list, index`: a ref to an element.
    ElementRef,
    /// `ref to a record`: a ref to the field of this number.
    FieldRef(u32),
    /// `ref to a variant`, which has this tag: a ref to its payload.
    PayloadRef(u32),
    /// `ref, ref`: exchanges the variables' values. If one lies within the other, the outer
    /// gets the inner's value.
    Swap,
    /// `value`: a ref to a new variable that holds it.
    New,
    /// `value`: a pointer to a new variable that holds it.
    NewPointer,
    /// `ref`: a pointer to that variable.
    PointTo,
    /// `pointer`: a ref to its variable.
    Deref,
    /// `pointer`: the `i32` 2 if its variable is disposed, else 1 if it is from `PointTo`, else 0.
    PointerState,
    /// `pointer`: an `i32` that is the same for equal pointers, and on every target. Variables
    /// from `NewPointer` are numbered as this first meets them; all others give 0.
    PointerKey,
    /// `pointer`, whose state is 0: marks its variable as disposed.
    Dispose,
    /// `captures...`: a closure of this function.
    MakeClosure(FuncId),
    /// `closure` of this function: the captured value of this number.
    Capture(FuncId, u32),
    /// A task, as a `ptr`, that will run this function without parameters or result.
    Spawn(FuncId),
    /// `task`: runs it until it suspends, and gives the task to resume next; null if it ended.
    Resume,
    /// Returns from the `Resume` that runs this task.
    Suspend,
    /// A `ptr` to a new object. Its traced words must be stored before anything else allocates.
    /// Only while lowering.
    Allocate {
        /// The object's size in bytes.
        size: u32,
        /// The number of its first traced word.
        first_traced: u32,
        /// How many traced words follow one another from there.
        traced: u32,
    },
    /// `fields...`: a `ptr` to a new object that holds them. The narrow fields (`i32`, `word` and
    /// `ptr`) come before the wide (`i64` and `f64`), and those of type `ptr` side by side.
    MakeObject,
    /// `object`: a ref to its field that follows so many others.
    ObjectRef {
        /// The number of narrow fields before it.
        narrow: u32,
        /// The number of wide fields before it.
        wide: u32,
    },
    /// `fields...`: as `MakeObject`, but the object lies in the frame. It lasts until the function
    /// ends, or this instruction runs again.
    FrameObject,
    /// `exception`, a `ptr` that is not null: leaves the function, and each caller up to one that
    /// catches. It is the last instruction of a block that ends with `Unreachable`.
    Raise,
    /// Right after a call: the exception that came out of it, or null. After an exception the
    /// call's result is zero.
    Catch,
}

/// A way from one block to another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edge {
    /// The block that it leads to, never the entry block.
    pub block: Block,
    /// The values that the block's parameters get, all at once.
    pub args: Values,
}

impl Edge {
    /// An edge to `block` with `args`.
    pub fn new(block: Block, args: &[Value]) -> Self {
        Self { block, args: args.into() }
    }
}

impl From<Block> for Edge {
    fn from(block: Block) -> Self {
        Self::new(block, &[])
    }
}

/// How a block ends.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Terminator {
    /// Goes on in another block.
    Jump(Edge),
    /// Takes the first edge if the `i32` is not zero, and else the second.
    Branch(Value, [Edge; 2]),
    /// Returns to the caller.
    Return(Option<Value>),
    /// Gives up the frame, then calls a function with the same result type.
    TailCall(Callee, Values),
    /// Ends the program with an error.
    Trap(Trap),
    /// Is never reached, as after a call that does not return.
    #[default]
    Unreachable,
}

/// Defines a method that visits an operation's operands, through `&` or `&mut`.
macro_rules! op_operands {
    ($(#[$doc:meta])* $name:ident, $iter:ident $(, $mutable:tt)?) => {
        $(#[$doc])*
        #[inline]
        pub fn $name(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Value)) {
            match self {
                Self::Unary(_, a) | Self::Convert(_, a) | Self::Load(_, a) => visit(a),
                Self::Binary(_, a, b)
                | Self::Compare(_, a, b)
                | Self::Offset(a, b)
                | Self::Store(_, a, b) => {
                    visit(a);
                    visit(b);
                }
                Self::Checked(_, a, b, trap) => {
                    visit(a);
                    visit(b);
                    trap.args.$iter().for_each(visit);
                }
                Self::Check(a, Trap { args, .. })
                | Self::Call(Callee::Indirect(a) | Callee::Closure(a), args) => {
                    visit(a);
                    args.$iter().for_each(visit);
                }
                Self::Call(Callee::Direct(_), args) | Self::High(_, args) => {
                    args.$iter().for_each(visit);
                }
            }
        }
    };
}

/// Defines a method that visits a terminator's operands, through `&` or `&mut`.
macro_rules! terminator_operands {
    ($(#[$doc:meta])* $name:ident, $iter:ident $(, $mutable:tt)?) => {
        $(#[$doc])*
        #[inline]
        pub fn $name(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Value)) {
            match self {
                Self::Jump(Edge { args, .. })
                | Self::Trap(Trap { args, .. })
                | Self::TailCall(Callee::Direct(_), args) => args.$iter().for_each(visit),
                Self::Branch(condition, [yes, no]) => {
                    visit(condition);
                    yes.args.$iter().for_each(&mut visit);
                    no.args.$iter().for_each(visit);
                }
                Self::TailCall(Callee::Indirect(a) | Callee::Closure(a), args) => {
                    visit(a);
                    args.$iter().for_each(visit);
                }
                Self::Return(value) => value.$iter().for_each(visit),
                Self::Unreachable => {}
            }
        }
    };
}

/// Defines a method that gives the function named by an operation, through `&` or `&mut`.
macro_rules! op_function {
    ($(#[$doc:meta])* $name:ident $(, $mutable:tt)?) => {
        $(#[$doc])*
        pub fn $name(&$($mutable)? self) -> Option<&$($mutable)? FuncId> {
            match self {
                Self::Checked(.., Trap { handler: function, .. })
                | Self::Check(_, Trap { handler: function, .. })
                | Self::Call(Callee::Direct(function), _)
                | Self::High(HighOp::MakeClosure(function), _)
                | Self::High(HighOp::Capture(function, _), _)
                | Self::High(HighOp::Spawn(function), _) => Some(function),
                _ => None,
            }
        }
    };
}

impl Op {
    op_operands!(
        /// Visits the operands in order, those of a trap last.
        for_each_operand,
        iter
    );
    op_operands!(
        /// Visits the operands in order, to replace them.
        for_each_operand_mut,
        iter_mut,
        mut
    );
    op_function!(
        /// The function that it calls, traps to, closes over or spawns.
        function
    );
    op_function!(
        /// The function that it names, to replace it.
        function_mut,
        mut
    );

    /// Whether the instruction must run even when nothing uses its result.
    #[inline]
    pub fn has_effect(&self) -> bool {
        match self {
            Self::Checked(..) | Self::Check(..) | Self::Store(..) | Self::Call(..) => true,
            Self::Load(access, _) => access.volatile,
            Self::High(op, _) => {
                matches!(
                    op,
                    HighOp::Swap
                        | HighOp::PointerKey
                        | HighOp::Dispose
                        | HighOp::Resume
                        | HighOp::Suspend
                        | HighOp::Raise
                        | HighOp::Catch
                )
            }
            _ => false,
        }
    }
}

impl Terminator {
    terminator_operands!(
        /// Visits the operands in order, the edges' arguments too.
        for_each_operand,
        iter
    );
    terminator_operands!(
        /// Visits the operands in order, to replace them.
        for_each_operand_mut,
        iter_mut,
        mut
    );

    /// The ways on to other blocks.
    #[inline]
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) => edges,
            _ => &[],
        }
    }

    /// The ways on to other blocks, to change them.
    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_mut(edge),
            Self::Branch(_, edges) => edges,
            _ => &mut [],
        }
    }

    /// The function that it calls or traps to.
    pub fn function(&self) -> Option<&FuncId> {
        match self {
            Self::TailCall(Callee::Direct(id), _) | Self::Trap(Trap { handler: id, .. }) => {
                Some(id)
            }
            _ => None,
        }
    }

    /// The function that it calls or traps to, to replace it.
    pub fn function_mut(&mut self) -> Option<&mut FuncId> {
        match self {
            Self::TailCall(Callee::Direct(id), _) | Self::Trap(Trap { handler: id, .. }) => {
                Some(id)
            }
            _ => None,
        }
    }
}
