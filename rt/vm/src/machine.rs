//! Runs the engine, and does what it stops for: primitives, traps and stack overflows.

use std::hash::{BuildHasher, RandomState};
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::time::Instant;

use uncol_bytecode::{Instruction, Opcode, Operand, Place, Primitive, Program, Verified};

use crate::engine::{Engine, Stop};
use crate::host::{Host, OUTPUT};
use crate::load::{Image, Origin};
use crate::{Error, Fault, Interrupt, Settings};

/// The most calls that `call_depth` notes.
const MAX_CHAIN: usize = 1 << 26;

/// How many more runs of instructions the runtime may enter when the fuel is spent, so that it
/// is not interrupted halfway.
const GRACE: u32 = 1 << 16;

/// The fuel that a handler gets to report that the program's is spent.
const HANDLER_FUEL: u64 = 1 << 24;

/// The write that an interrupt came in, and the flush before its report.
const MAX_LATE_WRITES: u32 = 2;

/// Goes on, or ends with an exit status.
type Outcome = Result<ControlFlow<u8>, Fault>;

pub struct Machine<'a> {
    program: &'a Verified,
    image: &'a Image,
    engine: Engine<'a>,
    host: Host<'a>,
    start: Instant,
    seed: u64,
    is_seeded: bool,
    /// The sites that `call_depth` noted.
    chain: Vec<u32>,
    /// The start of the function that the machine itself called last.
    entered: Origin,
    /// What is left of [`GRACE`]; none once the handler has been called.
    grace: Option<u32>,
    interrupt: Option<Interrupt<'a>>,
    /// The writes of output since it was interrupted.
    late_writes: u32,
}

impl<'a> Machine<'a> {
    pub fn new(
        program: &'a Verified,
        image: &'a Image,
        mut engine: Engine<'a>,
        settings: &Settings,
        host: Host<'a>,
    ) -> Self {
        engine.fuel = settings.fuel.unwrap_or(0);
        let data = &mut engine.memory()[Program::DATA_START as usize..][..program.data.len()];
        data.copy_from_slice(&program.data);
        Self {
            program,
            image,
            engine,
            host,
            start: Instant::now(),
            seed: settings.seed.unwrap_or_else(|| RandomState::new().hash_one(0) >> 32),
            is_seeded: settings.seed.is_some(),
            chain: Vec::new(),
            entered: Origin::NONE,
            grace: Some(GRACE),
            interrupt: None,
            late_writes: 0,
        }
    }

    /// Makes the end of the fuel a time to look for `interrupt`, and no more than that.
    pub fn heeding(self, interrupt: Interrupt<'a>) -> Self {
        Self { interrupt: Some(interrupt), ..self }
    }

    /// Runs the entry function, and gives the status that the program exits with.
    pub fn run(&mut self) -> Result<u8, Error> {
        self.enter(self.program.entry, &[]);
        loop {
            let outcome = match self.engine.run() {
                Stop::Asked => self.execute(),
                Stop::Overflow => self.overflow(),
                Stop::OutOfFuel if self.interrupt.is_some() => self.refuel(),
                Stop::OutOfFuel => self.run_dry(),
                Stop::BadCall => Err(Fault::BadCall),
                Stop::OutsideMemory => Err(Fault::OutsideMemory),
                Stop::Unwind => Ok(ControlFlow::Continue(())),
            };
            if let ControlFlow::Break(status) = outcome.map_err(|fault| self.locate(fault))? {
                return Ok(status);
            }
        }
    }

    fn execute(&mut self) -> Outcome {
        let instruction = self.instruction_at(self.engine.position()).ok_or(Fault::Returned)?;
        let args = instruction.args.iter().map(|&arg| self.value_of(arg));
        match (instruction.opcode, Primitive::from_number(instruction.callee)) {
            (Opcode::Trap, _) => {
                let site = self.program.site(instruction.place).into();
                let args: Vec<u64> = std::iter::once(site).chain(args).collect();
                self.engine.begin_call();
                self.enter(instruction.callee, &args);
            }
            (Opcode::Primitive, Some(primitive)) => {
                let mut words = [0; 3];
                words.iter_mut().zip(args).for_each(|(word, arg)| *word = arg as u32);
                if primitive == Primitive::Exit {
                    return Ok(ControlFlow::Break(words[0] as u8));
                }
                let result = self.serve(primitive, words)?;
                if self.is_interrupted() && self.must_stop(primitive, words[0]) {
                    return Ok(ControlFlow::Break(Interrupt::STATUS));
                }
                self.pass_on_interrupt()?;
                self.engine.set_register(instruction.d.index(), result);
                self.engine.advance();
            }
            _ => return Err(Fault::Unreachable),
        }
        Ok(ControlFlow::Continue(()))
    }

