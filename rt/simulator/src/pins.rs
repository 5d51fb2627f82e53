//! SiFive's controller of 32 pins. Its registers for interrupts hold their values and do nothing.

use uncol_bare::Gpio;

/// The registers that have an effect, counted in words.
const INPUT_VALUE: usize = 0;
const INPUT_ENABLE: usize = 1;
const OUTPUT_ENABLE: usize = 2;
const OUTPUT_VALUE: usize = 3;
const PULL_UP: usize = 4;
/// The pins that another device, such as the UART, has taken.
const TAKEN: usize = 14;
const INVERT: usize = 16;

/// A board's pins. Bit n of each mask is pin n.
pub struct Pins {
    address: u32,
    registers: [u32; INVERT + 1],
    held: u32,
    held_high: u32,
}

impl Pins {
    pub(crate) fn new(gpio: Gpio) -> Self {
        Self { address: gpio.address, registers: [0; INVERT + 1], held: 0, held_high: 0 }
    }

    /// The pins that the program drives.
    pub fn outputs(&self) -> u32 {
        self.registers[OUTPUT_ENABLE] & !self.registers[TAKEN]
    }

    /// The pins that are high. One that nothing drives, holds or pulls up is low.
    pub fn levels(&self) -> u32 {
        let driven = self.registers[OUTPUT_VALUE] ^ self.registers[INVERT];
        let outside = self.held & self.held_high | !self.held & self.registers[PULL_UP];
        self.outputs() & driven | !self.outputs() & outside
    }

    /// Holds `pins` at `levels` from outside, as switches would, and lets the others go.
    pub fn hold(&mut self, pins: u32, levels: u32) {
        (self.held, self.held_high) = (pins, levels);
    }

    fn index(&self, address: u32, size: usize) -> Option<usize> {
        let offset = address.wrapping_sub(self.address) as usize;
        (size == 4 && offset.is_multiple_of(4) && offset / 4 <= INVERT).then_some(offset / 4)
    }

    pub(crate) fn load(&self, address: u32, size: usize) -> Option<u32> {
        Some(match self.index(address, size)? {
            INPUT_VALUE => self.levels() & self.registers[INPUT_ENABLE],
            index => self.registers[index],
        })
    }

    pub(crate) fn register(&mut self, address: u32, size: usize) -> Option<&mut u32> {
        self.index(address, size).map(|index| &mut self.registers[index])
    }
}
