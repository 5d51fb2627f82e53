//! Linked images: read from ELF through `goblin`, and converted for flashing.

use std::fmt::Write;
use std::ops::Range;

use goblin::elf::header::ET_EXEC;
use goblin::elf::program_header::PT_LOAD;

use crate::object::{ReadError, is_compressed, parse_elf, section_bytes};

/// Bytes that a loader or a programmer puts into the board's memory.
#[derive(Clone, Copy, Debug)]
pub struct Segment<'a> {
    /// Where they go.
    pub address: u32,
    /// The bytes.
    pub bytes: &'a [u8],
    /// Whether they hold instructions.
    pub is_code: bool,
    /// Whether the program may change them.
    pub is_writable: bool,
}

#[derive(Clone, Debug)]
struct Part {
    address: u32,
    range: Range<usize>,
    is_code: bool,
    is_writable: bool,
}

/// An executable ELF file for RV32IM or RV32IMC.
#[derive(Clone, Debug)]
pub struct Image {
    file: Vec<u8>,
    entry: u32,
    is_compressed: bool,
    parts: Vec<Part>,
    notes: Vec<(String, Vec<u8>)>,
    functions: Vec<(Range<u32>, String)>,
}

impl Image {
    /// The image in the ELF `file`.
    pub fn from_elf(file: Vec<u8>) -> Result<Self, ReadError> {
        let elf = parse_elf(&file, ET_EXEC)?;
        let mut parts = Vec::new();
        for header in &elf.program_headers {
            if header.p_type != PT_LOAD || header.p_filesz == 0 {
                continue;
            }
            let range = header.file_range();
            if range.end > file.len() || header.p_paddr + header.p_filesz > u32::MAX.into() {
                return Err(ReadError::Damaged("a segment lies beyond its end".to_owned()));
            }
            let (is_code, is_writable) = (header.is_executable(), header.is_write());
            parts.push(Part { address: header.p_paddr as u32, range, is_code, is_writable });
        }
        parts.sort_by_key(|part| part.address);
        let mut notes = Vec::new();
        for header in &elf.section_headers {
            let name = elf.shdr_strtab.get_at(header.sh_name).unwrap_or_default();
            if name.starts_with(".uncol.") {
                notes.push((name.to_owned(), section_bytes(&file, header)?.to_vec()));
            }
        }
        let function = |symbol: goblin::elf::Sym| {
            let range = symbol.st_value as u32..(symbol.st_value + symbol.st_size) as u32;
            Some((range, elf.strtab.get_at(symbol.st_name)?.to_owned()))
        };
        let functions =
            elf.syms.iter().filter(|sym| sym.is_function()).filter_map(function).collect();
        let (entry, is_compressed) = (elf.entry as u32, is_compressed(&elf));
        Ok(Self { file, entry, is_compressed, parts, notes, functions })
    }

    /// The ELF file.
    pub fn elf(&self) -> &[u8] {
        &self.file
    }

    /// The address of the first instruction.
    pub fn entry(&self) -> u32 {
        self.entry
    }

    /// Whether its code may have compressed instructions.
    pub fn is_compressed(&self) -> bool {
        self.is_compressed
    }

    /// What is to be loaded, by rising address.
    pub fn segments(&self) -> impl Iterator<Item = Segment<'_>> {
        self.parts.iter().map(|part| Segment {
            address: part.address,
            bytes: &self.file[part.range.clone()],
            is_code: part.is_code,
            is_writable: part.is_writable,
        })
    }

    /// The `size` bytes that are loaded at `address`, to patch them.
    pub fn bytes_mut(&mut self, address: u32, size: usize) -> Option<&mut [u8]> {
        let part = self.parts.iter().rfind(|part| part.address <= address)?;
        self.file[part.range.clone()].get_mut((address - part.address) as usize..)?.get_mut(..size)
    }

    /// The contents of the section `name`, which starts with `.uncol.`.
    pub fn note(&self, name: &str) -> Option<&[u8]> {
        self.notes.iter().find(|note| note.0 == name).map(|note| &note.1[..])
    }

    /// The name of the function whose code is at `address`.
    pub fn function_at(&self, address: u32) -> Option<&str> {
        self.functions.iter().find(|entry| entry.0.contains(&address)).map(|entry| &*entry.1)
    }

    /// The loaded bytes alone, from the lowest address on, with zeros in the gaps.
    pub fn to_binary(&self) -> Vec<u8> {
        let origin = self.parts.first().map_or(0, |part| part.address);
        let mut binary = Vec::new();
        for segment in self.segments() {
            binary.resize((segment.address - origin) as usize, 0);
            binary.extend(segment.bytes);
        }
        binary
    }

    /// The loaded bytes and the entry in Intel HEX.
    pub fn to_hex(&self) -> String {
        const DATA: u8 = 0;
        const END: u8 = 1;
        const UPPER_ADDRESS: u8 = 4;
        const ENTRY: u8 = 5;
        let mut text = String::new();
        let mut page = None;
        for Segment { mut address, mut bytes, .. } in self.segments() {
            while !bytes.is_empty() {
                let upper = (address >> 16) as u16;
                if page.replace(upper) != Some(upper) {
                    hex_record(&mut text, UPPER_ADDRESS, 0, &upper.to_be_bytes());
                }
                // Records end at multiples of 16, so that none crosses into the next page.
                let (line, rest) = bytes.split_at(bytes.len().min(16 - address as usize % 16));
                hex_record(&mut text, DATA, address as u16, line);
                (address, bytes) = (address + line.len() as u32, rest);
            }
        }
        hex_record(&mut text, ENTRY, 0, &self.entry.to_be_bytes());
        hex_record(&mut text, END, 0, &[]);
        text
    }
}

fn hex_record(text: &mut String, kind: u8, address: u16, data: &[u8]) {
    let [high, low] = address.to_be_bytes();
    let mut record = [&[data.len() as u8, high, low, kind], data].concat();
    record.push(record.iter().fold(0, |sum: u8, byte| sum.wrapping_sub(*byte)));
    text.push(':');
    for byte in record {
        // Writing to a string cannot fail.
        let _ = write!(text, "{byte:02X}");
    }
    text.push('\n');
}
