//! Reads a relocatable ELF file, ours or another compiler's, through `goblin`.

use cranelift_entity::EntityRef;
use goblin::elf::header::{EM_RISCV, ET_EXEC, ET_REL, machine_to_str};
use goblin::elf::reloc::{R_RISCV_NONE, R_RISCV_RELAX};
use goblin::elf::section_header::{self as sh, SectionHeader};
use goblin::elf::{Elf, sym};

use super::{
    Binding, Definition, Object, Relocation, Section, SectionId, SectionKind, Symbol, SymbolId,
};

const FLAG_COMPRESSED: u32 = 1;
/// The bits of `e_flags` that ask for another calling convention than ilp32.
const FLAGS_OTHER_ABI: u32 = 0b1110;
/// The largest alignment that is taken for real.
const MAX_ALIGN: u64 = 1 << 16;

/// Why a file is not an object or an image that can be used.
#[derive(Debug, thiserror::Error, PartialEq, Eq)]
pub enum ReadError {
    /// It does not start as ELF files do.
    #[error("it is not an ELF file")]
    NotElf,
    /// Its parts do not fit together.
    #[error("the ELF file is cut short or damaged: {0}")]
    Damaged(String),
    /// It starts as an archive does, and is none.
    #[error("the archive is cut short or damaged")]
    BadArchive,
    /// It is for another processor.
    #[error("it is for {0}, not for 32-bit RISC-V")]
    Foreign(String),
    /// It uses more than RV32IM and ilp32.
    #[error("it uses {0}; compile it with `-march=rv32im -mabi=ilp32`")]
    Extension(&'static str),
    /// It needs a service that bare metal lacks.
    #[error("it uses {0}, which boards do not support")]
    Unsupported(&'static str),
    /// An object was expected.
    #[error("it is not a relocatable object")]
    NotObject,
    /// An image was expected.
    #[error("it is not a linked image; `uncol link` makes one from objects")]
    NotImage,
}

fn damaged(what: &str) -> ReadError {
    ReadError::Damaged(what.to_owned())
}

/// Parses an ELF file for RV32IM of the type `ET_REL` or `ET_EXEC`.
pub(crate) fn parse_elf(bytes: &[u8], file_type: u16) -> Result<Elf<'_>, ReadError> {
    if !bytes.starts_with(b"\x7fELF") {
        return Err(ReadError::NotElf);
    }
    let elf = Elf::parse(bytes).map_err(|error| ReadError::Damaged(error.to_string()))?;
    let header = &elf.header;
    if header.e_machine != EM_RISCV || elf.is_64 || !elf.little_endian {
        let bits = if elf.is_64 { 64 } else { 32 };
        return Err(ReadError::Foreign(format!("{bits}-bit {}", machine_to_str(header.e_machine))));
    }
    if header.e_type != file_type {
        return Err(if file_type == ET_EXEC { ReadError::NotImage } else { ReadError::NotObject });
    }
    if header.e_flags & FLAGS_OTHER_ABI != 0 {
        return Err(ReadError::Extension("another calling convention"));
    }
    Ok(elf)
}

/// Whether the code of `elf` may have compressed instructions.
pub(crate) fn is_compressed(elf: &Elf<'_>) -> bool {
    elf.header.e_flags & FLAG_COMPRESSED != 0
}

/// The contents of a section of the file `bytes`.
pub(crate) fn section_bytes<'a>(
    bytes: &'a [u8],
    header: &SectionHeader,
) -> Result<&'a [u8], ReadError> {
    let range = header.file_range().unwrap_or_default();
    bytes.get(range).ok_or_else(|| damaged("a section lies beyond its end"))
}

impl Object {
    /// The object in the ELF file `bytes`.
    pub fn from_elf(bytes: &[u8]) -> Result<Self, ReadError> {
        let elf = parse_elf(bytes, ET_REL)?;
        let mut object = Self { is_compressed: is_compressed(&elf), ..Self::default() };
        let mut sections = Vec::new();
        // Compressed debugging information cannot be relocated, and a part of it is of no use.
        let keeps_debug =
            elf.section_headers.iter().all(|it| it.sh_flags & u64::from(sh::SHF_COMPRESSED) == 0);
        for header in &elf.section_headers {
            let section = read_section(&elf, bytes, header, keeps_debug)?;
            sections.push(section.map(|section| object.sections.push(section)));
        }
        object.read_symbols(&elf, bytes, &sections)?;
        object.read_relocations(&elf, &sections)?;
        Ok(object)
    }

