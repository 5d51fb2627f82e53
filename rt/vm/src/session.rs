//! Runs the units of a prompt in one memory, which outlasts each of them however it ends.

use std::sync::atomic::AtomicBool;

use uncol_bytecode::Unit;

use crate::engine::{Engine, Mapping};
use crate::host::Host;
use crate::machine::Machine;
use crate::{Canvas, Error, Settings, Streams, load};

/// The memory of a prompt.
pub struct Session {
    settings: Settings,
    memory: Option<Mapping>,
}

/// How a running unit is asked to stop.
#[derive(Clone, Copy)]
pub struct Interrupt<'a> {
    /// Any thread or handler of a signal may set it.
    pub is_wanted: &'a AtomicBool,
    /// The address of the byte that the unit polls, if it does.
    pub flag: Option<u32>,
}

impl Interrupt<'_> {
    /// The status of a unit that is interrupted while it waits for input, or within one long output.
    pub const STATUS: u8 = 130;

    /// The instructions between two looks at [`Self::is_wanted`].
    pub(crate) const PERIOD: u64 = 1 << 18;
}

impl Session {
    /// A session before its first unit. It sets no limit on fuel.
    pub fn new(settings: Settings) -> Self {
        Self { settings: Settings { fuel: Some(Interrupt::PERIOD), ..settings }, memory: None }
    }

    /// Runs `unit` until it exits, and gives its status.
    pub fn run(
        &mut self,
        Unit { program, data }: &Unit,
        streams: Streams<'_>,
        canvas: Canvas<'_>,
        interrupt: Interrupt<'_>,
    ) -> Result<u8, Error> {
        let memory = loop {
            let room = load::most_memory(program, &self.settings)?;
            match self.memory.take().map_or_else(|| Engine::reserve(room), Ok) {
                Ok(memory) => break self.memory.insert(memory),
                Err(why) => self.settings = self.settings.halved().ok_or(Error::Reserve(why))?,
            }
        };
        let image = load::load(program, &self.settings)?;
        let mut engine = Engine::new(&image, memory).map_err(Error::Reserve)?;
        for (address, bytes) in data {
            let place = engine.memory().get_mut(*address as usize..);
            let place = place.and_then(|rest| rest.get_mut(..bytes.len()));
            place.ok_or(Error::TooLarge(bytes.len() as u64))?.copy_from_slice(bytes);
        }
        let host = Host::new(streams, canvas, self.settings.sandbox);
        Machine::new(program, &image, engine, &self.settings, host).heeding(interrupt).run()
    }
}
