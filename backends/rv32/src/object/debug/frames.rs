//! Writes `.debug_frame`, by which a debugger finds each function's caller. `gimli` would write
//! distances within a function as plain numbers, which the linker could not correct.

use gimli::{
    DW_CFA_def_cfa, DW_CFA_def_cfa_offset, DW_CFA_nop, DW_CFA_offset, DW_CFA_same_value,
    DW_CFA_set_loc, DW_CFA_undefined,
};
use goblin::elf::reloc::{R_RISCV_32, R_RISCV_ADD32, R_RISCV_SUB32};

use crate::isa::Reg;
use crate::object::{FrameState, Object, Relocation, Section, SectionId, SectionKind, SymbolId};

/// The common entry after its length: its mark, version 1, no augmentation, code in bytes, data
/// in steps of -4, the return address in `ra`, and the caller's `sp` equal to ours.
const COMMON: [u8; 12] =
    [255, 255, 255, 255, 1, 0, 1, 0x7C, Reg::RA.number(), DW_CFA_def_cfa.0, Reg::SP.number(), 0];

pub(super) fn add(object: &mut Object, functions: impl Iterator<Item = SectionId>) {
    let start = object.label(object.sections.next_key(), 0);
    let mut table = Table(Section::new(".debug_frame", SectionKind::Note, 4, Vec::new()));
    table.entry(|table| table.0.bytes.extend(COMMON));
    for function in functions {
        let (size, states) =
            (object.sections[function].size, object.sections[function].frames.clone());
        if states.is_empty() {
            continue;
        }
        let (begin, end) = (object.label(function, 0), object.label(function, size));
        table.entry(|table| {
            table.word(&[(R_RISCV_32, start)]);
            table.word(&[(R_RISCV_32, begin)]);
            table.word(&[(R_RISCV_ADD32, end), (R_RISCV_SUB32, begin)]);
            let ever_saved = states.iter().fold(1 << Reg::RA.number(), |set, it| set | it.1.saved);
            for (offset, state) in states.into_iter().filter(|&(offset, _)| offset < size) {
                table.0.bytes.push(DW_CFA_set_loc.0);
                table.word(&[(R_RISCV_32, object.label(function, offset))]);
                table.rules(state, ever_saved);
            }
        });
    }
    table.0.size = table.0.bytes.len() as u32;
    object.sections.push(table.0);
}

struct Table(Section);

impl Table {
    /// Writes an entry with its length before it.
    fn entry(&mut self, contents: impl FnOnce(&mut Self)) {
        let start = self.0.bytes.len();
        self.word(&[]);
        contents(self);
        let bytes = &mut self.0.bytes;
        bytes.resize(bytes.len().next_multiple_of(4), DW_CFA_nop.0);
        let length = (bytes.len() - start - 4) as u32;
        bytes[start..][..4].copy_from_slice(&length.to_le_bytes());
    }

    fn word(&mut self, relocations: &[(u32, SymbolId)]) {
        let offset = self.0.bytes.len() as u32;
        self.0.bytes.extend([0; 4]);
        self.0.relocations.extend(relocations.iter().map(|&(kind, symbol)| Relocation {
            offset,
            kind,
            symbol: Some(symbol),
            addend: 0,
            relaxable: false,
        }));
    }

    fn with_number(&mut self, opcode: u8, number: u32) {
        self.0.bytes.push(opcode);
        self.0.bytes.extend(gimli::leb128::write::Leb128::unsigned(number.into()).bytes());
    }

    /// Says where the caller's `sp` is, and each of its `registers`.
    fn rules(&mut self, state: FrameState, registers: u32) {
        self.with_number(DW_CFA_def_cfa_offset.0, state.size);
        let mut offset = state.saved_at;
        for number in (0..32).filter(|number| registers >> number & 1 != 0) {
            if state.saved >> number & 1 != 0 {
                self.with_number(DW_CFA_offset.0 | number, (state.size - offset) / 4);
                offset += 4;
            } else {
                let is_lost = state.is_lost && number == Reg::RA.number();
                self.0
                    .bytes
                    .extend([if is_lost { DW_CFA_undefined } else { DW_CFA_same_value }.0, number]);
            }
        }
    }
}