    /// Adds all symbols, each with the number that it has in the file.
    fn read_symbols(
        &mut self,
        elf: &Elf<'_>,
        bytes: &[u8],
        sections: &[Option<SectionId>],
    ) -> Result<(), ReadError> {
        let wide = elf.section_headers.iter().find(|header| header.sh_type == sh::SHT_SYMTAB_SHNDX);
        let wide = wide.map(|header| section_bytes(bytes, header)).transpose()?.unwrap_or_default();
        for (number, entry) in elf.syms.iter().enumerate() {
            let name = elf.strtab.get_at(entry.st_name).unwrap_or_default().to_owned();
            let (value, size) = (entry.st_value as u32, entry.st_size as u32);
            let within = |index: usize| match sections.get(index) {
                Some(&Some(section)) => Ok(Definition::At(section, value)),
                Some(None) => Ok(Definition::Undefined),
                None => Err(damaged("a symbol lies in no section")),
            };
            let mut binding = match entry.st_bind() {
                sym::STB_LOCAL => Binding::Local,
                sym::STB_WEAK => Binding::Weak,
                _ => Binding::Global,
            };
            let definition = match entry.st_shndx as u32 {
                sh::SHN_UNDEF => Definition::Undefined,
                sh::SHN_ABS => Definition::Absolute(value),
                sh::SHN_COMMON => {
                    // Several objects may have the same tentative definition.
                    binding = Binding::Weak;
                    let align = alignment(entry.st_value)?;
                    let empty = Section::new(".bss", SectionKind::Zeros, align, Vec::new());
                    Definition::At(self.sections.push(Section { size, ..empty }), 0)
                }
                sh::SHN_XINDEX => {
                    let index = wide.as_chunks().0.get(number).copied().map(u32::from_le_bytes);
                    within(index.unwrap_or(u32::MAX) as usize)?
                }
                _ => within(entry.st_shndx)?,
            };
            if binding != Binding::Local {
                self.globals.insert(name.clone(), self.symbols.next_key());
            }
            self.symbols.push(Symbol { name, definition, size, binding });
        }
        Ok(())
    }

    fn read_relocations(
        &mut self,
        elf: &Elf<'_>,
        sections: &[Option<SectionId>],
    ) -> Result<(), ReadError> {
        for (index, entries) in &elf.shdr_relocs {
            let target = elf.section_headers[*index].sh_info as usize;
            let Some(&Some(id)) = sections.get(target) else { continue };
            let section = &mut self.sections[id];
            for entry in entries.iter().filter(|entry| entry.r_type != R_RISCV_NONE) {
                let offset = entry.r_offset as u32;
                if entry.r_sym >= self.symbols.len() || offset as usize > section.bytes.len() {
                    return Err(damaged("a relocation is out of range"));
                }
                if entry.r_type != R_RISCV_RELAX {
                    section.relocations.push(Relocation {
                        offset,
                        kind: entry.r_type,
                        symbol: (entry.r_sym != 0).then(|| SymbolId::new(entry.r_sym)),
                        addend: entry.r_addend.unwrap_or(0) as i32,
                        relaxable: false,
                    });
                } else if let Some(last) = section.relocations.last_mut() {
                    last.relaxable |= last.offset == offset;
                }
            }
            section.relocations.sort_by_key(|relocation| relocation.offset);
        }
        Ok(())
    }
}

/// The section that `header` describes, unless an image has no use for it.
fn read_section(
    elf: &Elf<'_>,
    bytes: &[u8],
    header: &SectionHeader,
    keeps_debug: bool,
) -> Result<Option<Section>, ReadError> {
    let name = elf.shdr_strtab.get_at(header.sh_name).unwrap_or_default();
    let kind = match header.sh_type {
        sh::SHT_PROGBITS if name.starts_with(".uncol.") => SectionKind::Note,
        sh::SHT_PROGBITS if name.starts_with(".debug_") && keeps_debug => SectionKind::Note,
        _ if !header.is_alloc() => return Ok(None),
        _ if header.sh_flags & u64::from(sh::SHF_TLS) != 0 => {
            return Err(ReadError::Unsupported("thread-local variables"));
        }
        sh::SHT_INIT_ARRAY | sh::SHT_PREINIT_ARRAY | sh::SHT_FINI_ARRAY => {
            return Err(ReadError::Unsupported("constructors or destructors"));
        }
        sh::SHT_NOBITS => SectionKind::Zeros,
        _ if header.is_executable() => SectionKind::Code,
        _ if header.is_writable() => SectionKind::Data,
        _ => SectionKind::Constant,
    };
    let contents = section_bytes(bytes, header)?.to_vec();
    let mut section = Section::new(name, kind, alignment(header.sh_addralign)?, contents);
    match kind {
        SectionKind::Zeros => section.size = header.sh_size as u32,
        SectionKind::Code => {
            section.align = section.align.max(if is_compressed(elf) { 2 } else { 4 })
        }
        _ => {}
    }
    Ok(Some(section))
}

fn alignment(stated: u64) -> Result<u32, ReadError> {
    let align = stated.max(1);
    if align.is_power_of_two() && align <= MAX_ALIGN {
        Ok(align as u32)
    } else {
        Err(damaged("an alignment is not a power of two up to 65536"))
    }
}
