//! Turns a list of instructions and labels into a section, with branches as long as they need.
//!
//! Every branch gets a relocation, so that a linker may delete bytes between it and its target.
//! In a compressed object, each instruction that has a 16-bit form takes it.

use cranelift_entity::{SecondaryMap, entity_impl};
use goblin::elf::reloc::{R_RISCV_32, R_RISCV_BRANCH, R_RISCV_CALL_PLT, R_RISCV_HI20, R_RISCV_JAL};
use goblin::elf::reloc::{R_RISCV_LO12_I, R_RISCV_LO12_S, R_RISCV_RVC_BRANCH, R_RISCV_RVC_JUMP};
use uncol_ir::Site;

use crate::isa::{Format, Instruction, Opcode, Reg, is_short, split};
use crate::object::{FrameState, Object, Relocation, Section, SectionId, SectionKind, SymbolId};

/// The register that long jumps and far offsets overwrite. It never holds a value for longer.
pub const SCRATCH: Reg = Reg::T6;

/// A place in the code of one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(u32);
entity_impl!(Label);

/// The test of a conditional branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Test(pub Opcode, pub Reg, pub Reg);

impl Test {
    /// The test that holds exactly when this one does not.
    #[must_use]
    pub fn negated(self) -> Self {
        Self(self.0.negated(), self.1, self.2)
    }

    fn over(self, distance: i32) -> Instruction {
        Instruction::branch(self.0, self.1, self.2, distance)
    }
}

/// One line of assembly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    /// An instruction that is complete.
    Plain(Instruction),
    /// An `addi`, a load or a store that adds a symbol's address to its immediate. A `lui` before
    /// it sets its base register, unless the linker finds that `gp` serves.
    Symbolic(Instruction, SymbolId),
    /// A call.
    Call(SymbolId),
    /// A call that leaves `ra` alone, and the address to return to in [`SCRATCH`].
    SideCall(SymbolId),
    /// A jump to another function, which may overwrite `t1`.
    Tail(SymbolId),
    /// A conditional branch.
    Branch(Test, Label),
    /// A jump.
    Jump(Label),
    /// The place of a label.
    Label(Label),
    /// The start of a source line's code.
    Line(Site),
    /// The state of the frame from here on.
    Frame(FrameState),
    /// Whether the instructions from here on keep their 32 bits, also in a compressed object.
    KeepWide(bool),
    /// Four bytes of data.
    Word(u32),
    /// Four bytes with a symbol's value.
    WordOf(SymbolId),
}

/// Code under construction.
#[derive(Clone, Debug, Default)]
pub struct Code {
    /// What it consists of.
    pub items: Vec<Item>,
}

impl Code {
    /// Appends a complete instruction.
    pub fn plain(&mut self, instruction: Instruction) {
        self.items.push(Item::Plain(instruction));
    }

    /// Appends any item.
    pub fn push(&mut self, item: Item) {
        self.items.push(item);
    }

    /// Sets `to` to `number`.
    pub fn number(&mut self, to: Reg, number: i32) {
        let (high, low) = split(number);
        if high != 0 {
            self.plain(Instruction::wide(Opcode::Lui, to, high));
        }
        if high == 0 || low != 0 {
            let from = if high == 0 { Reg::ZERO } else { to };
            self.plain(Instruction::immediate(Opcode::Addi, to, from, low));
        }
    }

    /// Sets `to` to the value of `symbol` plus `addend`.
    pub fn address(&mut self, to: Reg, symbol: SymbolId, addend: i32) {
        self.push(Item::Symbolic(Instruction::immediate(Opcode::Addi, to, to, addend), symbol));
    }

    /// Appends an `addi`, a load or a store whose immediate may have any size.
    pub fn far(&mut self, instruction: Instruction) {
        if is_short(instruction.imm) {
            return self.plain(instruction);
        }
        let (high, low) = split(instruction.imm);
        self.plain(Instruction::wide(Opcode::Lui, SCRATCH, high));
        self.plain(Instruction::register(Opcode::Add, SCRATCH, SCRATCH, instruction.rs1));
        self.plain(Instruction { rs1: SCRATCH, imm: low, ..instruction });
    }

