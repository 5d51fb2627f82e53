//! The result of a frontend.

use uncol_ir::{Module, Type};

use crate::Diagnostic;

/// What a frontend makes of a source.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// The program in high IR, unless it is refused.
    pub module: Option<Module>,
    /// The errors and warnings, in any order.
    pub diagnostics: Vec<Diagnostic>,
    /// The functions that the module exports.
    pub exports: Vec<Prototype>,
}

impl Compiled {
    /// An accepted program.
    pub fn accepted(module: Module, warnings: Vec<Diagnostic>) -> Self {
        Self { module: Some(module), diagnostics: warnings, exports: Vec::new() }
    }

    /// A refused program. At least one of `diagnostics` is an error.
    pub fn refused(diagnostics: Vec<Diagnostic>) -> Self {
        Self { module: None, diagnostics, exports: Vec::new() }
    }
}

/// An exported function as C declares it. Its types are as in memory, where an `i8` is a truth
/// value, so they say more than its signature does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prototype {
    /// Its name in C.
    pub symbol: String,
    /// Each parameter's name, if C allows it, and its type.
    pub parameters: Vec<(Option<String>, Type)>,
    /// Its result's type.
    pub result: Option<Type>,
}
