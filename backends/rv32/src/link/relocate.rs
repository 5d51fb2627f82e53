//! Fills in the places that depend on addresses.

use goblin::elf::header::EM_RISCV;
use goblin::elf::reloc::{self as r, r_to_str};

use super::LinkError;
use super::layout::Layout;
use super::relax::gp_offset;
use super::resolve::Program;
use crate::isa::{Format, Instruction, Reg, expand, split};
use crate::object::{Definition, Relocation, SectionId};

// `goblin` has no names for these.
const R_RISCV_32_PCREL: u32 = 57;
const R_RISCV_SET_ULEB128: u32 = 60;
const R_RISCV_SUB_ULEB128: u32 = 61;

const OUTSIDE: &str = "lies beyond the end of its section";

pub(super) fn apply(program: &mut Program, layout: &Layout) -> Result<(), LinkError> {
    for id in program.kept.clone() {
        let mut bytes = std::mem::take(&mut program.sections[id].bytes);
        for relocation in &program.sections[id].relocations {
            let place = bytes.get_mut(relocation.offset as usize..).unwrap_or_default();
            fill(program, layout, id, relocation, place).map_err(|problem| {
                let kind = r_to_str(relocation.kind, EM_RISCV);
                let target = relocation.symbol.map_or("", |symbol| &program.symbols[symbol].name);
                LinkError::Relocation {
                    place: format!("{} at {:#x}", program.describe(id), relocation.offset),
                    problem: format!("the relocation {kind} against `{target}` {problem}"),
                }
            })?;
        }
        program.sections[id].bytes = bytes;
    }
    Ok(())
}

/// Applies `relocation` to the bytes that start at its place.
fn fill(
    program: &Program,
    layout: &Layout,
    section: SectionId,
    relocation: &Relocation,
    place: &mut [u8],
) -> Result<(), &'static str> {
    // Debuggers skip what is at address 0, but two zeros would end a list of ranges.
    let nowhere = matches!(&*program.sections[section].name, ".debug_ranges" | ".debug_loc").into();
    let is_dropped = relocation.symbol.is_some_and(|symbol| program.is_dropped(symbol));
    let target = if is_dropped { nowhere } else { layout.target(program, relocation) };
    let (set, add, subtract) =
        (|_| target, |old: u32| old.wrapping_add(target), |old: u32| old.wrapping_sub(target));
    let distance = distance(program, layout, section, relocation);
    let low_format = match relocation.kind {
        r::R_RISCV_LO12_S | r::R_RISCV_PCREL_LO12_S => Format::Store,
        _ => Format::Immediate,
    };
    match relocation.kind {
        r::R_RISCV_32 | r::R_RISCV_SET32 => update_bits(place, 32, set),
        r::R_RISCV_SET16 => update_bits(place, 16, set),
        r::R_RISCV_SET8 => update_bits(place, 8, set),
        r::R_RISCV_SET6 => update_bits(place, 6, set),
        r::R_RISCV_ADD32 => update_bits(place, 32, add),
        r::R_RISCV_ADD16 => update_bits(place, 16, add),
        r::R_RISCV_ADD8 => update_bits(place, 8, add),
        r::R_RISCV_SUB32 => update_bits(place, 32, subtract),
        r::R_RISCV_SUB16 => update_bits(place, 16, subtract),
        r::R_RISCV_SUB8 => update_bits(place, 8, subtract),
        r::R_RISCV_SUB6 => update_bits(place, 6, subtract),
        R_RISCV_SET_ULEB128 => update_leb128(place, set),
        R_RISCV_SUB_ULEB128 => update_leb128(place, subtract),
        R_RISCV_32_PCREL => update(place, |_| Some(distance as u32)),

        r::R_RISCV_BRANCH => patch(place, Format::Branch, distance),
        r::R_RISCV_JAL => patch(place, Format::Jump, distance),
        r::R_RISCV_RVC_BRANCH | r::R_RISCV_RVC_JUMP => patch_compressed(place, distance),
        r::R_RISCV_CALL | r::R_RISCV_CALL_PLT => {
            patch(place, Format::Upper, split(distance).0)?;
            patch(&mut place[4..], Format::Immediate, split(distance).1)
        }
        r::R_RISCV_HI20 => patch(place, Format::Upper, split(target as i32).0),
        r::R_RISCV_LO12_I | r::R_RISCV_LO12_S => match gp_offset(program, layout, relocation) {
            Some(offset) => {
                update(place, |word| Some(word & !(31 << 15) | u32::from(Reg::GP.number()) << 15))?;
                patch(place, low_format, offset)
            }
            None => patch(place, low_format, split(target as i32).1),
        },
        r::R_RISCV_PCREL_HI20 => patch(place, Format::Upper, split(distance).0),
        r::R_RISCV_PCREL_LO12_I | r::R_RISCV_PCREL_LO12_S => {
            let whole = paired_distance(program, layout, relocation).ok_or("names no `auipc`")?;
            patch(place, low_format, split(whole).1)
        }
        _ => Err("is not supported; compile with `-fno-pic`"),
    }
}

