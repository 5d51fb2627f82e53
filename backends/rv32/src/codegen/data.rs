//! Gives each global a section of its own, but for the constants of the pool.

use cranelift_entity::{EntitySet, SecondaryMap};
use goblin::elf::reloc::R_RISCV_32;
use uncol_ir::{Constant, Contents, Datum, Global, Module, Op, WordSize};

use super::{CompileError, Names, Unsupported};
use crate::object::{Definition, Object, Relocation, Section, SectionKind, SymbolId};

pub(super) const ALIGN: u32 = 8;
const MAX_SIZE: u64 = 1 << 30;

pub(super) fn define_globals(
    module: &Module,
    names: &Names,
    object: &mut Object,
) -> Result<(), CompileError> {
    let exposed = exposed_globals(module);
    let mut pooled = Vec::new();
    for (id, global) in &module.globals {
        let (name, size) = (&global.name, global.size(WordSize::Bits32));
        if size > MAX_SIZE {
            return Err(Unsupported("more than 1 GiB of data").in_symbol(name));
        }
        let (prefix, kind, data) = match &global.contents {
            Contents::Variable { .. } => (".bss", SectionKind::Zeros, &[][..]),
            Contents::Constant(data) => (".rodata", SectionKind::Constant, &data[..]),
        };
        // Nothing can tell that such a word is less aligned than the IR promises, and RAM is scarce.
        let is_packed = kind == SectionKind::Zeros && size <= 4 && !exposed.contains(id);
        let align = if is_packed { 4 } else { ALIGN };
        let mut section = Section::new(format!("{prefix}.{name}"), kind, align, Vec::new());
        data.iter().for_each(|datum| append(&mut section, datum, names));
        // An empty global still has an address of its own.
        section.size = size.max(1) as u32;
        if kind == SectionKind::Constant {
            section.bytes.resize(section.size as usize, 0);
        }
        let symbol = names.globals[id];
        match names.pool.offsets.get(&symbol) {
            Some(&offset) => pooled.push((offset, symbol, section)),
            None => _ = object.define(symbol, section),
        }
    }
    pooled.sort_by_key(|part| part.0);
    define_pool(pooled, object);
    Ok(())
}

/// The globals whose address has another use than to load or store there.
fn exposed_globals(module: &Module) -> EntitySet<Global> {
    let mut other_uses = SecondaryMap::<Global, i64>::new();
    for body in module.functions.values().filter_map(|function| function.body.as_ref()) {
        let mut count = |value, uses| {
            if let Some(Constant::Global(id)) = body.constant_of(value) {
                other_uses[id] += uses;
            }
        };
        body.for_each_operand(|&value| count(value, 1));
        for inst in body.insts() {
            if let Op::Load(_, address) | Op::Store(_, address, _) = inst.op {
                count(address, -1);
            }
        }
    }
    for global in module.globals.values() {
        let Contents::Constant(data) = &global.contents else { continue };
        for datum in data {
            if let &Datum::Global(id) = datum {
                other_uses[id] += 1;
            }
        }
    }
    let mut exposed = EntitySet::new();
    exposed.extend(other_uses.iter().filter_map(|(id, &uses)| (uses > 0).then_some(id)));
    exposed
}

/// Joins `parts`, each with its offset and symbol, into one section.
fn define_pool(parts: Vec<(u32, SymbolId, Section)>, object: &mut Object) {
    let mut pool = Section::new(".rodata", SectionKind::Constant, ALIGN, Vec::new());
    for (offset, symbol, part) in parts {
        object.symbols[symbol].size = part.size;
        object.symbols[symbol].definition = Definition::At(object.sections.next_key(), offset);
        let moved = |entry: Relocation| Relocation { offset: offset + entry.offset, ..entry };
        pool.relocations.extend(part.relocations.into_iter().map(moved));
        pool.bytes.resize(offset as usize, 0);
        pool.bytes.extend(part.bytes);
        pool.size = offset + part.size;
    }
    if pool.size > 0 {
        object.sections.push(pool);
    }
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
