//! Writes a program whose addresses are settled as an executable ELF file.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, SectionIndex, Sym, Writer};
use object::write::{Error, StringId};
use object::{Endianness, elf};

use super::layout::Layout;
use super::resolve::Program;
use crate::object::{Binding, Definition, SectionId, SectionKind, Symbol};
use crate::symbols::{PROVIDED, START};

/// The alignment of segments, in the file and in memory alike.
const ALIGN: u64 = 4;

/// A section of the image.
struct Output<'a> {
    name: &'a str,
    kind: SectionKind,
    addresses: Range<u64>,
    bytes: Vec<u8>,
}

/// What the writer has set aside for an [`Output`].
struct Reserved {
    name: StringId,
    index: SectionIndex,
    offset: u64,
}

pub(super) fn write(program: &Program, layout: &Layout) -> Result<Vec<u8>, Error> {
    let outputs = outputs(program, layout);
    let symbols = listed_symbols(program, &outputs);
    let mut file = Vec::new();
    let mut writer = Writer::new(Endianness::Little, false, &mut file);

    writer.reserve_file_header();
    let loaded = outputs.iter().filter(|output| output.kind != SectionKind::Note).count();
    writer.reserve_program_headers(loaded as u32);
    writer.reserve_null_section_index();
    let mut reserved = Vec::new();
    for output in &outputs {
        let skew = output.addresses.start % ALIGN;
        reserved.push(Reserved {
            name: writer.add_section_name(output.name.as_bytes()),
            index: writer.reserve_section_index(),
            offset: writer.reserve(skew + output.bytes.len() as u64, ALIGN) + skew,
        });
    }
    writer.reserve_null_symbol_index();
    let mut names = Vec::new();
    for (symbol, output) in &symbols {
        names.push(writer.add_string(symbol.name.as_bytes()));
        writer.reserve_symbol_index(output.map(|output| reserved[output].index));
    }
    writer.reserve_symtab_section_index();
    writer.reserve_symtab();
    writer.reserve_strtab_section_index();
    writer.reserve_strtab()?;
    writer.reserve_shstrtab_section_index();
    writer.reserve_shstrtab()?;
    writer.reserve_section_headers();

    let is_compressed = program.kept.iter().any(|&id| program.is_compressed[id]);
    writer.write_file_header(&FileHeader {
        os_abi: elf::ELFOSABI_NONE,
        abi_version: 0,
        e_type: elf::ET_EXEC,
        e_machine: elf::EM_RISCV,
        e_entry: layout.value(&program.symbols[program.globals[START]]).into(),
        e_flags: if is_compressed { elf::EF_RISCV_RVC } else { elf::FileFlags(0) },
    })?;
    writer.write_align_program_headers();
    for (output, place) in outputs.iter().zip(&reserved).take(loaded) {
        writer.write_program_header(&output.segment(place.offset, layout));
    }
    for (output, place) in outputs.iter().zip(&reserved) {
        writer.pad_until(place.offset);
        writer.write(&output.bytes);
    }
    writer.write_null_symbol();
    for (&(symbol, output), name) in symbols.iter().zip(names) {
        writer.write_symbol(&Sym {
            section: output.map(|output| reserved[output].index.0),
            st_name: writer.string_offset(Some(name)),
            st_info: symbol_info(symbol, output.map(|output| outputs[output].kind)),
            st_other: elf::SymbolOther(0),
            st_shndx: elf::SHN_ABS,
            st_value: layout.value(symbol).into(),
            st_size: symbol.size.into(),
        });
    }
    writer.write_strtab();
    writer.write_shstrtab();
    writer.write_null_section_header();
    for (output, place) in outputs.iter().zip(&reserved) {
        let name = writer.section_name_offset(Some(place.name));
        writer.write_section_header(&output.header(name, place.offset));
    }
    let locals = symbols.iter().filter(|entry| entry.0.binding == Binding::Local).count();
    writer.write_symtab_section_header(1 + locals as u32);
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
    Ok(file)
}

