//! A module: a whole program, or a library for programs to link with.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{Constant, FuncId, Function, Positions, Signature, Type, Types, WordSize, entity};

entity!(
    /// A global of a module.
    Global,
    "global"
);

/// How far a module has come on its way to a machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Level {
    /// What frontends emit.
    #[default]
    High,
    /// Between the two: low IR that may still allocate, spawn, resume and suspend.
    Lowering(WordSize),
    /// What back ends read.
    Low(WordSize),
}

impl Level {
    /// The width of an address, which high IR leaves open.
    pub fn word(self) -> Option<WordSize> {
        match self {
            Self::High => None,
            Self::Lowering(word) | Self::Low(word) => Some(word),
        }
    }
}

/// A piece of initialised data, in the target's byte order. Each is aligned to its size by
/// those before it, so there is no padding but [`Datum::Zeros`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Datum {
    /// Integers of one type side by side, or for `f64` the bits of doubles.
    Scalars(Type, Vec<i64>),
    /// So many zero bytes.
    Zeros(u32),
    /// A word with a global's address.
    Global(Global),
    /// A word with a function's address.
    Function(FuncId),
}

impl Datum {
    /// Its size in bytes.
    pub fn size(&self, word: WordSize) -> u64 {
        match self {
            Self::Scalars(ty, items) => u64::from(ty.size(word)) * items.len() as u64,
            Self::Zeros(bytes) => u64::from(*bytes),
            Self::Global(_) | Self::Function(_) => u64::from(word.bytes()),
        }
    }
}

/// What a global holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Contents {
    /// Variables of one type side by side, whose bits are zero at the start.
    Variable {
        /// The type in memory.
        ty: Type,
        /// How many there are; 1 for a traced type in high IR.
        count: u32,
    },
    /// Data that is never written, and may stay in flash. In high IR it lists the fields of an
    /// object, as [`HighOp::MakeObject`](crate::HighOp::MakeObject) takes them.
    Constant(Vec<Datum>),
}

/// Memory that lasts as long as the program, aligned to 8 bytes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GlobalData {
    /// Unique among the module's functions and globals.
    pub name: String,
    /// What it holds.
    pub contents: Contents,
}

impl GlobalData {
    /// Its size in bytes.
    pub fn size(&self, word: WordSize) -> u64 {
        match &self.contents {
            Contents::Variable { ty, count } => u64::from(ty.size(word)) * u64::from(*count),
            Contents::Constant(data) => data.iter().map(|datum| datum.size(word)).sum(),
        }
    }
}

/// A mode of the collector that poisons freed memory, and so shows a missing root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stress {
    /// It collects at every allocation, which takes quadratic time on a large heap.
    Full,
    /// It starts as [`Self::Full`], and collects ever more rarely once that has cost much.
    Tapering,
}

/// A variable of the source that a frontend could not leave in its frame.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Escape {
    /// The function whose frame it belongs to, in words.
    pub frame: String,
    /// Its name.
    pub variable: String,
    /// The line that binds it.
    pub line: u32,
    /// Why it is on the heap.
    pub reason: String,
}

/// The mark of a module that is one input at a prompt.
///
/// Such units run in turn in one memory, where variables of one name are one variable. So a unit
/// may meet values and code that it has not made, and what it leaves must be whole even if it fails.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unit {
    /// The traced variables of the earlier units, which are still roots.
    pub earlier_roots: Vec<String>,
    /// The functions that must stay though nothing calls them, as their code is to be shown.
    pub shown: Vec<String>,
}

impl Unit {
    /// What the names start with of the variables that keep their values for later units.
    pub const KEPT: &str = "kept.";
    /// The procedure that a unit calls wherever it may be interrupted.
    pub const POLL: &str = "rt.Interrupt.Poll";
}

/// A program, or without an entry a library.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Module {
    /// How far it has been lowered.
    pub level: Level,
    /// The name of the target that low IR was made for. Only the driver reads it.
    pub target: Option<String>,
    /// Whether a back end should add DWARF, which changes no code. The text form leaves it out.
    pub debug: bool,
    /// Whether lowering links the collector's stress mode. The text form leaves it out.
    pub stress: Option<Stress>,
    /// A pass that the optimiser leaves out, to measure what it buys. Not in the text form.
    pub skipped_pass: Option<String>,
    /// What the frontend has put on the heap, for `uncol inspect`. Not in the text form.
    pub escapes: Vec<Escape>,
    /// Whether it is less than the whole program. Not in the text form.
    pub unit: Option<Unit>,
    /// Its types.
    pub types: Types,
    /// Its source files and positions.
    pub positions: Positions,
    /// Its functions. Add to them with [`Self::add_function`].
    pub functions: PrimaryMap<FuncId, Function>,
    /// Its globals. Add to them with [`Self::add_global`].
    pub globals: PrimaryMap<Global, GlobalData>,
    /// Where the program starts, without parameters or result. In low IR it never returns.
    pub entry: Option<FuncId>,
    /// The trap handler that the back end calls, with room to run, when the stack is full.
    /// Its one parameter is the site of the function that did not fit. Low IR only.
    pub stack_overflow: Option<FuncId>,
    /// The names in use, each with the last number that was appended to make it unique.
    names: FxHashMap<String, u32>,
    declared: FxHashMap<String, FuncId>,
}

impl Module {
    /// Adds `function`, with a number after its name if the name is taken.
    pub fn add_function(&mut self, mut function: Function) -> FuncId {
        function.name = self.unique_name(function.name);
        self.declared.insert(function.name.clone(), self.functions.next_key());
        self.functions.push(function)
    }

    /// Adds a global, with a number after its name if the name is taken.
    pub fn add_global(&mut self, name: impl Into<String>, contents: Contents) -> Global {
        let name = self.unique_name(name.into());
        self.globals.push(GlobalData { name, contents })
    }

    /// The function called `name`, which is declared with `signature` if there is none yet.
    /// This is how a program names a function of the runtime.
    pub fn import(&mut self, name: &str, signature: Signature) -> FuncId {
        self.function_named(name)
            .unwrap_or_else(|| self.add_function(Function::new(name, signature)))
    }

    /// The function called `name`.
    pub fn function_named(&self, name: &str) -> Option<FuncId> {
        self.declared.get(name).copied()
    }

    /// The functions whose addresses the code or the data mention, some of them repeatedly.
    pub fn address_taken(&self) -> Vec<FuncId> {
        let mut taken = Vec::new();
        for body in self.functions.values().filter_map(|function| function.body.as_ref()) {
            body.for_each_operand(|&value| {
                if let Some(Constant::Function(id)) = body.constant_of(value) {
                    taken.push(id);
                }
            });
        }
        for global in self.globals.values() {
            let Contents::Constant(data) = &global.contents else { continue };
            taken.extend(data.iter().filter_map(|datum| match datum {
                Datum::Function(id) => Some(*id),
                _ => None,
            }));
        }
        taken
    }

    /// Removes and returns all functions and globals, so that some can be added anew.
    pub fn take_symbols(
        &mut self,
    ) -> (PrimaryMap<FuncId, Function>, PrimaryMap<Global, GlobalData>) {
        self.names.clear();
        self.declared.clear();
        (std::mem::take(&mut self.functions), std::mem::take(&mut self.globals))
    }

    fn unique_name(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while self.names.contains_key(&name) {
            let number = self.names.entry(wanted.clone()).or_default();
            *number += 1;
            name = format!("{wanted}.{number}");
        }
        self.names.insert(name.clone(), 0);
        name
    }
}
