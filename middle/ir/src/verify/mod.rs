//! The verifier, whose word every later stage takes. It enforces these rules:
//!
//! - Every index is in range, and no type is left reserved.
//! - A module has only the types, constants, instructions and slots that its level allows.
//! - Each value is defined once, and its definition dominates its uses.
//! - Each operation has the operands and the result that its types demand.
//! - An edge passes what its block takes, and none leads to the entry block, whose parameters
//!   are the function's. In low IR every block is reached; above, the others are ignored.
//! - A call or trap passes what its function takes, and a tail call gives the caller's result.
//! - A function marked `no_return` has no `return`.
//! - `catch` follows a call, and `raise` ends its block.
//! - A primitive has its own signature. In low IR nothing else lacks a body.
//! - Constant data is aligned, and the sizes of frames, globals and objects are bounded.
//!
//! It does not prove that a program behaves: that an address is valid, a check precedes what
//! needs it, a handler never returns or recursion checks the stack. Nor does it know a target.

mod body;
mod high;
mod indices;
mod items;
mod objects;
mod operations;

use crate::text::{quote_instruction, quote_type};
use crate::{Block, FuncId, Function, Global, Level, Module, Type, WordSize, parallel};

/// The part of a module that breaks a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// The module as a whole.
    Module,
    /// Its choice of an entry.
    Entry,
    /// Its choice of a handler for stack overflow.
    StackOverflow,
    /// A global.
    Global(Global),
    /// A function's head or frame.
    Function(FuncId),
    /// A block's head.
    Block(FuncId, Block),
    /// An instruction by its number in its block. The terminator comes last.
    Instruction(FuncId, Block, usize),
}

/// A broken rule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in {context}: {message}")]
pub struct VerifyError {
    /// What is wrong.
    pub message: String,
    /// Where it is wrong.
    pub place: Place,
    /// The place in words.
    pub context: String,
}

/// Finds the first rule that `module` breaks.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    let error = |(place, message), can_quote| {
        let context = describe(module, place, can_quote);
        VerifyError { message, place, context }
    };
    indices::check(module).map_err(|fault| error(fault, false))?;
    Rules { module }.check_items().map_err(|fault| error(fault, true))
}

/// What is wrong with the part at hand, if anything.
type Finding<T = ()> = Result<T, String>;

/// What is wrong with a module, and where.
type Located = Result<(), (Place, String)>;

fn at(place: Place, finding: Finding) -> Located {
    finding.map_err(|message| (place, message))
}

/// The first fault that `check` finds in a function.
fn each_function(module: &Module, check: impl Fn(FuncId, &Function) -> Located + Sync) -> Located {
    let functions = module.functions.iter().collect();
    parallel::map(functions, |(_, it)| it.size(), |(id, it)| check(id, it)).into_iter().collect()
}

fn require(holds: bool, rule: &str) -> Finding {
    if holds { Ok(()) } else { Err(rule.to_owned()) }
}

fn describe(module: &Module, place: Place, can_quote: bool) -> String {
    let function = |id: FuncId| format!("function `{}`", module.functions[id].name);
    match place {
        Place::Module | Place::Entry | Place::StackOverflow => "the module".to_owned(),
        Place::Global(id) => format!("global `{}`", module.globals[id].name),
        Place::Function(id) => function(id),
        Place::Block(id, block) => format!("{}, block {block}", function(id)),
        Place::Instruction(id, block, index) => {
            let body = module.functions[id].body.as_ref().filter(|_| can_quote);
            let quote = |body| format!(" (`{}`)", quote_instruction(module, body, (block, index)));
            let text = body.map(quote).unwrap_or_default();
            format!("{}, block {block}, instruction {}{text}", function(id), index + 1)
        }
    }
}

/// The checks of a module whose indices are all in range.
#[derive(Clone, Copy)]
struct Rules<'m> {
    module: &'m Module,
}

impl Rules<'_> {
    fn is_high(self) -> bool {
        self.module.level == Level::High
    }

    fn is_low(self) -> bool {
        matches!(self.module.level, Level::Low(_))
    }

    /// The type of a word at the module's level.
    fn word(self) -> Type {
        self.module.level.word().map_or(Type::WORD, WordSize::integer)
    }

    /// The size of a word, or in high IR the largest that it can have.
    fn word_size(self) -> WordSize {
        self.module.level.word().unwrap_or(WordSize::Bits64)
    }

    fn show(self, ty: Type) -> String {
        format!("`{}`", quote_type(self.module, ty))
    }

    fn memory_type(self, ty: Type) -> Finding {
        match self.is_high() || ty < Type::WORD {
            true => Ok(()),
            false => Err(format!("the type {} is for high IR only", self.show(ty))),
        }
    }

    fn value_type(self, ty: Type) -> Finding {
        match ty.widened() == ty {
            true => self.memory_type(ty),
            false => Err(format!("the type {} is for memory only", self.show(ty))),
        }
    }

    fn same_type(self, what: &str, found: Type, expected: Type) -> Finding {
        if found == expected {
            return Ok(());
        }
        Err(format!("{what} is {}, but must be {}", self.show(found), self.show(expected)))
    }
}