    fn serve(&mut self, primitive: Primitive, [a, b, c]: [u32; 3]) -> Result<u64, Fault> {
        let memory = self.engine.memory();
        let word = match primitive {
            Primitive::Read => self.host.read(a, bytes_at(memory, b, c)?) as u32,
            Primitive::Write => self.host.write(a, bytes_at(memory, b, c)?) as u32,
            Primitive::Ready => self.host.is_ready().into(),
            Primitive::Clock => self.start.elapsed().as_millis().min(i32::MAX as u128) as u32,
            Primitive::Seed => return Ok(self.seed),
            Primitive::IsSeeded => self.is_seeded.into(),
            Primitive::CallDepth => self.note_chain(),
            Primitive::CallSite => self.chain.get(a as usize).copied().unwrap_or(0),
            Primitive::Open => self.host.open(text_at(memory, a)?, b) as u32,
            Primitive::Command => self.host.command(text_at(memory, a)?) as u32,
            Primitive::Close => self.host.close(a) as u32,
            Primitive::Canvas => {
                self.host.canvas(bytes_at(memory, a, b.max(c))?, b as usize, c as usize) as u32
            }
            // These never come this far.
            Primitive::Exit
            | Primitive::HeapStart
            | Primitive::HeapSize
            | Primitive::Copy
            | Primitive::Clear => return Err(Fault::Unreachable),
        };
        Ok(word.into())
    }

    /// Runs the program's handler in the place of the function that did not fit.
    fn overflow(&mut self) -> Outcome {
        let handler = self.program.stack_overflow.filter(|_| self.engine.release_stack());
        let function = self.image.origins[self.engine.position()].function;
        let site = self.program.site(self.program.functions[function as usize].place);
        self.enter(handler.ok_or(Fault::StackOverflow)?, &[site.into()]);
        Ok(ControlFlow::Continue(()))
    }

    /// Runs the program's handler, as soon as the program is in code of its own.
    fn run_dry(&mut self) -> Outcome {
        let grace = self.grace.take().ok_or(Fault::OutOfFuel)?;
        let place = self.instruction_at(self.engine.position()).and_then(|it| it.place);
        if place.is_none() && grace > 0 {
            (self.grace, self.engine.fuel) = (Some(grace - 1), 0);
            self.engine.advance();
            return Ok(ControlFlow::Continue(()));
        }
        let handler = self.program.stack_overflow.ok_or(Fault::OutOfFuel)?;
        let site = self.chain().next().unwrap_or(0) | Program::OUT_OF_FUEL;
        self.engine.fuel = HANDLER_FUEL;
        self.engine.release_stack();
        self.engine.begin_call();
        self.enter(handler, &[site.into()]);
        Ok(ControlFlow::Continue(()))
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.is_some_and(|it| it.is_wanted.load(Ordering::Relaxed))
    }

    /// The runtime never polls, so an interrupted unit is ended here if it waits or prints on and on.
    fn must_stop(&mut self, primitive: Primitive, stream: u32) -> bool {
        self.late_writes += u32::from(primitive == Primitive::Write && stream == OUTPUT);
        primitive == Primitive::Read || self.late_writes > MAX_LATE_WRITES
    }

    fn pass_on_interrupt(&mut self) -> Result<(), Fault> {
        if let Some(flag) = self.interrupt.and_then(|it| it.flag).filter(|_| self.is_interrupted())
        {
            bytes_at(self.engine.memory(), flag, 1)?.fill(1);
        }
        Ok(())
    }

    fn refuel(&mut self) -> Outcome {
        self.engine.fuel = Interrupt::PERIOD;
        self.engine.advance();
        self.pass_on_interrupt().map(ControlFlow::Continue)
    }

    fn enter(&mut self, function: u32, args: &[u64]) {
        self.entered = Origin { function, instruction: 0 };
        self.engine.enter(function, args);
    }

    fn note_chain(&mut self) -> u32 {
        self.chain = self.chain().take(MAX_CHAIN).collect();
        self.chain.len() as u32
    }

    /// The sites of the current instruction and of the calls that led to it.
    fn chain(&self) -> impl Iterator<Item = u32> {
        let cells = std::iter::once(self.engine.position()).chain(self.engine.callers());
        let places = cells.filter_map(|cell| self.instruction_at(cell)).map(|it| it.place);
        places.flat_map(|place| self.program.chain(place)).map(Place::site)
    }

    fn value_of(&self, operand: Operand) -> u64 {
        match operand {
            Operand::Register(register) => self.engine.register(register.index()),
            Operand::Constant(bits) => bits,
        }
    }

    fn instruction_at(&self, cell: usize) -> Option<&'a Instruction> {
        let Origin { function, instruction } = self.image.origins[cell];
        Some(&self.program.functions.get(function as usize)?.code[instruction as usize])
    }

    fn locate(&self, fault: Fault) -> Error {
        let Origin { function, instruction } = match self.image.origins[self.engine.position()] {
            Origin::NONE => self.entered,
            origin => origin,
        };
        let function = self.program.functions[function as usize].name.clone();
        Error::Fault { fault, function, instruction }
    }
}

fn bytes_at(memory: &mut [u8], address: u32, size: u32) -> Result<&mut [u8], Fault> {
    let rest = memory.get_mut(address as usize..);
    rest.and_then(|rest| rest.get_mut(..size as usize)).ok_or(Fault::OutsideMemory)
}

/// The bytes from `address` up to the first zero.
fn text_at(memory: &[u8], address: u32) -> Result<&[u8], Fault> {
    let rest = memory.get(address as usize..).ok_or(Fault::OutsideMemory)?;
    Ok(std::ffi::CStr::from_bytes_until_nul(rest).map_err(|_| Fault::OutsideMemory)?.to_bytes())
}
