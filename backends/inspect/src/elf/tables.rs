//! The tables of sections, symbols and relocations.

use goblin::elf::Elf;
use goblin::elf::reloc::r_to_str;
use goblin::elf::section_header::{SHN_ABS, SHN_COMMON, SHN_UNDEF, SHT_DYNSYM, SHT_NOBITS};
use goblin::elf::sym::{STB_LOCAL, STB_WEAK, STT_FILE, STT_FUNC, STT_OBJECT, STT_SECTION};

use super::file::File;
use crate::report::{Relocation, Section, Symbol};

pub(super) fn sections(file: &File) -> Vec<Section> {
    let describe = |(index, header, _, _): (usize, &goblin::elf::SectionHeader, _, _)| Section {
        name: file.section_name(index).to_owned(),
        kind: match header {
            _ if !header.is_alloc() => "not loaded",
            _ if header.is_executable() => "code",
            _ if header.sh_type == SHT_NOBITS => "zeros",
            _ if header.is_writable() => "variables",
            _ => "constants",
        },
        address: header.sh_addr,
        size: header.sh_size,
    };
    file.sections().skip(1).map(describe).collect()
}

pub(super) fn symbols(file: &File) -> Vec<Symbol> {
    let mut symbols = file.symbols();
    symbols.retain(|(symbol, name)| {
        !name.is_empty() && !matches!(symbol.st_type(), STT_FILE | STT_SECTION)
    });
    let describe = |(symbol, name): (goblin::elf::Sym, &str)| Symbol {
        name: name.to_owned(),
        kind: match symbol.st_type() {
            STT_FUNC => "function",
            STT_OBJECT => "object",
            _ => "other",
        },
        binding: match symbol.st_bind() {
            STB_LOCAL => "local",
            STB_WEAK => "weak",
            _ => "global",
        },
        section: match symbol.st_shndx as u32 {
            SHN_UNDEF => "undefined",
            SHN_ABS => "absolute",
            SHN_COMMON => "common",
            _ => file.section_name(symbol.st_shndx),
        }
        .to_owned(),
        value: symbol.st_value,
        size: symbol.st_size,
    };
    symbols.into_iter().map(describe).collect()
}

pub(super) fn relocations(file: &File) -> Vec<Relocation> {
    let Elf { header, section_headers, shdr_relocs, .. } = &file.elf;
    let mut all = Vec::new();
    for (index, relocations) in shdr_relocs {
        let Some(own) = section_headers.get(*index) else { continue };
        let is_dynamic = section_headers
            .get(own.sh_link as usize)
            .is_some_and(|table| table.sh_type == SHT_DYNSYM);
        let section =
            file.section_name(if file.is_object() { own.sh_info as usize } else { *index });
        all.extend(relocations.iter().map(|relocation| Relocation {
            section: section.to_owned(),
            offset: relocation.r_offset,
            kind: match r_to_str(relocation.r_type, header.e_machine) {
                name if name.starts_with("R_UNKNOWN") => format!("type {}", relocation.r_type),
                name => format!("R_{}", name.trim_start_matches("R_")),
            },
            symbol: symbol_name(file, relocation.r_sym, is_dynamic).to_owned(),
            addend: relocation.r_addend.unwrap_or(0),
        }));
    }
    all
}

/// The name of the symbol of this number, or of the section that it stands for.
pub(super) fn symbol_name<'a>(file: &File<'a>, number: usize, is_dynamic: bool) -> &'a str {
    let Elf { syms, strtab, dynsyms, dynstrtab, .. } = &file.elf;
    let (table, names) = if is_dynamic { (dynsyms, dynstrtab) } else { (syms, strtab) };
    match table.get(number) {
        Some(symbol) if symbol.st_type() == STT_SECTION => file.section_name(symbol.st_shndx),
        symbol => symbol.and_then(|symbol| names.get_at(symbol.st_name)).unwrap_or_default(),
    }
}
