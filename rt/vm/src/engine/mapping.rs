//! Zeroed address space, whose pages cost nothing until they are touched.

use std::io;
use std::ops::Range;

use memmap2::{MmapOptions, MmapRaw};

/// An anonymous mapping, aligned to a page.
pub struct Mapping(MmapRaw);

impl Mapping {
    pub fn new(size: usize) -> io::Result<Self> {
        Ok(Self(MmapOptions::new().len(size).no_reserve_swap().map_anon()?.into()))
    }

    pub fn start(&self) -> *mut u8 {
        self.0.as_mut_ptr()
    }

    pub fn addresses(&self) -> Range<usize> {
        self.start().addr()..self.start().addr() + self.0.len()
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: The mapping is readable and private. Steps write through raw pointers only
        // while `Engine::run` borrows the mapping's owner exclusively.
        unsafe { std::slice::from_raw_parts(self.start(), self.0.len()) }
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: As for `bytes`, and the mapping is writable.
        unsafe { std::slice::from_raw_parts_mut(self.start(), self.0.len()) }
    }
}
