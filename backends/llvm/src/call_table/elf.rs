//! Reads the sections of LLVM's object as if it were linked, and replaces one of them.

use gimli::RunTimeEndian;
use object::{
    Architecture, Object, ObjectSection, ObjectSymbol, Relocation, RelocationFlags, RelocationKind,
    RelocationTarget, elf,
};

use crate::{Error, Result};

/// The address given to the code. All other sections are at 0, which DWARF takes for no code.
pub const CODE_START: u64 = 0x1000;

/// A relocatable ELF file.
pub struct Elf<'a> {
    bytes: &'a [u8],
    file: object::File<'a>,
}

impl<'a> Elf<'a> {
    /// Reads the headers of `bytes`.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Ok(Self { bytes, file: object::File::parse(bytes)? })
    }

    /// Its byte order.
    pub fn endian(&self) -> RunTimeEndian {
        if self.file.is_little_endian() { RunTimeEndian::Little } else { RunTimeEndian::Big }
    }

    /// The size of an address.
    pub fn word_bytes(&self) -> u8 {
        if self.file.is_64() { 8 } else { 4 }
    }

    /// Whether it has the section `name`.
    pub fn has_section(&self, name: &str) -> bool {
        self.file.section_by_name(name).is_some()
    }

    /// Where the symbol `name` lies in its section.
    pub fn symbol_offset(&self, name: &str) -> Result<u32> {
        Ok(self.file.symbol_by_name(name).ok_or_else(|| lacks(name))?.address() as u32)
    }

    /// The section `name` with its relocations applied; empty if there is no such section.
    pub fn relocated(&self, name: &str) -> Result<Vec<u8>> {
        let Some(section) = self.file.section_by_name(name) else { return Ok(Vec::new()) };
        let code = self.file.section_by_name(".text").map(|code| code.index());
        let mut bytes = section.data()?.to_vec();
        for (place, relocation) in section.relocations() {
            let RelocationTarget::Symbol(symbol) = relocation.target() else { continue };
            let symbol = self.file.symbol_by_index(symbol)?;
            let base = if symbol.section_index() == code { CODE_START } else { 0 };
            let value = (base + symbol.address()).wrapping_add_signed(relocation.addend());
            self.apply(&mut bytes, place, &relocation, value)?;
        }
        Ok(bytes)
    }

    /// The whole file, with `numbers` in place of the contents of the section `name`.
    pub fn with_section(&self, name: &str, numbers: &[u32]) -> Result<Vec<u8>> {
        let index = self.file.section_by_name(name).ok_or_else(|| lacks(name))?.index().0;
        let word = usize::from(self.word_bytes());
        let mut bytes = self.bytes.to_vec();
        let start = bytes.len().next_multiple_of(word);
        bytes.resize(start + size_of_val(numbers), 0);
        for (field, &number) in bytes[start..].chunks_mut(4).zip(numbers) {
            self.write(field, number.into());
        }

        // These are the places of `e_shoff`, and of `sh_offset` with `sh_size` after it.
        let headers = self.read(&bytes[24 + 2 * word..][..word]) as usize;
        let fields = &mut bytes[headers + index * (16 + 6 * word) + 8 + 2 * word..];
        self.write(&mut fields[..word], start as u64);
        self.write(&mut fields[word..][..word], size_of_val(numbers) as u64);
        Ok(bytes)
    }

    fn apply(
        &self,
        section: &mut [u8],
        place: u64,
        relocation: &Relocation,
        value: u64,
    ) -> Result<()> {
        let (bits, keeps, value) = match (relocation.kind(), relocation.flags()) {
            (RelocationKind::Absolute, _) => {
                (relocation.size(), relocation.has_implicit_addend(), value)
            }
            (RelocationKind::Relative, _) => {
                (relocation.size(), relocation.has_implicit_addend(), value.wrapping_sub(place))
            }
            // RISC-V leaves distances in the code to the linker, which may shorten it.
            (_, RelocationFlags::Elf { r_type })
                if self.file.architecture() == Architecture::Riscv64 =>
            {
                match r_type {
                    elf::R_RISCV_32_PCREL => (32, false, value.wrapping_sub(place)),
                    elf::R_RISCV_SET6 => (6, false, value),
                    elf::R_RISCV_SET8 => (8, false, value),
                    elf::R_RISCV_SET16 => (16, false, value),
                    elf::R_RISCV_SET32 => (32, false, value),
                    elf::R_RISCV_ADD16 => (16, true, value),
                    elf::R_RISCV_ADD32 => (32, true, value),
                    elf::R_RISCV_ADD64 => (64, true, value),
                    elf::R_RISCV_SUB6 => (6, true, value.wrapping_neg()),
                    elf::R_RISCV_SUB8 => (8, true, value.wrapping_neg()),
                    elf::R_RISCV_SUB16 => (16, true, value.wrapping_neg()),
                    elf::R_RISCV_SUB32 => (32, true, value.wrapping_neg()),
                    elf::R_RISCV_SUB64 => (64, true, value.wrapping_neg()),
                    _ => return Err(unknown(relocation)),
                }
            }
            _ => return Err(unknown(relocation)),
        };
        let field = section.get_mut(place as usize..place as usize + usize::from(bits.div_ceil(8)));
        let field = field.ok_or_else(|| unknown(relocation))?;
        let (old, mask) = (self.read(field), u64::MAX >> (64 - bits));
        let new = if keeps { old.wrapping_add(value) } else { value };
        self.write(field, old & !mask | new & mask);
        Ok(())
    }

    fn read(&self, field: &[u8]) -> u64 {
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self.endian() {
            RunTimeEndian::Little => field.iter().rev().fold(0, push),
            RunTimeEndian::Big => field.iter().fold(0, push),
        }
    }

    fn write(&self, field: &mut [u8], number: u64) {
        field.copy_from_slice(&number.to_le_bytes()[..field.len()]);
        if self.endian() == RunTimeEndian::Big {
            field.reverse();
        }
    }
}

fn lacks(name: &str) -> Error {
    Error::Internal(format!("LLVM's object lacks {name}"))
}

fn unknown(relocation: &Relocation) -> Error {
    Error::Internal(format!("LLVM's debug information has the relocation {relocation:?}"))
}
