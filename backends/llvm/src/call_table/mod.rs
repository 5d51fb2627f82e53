//! The table from which a failing program finds its chain of calls, at no cost per call.
//!
//! It is derived from the DWARF in LLVM's object, and replaces an empty table there. The host's
//! runtime reads it. All of it is 32-bit numbers in the target's byte order:
//!
//! - the number of entries, and the offset of [`ANCHOR`] in the code;
//! - the entries by rising offset, each of which holds up to the next: an offset in the code, the
//!   size of the frame (0 ends a walk), the return address's offset from the stack pointer, and the
//!   offset of a chain in the table;
//! - the chains, each a number of sites and then those sites, innermost first.

mod elf;
mod frames;

use std::collections::{BTreeMap, BTreeSet};

use gimli::{EndianSlice, RunTimeEndian};
use rustc_hash::FxHashMap;
use uncol_ir::{File, Site};

use crate::Result;
use elf::{CODE_START, Elf};
use frames::Frame;

/// The section that holds the table alone.
pub const SECTION: &str = ".rodata.uncol_calls";

/// The function by whose address a running program finds the start of its code.
pub const ANCHOR: &str = "uncol_program";

/// A table without entries.
pub const EMPTY: &[u8] = &[0; 8];

const ENTRY_BYTES: usize = 16;

type Reader<'a> = EndianSlice<'a, RunTimeEndian>;

/// What is known of the calls in a stretch of code.
#[derive(PartialEq)]
struct Stretch {
    frame: Frame,
    sites: Vec<u32>,
}

/// Fills in the table of `object`, if the program uses it.
pub fn add_to(object: Vec<u8>) -> Result<Vec<u8>> {
    let elf = Elf::parse(&object)?;
    if !elf.has_section(SECTION) {
        return Ok(object);
    }
    let numbers = lay_out(&stretches(&elf)?, elf.symbol_offset(ANCHOR)?);
    elf.with_section(SECTION, &numbers)
}

/// The code's stretches, each with its address.
fn stretches(elf: &Elf) -> Result<Vec<(u64, Stretch)>> {
    let frames: BTreeMap<u64, Frame> = frames::read(elf)?;
    let sections = gimli::DwarfSections::load(|id| elf.relocated(id.name()))?;
    let lines =
        addr2line::Context::from_dwarf(sections.borrow(|it| Reader::new(it, elf.endian())))?;

    let mut starts: BTreeSet<u64> = frames.keys().copied().collect();
    starts.extend(lines.find_location_range(CODE_START, u64::MAX)?.map(|(start, ..)| start));
    let mut stretches: Vec<(u64, Stretch)> = Vec::new();
    for start in starts {
        let frame = frames.range(..=start).next_back().map_or(Frame::LAST, |(_, frame)| *frame);
        let stretch = Stretch { frame, sites: sites_at(&lines, start)? };
        if stretches.last().is_none_or(|(_, last)| *last != stretch) {
            stretches.push((start, stretch));
        }
    }
    Ok(stretches)
}

/// The site of the code at `address`, and those of the calls that it was inlined into.
fn sites_at(lines: &addr2line::Context<Reader>, address: u64) -> Result<Vec<u32>> {
    let mut levels = lines.find_frames(address).skip_all_loads()?;
    let mut sites = Vec::new();
    while let Some(level) = levels.next()? {
        if let Some(addr2line::Location {
            line: Some(line @ 1..), column: Some(file @ 1..), ..
        }) = level.location
        {
            sites.push(Site::new(File::from_u32(file - 1), line).0);
        }
    }
    Ok(sites)
}

fn lay_out(stretches: &[(u64, Stretch)], anchor: u32) -> Vec<u32> {
    let chains_start = EMPTY.len() + ENTRY_BYTES * stretches.len();
    let mut table = vec![stretches.len() as u32, anchor];
    let mut chains: Vec<u32> = Vec::new();
    let mut known = FxHashMap::default();
    for (address, Stretch { frame, sites }) in stretches {
        let chain = *known.entry(sites).or_insert_with(|| {
            let offset = chains_start + size_of_val(&chains[..]);
            chains.push(sites.len() as u32);
            chains.extend(sites);
            offset as u32
        });
        table.extend([(address - CODE_START) as u32, frame.size, frame.return_address, chain]);
    }
    table.extend(chains);
    table
}
