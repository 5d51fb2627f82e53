//! The devices that a board's description names: its UART, timer, pins, exit and set-up registers.

use std::collections::{BTreeMap, VecDeque};

use uncol_bare::{Board, Exit, Interrupt, Timer, Uart, UartKind};

use crate::pins::Pins;
use crate::{Fault, Stop};

/// The timer runs as if so many instructions took a second.
const INSTRUCTIONS_PER_SECOND: u128 = 100_000_000;
/// A driver polls once after it sends; more polls in a row mean that it waits.
const POLLS_WHEN_STARVED: u32 = 4;

pub(crate) struct Devices {
    uart: Uart,
    timer: Option<Timer>,
    pub pins: Option<Pins>,
    pub exit: Exit,
    /// Each set-up register's value, and the bits that always read as set.
    registers: BTreeMap<u32, (u32, u32)>,
    /// The 16550's line control register, whose top bit hides the data register.
    line_control: u32,
    /// Whether SiFive's UART may send, and receive.
    is_enabled: [bool; 2],
    empty_polls: u32,
    pub sent: Vec<u8>,
    pub received: VecDeque<u8>,
}

impl Devices {
    pub fn new(board: &Board) -> Self {
        let mut registers = BTreeMap::<u32, (u32, u32)>::new();
        for address in board.uart.interrupt.into_iter().flat_map(Interrupt::registers) {
            registers.insert(address, (0, 0));
        }
        for step in &board.setup {
            registers.entry(step.address).or_default().1 |= step.wait.unwrap_or(0);
        }
        Self {
            uart: board.uart,
            timer: board.timer,
            pins: board.gpio.map(Pins::new),
            exit: board.exit,
            registers,
            line_control: 0,
            is_enabled: [false; 2],
            empty_polls: 0,
            sent: Vec::new(),
            received: VecDeque::new(),
        }
    }

    /// Reads `size` bytes, when `retired` instructions have run. After a stop, the load has had
    /// no effect and can be repeated.
    #[cold]
    pub fn load(&mut self, address: u32, size: usize, retired: u64) -> Result<u32, Stop> {
        if let Some(value) = self.pins.as_ref().and_then(|pins| pins.load(address, size)) {
            return Ok(value);
        }
        let ticks =
            |timer: Timer| u128::from(retired) * u128::from(timer.hz) / INSTRUCTIONS_PER_SECOND;
        let timer = self.timer.map(|timer| (address.wrapping_sub(timer.address), ticks(timer)));
        Ok(match (self.uart.kind, address.wrapping_sub(self.uart.address), size) {
            (UartKind::Ns16550, 0, 1) => self.received.pop_front().unwrap_or(0).into(),
            (UartKind::Ns16550, 3, 1) => self.line_control,
            (UartKind::Ns16550, 5, 1) => 0x60 | u32::from(self.poll()?),
            (UartKind::Ns16550, 0..8, 1) | (UartKind::Sifive, 0 | 16 | 20 | 24, 4) => 0,
            (UartKind::Sifive, 4, 4) => {
                let has_byte = self.poll()? && self.is_enabled[1];
                self.received.pop_front_if(|_| has_byte).map_or(1 << 31, u32::from)
            }
            (UartKind::Sifive, offset @ (8 | 12), 4) => {
                self.is_enabled[usize::from(offset == 12)].into()
            }
            _ => match (timer, self.registers.get(&address), size) {
                (Some((offset @ (0 | 4), ticks)), _, 4) => (ticks >> (8 * offset)) as u32,
                (_, Some((value, ready)), 4) => value | ready,
                _ => return Err(Stop::Faulted(Fault::Load(address))),
            },
        })
    }

    /// Whether a byte has come.
    fn poll(&mut self) -> Result<bool, Stop> {
        self.empty_polls = if self.received.is_empty() { self.empty_polls + 1 } else { 0 };
        if self.empty_polls == POLLS_WHEN_STARVED {
            self.empty_polls = 0;
            return Err(Stop::Starved);
        }
        Ok(!self.received.is_empty())
    }

    #[cold]
    pub fn store(&mut self, address: u32, size: usize, value: u32) -> Result<(), Stop> {
        if let Some(register) = self.pins.as_mut().and_then(|pins| pins.register(address, size)) {
            *register = value;
            return Ok(());
        }
        match (self.uart.kind, address.wrapping_sub(self.uart.address), size) {
            (UartKind::Ns16550, 0, 1) if self.line_control & 0x80 == 0 => self.send(value),
            (UartKind::Ns16550, 3, 1) => self.line_control = value & 0xFF,
            (UartKind::Sifive, 0, 4) if self.is_enabled[0] => self.send(value),
            (UartKind::Sifive, offset @ (8 | 12), 4) => {
                self.is_enabled[usize::from(offset == 12)] = value & 1 != 0;
            }
            (UartKind::Ns16550, 0..8, 1) | (UartKind::Sifive, 0 | 4 | 16 | 20 | 24, 4) => {}
            (.., 4) if self.exit == (Exit::TestDevice { address }) => match value & 0xFFFF {
                0x5555 => return Err(Stop::Exited(0)),
                0x3333 => return Err(Stop::Exited((value >> 16) as u8)),
                _ => {}
            },
            _ => match self.registers.get_mut(&address) {
                Some(register) if size == 4 => register.0 = value,
                _ => return Err(Stop::Faulted(Fault::Store(address))),
            },
        }
        Ok(())
    }

    fn send(&mut self, value: u32) {
        self.empty_polls = 0;
        self.sent.push(value as u8);
    }
}
