//! The description of a board, and its format in TOML.

use serde::Deserialize;
use uncol_rv32::image::Image;
use uncol_rv32::link::{MemoryMap, Region};
use uncol_rv32::object::Object;

/// The version of the format.
const VERSION: u32 = 1;
const BUILT_IN: [&str; 2] =
    [include_str!("../boards/rv32-virt.toml"), include_str!("../boards/rv32-hifive1.toml")];
/// The section in which an image keeps its board's description.
pub(crate) const NOTE: &str = ".uncol.board";

/// Why a text describes no board.
#[derive(Debug, thiserror::Error)]
pub enum BoardError {
    /// It is not TOML, or has the wrong keys or types.
    #[error("{}", .0.to_string().trim_end())]
    Syntax(#[from] toml::de::Error),
    /// It is in another version of the format.
    #[error("the board is described in version {0} of the format, and this uncol reads {VERSION}")]
    Version(u32),
    /// Its values make no sense.
    #[error("{0}")]
    Invalid(String),
}

/// A machine without an operating system.
#[derive(Clone, Debug)]
pub struct Board {
    /// Its name as a target.
    pub name: String,
    /// A few words on what it is.
    pub description: String,
    /// Whether its processor has the compressed instructions.
    pub has_compressed: bool,
    /// Its memory.
    pub memory: MemoryMap,
    /// The serial port that carries the standard streams.
    pub uart: Uart,
    /// What `clock` reads.
    pub timer: Option<Timer>,
    /// The pins that `board.tri` drives.
    pub gpio: Option<Gpio>,
    /// How a program ends.
    pub exit: Exit,
    /// What start-up does to clocks and pins, before it touches the UART.
    pub setup: Vec<Step>,
    /// How QEMU emulates it.
    pub qemu: Option<Qemu>,
    pub(crate) text: String,
}

/// A serial port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Uart {
    /// Which driver it takes.
    pub kind: UartKind,
    /// The address of its first register.
    pub address: u32,
    /// What sets its baud rate. Without one, the rate stays as it is.
    pub divisor: Option<u16>,
    /// What wakes the processor for input. Without it, the driver polls all the time.
    pub interrupt: Option<Interrupt>,
}

/// A line into a platform-level interrupt controller, whose first context is the processor's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interrupt {
    /// The controller's address.
    pub controller: u32,
    /// The line's number, from 1 to 1023.
    pub source: u32,
}

impl Interrupt {
    /// The addresses of the line's priority, of its bit to enable, and of the register to claim it.
    pub fn registers(self) -> [u32; 3] {
        [4 * self.source, 0x2000 + self.source / 32 * 4, 0x20_0004]
            .map(|offset| self.controller.wrapping_add(offset))
    }
}

/// A design of serial port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum UartKind {
    /// A 16550 with registers one byte apart.
    Ns16550,
    /// SiFive's.
    Sifive,
}

/// A 64-bit counter, such as `mtime`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Timer {
    /// The address of its low word.
    pub address: u32,
    /// Its ticks in a second.
    pub hz: u32,
}

/// A controller of 32 pins, of SiFive's design.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gpio {
    /// The address of its first register.
    pub address: u32,
}

/// How a program ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Exit {
    /// It writes its status to SiFive's test device.
    TestDevice {
        /// The device's address.
        address: u32,
    },
    /// It tells a debugger or an emulator, and halts if there is none.
    Semihosting {},
    /// It halts, with its status in `a0`.
    Halt {},
}

/// What start-up does to one 32-bit register, in the order of the fields.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// The register's address.
    pub address: u32,
    /// A value to write.
    pub write: Option<u32>,
    /// Bits to clear.
    pub clear: Option<u32>,
    /// Bits to set.
    pub set: Option<u32>,
    /// Bits to wait for, until one of them is set.
    pub wait: Option<u32>,
}

