//! The typed SSA intermediate language of uncol. `docs/ir.md` is its manual.
//!
//! One set of data structures serves both levels. Frontends make high IR with a
//! [`FunctionBuilder`]; back ends read low IR, which has no [`HighOp`] and only machine types.

mod builder;
pub mod cfg;
mod frame;
mod function;
mod instruction;
mod library;
mod lists;
mod module;
mod operator;
pub mod parallel;
mod position;
mod primitive;
mod semi_nca;
mod target;
pub mod text;
mod types;
mod verify;
pub mod whereabouts;

pub use builder::FunctionBuilder;
pub use frame::{FrameLayout, Slot, SlotData, SlotKind};
pub use function::{Attributes, Block, BlockData, Body, Call, Constant, FuncId, Function, Value};
pub use instruction::{Access, Callee, Edge, HighOp, Inst, Op, Region, Terminator, Trap, Values};
pub use library::{Archive, Head, Library};
pub use lists::Lists;
pub use module::{Contents, Datum, Escape, Global, GlobalData, Level, Module, Stress, Unit};
pub use operator::{BinaryOp, CheckedOp, CompareOp, ConvertOp, UnaryOp};
pub use position::{File, Position, PositionData, Positions, Routine, Site};
pub use primitive::Primitive;
pub use target::{Target, WordSize};
pub use types::{Signature, Type, TypeData, Types};
pub use verify::{Place, VerifyError, verify};

/// Declares a dense typed index that prints with `$prefix`.
macro_rules! entity {
    ($(#[$doc:meta])* $name:ident, $prefix:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct $name(u32);
        cranelift_entity::entity_impl!($name, $prefix);
    };
}
pub(crate) use entity;
