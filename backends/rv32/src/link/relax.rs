//! Deletes the instructions that turn out to be needless once addresses are known.

use cranelift_entity::SecondaryMap;
use goblin::elf::reloc::{R_RISCV_ALIGN, R_RISCV_CALL, R_RISCV_CALL_PLT, R_RISCV_HI20};
use goblin::elf::reloc::{R_RISCV_JAL, R_RISCV_NONE, R_RISCV_RVC_JUMP};

use super::layout::Layout;
use super::resolve::Program;
use crate::isa::{Instruction, Opcode, Reg, is_short};
use crate::object::{Definition, Relocation, SectionId, SectionKind};
use crate::symbols::GLOBAL_POINTER;

const JUMP_REACH: u32 = 1 << 20;
const SHORT_JUMP_REACH: u32 = 1 << 11;

/// The ranges to delete from one section, in order and apart.
#[derive(Clone, Default)]
struct Cuts {
    /// Each range's start and end, and the bytes deleted before it.
    ranges: Vec<(u32, u32, u32)>,
    total: u32,
}

impl Cuts {
    /// Adds a range, unless it overlaps an earlier one or leaves a section of `limit` bytes.
    fn add(&mut self, start: u32, size: u32, limit: u32) -> bool {
        let is_apart = self.ranges.last().is_none_or(|last| last.1 <= start);
        let Some(end) = start.checked_add(size).filter(|&end| is_apart && end <= limit) else {
            return false;
        };
        self.ranges.push((start, end, self.total));
        self.total += size;
        true
    }

    /// Where the byte at `offset` ends up.
    fn moved(&self, offset: u32) -> u32 {
        let earlier = &self.ranges[..self.ranges.partition_point(|range| range.0 < offset)];
        earlier
            .last()
            .map_or(offset, |&(start, end, before)| offset - before - (offset.min(end) - start))
    }
}

/// Makes near calls one `jal` or its compressed form, and drops the `lui` for variables that `gp` reaches.
/// Tells whether anything changed, after which more may be near.
pub(super) fn shorten(program: &mut Program, layout: &Layout) -> bool {
    // Padding before a section can grow while the code shrinks, but by less than this.
    let slack =
        program.kept_of(SectionKind::Code).map(|(_, section)| section.align).max().unwrap_or(0);
    let mut cuts = SecondaryMap::<SectionId, Cuts>::new();
    for id in program.kept.clone() {
        let size = program.sections[id].size;
        for index in 0..program.sections[id].relocations.len() {
            let relocation = program.sections[id].relocations[index];
            let Relocation { offset, kind, relaxable: true, .. } = relocation else { continue };
            let here = layout.address(id).wrapping_add(offset);
            let distance = layout.target(program, &relocation).wrapping_sub(here) as i32;
            let target = target_section(program, &relocation);
            let is_code = target.is_some_and(|id| program.sections[id].kind == SectionKind::Code);
            let is_within = |reach| is_code && distance.unsigned_abs() + slack < reach;
            let is_small = kind == R_RISCV_HI20 && is_wholly_near_gp(program, layout, &relocation);
            let section = &mut program.sections[id];
            if matches!(kind, R_RISCV_CALL | R_RISCV_CALL_PLT)
                && is_within(JUMP_REACH)
                && let Some(jalr) = section.word_at(offset + 4).and_then(Instruction::decode)
                && cuts[id].add(offset + 4, 4, size)
            {
                let jal = Instruction::wide(Opcode::Jal, jalr.rd, 0).encode();
                section.bytes[offset as usize..][..4].copy_from_slice(&jal.to_le_bytes());
                section.relocations[index].kind = R_RISCV_JAL;
            } else if kind == R_RISCV_JAL
                && program.is_compressed[id]
                && is_within(SHORT_JUMP_REACH)
                && let Some(jal) = section.word_at(offset).and_then(Instruction::decode)
                && let Some(half) = Instruction::wide(Opcode::Jal, jal.rd, 0).compress()
                && cuts[id].add(offset + 2, 2, size)
            {
                section.bytes[offset as usize..][..2].copy_from_slice(&half.to_le_bytes());
                section.relocations[index].kind = R_RISCV_RVC_JUMP;
            } else if is_small && cuts[id].add(offset, 4, size) {
                section.relocations[index].kind = R_RISCV_NONE;
            }
        }
    }
    delete(program, &cuts);
    cuts.values().any(|cuts| cuts.total > 0)
}

