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

    /// Asks for large pages in `range`, which spare a large program most of its page faults.
    pub fn prefer_large_pages(&self, range: Range<usize>) {
        let size = range.end.min(self.0.len()).saturating_sub(range.start);
        if size > 0 {
            // It is only a hint, which some kernels do not take.
            #[cfg(target_os = "linux")]
            let _ = self.0.advise_range(memmap2::Advice::HugePage, range.start, size);
        }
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
