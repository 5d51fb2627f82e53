//! Relocatable objects in memory: what the compiler makes and the linker takes.

mod debug;
mod listing;
mod read;
mod write;

use cranelift_entity::{PrimaryMap, entity_impl};
use indexmap::IndexMap;
use uncol_ir::{File, Site};

pub use read::ReadError;
pub(crate) use read::{is_compressed, parse_elf, section_bytes};

/// A section of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SectionId(u32);
entity_impl!(SectionId);

/// A symbol of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(u32);
entity_impl!(SymbolId);

/// What a section holds, in the order in which the linker places them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SectionKind {
    /// Instructions.
    Code,
    /// Data that is never written.
    Constant,
    /// Variables with first values.
    Data,
    /// Variables that start as zero, and take no room in a file.
    Zeros,
    /// Facts for tools, which an image keeps but does not load: `.uncol.*` and `.debug_*`.
    Note,
}

/// Bytes that the linker places, or drops, as a whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    /// Its name.
    pub name: String,
    /// What it holds.
    pub kind: SectionKind,
    /// The power of two that its address is a multiple of.
    pub align: u32,
    /// Its size in memory.
    pub size: u32,
    /// Its contents; none for [`SectionKind::Zeros`].
    pub bytes: Vec<u8>,
    /// The places that depend on addresses, in order.
    pub relocations: Vec<Relocation>,
    /// The offsets at which the code of a source line starts, in order. Not kept in a file.
    pub lines: Vec<(u32, Site)>,
    /// The offsets at which the state of the frame changes, in order. Not kept in a file.
    pub frames: Vec<(u32, FrameState)>,
}

/// Where a function keeps its caller's registers, at some point in its code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameState {
    /// How far `sp` is below the caller's.
    pub size: u32,
    /// A bit for each register that is in the frame. They lie side by side, by rising number.
    pub saved: u32,
    /// The offset of the first of them from `sp`.
    pub saved_at: u32,
    /// Whether the return address is gone, unless it is saved.
    pub is_lost: bool,
}

impl Section {
    /// A section of `bytes`.
    pub fn new(name: impl Into<String>, kind: SectionKind, align: u32, bytes: Vec<u8>) -> Self {
        let (name, size) = (name.into(), bytes.len() as u32);
        Self {
            name,
            kind,
            align,
            size,
            bytes,
            relocations: Vec::new(),
            lines: Vec::new(),
            frames: Vec::new(),
        }
    }

    /// The 32 bits at `offset`.
    pub fn word_at(&self, offset: u32) -> Option<u32> {
        self.bytes.get(offset as usize..)?.first_chunk().copied().map(u32::from_le_bytes)
    }
}

/// A place in a section that the linker fills in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relocation {
    /// The place.
    pub offset: u32,
    /// One of ELF's `R_RISCV_` numbers.
    pub kind: u32,
    /// What it refers to; none for `R_RISCV_ALIGN`.
    pub symbol: Option<SymbolId>,
    /// Added to the symbol's value.
    pub addend: i32,
    /// Whether the linker may shorten the instructions there, which `R_RISCV_RELAX` says in a file.
    pub relaxable: bool,
}

/// What a symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    /// Another object or the linker says.
    Undefined,
    /// A number.
    Absolute(u32),
    /// An offset in a section.
    At(SectionId, u32),
}

/// Who can see a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// Its own object.
    Local,
    /// Every object.
    Global,
    /// Every object, unless a global one has its name. Left undefined, it is 0.
    Weak,
}

/// A name for an address or a number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// Its name. That of a label within a function starts with `.L`.
    pub name: String,
    /// What it stands for.
    pub definition: Definition,
    /// The size of the function or variable; 0 for a label.
    pub size: u32,
    /// Who can see it.
    pub binding: Binding,
}

/// Sections and symbols that are not yet placed in memory.
#[derive(Clone, Debug, Default)]
pub struct Object {
    /// Its sections.
    pub sections: PrimaryMap<SectionId, Section>,
    /// Its symbols.
    pub symbols: PrimaryMap<SymbolId, Symbol>,
    /// The source files that [`Section::lines`] refer to.
    pub files: PrimaryMap<File, String>,
    /// Whether its code may have compressed instructions.
    pub is_compressed: bool,
    globals: IndexMap<String, SymbolId>,
}

impl Object {
    /// A new symbol for this object alone, which is yet to be defined.
    pub fn local(&mut self, name: impl Into<String>) -> SymbolId {
        let (name, definition) = (name.into(), Definition::Undefined);
        self.symbols.push(Symbol { name, definition, size: 0, binding: Binding::Local })
    }

    /// A new label for `offset` in `section`.
    pub(crate) fn label(&mut self, section: SectionId, offset: u32) -> SymbolId {
        let symbol = self.local(format!(".L{}", self.symbols.len()));
        self.symbols[symbol].definition = Definition::At(section, offset);
        symbol
    }

    /// The symbol that all objects know as `name`, which is added as undefined if it is new.
    pub fn global(&mut self, name: &str) -> SymbolId {
        if let Some(&symbol) = self.globals.get(name) {
            return symbol;
        }
        let symbol = self.local(name);
        self.symbols[symbol].binding = Binding::Global;
        self.globals.insert(name.to_owned(), symbol);
        symbol
    }

    /// Whether this object defines `name` for all objects.
    pub fn defines(&self, name: &str) -> bool {
        let is_defined = |&symbol| self.symbols[symbol].definition != Definition::Undefined;
        self.globals.get(name).is_some_and(is_defined)
    }

    /// Adds `section`, and makes `symbol` stand for the whole of it.
    pub fn define(&mut self, symbol: SymbolId, section: Section) -> SectionId {
        self.symbols[symbol].size = section.size;
        let id = self.sections.push(section);
        self.symbols[symbol].definition = Definition::At(id, 0);
        id
    }
}
