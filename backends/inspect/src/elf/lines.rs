//! Finds each instruction's source line in the DWARF line tables.

use std::borrow::Cow;

use gimli::{DwarfSections, EndianSlice, RunTimeEndian, SectionId};
use goblin::elf::header::EM_RISCV;
use goblin::elf::reloc::{R_RISCV_32, R_RISCV_ADD16, R_RISCV_ADD32, R_RISCV_SUB16, R_RISCV_SUB32};

use super::file::{Code, File};
use crate::report::{Function, Place};

type Reader<'a> = EndianSlice<'a, RunTimeEndian>;

/// Where the code of a line starts, or with no line where code without one starts.
type Row = (u64, Option<Place>);

/// A file without line tables, or with damaged ones, is still worth a report, so it gets no lines.
pub(super) fn add_sources(file: &File, codes: &[Code], functions: &mut [Function]) {
    let mut rows = read_rows(file).unwrap_or_default();
    // Where one sequence ends and another starts, the start counts.
    rows.sort_by_key(|(address, place)| (*address, place.is_some()));
    for (code, function) in codes.iter().zip(functions) {
        for instruction in &mut function.instructions {
            let address =
                instruction.address.wrapping_sub(code.shown_address).wrapping_add(code.address);
            let row = rows[..rows.partition_point(|row| row.0 <= address)].last();
            instruction.source = row.and_then(|(_, place)| place.clone());
        }
    }
}

fn read_rows(file: &File) -> gimli::Result<Vec<Row>> {
    let mut rows = Vec::new();
    if file.is_object() && file.elf.header.e_machine != EM_RISCV {
        return Ok(rows);
    }
    let order = if file.elf.little_endian { RunTimeEndian::Little } else { RunTimeEndian::Big };
    let sections = DwarfSections::load(|id| Ok::<_, gimli::Error>(relocated(file, id)))?;
    let dwarf = sections.borrow(|section| EndianSlice::new(section, order));
    let mut headers = dwarf.units();
    while let Some(header) = headers.next()? {
        let unit = dwarf.unit(header)?;
        let Some(program) = unit.line_program.clone() else { continue };
        let mut program = program.rows();
        while let Some((header, row)) = program.next_row()? {
            let place = match (row.file(header), row.line()) {
                (Some(entry), Some(line)) if !row.end_sequence() => Some(Place::new(
                    path_of(unit.unit_ref(&dwarf), header, entry)?,
                    line.get() as u32,
                )),
                _ => None,
            };
            // Of the rows for one address, the last is the one that its instruction has.
            rows.pop_if(|last: &mut Row| last.0 == row.address() && last.1.is_some());
            rows.push((row.address(), place));
        }
    }
    Ok(rows)
}

/// A file's path as the compiler was given it. Directory 0 is the one that it ran in.
fn path_of<'a>(
    unit: gimli::UnitRef<Reader<'a>>,
    header: &gimli::LineProgramHeader<Reader<'a>>,
    entry: &gimli::FileEntry<Reader<'a>>,
) -> gimli::Result<String> {
    let name = unit.attr_string(entry.path_name())?.to_string_lossy();
    Ok(
        match entry
            .directory(header)
            .filter(|_| entry.directory_index() != 0 && !name.starts_with('/'))
        {
            Some(directory) => format!("{}/{name}", unit.attr_string(directory)?.to_string_lossy()),
            None => name.into_owned(),
        },
    )
}

/// The contents of a section, with the addresses and distances that an RV32 object leaves open.
fn relocated<'a>(file: &File<'a>, id: SectionId) -> Cow<'a, [u8]> {
    let Some((section, _, contents, _)) =
        file.sections().find(|(index, ..)| file.section_name(*index) == id.name())
    else {
        return Cow::Borrowed(&[]);
    };
    let mut contents = Cow::Borrowed(contents);
    for (_, relocation) in file.relocations().filter(|(changed, _)| *changed == section) {
        let target = file.target_of(&relocation).unwrap_or(0) as u32;
        let (width, keeps, change) = match relocation.r_type {
            R_RISCV_32 => (4, false, target),
            R_RISCV_ADD16 => (2, true, target),
            R_RISCV_ADD32 => (4, true, target),
            R_RISCV_SUB16 => (2, true, target.wrapping_neg()),
            R_RISCV_SUB32 => (4, true, target.wrapping_neg()),
            _ => continue,
        };
        let field = contents
            .to_mut()
            .get_mut(relocation.r_offset as usize..)
            .and_then(|rest| rest.get_mut(..width));
        let Some(field) = field else { continue };
        let old = if keeps {
            field.iter().rev().fold(0, |old: u32, &byte| old << 8 | u32::from(byte))
        } else {
            0
        };
        field.copy_from_slice(&old.wrapping_add(change).to_le_bytes()[..width]);
    }
    contents
}
