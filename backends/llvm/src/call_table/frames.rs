//! The size of each frame and the place of its return address, from the unwind information.
//!
//! No frame grows while it runs, so these two numbers take a walk from one frame to the next.

use std::collections::BTreeMap;

use gimli::{
    BaseAddresses, CfaRule, CieOrFde, DebugFrame, EhFrame, Register, RegisterRule, UnwindContext,
    UnwindSection, UnwindTableRow,
};

use super::Reader;
use super::elf::Elf;
use crate::Result;

/// A function's frame while it makes a call.
#[derive(Clone, Copy, PartialEq)]
pub struct Frame {
    /// The distance from the stack pointer to the caller's.
    pub size: u32,
    /// The distance from the stack pointer to the return address.
    pub return_address: u32,
}

impl Frame {
    /// A frame that a walk cannot pass.
    pub const LAST: Self = Self { size: 0, return_address: 0 };
}

/// The frames, by the address from which each holds.
pub fn read(elf: &Elf) -> Result<BTreeMap<u64, Frame>> {
    // 32-bit ARM has its own format for exceptions, so its DWARF is in the section for debuggers.
    if elf.has_section(".eh_frame") {
        let bytes = elf.relocated(".eh_frame")?;
        let mut section = EhFrame::new(&bytes, elf.endian());
        section.set_address_size(elf.word_bytes());
        read_section(&section)
    } else {
        let bytes = elf.relocated(".debug_frame")?;
        let mut section = DebugFrame::new(&bytes, elf.endian());
        section.set_address_size(elf.word_bytes());
        read_section(&section)
    }
}

fn read_section<'a, S: UnwindSection<Reader<'a>>>(section: &S) -> Result<BTreeMap<u64, Frame>> {
    let bases = BaseAddresses::default().set_eh_frame(0);
    let mut context = UnwindContext::new();
    let mut frames = BTreeMap::new();
    let mut entries = section.entries(&bases);
    while let Some(entry) = entries.next()? {
        let CieOrFde::Fde(function) = entry else { continue };
        let function = function.parse(S::cie_from_offset)?;
        let link = function.cie().return_address_register();
        let mut rows = function.rows(section, &bases, &mut context)?;
        let mut on_entry = None;
        // Code that has not saved its return address makes no calls, so it needs no entries.
        let mut start = Some(function.initial_address());
        while let Some(row) = rows.next_row()? {
            let on_entry = on_entry.get_or_insert_with(|| row.clone());
            if let Some(RegisterRule::Offset(saved)) = row.register(link) {
                let frame = describe(on_entry, row, link, saved).unwrap_or(Frame::LAST);
                frames.insert(start.take().unwrap_or(row.start_address()), frame);
            }
        }
        // What follows the last function is the C library's.
        frames.entry(function.end_address()).or_insert(Frame::LAST);
    }
    Ok(frames)
}

/// The frame at `row`, where the return address is `saved` bytes from the frame's canonical
/// address. There is none if that address does not follow from the stack pointer.
fn describe(
    on_entry: &UnwindTableRow<usize>,
    row: &UnwindTableRow<usize>,
    link: Register,
    saved: i64,
) -> Option<Frame> {
    let from_register = |row: &UnwindTableRow<usize>| match *row.cfa() {
        CfaRule::RegisterAndOffset { register, offset } => Some((register, offset)),
        CfaRule::Expression(_) => None,
    };
    let (stack_pointer, bias) = from_register(on_entry)?;
    let (_, offset) = from_register(row).filter(|&(register, _)| register == stack_pointer)?;
    // A call that pushes its return address has moved the stack pointer before the entry.
    let pushed = match on_entry.register(link) {
        Some(RegisterRule::Offset(saved)) => -saved,
        _ => 0,
    };
    Some(Frame {
        size: (offset - bias + pushed).try_into().ok()?,
        return_address: (offset + saved).try_into().ok()?,
    })
}
