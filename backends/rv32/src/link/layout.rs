//! Gives each kept section an address, and checks that all fits.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;

use super::memory::{GLOBAL_POINTER_BIAS, LOWEST_HEAP};
use super::resolve::Program;
use super::{LinkError, MemoryMap, Region};
use crate::object::{Definition, Relocation, SectionId, SectionKind, Symbol};
use crate::symbols::{HEAP_SIZE, HEAP_START, PROVIDED, STACK_LEAST};

/// How many of the largest parts an error names.
const LARGEST_SHOWN: usize = 5;

/// Addresses are 64 bits wide here, so that an image that is too large can be measured.
pub(super) struct Layout {
    addresses: SecondaryMap<SectionId, u64>,
    pub code: Range<u64>,
    pub constants: Range<u64>,
    pub data: Range<u64>,
    pub zeros: Range<u64>,
    /// The size of each section that is not loaded.
    pub notes: IndexMap<String, u64>,
    /// Where the image keeps the contents of `data`.
    pub data_load: u64,
    /// The value of each symbol in [`PROVIDED`].
    provided: [u64; PROVIDED.len()],
}

impl Layout {
    pub fn new(program: &Program, memory: &MemoryMap) -> Self {
        let mut addresses = SecondaryMap::new();
        let mut place = |kind, start: u64| {
            let mut end = start;
            for (id, section) in program.kept_of(kind) {
                addresses[id] = end.next_multiple_of(section.align.into());
                end = addresses[id] + u64::from(section.size);
            }
            start..end
        };
        let code = place(SectionKind::Code, memory.code_origin().into());
        let constants = place(SectionKind::Constant, code.end);
        let data_load = constants.end.next_multiple_of(8);
        // With this alignment, variables keep their distance from `gp` while the code shrinks.
        let variables = program.kept.iter().map(|&id| &program.sections[id]);
        let variables = variables.filter(|section| section.kind >= SectionKind::Data);
        let align = variables.map(|section| section.align).fold(8, u32::max);
        let ram_start = if memory.flash.is_some() { memory.ram.origin.into() } else { data_load };
        let mut data = place(SectionKind::Data, ram_start.max(1).next_multiple_of(align.into()));
        data.end = data.end.next_multiple_of(8);
        let zeros = place(SectionKind::Zeros, data.end);
        let data_load = if memory.flash.is_some() { data_load } else { data.start };

        let heap_start = zeros.end.next_multiple_of(8).max(LOWEST_HEAP.into());
        let room = memory.ram.end().saturating_sub(heap_start + u64::from(memory.stack));
        let heap_size = memory.heap.map_or(room, u64::from);
        let global_pointer = data.start + u64::from(GLOBAL_POINTER_BIAS);
        let top = memory.ram.end();
        let provided =
            [global_pointer, data_load, data.start, data.end, heap_start, heap_size, top];
        // Notes of one name are joined, and their addresses count from the start of the whole.
        let mut notes = IndexMap::<String, u64>::new();
        for (id, note) in program.kept_of(SectionKind::Note) {
            let end = notes.entry(note.name.clone()).or_default();
            addresses[id] = *end;
            *end += u64::from(note.size);
        }
        Self { addresses, notes, code, constants, data, zeros, data_load, provided }
    }

    pub fn address(&self, section: SectionId) -> u32 {
        self.addresses[section] as u32
    }

    /// The value that the linker gives `name`, and 0 if it gives none.
    pub fn provided(&self, name: &str) -> u64 {
        PROVIDED.iter().position(|&known| known == name).map_or(0, |index| self.provided[index])
    }

    pub fn value(&self, symbol: &Symbol) -> u32 {
        match symbol.definition {
            Definition::Undefined => self.provided(&symbol.name) as u32,
            Definition::Absolute(value) => value,
            Definition::At(section, offset) => self.address(section).wrapping_add(offset),
        }
    }

    /// The address that `relocation` refers to.
    pub fn target(&self, program: &Program, relocation: &Relocation) -> u32 {
        let base = relocation.symbol.map_or(0, |symbol| self.value(&program.symbols[symbol]));
        base.wrapping_add_signed(relocation.addend)
    }

    pub fn check(&self, program: &Program, memory: &MemoryMap) -> Result<(), LinkError> {
        let parts = |kinds: Range<SectionKind>| {
            let sections = program.kept.iter().map(|&id| &program.sections[id]);
            let sections = sections.filter(move |section| kinds.contains(&section.kind));
            sections.map(|section| (section.name.clone(), section.size))
        };
        if let Some(flash) = memory.flash {
            let end = self.data_load + (self.data.end - self.data.start);
            fits("flash", flash, end, parts(SectionKind::Code..SectionKind::Zeros))?;
        }
        let first = if memory.flash.is_some() { SectionKind::Data } else { SectionKind::Code };
        let heap = memory.heap.map(|size| ("the heap".to_owned(), size));
        let end = self.provided(HEAP_START) + self.provided(HEAP_SIZE) + u64::from(memory.stack);
        let stack = ("the stack".to_owned(), memory.stack);
        fits("RAM", memory.ram, end, parts(first..SectionKind::Note).chain(heap).chain([stack]))?;

        let least = program.globals.get(STACK_LEAST);
        let needed = least.map_or(0, |&symbol| self.value(&program.symbols[symbol]));
        if needed > memory.stack {
            return Err(LinkError::StackTooSmall { needed, size: memory.stack });
        }
        Ok(())
    }
}

fn fits(
    memory: &'static str,
    region: Region,
    end: u64,
    parts: impl Iterator<Item = (String, u32)>,
) -> Result<(), LinkError> {
    if end <= region.end() {
        return Ok(());
    }
    let mut largest: Vec<_> = parts.collect();
    largest.sort_by_key(|part| std::cmp::Reverse(part.1));
    largest.truncate(LARGEST_SHOWN);
    let needed = end - u64::from(region.origin);
    Err(LinkError::DoesNotFit { memory, needed, available: region.size, largest })
}