    /// Adds the code to `object` as the function `symbol`, in a section of its own.
    pub fn define(&self, object: &mut Object, symbol: SymbolId) -> SectionId {
        let (sizes, places) = self.measure(object.is_compressed);
        let name = format!(".text.{}", object.symbols[symbol].name);
        let align = if object.is_compressed { 2 } else { 4 };
        let section = Section::new(name, SectionKind::Code, align, Vec::new());
        let mut encoder = Encoder { object, section, places, symbols: SecondaryMap::new() };
        for (&item, size) in self.items.iter().zip(sizes) {
            encoder.item(item, size);
        }
        let section = encoder.section;
        object.define(symbol, section)
    }

    /// Each item's size and each label's offset. Branches start short and grow until all reach.
    fn measure(&self, is_compressed: bool) -> (Vec<u32>, SecondaryMap<Label, u32>) {
        let mut may_compress = is_compressed;
        let shortest = |item: &Item| match *item {
            Item::KeepWide(is_wide) => {
                may_compress = is_compressed && !is_wide;
                0
            }
            Item::Label(_) | Item::Line(_) | Item::Frame(_) => 0,
            Item::Symbolic(..) | Item::Call(_) | Item::SideCall(_) | Item::Tail(_) => 8,
            Item::Plain(instruction) if may_compress && instruction.compress().is_some() => 2,
            Item::Branch(..) | Item::Jump(_) if may_compress => 2,
            _ => 4,
        };
        let mut sizes: Vec<u32> = self.items.iter().map(shortest).collect();
        let mut places = SecondaryMap::<Label, u32>::new();
        loop {
            let mut offset = 0;
            for (item, size) in self.items.iter().zip(&sizes) {
                if let Item::Label(label) = *item {
                    places[label] = offset;
                }
                offset += size;
            }
            let (mut offset, mut has_grown) = (0_u32, false);
            for (item, size) in self.items.iter().zip(&mut sizes) {
                let to = |label: Label| places[label].wrapping_sub(offset) as i32;
                let jump = |distance| if Format::Jump.holds(distance) { 4 } else { 8 };
                let stays_short =
                    |instruction: Instruction| *size == 2 && instruction.compress().is_some();
                let needed = match *item {
                    Item::Jump(label) if stays_short(jump_over(to(label))) => 2,
                    Item::Jump(label) => jump(to(label)),
                    Item::Branch(test, label) if stays_short(test.over(to(label))) => 2,
                    Item::Branch(_, label) if !Format::Branch.holds(to(label)) => {
                        4 + jump(to(label) - 4)
                    }
                    Item::Branch(..) => 4,
                    _ => 0,
                };
                offset += *size;
                has_grown |= needed > *size;
                *size = needed.max(*size);
            }
            if !has_grown {
                return (sizes, places);
            }
        }
    }
}

/// Writes items whose sizes are settled.
struct Encoder<'a> {
    object: &'a mut Object,
    section: Section,
    places: SecondaryMap<Label, u32>,
    symbols: SecondaryMap<Label, Option<SymbolId>>,
}

