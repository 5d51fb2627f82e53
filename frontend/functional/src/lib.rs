//! The small typed core that functional languages share, and its translation to high IR.
//!
//! A frontend checks its source and builds a [`Program`]. [`translate`] then does what such
//! languages have in common: uncurrying, lambda lifting, direct calls, closures and tail calls.
//!
//! The core trusts its frontend: a program must be well typed, and nested no deeper than the
//! stack allows. Runs of operators, arguments and `else if` arms are lists, so they do not nest.

mod build;
mod free;
mod program;
mod shapes;
mod translate;
mod types;

pub use build::Helper;
pub use program::{
    Clause, Effect, Expr, Guard, Lambda, LambdaId, Operation, Operator, Program, Statement,
    Strategy, Variable, VariableData, nowhere,
};
pub use shapes::{Shape, ShapeData, Shapes};
pub use translate::translate;
pub use types::{Type, TypeData, Types};
