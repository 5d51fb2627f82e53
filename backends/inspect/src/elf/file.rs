//! An ELF file whose sections all have addresses, and the functions in it.
//!
//! An object's sections are given addresses far apart, so that the rest of this crate can treat
//! objects and executables alike.

use goblin::elf::header::{EM_ARM, ET_REL};
use goblin::elf::section_header::SHT_NOBITS;
use goblin::elf::{Elf, Reloc, SectionHeader, Sym};

use crate::Error;

pub(super) struct File<'a> {
    pub elf: Elf<'a>,
    /// Each section's contents and address.
    sections: Vec<(&'a [u8], u64)>,
}

/// A function, or a section of code in which no function has a name.
pub(super) struct Code<'a> {
    pub name: &'a str,
    pub section: usize,
    pub address: u64,
    /// The address as the file has it, which in an object counts from the section's start.
    pub shown_address: u64,
    pub bytes: &'a [u8],
    pub is_global: bool,
}

/// The index in `codes` of the one that holds `address`.
pub(super) fn code_at(codes: &[Code], address: u64) -> Option<usize> {
    let index = codes.partition_point(|code| code.address <= address).checked_sub(1)?;
    (address - codes[index].address < codes[index].bytes.len() as u64).then_some(index)
}

impl<'a> File<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let elf =
            Elf::parse(bytes).map_err(|_| Error::Elf("its headers and tables do not fit in it"))?;
        let mut sections = Vec::new();
        let mut next_address = 0x1000_u64;
        for header in &elf.section_headers {
            let size = if header.sh_type == SHT_NOBITS { 0 } else { header.sh_size as usize };
            let contents = if size == 0 {
                Some(&[][..])
            } else {
                bytes.get(header.sh_offset as usize..).and_then(|rest| rest.get(..size))
            };
            let contents = contents.ok_or(Error::Elf("a section lies beyond its end"))?;
            let is_unplaced = elf.header.e_type == ET_REL && header.is_alloc();
            let address = if is_unplaced { next_address } else { header.sh_addr };
            if address
                .checked_add(header.sh_size)
                .is_none_or(|end| is_unplaced && end > u64::MAX / 2)
            {
                return Err(Error::Elf("a section lies beyond the last address"));
            }
            if is_unplaced {
                next_address = (address + header.sh_size + 1).next_multiple_of(16);
            }
            sections.push((contents, address));
        }
        Ok(Self { elf, sections })
    }

    pub(super) fn is_object(&self) -> bool {
        self.elf.header.e_type == ET_REL
    }

    pub(super) fn section_name(&self, index: usize) -> &'a str {
        let name = self
            .elf
            .section_headers
            .get(index)
            .and_then(|header| self.elf.shdr_strtab.get_at(header.sh_name));
        name.unwrap_or_default()
    }

    /// Each section's number, header, contents and address.
    pub(super) fn sections(&self) -> impl Iterator<Item = (usize, &SectionHeader, &'a [u8], u64)> {
        let both = self.elf.section_headers.iter().zip(&self.sections).enumerate();
        both.map(|(index, (header, &(contents, address)))| (index, header, contents, address))
    }

    /// The symbols with their names; in a stripped file, those for the dynamic linker.
    pub(super) fn symbols(&self) -> Vec<(Sym, &'a str)> {
        let Elf { syms, strtab, dynsyms, dynstrtab, .. } = &self.elf;
        let (table, names) = if syms.is_empty() { (dynsyms, dynstrtab) } else { (syms, strtab) };
        table
            .iter()
            .map(|symbol| (symbol, names.get_at(symbol.st_name).unwrap_or_default()))
            .collect()
    }

    /// The address of a symbol that lies in a section.
    pub(super) fn address_of(&self, symbol: &Sym) -> Option<u64> {
        let &(_, base) = self.sections.get(symbol.st_shndx).filter(|_| symbol.st_shndx != 0)?;
        // The lowest bit of an ARM function's address only selects the instruction set.
        let thumb = u64::from(self.elf.header.e_machine == EM_ARM && symbol.is_function());
        (symbol.st_value & !thumb).checked_add(if self.is_object() { base } else { 0 })
    }

    /// An object's relocations, each with the number of the section that it changes.
    pub(super) fn relocations(&self) -> impl Iterator<Item = (usize, Reloc)> {
        self.elf.shdr_relocs.iter().filter(|_| self.is_object()).flat_map(|(index, relocations)| {
            let changed =
                self.elf.section_headers.get(*index).map_or(0, |header| header.sh_info as usize);
            relocations.iter().map(move |relocation| (changed, relocation))
        })
    }

    /// The address that `relocation` refers to, unless another file defines it.
    pub(super) fn target_of(&self, relocation: &Reloc) -> Option<u64> {
        let address = self.address_of(&self.elf.syms.get(relocation.r_sym)?)?;
        Some(address.wrapping_add_signed(relocation.r_addend.unwrap_or(0)))
    }

    /// The functions by address, without overlaps.
    pub(super) fn functions(&self) -> Vec<Code<'a>> {
        let mut codes: Vec<Code> = self
            .symbols()
            .iter()
            .filter_map(|(symbol, name)| self.function(symbol, name))
            .collect();
        // What a stripped file still names is only a small part of its code.
        if self.elf.syms.is_empty() {
            codes.clear();
        }
        let named: rustc_hash::FxHashSet<usize> = codes.iter().map(|code| code.section).collect();
        for (section, header, bytes, address) in self.sections() {
            if header.is_executable() && !bytes.is_empty() && !named.contains(&section) {
                let (name, shown_address) = (self.section_name(section), header.sh_addr);
                codes.push(Code { name, section, address, shown_address, bytes, is_global: false });
            }
        }
        codes.sort_by_key(|code| {
            (code.address, std::cmp::Reverse(code.bytes.len()), code.is_global)
        });
        codes.dedup_by(|later, earlier| {
            let overlaps = later.address - earlier.address < earlier.bytes.len() as u64;
            earlier.is_global |= overlaps && later.is_global;
            overlaps
        });
        codes
    }

    fn function(&self, symbol: &Sym, name: &'a str) -> Option<Code<'a>> {
        let address =
            self.address_of(symbol).filter(|_| symbol.is_function() && symbol.st_size > 0)?;
        let (contents, base) = self.sections[symbol.st_shndx];
        let offset = address.checked_sub(base)?;
        Some(Code {
            name,
            section: symbol.st_shndx,
            address,
            shown_address: if self.is_object() { offset } else { address },
            bytes: contents.get(offset as usize..)?.get(..symbol.st_size as usize)?,
            is_global: symbol.st_bind() != goblin::elf::sym::STB_LOCAL,
        })
    }
}
