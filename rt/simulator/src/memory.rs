//! The board's memory: the image's code and constants, which cannot be written, and the RAM.

use uncol_rv32::image::Image;
use uncol_rv32::link::MemoryMap;

use crate::LoadError;

/// RAM up to this size starts as rubbish, as on a chip. A larger one starts as zeros, so that
/// the host need not touch its pages.
const MAX_SCRAMBLED: usize = 1 << 20;
const RUBBISH: u8 = 0xA5;

struct Bank {
    origin: u32,
    bytes: Vec<u8>,
}

impl Bank {
    #[inline]
    fn tail(&self, address: u32) -> Option<&[u8]> {
        self.bytes.get(address.wrapping_sub(self.origin) as usize..)
    }

    #[inline]
    fn tail_mut(&mut self, address: u32) -> Option<&mut [u8]> {
        self.bytes.get_mut(address.wrapping_sub(self.origin) as usize..)
    }
}

pub(crate) struct Memory {
    rom: Bank,
    ram: Bank,
}

impl Memory {
    pub fn new(image: &Image, map: &MemoryMap) -> Result<Self, LoadError> {
        // Without flash, the part of RAM up to the last constant is treated as if it were flash.
        let home = map.flash.unwrap_or(map.ram);
        let fixed = image.segments().filter(|it| map.flash.is_some() || !it.is_writable);
        let fixed = fixed.filter(|segment| home.contains(segment.address));
        let ends = fixed.map(|it| u64::from(it.address) + it.bytes.len() as u64);
        let rom_end = ends.max().unwrap_or(home.origin.into()).min(home.end()) as u32;
        let rom = Bank { origin: home.origin, bytes: vec![0; (rom_end - home.origin) as usize] };

        let origin = if map.flash.is_some() { map.ram.origin } else { rom_end };
        let size = (map.ram.end() - u64::from(origin)) as usize;
        let filling = if size <= MAX_SCRAMBLED { RUBBISH } else { 0 };
        let mut memory = Self { rom, ram: Bank { origin, bytes: vec![filling; size] } };
        for segment in image.segments() {
            let place = [&mut memory.rom, &mut memory.ram]
                .into_iter()
                .find_map(|bank| bank.tail_mut(segment.address)?.get_mut(..segment.bytes.len()));
            place.ok_or(LoadError::Misplaced(segment.address))?.copy_from_slice(segment.bytes);
        }
        Ok(memory)
    }

    pub fn ram(&self, address: u32, size: usize) -> Option<&[u8]> {
        self.ram.tail(address)?.get(..size)
    }

    /// The `N` bytes at `address`, if it is aligned and in memory.
    #[inline]
    pub fn load<const N: usize>(&self, address: u32) -> Option<u32> {
        let read = |bank: &Bank| bank.tail(address)?.first_chunk::<N>().copied();
        let bytes = read(&self.ram).or_else(|| read(&self.rom))?;
        let mut word = [0; 4];
        word[..N].copy_from_slice(&bytes);
        address.is_multiple_of(N as u32).then_some(u32::from_le_bytes(word))
    }

    /// Stores the low `N` bytes of `value`, and tells whether `address` is aligned and in RAM.
    #[inline]
    pub fn store<const N: usize>(&mut self, address: u32, value: u32) -> bool {
        match self.ram.tail_mut(address).and_then(<[u8]>::first_chunk_mut::<N>) {
            Some(bytes) if address.is_multiple_of(N as u32) => {
                bytes.copy_from_slice(&value.to_le_bytes()[..N]);
                true
            }
            _ => false,
        }
    }
}
