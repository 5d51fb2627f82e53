//! DWARF for a compiled object: source lines, functions and frames. The code stays as it is.
//!
//! The linker deletes bytes from functions, so no distance within one is known here. Each place
//! is therefore given as the address of a label of its own.

mod frames;

use cranelift_entity::EntityRef;
use gimli::write::{
    Address, AttributeValue, DwarfUnit, EndianVec, LineProgram, LineString, Range, RangeList,
    RelocateWriter, RelocationTarget, Sections,
};
use gimli::{Encoding, LittleEndian};
use goblin::elf::reloc::R_RISCV_32;
use indexmap::IndexMap;

use super::{Definition, Object, Relocation, Section, SectionId, SectionKind, SymbolId};

const ENCODING: Encoding = Encoding { address_size: 4, format: gimli::Format::Dwarf32, version: 4 };

/// A section that `gimli` writes.
#[derive(Clone)]
struct Written(EndianVec<LittleEndian>, Vec<gimli::write::Relocation>);

impl RelocateWriter for Written {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.0
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.0
    }

    fn relocate(&mut self, relocation: gimli::write::Relocation) {
        self.1.push(relocation);
    }
}

impl Object {
    /// Adds the sections that tell a debugger about the functions that were compiled.
    pub fn add_debug_info(&mut self) -> Result<(), gimli::write::Error> {
        let function = |symbol: &super::Symbol| match symbol.definition {
            Definition::At(section, _) if symbol.size > 0 => Some((section, symbol.name.clone())),
            _ => None,
        };
        let mut functions: Vec<_> = self.symbols.values().filter_map(function).collect();
        frames::add(self, functions.iter().map(|function| function.0));
        functions.retain(|function| !self.sections[function.0].lines.is_empty());
        let mut sections = Sections::new(Written(EndianVec::new(LittleEndian), Vec::new()));
        self.unit(&functions).write(&mut sections)?;

        let mut added = IndexMap::new();
        sections.for_each(|id, written| {
            if !written.0.slice().is_empty() {
                let section =
                    Section::new(id.name(), SectionKind::Note, 1, written.0.slice().into());
                let section = self.sections.push(section);
                added.insert(id, (section, self.label(section, 0), &written.1));
            }
            Ok::<(), gimli::write::Error>(())
        })?;
        for &(section, _, entries) in added.values() {
            let convert = |entry: &gimli::write::Relocation| Relocation {
                offset: entry.offset as u32,
                kind: R_RISCV_32,
                symbol: match entry.target {
                    RelocationTarget::Symbol(index) => Some(SymbolId::new(index)),
                    RelocationTarget::Section(id) => added.get(&id).map(|target| target.1),
                },
                addend: entry.addend as i32,
                relaxable: false,
            };
            self.sections[section].relocations = entries.iter().map(convert).collect();
        }
        Ok(())
    }

    fn address(&mut self, section: SectionId, offset: u32) -> Address {
        Address::Symbol { symbol: self.label(section, offset).index(), addend: 0 }
    }

    fn unit(&mut self, functions: &[(SectionId, String)]) -> DwarfUnit {
        let text = |name: &str| -> Vec<u8> {
            if name.is_empty() { b"?".into() } else { name.replace('\0', "?").into() }
        };
        let name = text(self.files.values().next().map_or("", String::as_str));
        // Names stay relative to the folder of the build, so that its bytes do not depend on it.
        let (here, main) = (LineString::String(b".".into()), LineString::String(name.clone()));
        let mut lines = LineProgram::new(ENCODING, Default::default(), here, None, main, None);
        let folder = lines.default_directory();
        let add_file = |name: &String| lines.add_file(LineString::String(text(name)), folder, None);
        let files: Vec<_> = self.files.values().map(add_file).collect();

        let mut dwarf = DwarfUnit::new(ENCODING);
        let root = dwarf.unit.root();
        let mut ranges = Vec::new();
        for &(section, ref name) in functions {
            let (begin, end) =
                (self.address(section, 0), self.address(section, self.sections[section].size));
            ranges.push(Range::StartEnd { begin, end });
            let entry = dwarf.unit.add(root, gimli::DW_TAG_subprogram);
            let entry = dwarf.unit.get_mut(entry);
            entry.set(gimli::DW_AT_name, AttributeValue::String(text(name)));
            entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(begin));
            entry.set(gimli::DW_AT_high_pc, AttributeValue::Address(end));

            lines.begin_sequence(None);
            for (offset, site) in self.sections[section].lines.clone() {
                let Some(&file) = files.get(site.file().index()) else { continue };
                lines.set_address(self.address(section, offset));
                (lines.row().file, lines.row().line) = (file, site.line().into());
                lines.generate_row();
            }
            lines.set_address(end);
            lines.end_sequence(0);
        }
        dwarf.unit.line_program = lines;
        let ranges = dwarf.unit.ranges.add(RangeList(ranges));
        let root = dwarf.unit.get_mut(root);
        root.set(gimli::DW_AT_producer, AttributeValue::String(b"uncol".into()));
        // Debuggers need a language that they know, and C assumes the least.
        root.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C99));
        root.set(gimli::DW_AT_name, AttributeValue::String(name));
        root.set(gimli::DW_AT_comp_dir, AttributeValue::String(b".".into()));
        root.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
        root.set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        dwarf
    }
}