/// How QEMU emulates a board. An image names its own board, so this holds no free-form options.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Qemu {
    /// The name that `-M` takes.
    pub machine: String,
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: u32,
    name: String,
    description: Option<String>,
    #[serde(default)]
    compressed: bool,
    flash: Option<Flash>,
    ram: Ram,
    uart: Uart,
    timer: Option<Timer>,
    gpio: Option<Gpio>,
    exit: Exit,
    #[serde(default)]
    setup: Vec<Step>,
    qemu: Option<Qemu>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Flash {
    origin: u32,
    size: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Ram {
    origin: u32,
    size: u32,
    stack: u32,
    heap: Option<u32>,
}

impl Board {
    /// The boards that need no file.
    pub fn built_in() -> Result<Vec<Self>, BoardError> {
        BUILT_IN.into_iter().map(Self::parse).collect()
    }

    /// The board that `image` was linked for, if it says.
    pub fn of_image(image: &Image) -> Option<Result<Self, BoardError>> {
        image.note(NOTE).map(|text| Self::parse(&String::from_utf8_lossy(text)))
    }

    /// The board that `object` was compiled for, if it says.
    pub fn of_object(object: &Object) -> Option<Result<Self, BoardError>> {
        let note = object.sections.values().find(|section| section.name == NOTE)?;
        Some(Self::parse(&String::from_utf8_lossy(&note.bytes)))
    }

    /// The board that the TOML `text` describes.
    pub fn parse(text: &str) -> Result<Self, BoardError> {
        let Versioned { version } = toml::from_str(text)?;
        if version != VERSION {
            return Err(BoardError::Version(version));
        }
        let File {
            name,
            description,
            compressed,
            flash,
            ram,
            uart,
            timer,
            gpio,
            exit,
            setup,
            qemu,
            ..
        } = toml::from_str(text)?;
        let memory = MemoryMap {
            flash: flash.map(|Flash { origin, size }| Region { origin, size }),
            ram: Region { origin: ram.origin, size: ram.size },
            stack: ram.stack,
            heap: ram.heap,
        };
        let description = description.unwrap_or_else(|| "a bare-metal RV32IM board".to_owned());
        let text = text.to_owned();
        let board = Self {
            name,
            description,
            has_compressed: compressed,
            memory,
            uart,
            timer,
            gpio,
            exit,
            setup,
            qemu,
            text,
        };
        board.check().map_err(BoardError::Invalid)?;
        Ok(board)
    }

    /// Whether code with the start-up and drivers of `other` can be linked for this board.
    pub fn runs_code_for(&self, other: &Self) -> bool {
        (self.memory, self.uart, self.exit) == (other.memory, other.uart, other.exit)
    }

    fn check(&self) -> Result<(), String> {
        let require = |holds: bool, problem: String| if holds { Ok(()) } else { Err(problem) };
        let multiple = |key: &str, value: u32, of: u32| {
            require(value.is_multiple_of(of), format!("`{key}` must be a multiple of {of}"))
        };
        let machine = self.qemu.iter().map(|qemu| ("qemu.machine", &qemu.machine));
        for (key, name) in machine.chain([("name", &self.name)]) {
            let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
            let holds = !name.is_empty() && name.chars().all(is_plain);
            require(holds, format!("`{key}` must consist of letters, digits, `_`, `-` and `.`"))?;
        }

        let MemoryMap { flash, ram, stack, heap } = self.memory;
        let regions: Vec<_> = flash.iter().map(|&it| ("flash", it)).chain([("ram", ram)]).collect();
        for &(key, region) in &regions {
            multiple(&format!("{key}.origin"), region.origin, 16)?;
            multiple(&format!("{key}.size"), region.size, 16)?;
            require(region.end() < 1 << 32, format!("`{key}` must end below address 2³²"))?;
        }
        let overlaps = |flash: Region| flash.contains(ram.origin) || ram.contains(flash.origin);
        require(!flash.is_some_and(overlaps), "`flash` and `ram` overlap".to_owned())?;
        multiple("ram.stack", stack, 16)?;
        multiple("ram.heap", heap.unwrap_or(0), 8)?;
        let fits = u64::from(stack) + u64::from(heap.unwrap_or(0)) <= ram.size.into();
        require(fits, "`ram.stack` and `ram.heap` take more than `ram.size`".to_owned())?;

        let is_line = |interrupt: Interrupt| (1..1024).contains(&interrupt.source);
        require(
            self.uart.interrupt.is_none_or(is_line),
            "`uart.interrupt.source` must be from 1 to 1023".to_owned(),
        )?;
        let mut devices = vec![("uart.address", self.uart.address)];
        let controller = self.uart.interrupt.into_iter().flat_map(Interrupt::registers);
        devices.extend(controller.map(|address| ("uart.interrupt.controller", address)));
        devices.extend(self.timer.map(|timer| ("timer.address", timer.address)));
        devices.extend(self.gpio.map(|gpio| ("gpio.address", gpio.address)));
        devices.extend(self.setup.iter().map(|step| ("setup.address", step.address)));
        if let Exit::TestDevice { address } = self.exit {
            devices.push(("exit.address", address));
        }
        for (key, address) in devices {
            multiple(key, address, 4)?;
            for (memory, region) in &regions {
                require(!region.contains(address), format!("`{key}` lies within `{memory}`"))?;
            }
        }
        let is_usable = |timer: Timer| timer.hz > 0 && timer.address > 0;
        let problem = "`timer.hz` and `timer.address` must not be 0";
        require(self.timer.is_none_or(is_usable), problem.to_owned())?;
        let waits_for_ever = self.setup.iter().any(|step| step.wait == Some(0));
        require(!waits_for_ever, "`setup.wait` must not be 0".to_owned())
    }
}
