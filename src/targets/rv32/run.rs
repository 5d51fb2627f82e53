//! Runs an image in the simulator or under QEMU, with its UART joined to the standard streams.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::time::Instant;

use uncol_bare::{Board, Host, Settings, SettingsError, Terminal};
use uncol_rv32::image::Image;
use uncol_simulator::{Machine, Stop};
use uncol_vm::Standard;

use super::lines::Lines;
use super::qemu;
use crate::{Error, Result, RunOptions, Streams};

/// The simulator's output is passed on after so many instructions, which take about a millisecond.
const SLICE: u64 = 1 << 19;
/// How many more instructions the runtime may take to return to the program when the fuel is spent.
const GRACE: u32 = 1 << 20;
/// If this variable is set, the simulator ends by reporting the instructions that it ran.
const COUNT_VARIABLE: &str = "UNCOL_COUNT_INSTRUCTIONS";

/// The other end of the UART.
pub(super) struct Console<'a> {
    streams: Standard<'a>,
    start: Instant,
}

impl Terminal for Console<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.streams.input.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }

    fn is_ready(&mut self) -> bool {
        self.streams.is_ready()
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.streams.output.write_all(bytes).and_then(|()| self.streams.output.flush())
    }

    fn write_errors(&mut self, bytes: &[u8]) {
        let _ = self.streams.errors.write_all(bytes);
    }

    fn clock(&mut self) -> u32 {
        self.start.elapsed().as_millis().try_into().unwrap_or(u32::MAX)
    }
}

pub(super) fn run(
    mut image: Image,
    board: &Board,
    options: &RunOptions,
    streams: Streams<'_>,
) -> Result<u8> {
    if options.qemu && options.sandbox {
        // Semihosting gives an image the host's files.
        return Err(Error::usage("the sandbox does not hold under QEMU", "leave out `--qemu`"));
    }
    let fresh_seed = || RandomState::new().hash_one(()) & u64::from(u32::MAX);
    let clamp = |size: u64| size.try_into().unwrap_or(u32::MAX);
    let settings = Settings {
        is_framed: true,
        is_seeded: options.seed.is_some(),
        seed: options.seed.unwrap_or_else(fresh_seed),
        heap: options.heap.map(clamp),
        stack: options.stack.map(clamp),
    };
    let is_framed = match settings.patch(&mut image, board) {
        Err(SettingsError::Missing) => false,
        Err(error) if options.heap.or(options.stack).is_some() => {
            return Err(Error::usage(error, "give another `--heap` or `--stack`"));
        }
        outcome => outcome.map(|()| true).map_err(Error::invalid)?,
    };
    // Loading checks the image against the board, which QEMU would not do.
    let machine = Machine::new(&image, board).map_err(Error::invalid)?;
    let console = Console { streams: Standard::new(streams.into()), start: Instant::now() };
    let host = &mut Host::new(console, is_framed);
    if options.qemu {
        qemu::boot(&image, board, host)
    } else {
        simulate(machine, &image, host, options.fuel)
    }
}

/// Passes `bytes` from the board on. It gives the answer, or the status with which the program
/// ends since its output is lost, as it would on any target.
pub(super) fn exchange(host: &mut Host<Console>, bytes: &[u8]) -> std::result::Result<Vec<u8>, u8> {
    host.exchange(bytes).map_err(|error| {
        let cause = match error.kind() {
            ErrorKind::BrokenPipe => return 0,
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => ": the disk is full",
            _ => "",
        };
        let message = format!("error: the standard output cannot be written{cause}\n");
        host.terminal.write_errors(message.as_bytes());
        3
    })
}

fn simulate(
    mut machine: Machine,
    image: &Image,
    host: &mut Host<Console>,
    fuel: Option<u64>,
) -> Result<u8> {
    let fuel = fuel.unwrap_or(u64::MAX);
    let status = loop {
        let stop = machine.run(SLICE.min(fuel.saturating_sub(machine.instructions())));
        match exchange(host, &machine.take_output()) {
            Ok(answer) => machine.give_input(&answer),
            Err(status) => break status,
        }
        match stop {
            Stop::Paused | Stop::Starved if machine.instructions() >= fuel => {
                break run_dry(&mut machine, image, host);
            }
            Stop::Paused | Stop::Starved => {}
            Stop::Exited(status) => break status,
            Stop::Faulted(fault) => {
                let place = whereabouts(&machine, image);
                return Err(Error::invalid(format!("the processor stopped at {place}: {fault}")));
            }
        }
    };
    if std::env::var_os(COUNT_VARIABLE).is_some() {
        host.terminal.write_errors(format!("{} instructions\n", machine.instructions()).as_bytes());
    }
    Ok(status)
}

/// Reports that the fuel is spent, as soon as the program is in code of its own. Gives the status.
fn run_dry(machine: &mut Machine, image: &Image, host: &mut Host<Console>) -> u8 {
    let lines = Lines::of(image);
    for _ in 0..if lines.is_empty() { 0 } else { GRACE } {
        if lines.at(machine.pc()).is_some()
            || !matches!(machine.run(1), Stop::Paused | Stop::Starved)
        {
            break;
        }
        match exchange(host, &machine.take_output()) {
            Ok(answer) => machine.give_input(&answer),
            Err(status) => return status,
        }
    }
    let message = match lines.at(machine.pc()) {
        Some(line) => format!("{line}: out of fuel\n"),
        None => format!("out of fuel at {}\n", whereabouts(machine, image)),
    };
    host.terminal.write_errors(message.as_bytes());
    3
}

/// The address of the next instruction, and its function.
fn whereabouts(machine: &Machine, image: &Image) -> String {
    let pc = machine.pc();
    let function = image.function_at(pc).map(|name| format!(" in `{}`", name.escape_debug()));
    format!("{pc:#010x}{}", function.unwrap_or_default())
}