fn target_section(program: &Program, relocation: &Relocation) -> Option<SectionId> {
    match program.symbols[relocation.symbol?].definition {
        Definition::At(section, _) => Some(section),
        _ => None,
    }
}

/// The distance from `gp` to the variable that `relocation` names, if an offset can span it.
pub(super) fn gp_offset(
    program: &Program,
    layout: &Layout,
    relocation: &Relocation,
) -> Option<i32> {
    let section = &program.sections[target_section(program, relocation)?];
    let is_variable = matches!(section.kind, SectionKind::Data | SectionKind::Zeros);
    let gp = layout.provided(GLOBAL_POINTER) as u32;
    let offset = layout.target(program, relocation).wrapping_sub(gp) as i32;
    (program.sets_global_pointer && relocation.relaxable && is_variable && is_short(offset))
        .then_some(offset)
}

/// One `lui` may serve accesses to several parts of a variable, so `gp` must reach all of it.
fn is_wholly_near_gp(program: &Program, layout: &Layout, relocation: &Relocation) -> bool {
    let end = |id| u64::from(layout.address(id)) + u64::from(program.sections[id].size);
    gp_offset(program, layout, relocation).is_some()
        && target_section(program, relocation)
            .is_some_and(|id| end(id) < layout.provided(GLOBAL_POINTER) + 2048)
}

/// Trims the padding that an assembler left for each `.align` in code.
pub(super) fn align(program: &mut Program) {
    let mut cuts = SecondaryMap::<SectionId, Cuts>::new();
    for &id in &program.kept {
        let section = &mut program.sections[id];
        for relocation in section.relocations.iter_mut().filter(|it| it.kind == R_RISCV_ALIGN) {
            let padding = u32::from(relocation.addend as u16);
            let boundary = (padding + 2).next_power_of_two();
            let needed = cuts[id].moved(relocation.offset).wrapping_neg() % boundary;
            cuts[id].add(relocation.offset + needed, padding.saturating_sub(needed), section.size);
            let kept = section.bytes.iter_mut().skip(relocation.offset as usize);
            kept.zip(nops(needed.min(padding))).for_each(|(byte, nop)| *byte = nop);
            section.align = section.align.max(boundary);
            relocation.kind = R_RISCV_NONE;
        }
    }
    delete(program, &cuts);
}

/// So many bytes that do nothing. Trimming the assembler's own could cut one in half.
fn nops(size: u32) -> impl Iterator<Item = u8> {
    let nop = Instruction::copy(Reg::ZERO, Reg::ZERO);
    let wide = nop.encode().to_le_bytes().into_iter().cycle().take(size as usize & !3);
    wide.chain(nop.compress().filter(|_| size & 2 != 0).into_iter().flat_map(u16::to_le_bytes))
}

fn delete(program: &mut Program, cuts: &SecondaryMap<SectionId, Cuts>) {
    for (id, section) in &mut program.sections {
        section.relocations.retain(|relocation| relocation.kind != R_RISCV_NONE);
        for relocation in &mut section.relocations {
            relocation.offset = cuts[id].moved(relocation.offset);
            // An addend may reach over a cut in the section that the symbol lies in.
            let target = relocation.symbol.map(|symbol| program.symbols[symbol].definition);
            if let Some(Definition::At(target, base)) = target
                && let Some(end) = base.checked_add_signed(relocation.addend)
                && relocation.kind != R_RISCV_ALIGN
            {
                let cuts = &cuts[target];
                relocation.addend = cuts.moved(end).wrapping_sub(cuts.moved(base)) as i32;
            }
        }
        if cuts[id].total > 0 {
            let mut kept = Vec::with_capacity(section.bytes.len());
            let mut from = 0;
            for &(start, end, _) in &cuts[id].ranges {
                kept.extend(&section.bytes[from..start as usize]);
                from = end as usize;
            }
            kept.extend(&section.bytes[from..]);
            (section.size, section.bytes) = (kept.len() as u32, kept);
        }
    }
    for symbol in program.symbols.values_mut() {
        if let Definition::At(section, offset) = &mut symbol.definition {
            let end = cuts[*section].moved(offset.saturating_add(symbol.size));
            *offset = cuts[*section].moved(*offset);
            symbol.size = end - *offset;
        }
    }
}
