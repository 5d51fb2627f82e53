//! Runs the integer part of the IR, and panics on what is undefined. It shares no arithmetic
//! with the optimiser.

use std::collections::HashMap;

use cranelift_entity::{EntityRef, SecondaryMap};
use uncol_ir::{
    BinaryOp, Block, Body, Callee, CompareOp, Constant, ConvertOp, FuncId, HighOp, Module, Op,
    Position, Terminator, Trap, Type, Value,
};

const MAX_STEPS: usize = 20_000;
const MAX_DEPTH: usize = 60;
/// An address is an object's number times this, plus an offset.
const OBJECT: i64 = 1 << 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Exit(i64),
    /// It ran too long or too deep to tell.
    Limit,
}

/// The arguments of each `Write`, and how the program ended.
pub fn run(module: &Module) -> (Vec<Vec<i64>>, Stop) {
    let objects = 1 + module.globals.len() as i64;
    let memory = (1..objects).map(|object| (object * OBJECT, 0)).collect();
    let mut machine = Machine { module, memory, objects, output: Vec::new(), steps: 0, depth: 0 };
    let stop = machine.call(module.entry.unwrap(), Vec::new()).err().unwrap_or(Stop::Exit(0));
    (machine.output, stop)
}

struct Machine<'m> {
    module: &'m Module,
    memory: HashMap<i64, i64>,
    objects: i64,
    output: Vec<Vec<i64>>,
    steps: usize,
    depth: usize,
}

struct Frame<'m> {
    body: &'m Body,
    values: SecondaryMap<Value, i64>,
    first_slot: i64,
}

impl Frame<'_> {
    fn get(&self, value: Value) -> i64 {
        match self.body.constant_of(value) {
            None => self.values[value],
            Some(Constant::Int(number)) => number,
            Some(Constant::Null) => 0,
            Some(Constant::Slot(slot)) => (self.first_slot + slot.index() as i64) * OBJECT,
            Some(Constant::Global(global)) => (1 + global.index() as i64) * OBJECT,
            Some(Constant::Function(id)) => id.index() as i64,
            Some(Constant::Float(_)) => panic!("a double in an integer program"),
        }
    }

    fn all(&self, values: &[Value]) -> Vec<i64> {
        values.iter().map(|&value| self.get(value)).collect()
    }

    fn unsigned(&self, value: Value) -> u64 {
        let is_narrow = self.body.type_of(value) == Type::I32;
        if is_narrow { u64::from(self.get(value) as u32) } else { self.get(value) as u64 }
    }

    fn callee(&self, callee: Callee) -> FuncId {
        match callee {
            Callee::Direct(id) => id,
            Callee::Indirect(at) | Callee::Closure(at) => FuncId::new(self.get(at) as usize),
        }
    }

    fn binary(&self, op: BinaryOp, a: Value, b: Value) -> i64 {
        let count = self.unsigned(b) % if self.body.type_of(a) == Type::I32 { 32 } else { 64 };
        let (x, y, unsigned_x, unsigned_y) =
            (self.get(a), self.get(b), self.unsigned(a), self.unsigned(b));
        match op {
            BinaryOp::Add => x.wrapping_add(y),
            BinaryOp::Sub => x.wrapping_sub(y),
            BinaryOp::Mul => x.wrapping_mul(y),
            BinaryOp::SDiv => x / y,
            BinaryOp::SRem => x % y,
            BinaryOp::UDiv => (unsigned_x / unsigned_y) as i64,
            BinaryOp::URem => (unsigned_x % unsigned_y) as i64,
            BinaryOp::And => x & y,
            BinaryOp::Or => x | y,
            BinaryOp::Xor => x ^ y,
            BinaryOp::Shl => x << count,
            BinaryOp::LShr => (unsigned_x >> count) as i64,
            BinaryOp::AShr => x >> count,
            _ => panic!("{op:?} in an integer program"),
        }
    }

    fn compare(&self, op: CompareOp, a: Value, b: Value) -> bool {
        let (signed, unsigned) =
            (self.get(a).cmp(&self.get(b)), self.unsigned(a).cmp(&self.unsigned(b)));
        match op {
            CompareOp::Eq => signed.is_eq(),
            CompareOp::Ne => signed.is_ne(),
            CompareOp::SLt => signed.is_lt(),
            CompareOp::SLe => signed.is_le(),
            CompareOp::SGt => signed.is_gt(),
            CompareOp::SGe => signed.is_ge(),
            CompareOp::ULt => unsigned.is_lt(),
            CompareOp::ULe => unsigned.is_le(),
            CompareOp::UGt => unsigned.is_gt(),
            CompareOp::UGe => unsigned.is_ge(),
            _ => panic!("{op:?} in an integer program"),
        }
    }
}