impl Encoder<'_> {
    fn item(&mut self, item: Item, size: u32) {
        match item {
            Item::Plain(instruction) => self.instruction(instruction, size),
            Item::Symbolic(instruction, symbol) => {
                // `gp` cannot be set relative to itself.
                let relaxable = instruction.rd != Reg::GP;
                self.relocate(R_RISCV_HI20, symbol, instruction.imm, relaxable);
                self.word(Instruction::wide(Opcode::Lui, instruction.rs1, 0).encode());
                let is_store = instruction.op.format() == Format::Store;
                let kind = if is_store { R_RISCV_LO12_S } else { R_RISCV_LO12_I };
                self.relocate(kind, symbol, instruction.imm, relaxable);
                self.word(Instruction { imm: 0, ..instruction }.encode());
            }
            Item::Call(symbol) => self.long_jump(symbol, Reg::RA, Reg::RA, true),
            Item::SideCall(symbol) => self.long_jump(symbol, SCRATCH, SCRATCH, true),
            Item::Tail(symbol) => self.long_jump(symbol, Reg::ZERO, Reg::T1, true),
            Item::Branch(test, label) if size <= 4 => {
                let symbol = self.symbol(label);
                let kind = if size == 2 { R_RISCV_RVC_BRANCH } else { R_RISCV_BRANCH };
                self.relocate(kind, symbol, 0, false);
                self.instruction(test.over(self.distance(label)), size);
            }
            Item::Branch(test, label) => {
                let past = self.label_at(self.section.size + size);
                self.relocate(R_RISCV_BRANCH, past, 0, false);
                self.word(test.negated().over(size as i32).encode());
                self.jump(label, size - 4);
            }
            Item::Jump(label) => self.jump(label, size),
            Item::Label(_) | Item::KeepWide(_) => {}
            Item::Line(site) => mark(&mut self.section.lines, self.section.size, site),
            Item::Frame(state) => mark(&mut self.section.frames, self.section.size, state),
            Item::Word(word) => self.word(word),
            Item::WordOf(symbol) => {
                self.relocate(R_RISCV_32, symbol, 0, false);
                self.word(0);
            }
        }
    }

    fn jump(&mut self, label: Label, size: u32) {
        let symbol = self.symbol(label);
        if size <= 4 {
            let kind = if size == 2 { R_RISCV_RVC_JUMP } else { R_RISCV_JAL };
            self.relocate(kind, symbol, 0, false);
            self.instruction(jump_over(self.distance(label)), size);
        } else {
            self.long_jump(symbol, Reg::ZERO, SCRATCH, false);
        }
    }

    fn long_jump(&mut self, symbol: SymbolId, link: Reg, through: Reg, relaxable: bool) {
        self.relocate(R_RISCV_CALL_PLT, symbol, 0, relaxable);
        self.word(Instruction::wide(Opcode::Auipc, through, 0).encode());
        self.word(Instruction::immediate(Opcode::Jalr, link, through, 0).encode());
    }

    fn distance(&self, label: Label) -> i32 {
        self.places[label].wrapping_sub(self.section.size) as i32
    }

    fn symbol(&mut self, label: Label) -> SymbolId {
        let symbol = self.symbols[label].unwrap_or_else(|| self.label_at(self.places[label]));
        *self.symbols[label].insert(symbol)
    }

    fn label_at(&mut self, offset: u32) -> SymbolId {
        self.object.label(self.object.sections.next_key(), offset)
    }

    fn relocate(&mut self, kind: u32, symbol: SymbolId, addend: i32, relaxable: bool) {
        let (offset, symbol) = (self.section.size, Some(symbol));
        self.section.relocations.push(Relocation { offset, kind, symbol, addend, relaxable });
    }

    fn instruction(&mut self, instruction: Instruction, size: u32) {
        match if size == 2 { instruction.compress() } else { None } {
            Some(half) => {
                self.section.bytes.extend(half.to_le_bytes());
                self.section.size += 2;
            }
            None => self.word(instruction.encode()),
        }
    }

    fn word(&mut self, word: u32) {
        self.section.bytes.extend(word.to_le_bytes());
        self.section.size += 4;
    }
}

fn jump_over(distance: i32) -> Instruction {
    Instruction::wide(Opcode::Jal, Reg::ZERO, distance)
}

/// Notes that `value` holds from `offset` on.
fn mark<T: PartialEq>(marks: &mut Vec<(u32, T)>, offset: u32, value: T) {
    marks.pop_if(|last| last.0 == offset);
    if marks.last().is_none_or(|last| last.1 != value) {
        marks.push((offset, value));
    }
}