/// The sections of the image that are not empty, the loaded ones first.
fn outputs<'a>(program: &Program, layout: &'a Layout) -> Vec<Output<'a>> {
    let mut outputs = Vec::new();
    for (name, kind, addresses) in [
        (".text", SectionKind::Code, layout.code.clone()),
        (".rodata", SectionKind::Constant, layout.constants.clone()),
        (".data", SectionKind::Data, layout.data.clone()),
        (".bss", SectionKind::Zeros, layout.zeros.clone()),
    ] {
        let mut bytes = Vec::new();
        if kind != SectionKind::Zeros {
            for (id, section) in program.kept_of(kind) {
                bytes.resize((u64::from(layout.address(id)) - addresses.start) as usize, 0);
                bytes.extend(&section.bytes);
            }
            bytes.resize((addresses.end - addresses.start) as usize, 0);
        }
        if !addresses.is_empty() {
            outputs.push(Output { name, kind, addresses, bytes });
        }
    }
    for (name, &size) in &layout.notes {
        let parts = program.kept_of(SectionKind::Note).filter(|part| part.1.name == *name);
        let bytes = parts.flat_map(|part| &part.1.bytes).copied().collect();
        outputs.push(Output { name, kind: SectionKind::Note, addresses: 0..size, bytes });
    }
    outputs
}

/// The symbols worth keeping, the local ones first, each with the output that it lies in.
fn listed_symbols<'a>(
    program: &'a Program,
    outputs: &[Output],
) -> Vec<(&'a Symbol, Option<usize>)> {
    let mut output_of = SecondaryMap::<SectionId, Option<usize>>::new();
    for &id in program.kept.iter().filter(|&&id| program.sections[id].kind != SectionKind::Note) {
        output_of[id] = outputs.iter().position(|output| output.kind == program.sections[id].kind);
    }
    let is_named = |symbol: &&Symbol| !symbol.name.is_empty() && !symbol.name.starts_with(".L");
    let locals = program.symbols.values().filter(|symbol| symbol.binding == Binding::Local);
    let globals = program.globals.values().map(|&id| &program.symbols[id]);
    let place = |symbol: &'a Symbol| match symbol.definition {
        Definition::At(section, _) => Some((symbol, Some(output_of[section]?))),
        Definition::Absolute(_) if symbol.binding != Binding::Local => Some((symbol, None)),
        Definition::Undefined if PROVIDED.contains(&&*symbol.name) => Some((symbol, None)),
        _ => None,
    };
    locals.filter(is_named).chain(globals).filter_map(place).collect()
}

fn symbol_info(symbol: &Symbol, section: Option<SectionKind>) -> elf::SymbolInfo {
    let binding = match symbol.binding {
        Binding::Local => elf::STB_LOCAL,
        Binding::Global => elf::STB_GLOBAL,
        Binding::Weak => elf::STB_WEAK,
    };
    let kind = match section {
        _ if symbol.size == 0 => elf::STT_NOTYPE,
        Some(SectionKind::Code) => elf::STT_FUNC,
        _ => elf::STT_OBJECT,
    };
    elf::SymbolInfo::new(binding, kind)
}

impl Output<'_> {
    fn segment(&self, offset: u64, layout: &Layout) -> ProgramHeader {
        let start = self.addresses.start;
        ProgramHeader {
            p_type: elf::PT_LOAD,
            p_flags: match self.kind {
                SectionKind::Code => elf::PF_R | elf::PF_X,
                SectionKind::Data | SectionKind::Zeros => elf::PF_R | elf::PF_W,
                _ => elf::PF_R,
            },
            p_offset: offset,
            p_vaddr: start,
            p_paddr: if self.kind == SectionKind::Data { layout.data_load } else { start },
            p_filesz: self.bytes.len() as u64,
            p_memsz: self.addresses.end - start,
            p_align: ALIGN,
        }
    }

    fn header(&self, name: u32, offset: u64) -> SectionHeader {
        let start = self.addresses.start;
        SectionHeader {
            sh_name: name,
            sh_type: match self.kind {
                SectionKind::Zeros => elf::SHT_NOBITS,
                _ => elf::SHT_PROGBITS,
            },
            sh_flags: match self.kind {
                SectionKind::Code => elf::SHF_ALLOC | elf::SHF_EXECINSTR,
                SectionKind::Constant => elf::SHF_ALLOC,
                SectionKind::Data | SectionKind::Zeros => elf::SHF_ALLOC | elf::SHF_WRITE,
                SectionKind::Note => elf::SectionFlags(0),
            },
            sh_addr: start,
            sh_offset: offset,
            sh_size: self.addresses.end - start,
            sh_link: 0,
            sh_info: 0,
            sh_addralign: if start.is_multiple_of(ALIGN) { ALIGN } else { 1 },
            sh_entsize: 0,
        }
    }
}
