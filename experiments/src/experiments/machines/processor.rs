//! Runs the program of any of the five machines, and counts what it does.

use anyhow::{Context, Result, bail, ensure};
use uncol_ir::Primitive;

use super::arithmetic::{compute, holds};
use super::code::{Action, CELL, Instruction, Operand, REGISTERS};
use super::linear::Linear;
use super::translate::Image;
use crate::lab::{Absent, SEED};

const HEAP_BYTES: usize = 192 << 20;
const FRAMES_BYTES: usize = 64 << 20;

/// What a run did.
#[derive(Default)]
pub struct Trace {
    pub output: Vec<u8>,
    /// How often each instruction ran.
    pub counts: Vec<u64>,
    /// The reads and writes of data in memory.
    pub accesses: u64,
}

struct Processor<'a> {
    memory: Vec<u8>,
    heap: usize,
    frame: usize,
    registers: [i64; REGISTERS as usize],
    accumulator: i64,
    stack: Vec<i64>,
    input: &'a [u8],
    trace: Trace,
}

/// Runs `image` until it exits with the status 0, within `fuel` instructions.
pub fn run(linear: &Linear, image: &Image, input: &[u8], fuel: u64) -> Result<Trace> {
    let heap = linear.data.len();
    let mut machine = Processor {
        memory: vec![0; heap + HEAP_BYTES + FRAMES_BYTES],
        heap,
        frame: heap + HEAP_BYTES,
        registers: [0; _],
        accumulator: 0,
        stack: Vec::new(),
        input,
        trace: Trace { counts: vec![0; image.code.len()], ..Trace::default() },
    };
    machine.memory[..heap].copy_from_slice(&linear.data);
    let start =
        |address: i64| image.functions.get(&address).copied().context("a call of no function");
    let mut next = start(linear.entry)?;
    // Each return address counts as a write and a read, as if it were in the frame.
    let mut callers = Vec::new();
    for _ in 0..fuel {
        let Instruction { action, result, inputs, literal } = &image.code[next];
        let outgoing = machine.frame + image.frame_bytes[next] as usize;
        machine.trace.counts[next] += 1;
        next += 1;
        // The second input lies above the first on a stack.
        let b = inputs.get(1).map_or(Ok(0), |&it| machine.read(it))?;
        let a = inputs.first().map_or(Ok(0), |&it| machine.read(it))?;
        let address = |base: i64| (base as u32).wrapping_add_signed(*literal) as usize;
        let mut value = 0;
        match *action {
            Action::Load(size) => value = machine.load(address(a), size)?,
            Action::Store(size) => machine.store(address(b), size, a)?,
            Action::Check(test) => ensure!(holds(test, a, b), "a check failed"),
            Action::Branch(test) if !holds(test, a, b) => {}
            Action::Branch(_) | Action::Jump => next = *literal as usize,
            Action::Call => {
                callers.push((next, machine.frame));
                machine.trace.accesses += 2;
                (next, machine.frame) = (start(a)?, outgoing);
            }
            Action::TailCall => {
                for offset in (0..*literal as usize).map(|cell| cell * CELL as usize) {
                    let argument = machine.load(outgoing + offset, CELL as u8)?;
                    machine.store(machine.frame + offset, CELL as u8, argument)?;
                }
                next = start(a)?;
            }
            Action::Return => {
                (next, machine.frame) = callers.pop().context("the entry returned")?
            }
            Action::Service => {
                if machine.serve(Primitive::ALL[*literal as usize], outgoing)? {
                    return Ok(machine.trace);
                }
            }
            other => value = compute(other, a, b).context("the machine halted")?,
        }
        if let Some(result) = result {
            machine.write(*result, value)?;
        }
    }
    bail!(Absent::Unfit(format!("it takes more than {fuel} instructions")))
}

impl Processor<'_> {
    fn bytes(&mut self, address: usize, size: usize) -> Result<&mut [u8]> {
        let too_large =
            || Absent::Unfit("it needs more memory than the five machines have".into()).into();
        self.memory.get_mut(address..address + size).ok_or_else(too_large)
    }

    fn load(&mut self, address: usize, size: u8) -> Result<i64> {
        self.trace.accesses += 1;
        let mut word = [0; 8];
        word[..size.into()].copy_from_slice(self.bytes(address, size.into())?);
        let value = i64::from_le_bytes(word);
        Ok(if size == 4 { i64::from(value as i32) } else { value })
    }

    fn store(&mut self, address: usize, size: u8, value: i64) -> Result<()> {
        self.trace.accesses += 1;
        self.bytes(address, size.into())?.copy_from_slice(&value.to_le_bytes()[..size.into()]);
        Ok(())
    }

    fn read(&mut self, operand: Operand) -> Result<i64> {
        Ok(match operand {
            Operand::Constant(number) => number,
            Operand::Address(at) => self.frame as i64 + i64::from(at),
            Operand::Cell(cell) => self.load(self.frame + (cell * CELL) as usize, CELL as u8)?,
            Operand::Register(number) => self.registers[usize::from(number)],
            Operand::Accumulator => self.accumulator,
            Operand::Stack => self.stack.pop().context("the stack is empty")?,
            Operand::Top => *self.stack.last().context("the stack is empty")?,
            Operand::Variable(_) | Operand::Outgoing(_) => bail!("{operand:?} has no cell"),
        })
    }

    fn write(&mut self, operand: Operand, value: i64) -> Result<()> {
        match operand {
            Operand::Cell(cell) => {
                self.store(self.frame + (cell * CELL) as usize, CELL as u8, value)?
            }
            Operand::Register(number) => self.registers[usize::from(number)] = value,
            Operand::Accumulator => self.accumulator = value,
            Operand::Stack => self.stack.push(value),
            _ => bail!("{operand:?} cannot be written"),
        }
        Ok(())
    }

    /// Does a primitive, whose accesses are not counted, and tells whether the program has ended.
    fn serve(&mut self, primitive: Primitive, arguments: usize) -> Result<bool> {
        let accesses = self.trace.accesses;
        let mut argument =
            |cell| self.load(arguments + cell * CELL as usize, 4).map(|it| it as u32 as usize);
        let (a, b, c) = (argument(0)?, argument(1)?, argument(2)?);
        let mut result = 0;
        match primitive {
            Primitive::Read => {
                let (given, rest) = self.input.split_at(c.min(self.input.len()));
                self.bytes(b, given.len())?.copy_from_slice(given);
                (result, self.input) = (given.len(), rest);
            }
            Primitive::Write if a == 1 => {
                let bytes = self.bytes(b, c)?.to_vec();
                self.trace.output.extend(bytes);
            }
            Primitive::Exit => ensure!(a == 0, "the program ended with the status {a}"),
            Primitive::HeapStart => result = self.heap,
            Primitive::HeapSize => result = HEAP_BYTES,
            Primitive::Copy => {
                self.bytes(a.max(b), c)?;
                self.memory.copy_within(b..b + c, a);
            }
            Primitive::Clear => self.bytes(a, b)?.fill(0),
            Primitive::Seed => result = SEED as usize,
            Primitive::Ready | Primitive::IsSeeded => result = 1,
            Primitive::Write | Primitive::Clock | Primitive::CallDepth | Primitive::CallSite => {}
            _ => bail!(Absent::Unfit(format!("the five machines have no `{}`", primitive.name()))),
        }
        self.store(arguments, CELL as u8, result as i64)?;
        self.trace.accesses = accesses;
        Ok(primitive == Primitive::Exit)
    }
}