impl Machine<'_> {
    fn call(&mut self, mut id: FuncId, mut args: Vec<i64>) -> Result<i64, Stop> {
        'function: loop {
            let function = &self.module.functions[id];
            let Some(body) = &function.body else {
                if function.name == "rt.Sys.Exit" {
                    return Err(Stop::Exit(args[0]));
                }
                self.output.push(args);
                return Ok(0);
            };
            let mut frame = Frame { body, values: SecondaryMap::new(), first_slot: self.objects };
            self.objects += body.slots.len() as i64;
            let mut data = &body.blocks[Block::ENTRY];
            loop {
                self.steps += 1 + data.insts.len();
                if self.steps > MAX_STEPS || self.depth > MAX_DEPTH {
                    return Err(Stop::Limit);
                }
                data.params.iter().zip(args).for_each(|(&param, arg)| frame.values[param] = arg);
                for inst in &data.insts {
                    let number = self.execute(&frame, &inst.op, inst.position)?;
                    if let Some(result) = inst.result {
                        let is_narrow = body.type_of(result) == Type::I32;
                        frame.values[result] =
                            if is_narrow { i64::from(number as i32) } else { number };
                    }
                }
                let edge = match &data.terminator {
                    Terminator::Jump(edge) => edge,
                    Terminator::Branch(test, edges) => &edges[usize::from(frame.get(*test) == 0)],
                    Terminator::Return(value) => {
                        return Ok(value.map_or(0, |value| frame.get(value)));
                    }
                    Terminator::TailCall(callee, passed) => {
                        (id, args) = (frame.callee(*callee), frame.all(passed));
                        continue 'function;
                    }
                    Terminator::Trap(trap) => return self.trap(&frame, trap, data.end_position),
                    Terminator::Unreachable => panic!("reached `unreachable`"),
                };
                (data, args) = (&body.blocks[edge.block], frame.all(&edge.args));
            }
        }
    }

    fn trap(&mut self, frame: &Frame<'_>, trap: &Trap, at: Option<Position>) -> Result<i64, Stop> {
        let site = self.module.positions.site(at).0.into();
        let args = [vec![site], frame.all(&trap.args)].concat();
        Err(self.call(trap.handler, args).expect_err("a handler returned"))
    }

    fn execute(&mut self, frame: &Frame<'_>, op: &Op, at: Option<Position>) -> Result<i64, Stop> {
        Ok(match *op {
            Op::Binary(op, a, b) => frame.binary(op, a, b),
            Op::Compare(op, a, b) => frame.compare(op, a, b).into(),
            Op::Convert(ConvertOp::SResize, a) => frame.get(a),
            Op::Convert(ConvertOp::UResize, a) => frame.unsigned(a) as i64,
            Op::Checked(op, a, b, ref trap) => match frame.binary(op.wrapping(), a, b) {
                exact if exact.abs() <= i32::MAX.into() => exact,
                _ => return self.trap(frame, trap, at),
            },
            Op::Check(test, ref trap) if frame.get(test) == 0 => return self.trap(frame, trap, at),
            Op::Check(..) => 0,
            Op::Offset(address, bytes) => frame.get(address) + frame.get(bytes),
            Op::Load(access, address) => {
                let address = frame.get(address) + i64::from(access.offset);
                *self.memory.get(&address).expect("a load of what was never stored")
            }
            Op::Store(access, address, value) => {
                let mask = if access.ty == Type::I8 { 0xFF } else { -1 };
                self.memory
                    .insert(frame.get(address) + i64::from(access.offset), frame.get(value) & mask);
                0
            }
            Op::Call(callee, ref args) => {
                self.depth += 1;
                let result = self.call(frame.callee(callee), frame.all(args))?;
                self.depth -= 1;
                result
            }
            Op::High(HighOp::Allocate { .. }, _) => {
                self.objects += 1;
                (self.objects - 1) * OBJECT
            }
            _ => panic!("{op:?} in an integer program"),
        })
    }
}