fn distance(program: &Program, layout: &Layout, section: SectionId, entry: &Relocation) -> i32 {
    let here = layout.address(section).wrapping_add(entry.offset);
    layout.target(program, entry).wrapping_sub(here) as i32
}

/// The distance that the `auipc` at the label of `low` starts to span.
fn paired_distance(program: &Program, layout: &Layout, low: &Relocation) -> Option<i32> {
    let Definition::At(section, offset) = program.symbols[low.symbol?].definition else {
        return None;
    };
    let all = &program.sections[section].relocations;
    let from_label = &all[all.partition_point(|entry| entry.offset < offset)..];
    let mut at_label = from_label.iter().take_while(|entry| entry.offset == offset);
    let high = at_label.find(|entry| entry.kind == r::R_RISCV_PCREL_HI20)?;
    Some(distance(program, layout, section, high))
}

fn patch(place: &mut [u8], format: Format, imm: i32) -> Result<(), &'static str> {
    update(place, |word| format.patch(word, imm))
}

fn patch_compressed(place: &mut [u8], imm: i32) -> Result<(), &'static str> {
    let bytes = place.first_chunk_mut().ok_or(OUTSIDE)?;
    let (_, old) = expand(u16::from_le_bytes(*bytes)).ok_or("lies on no instruction")?;
    *bytes = Instruction { imm, ..old }.compress().ok_or("does not reach")?.to_le_bytes();
    Ok(())
}

fn update(place: &mut [u8], change: impl FnOnce(u32) -> Option<u32>) -> Result<(), &'static str> {
    let bytes = place.first_chunk_mut().ok_or(OUTSIDE)?;
    *bytes = change(u32::from_le_bytes(*bytes)).ok_or("does not reach")?.to_le_bytes();
    Ok(())
}

/// Changes the low `bits` bits at `place`, and cuts the result to fit.
fn update_bits(
    place: &mut [u8],
    bits: u32,
    change: impl FnOnce(u32) -> u32,
) -> Result<(), &'static str> {
    let bytes = place.get_mut(..bits.div_ceil(8) as usize).ok_or(OUTSIDE)?;
    let old = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
    let mask = u32::MAX >> (32 - bits);
    let new = old & !mask | change(old & mask) & mask;
    bytes.copy_from_slice(&new.to_le_bytes()[..bytes.len()]);
    Ok(())
}

/// Changes a number in LEB128 and keeps its length. Cutting is harmless, since the difference
/// that a pair of relocations leaves always fits.
fn update_leb128(place: &mut [u8], change: impl FnOnce(u32) -> u32) -> Result<(), &'static str> {
    let last = place.iter().position(|byte| byte & 0x80 == 0).ok_or(OUTSIDE)?;
    let bytes = &mut place[..=last];
    let mut number =
        change(bytes.iter().rev().fold(0, |word, &byte| word << 7 | u32::from(byte & 0x7F)));
    for byte in bytes {
        (*byte, number) = (*byte & 0x80 | number as u8 & 0x7F, number >> 7);
    }
    Ok(())
}
