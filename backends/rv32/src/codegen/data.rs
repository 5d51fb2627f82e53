//! Gives each global a section of its own.

use goblin::elf::reloc::R_RISCV_32;
use uncol_ir::{Contents, Datum, Module, WordSize};

use super::{CompileError, Names, Unsupported};
use crate::object::{Object, Relocation, Section, SectionKind};

const ALIGN: u32 = 8;
const MAX_SIZE: u64 = 1 << 30;

pub(super) fn define_globals(
    module: &Module,
    names: &Names,
    object: &mut Object,
) -> Result<(), CompileError> {
    for (id, global) in &module.globals {
        let (name, size) = (&global.name, global.size(WordSize::Bits32));
        if size > MAX_SIZE {
            return Err(Unsupported("more than 1 GiB of data").in_symbol(name));
        }
        let (prefix, kind, data) = match &global.contents {
            Contents::Variable { .. } => (".bss", SectionKind::Zeros, &[][..]),
            Contents::Constant(data) => (".rodata", SectionKind::Constant, &data[..]),
        };
        let mut section = Section::new(format!("{prefix}.{name}"), kind, ALIGN, Vec::new());
        data.iter().for_each(|datum| append(&mut section, datum, names));
        // An empty global still has an address of its own.
        section.size = size.max(1) as u32;
        if kind == SectionKind::Constant {
            section.bytes.resize(section.size as usize, 0);
        }
        object.define(names.globals[id], section);
    }
    Ok(())
}

fn append(section: &mut Section, datum: &Datum, names: &Names) {
    let offset = section.bytes.len();
    let symbol = match *datum {
        Datum::Scalars(ty, ref items) => {
            let size = ty.size(WordSize::Bits32) as usize;
            let bytes = items.iter().flat_map(|item| item.to_le_bytes().into_iter().take(size));
            return section.bytes.extend(bytes);
        }
        Datum::Zeros(count) => return section.bytes.resize(offset + count as usize, 0),
        Datum::Global(global) => names.globals[global],
        Datum::Function(function) => names.functions[function],
    };
    section.bytes.extend([0; 4]);
    section.relocations.push(Relocation {
        offset: offset as u32,
        kind: R_RISCV_32,
        symbol: Some(symbol),
        addend: 0,
        relaxable: false,
    });
}
