//! Writes an object as relocatable ELF.

use cranelift_entity::PrimaryMap;
use object::write::{self, SymbolSection};
use object::{
    Architecture, BinaryFormat, Endianness, RelocationFlags, SymbolKind, SymbolScope, elf,
};

use super::{Binding, Definition, Object, SectionId, SectionKind, SymbolId};

impl Object {
    /// The bytes of an ELF file for the ilp32 ABI.
    pub fn to_elf(&self) -> Result<Vec<u8>, write::Error> {
        let mut file =
            write::Object::new(BinaryFormat::Elf, Architecture::Riscv32, Endianness::Little);
        if self.is_compressed {
            let (os_abi, e_flags) = (elf::ELFOSABI_NONE, elf::EF_RISCV_RVC);
            file.flags = object::FileFlags::Elf { os_abi, abi_version: 0, e_flags };
        }
        let sections = self.write_sections(&mut file);
        let symbols = self.write_symbols(&mut file, &sections);
        for (id, section) in &self.sections {
            for relocation in &section.relocations {
                let symbol = match relocation.symbol {
                    Some(symbol) => symbols[symbol],
                    None => file.section_symbol(sections[id]),
                };
                let main = (elf::RelocationType(relocation.kind), relocation.addend.into());
                let hint = relocation.relaxable.then_some((elf::R_RISCV_RELAX, 0));
                for (r_type, addend) in std::iter::once(main).chain(hint) {
                    let (offset, flags) =
                        (relocation.offset.into(), RelocationFlags::Elf { r_type });
                    let entry = write::Relocation { offset, symbol, addend, flags };
                    file.add_relocation(sections[id], entry)?;
                }
            }
        }
        file.write()
    }

    fn write_sections<'a>(
        &'a self,
        file: &mut write::Object<'a>,
    ) -> PrimaryMap<SectionId, write::SectionId> {
        let add = |section: &'a super::Section| {
            let kind = match section.kind {
                SectionKind::Code => object::SectionKind::Text,
                SectionKind::Constant => object::SectionKind::ReadOnlyData,
                SectionKind::Data => object::SectionKind::Data,
                SectionKind::Zeros => object::SectionKind::UninitializedData,
                SectionKind::Note => object::SectionKind::Other,
            };
            let id = file.add_section(Vec::new(), section.name.clone().into_bytes(), kind);
            if section.kind == SectionKind::Zeros {
                file.append_section_bss(id, section.size.into(), section.align.into());
            } else {
                file.set_section_data(id, &section.bytes[..], section.align.into());
            }
            id
        };
        self.sections.values().map(add).collect()
    }

    fn write_symbols(
        &self,
        file: &mut write::Object<'_>,
        sections: &PrimaryMap<SectionId, write::SectionId>,
    ) -> PrimaryMap<SymbolId, write::SymbolId> {
        let add = |symbol: &super::Symbol| {
            let (section, value, kind) = match symbol.definition {
                Definition::Undefined => (SymbolSection::Undefined, 0, SymbolKind::Unknown),
                Definition::Absolute(value) => (SymbolSection::Absolute, value, SymbolKind::Label),
                Definition::At(id, offset) => {
                    let kind = match self.sections[id].kind {
                        _ if symbol.size == 0 => SymbolKind::Label,
                        SectionKind::Code => SymbolKind::Text,
                        _ => SymbolKind::Data,
                    };
                    (SymbolSection::Section(sections[id]), offset, kind)
                }
            };
            file.add_symbol(write::Symbol {
                name: symbol.name.clone().into_bytes(),
                value: value.into(),
                size: symbol.size.into(),
                kind,
                scope: match symbol.binding {
                    Binding::Local => SymbolScope::Compilation,
                    Binding::Global | Binding::Weak => SymbolScope::Dynamic,
                },
                weak: symbol.binding == Binding::Weak,
                section,
                flags: object::SymbolFlags::None,
            })
        };
        self.symbols.values().map(add).collect()
    }
}
