//! The facts about one file. Their names are the keys of the JSON form, so they never change.

use std::collections::BTreeMap;

use serde::Serialize;

/// The facts about one file of code.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Report {
    /// What kind of file it is, in words.
    pub format: String,
    /// The file's size in bytes.
    pub size: u64,
    /// Its sections.
    pub sections: Vec<Section>,
    /// Its symbols.
    pub symbols: Vec<Symbol>,
    /// Its relocations.
    pub relocations: Vec<Relocation>,
    /// Its functions, by address.
    pub functions: Vec<Function>,
    /// The functions' bytes together.
    pub code_size: CodeSize,
    /// What it takes of a board's memory, if it is for one.
    pub memory: Option<Memory>,
    /// How deep its stack can get, if that can be looked into.
    pub stack: Option<Stack>,
    /// The variables that the frontend has moved from their frames to the heap.
    pub escapes: Vec<uncol_ir::Escape>,
    /// What could not be found out, and warnings.
    pub notes: Vec<String>,
}

/// A part of a file.
#[derive(Clone, Debug, Serialize)]
pub struct Section {
    /// Its name.
    pub name: String,
    /// `code`, `constants`, `variables`, `zeros`, or `not loaded`.
    pub kind: &'static str,
    /// Where it is loaded.
    pub address: u64,
    /// Its size in bytes.
    pub size: u64,
}

/// A name for an address or a number.
#[derive(Clone, Debug, Serialize)]
pub struct Symbol {
    /// The name.
    pub name: String,
    /// `function`, `object` or `other`.
    pub kind: &'static str,
    /// `local`, `global` or `weak`.
    pub binding: &'static str,
    /// Its section's name, `undefined` or `absolute`.
    pub section: String,
    /// The address or number; in an object, the offset in the section.
    pub value: u64,
    /// The bytes of what it names.
    pub size: u64,
}

/// A place that the linker or loader fills in.
#[derive(Clone, Debug, Serialize)]
pub struct Relocation {
    /// The section that holds the place, or else the relocation.
    pub section: String,
    /// The place.
    pub offset: u64,
    /// The name of its type.
    pub kind: String,
    /// What it refers to.
    pub symbol: String,
    /// What is added to that.
    pub addend: i64,
}

/// Whose code a function is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Part {
    /// The user's.
    Program,
    /// The runtime's, the start-up code, a helper that the middle generated, or the C library's.
    Runtime,
}

/// Comes before an export's name in C, in the name of the function that has its code.
pub const EXPORT_PREFIX: &str = "rt.c.";

impl Part {
    /// Whose function has this name.
    pub(crate) fn of(name: &str) -> Self {
        let is_ours = ["rt.", "__uncol"].iter().any(|prefix| name.starts_with(prefix));
        let is_export = name.starts_with(EXPORT_PREFIX);
        if (is_ours && !is_export) || name == "_start" { Self::Runtime } else { Self::Program }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Program => "program",
            Self::Runtime => "runtime",
        }
    }
}

/// A function, with its code.
#[derive(Clone, Debug, Serialize)]
pub struct Function {
    /// Its name.
    pub name: String,
    /// Whose it is.
    pub part: Part,
    /// Where it starts; in bytecode, its number.
    pub address: u64,
    /// Its size in bytes.
    pub size: u64,
    /// Its frame.
    pub frame: Frame,
    /// Its disassembly.
    pub instructions: Vec<Instruction>,
    /// Whether jumps name its instructions by number, as in bytecode.
    #[serde(skip)]
    pub(crate) is_numbered: bool,
}

/// What a call of a function takes of the stack.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Frame {
    /// All its bytes, saved and spilled registers included, where that is known.
    pub size: Option<u64>,
    /// Its slots, which are known when a source is inspected.
    pub slots: Vec<Slot>,
}

/// A variable in a frame.
#[derive(Clone, Debug, Serialize)]
pub struct Slot {
    /// Its name.
    pub name: String,
    /// Its type in low IR.
    #[serde(rename = "type")]
    pub ty: String,
    /// Its distance from the lowest slot.
    pub offset: u32,
    /// Its size in bytes.
    pub size: u32,
    /// Whether the collector follows the address in it.
    pub scanned: bool,
}

/// One instruction.
#[derive(Clone, Debug, Serialize)]
pub struct Instruction {
    /// Its address; in bytecode, its number in the function.
    pub address: u64,
    /// Its bytes in hexadecimal, in the file's order.
    pub bytes: String,
    /// Its assembly language.
    pub text: String,
    /// The line that it comes from.
    pub source: Option<Place>,
}

/// A line of a source file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// The line's number, from 1.
    pub line: u32,
    /// The line itself, if the file is at hand.
    pub text: Option<String>,
}

impl Place {
    pub(crate) fn new(file: impl Into<String>, line: u32) -> Self {
        Self { file: file.into(), line, text: None }
    }
}

/// The bytes of code, by whose it is.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct CodeSize {
    /// The user's functions, with the runtime code that is inlined in them.
    pub program: u64,
    /// The others.
    pub runtime: u64,
}

/// What an image or an object takes of a board's memory.
#[derive(Clone, Debug, Serialize)]
pub struct Memory {
    /// The board's name.
    pub board: String,
    /// The flash, if the board has any.
    pub flash: Option<Usage>,
    /// The RAM, without stack and heap.
    pub ram: Usage,
    /// The bytes of RAM set aside for the stack.
    pub stack: u64,
    /// The bytes of RAM for the heap.
    pub heap: u64,
}

/// How full a memory is.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Usage {
    /// The bytes in use.
    pub used: u64,
    /// The bytes that there are.
    pub size: u64,
}

/// The worst case for the stack.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Stack {
    /// It never takes more than this.
    Bounded {
        /// The most bytes.
        bytes: u64,
        /// The calls that take them, outermost first.
        chain: Vec<String>,
    },
    /// Recursion leaves it without a bound.
    Unbounded {
        /// The calls that lead to the recursion.
        chain: Vec<String>,
        /// Functions that each call the next, of which the last is the first again.
        cycle: Vec<String>,
    },
    /// No recursion was found, but the depth below some function cannot be told.
    Unknown {
        /// The calls that lead to that function.
        chain: Vec<String>,
    },
}

impl Report {
    /// Adds the text of each source line that an instruction comes from. `read` gives a file's text.
    pub fn quote_sources(&mut self, mut read: impl FnMut(&str) -> Option<String>) {
        let mut files = BTreeMap::<String, Vec<String>>::new();
        let instructions =
            self.functions.iter_mut().flat_map(|function| &mut function.instructions);
        for place in instructions.filter_map(|instruction| instruction.source.as_mut()) {
            let lines = (files.entry(place.file.clone())).or_insert_with_key(|name| {
                read(name).unwrap_or_default().lines().map(str::to_owned).collect()
            });
            let line = (place.line as usize).checked_sub(1).and_then(|index| lines.get(index));
            place.text = line.map(|line| line.trim().chars().take(MAX_QUOTED_CHARS).collect());
        }
    }

    pub(crate) fn add_up_code(&mut self) {
        let total = |part| {
            let functions = self.functions.iter().filter(|function| function.part == part);
            functions.fold(0, |total: u64, function| total.saturating_add(function.size))
        };
        self.code_size = CodeSize { program: total(Part::Program), runtime: total(Part::Runtime) };
    }
}

/// Each instruction repeats its line, so a very long one is cut.
const MAX_QUOTED_CHARS: usize = 200;

/// `bytes` in hexadecimal.
pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
