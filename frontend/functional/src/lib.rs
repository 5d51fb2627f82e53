//! The core that functional languages share, and its translation to high IR.
//!
//! A frontend checks its source and builds a [`Program`], eager or lazy. [`translate`] then does
//! what such languages have in common. `docs/functional.md` describes the method.
//!
//! The core trusts its frontend: a program must use each value as what it is, and be nested no
//! deeper than the stack allows. Runs of operators, arguments, definitions, list cells and
//! `else if` arms are lists, so they do not nest.

mod analysis;
mod build;
mod emit;
mod normalise;
mod program;
mod shapes;
mod term;
mod types;
mod units;

use uncol_source::{FileId, Sources};

pub use build::Helper;
pub use emit::operate;
pub use program::{
    Clause, Effect, Expr, Guard, Lambda, LambdaId, Operation, Operator, Program, Statement,
    Strategy, Variable, VariableData, nowhere,
};
pub use shapes::{Shape, ShapeData, Shapes};
pub use types::{Type, TypeData, Types};
pub use units::{Kept, Units};

/// The high IR of `program`, whose spans lie in `file`.
pub fn translate(program: &Program, sources: &Sources, file: FileId) -> uncol_ir::Module {
    let code = normalise::normalise(program, &[], file);
    let analysis = analysis::analyse(&code);
    emit::emit(uncol_ir::Module::default(), &code, &analysis, sources, file)
}
