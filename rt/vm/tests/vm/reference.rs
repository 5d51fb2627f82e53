//! A plain interpreter that follows the manual, and shares no code with the VM.
//!
//! It gives up, with `None`, where the manual leaves the result open or the run is long.

use std::collections::HashMap;

use uncol_bytecode::{Function, Instruction, Opcode, Operand, Primitive, Program};

const MAX_STEPS: u32 = 20_000;
const MAX_DEPTH: u32 = 50;
const MAX_BYTES: u32 = 4096;

/// The exit status and the output of `program`.
pub fn interpret(program: &Program) -> Option<(u8, Vec<u8>)> {
    let memory = (Program::DATA_START..).zip(program.data.iter().copied()).collect();
    let mut it = Interpreter { program, memory, output: Vec::new(), status: None, steps: 0 };
    it.call(program.entry, &[], 0);
    Some((it.status?, it.output))
}

struct Interpreter<'a> {
    program: &'a Program,
    memory: HashMap<u32, u8>,
    output: Vec<u8>,
    status: Option<u8>,
    steps: u32,
}

impl Interpreter<'_> {
    /// The function's result; `None` also once the program has exited.
    fn call(&mut self, function: u32, args: &[u64], depth: u32) -> Option<u64> {
        let Function { params, code, .. } = self.program.functions.get(function as usize)?;
        if *params as usize != args.len() || depth > MAX_DEPTH {
            return None;
        }
        let mut registers: HashMap<u32, u64> = (0..).zip(args.iter().copied()).collect();
        let mut next = 0;
        while self.steps < MAX_STEPS {
            let Instruction { opcode, d, a, b, offset, target, callee, ref args, place } =
                code[next];
            (self.steps, next) = (self.steps + 1, next + 1);
            let read = |operand| match operand {
                Operand::Register(register) => registers.get(&register.0).copied(),
                Operand::Constant(bits) => Some(bits),
            };
            let (a, b) = (read(a)?, read(b)?);
            let args: Vec<u64> = args.iter().copied().map(read).collect::<Option<_>>()?;
            let address = (a as u32).wrapping_add_signed(offset);
            let indirect = (a as u32).wrapping_sub(1);
            let (name, ty) = opcode.mnemonic().split_once('.').unwrap_or((opcode.mnemonic(), ""));
            let (mut result, mut jumps) = (None, false);
            match name {
                "unreachable" | "frame" => return None,
                "jump" => jumps = true,
                "return" => return Some(a),
                "call" => result = Some(self.call(callee, &args, depth + 1)?),
                "call_indirect" => result = Some(self.call(indirect, &args, depth + 1)?),
                "tail_call" => return self.call(callee, &args, depth + 1),
                "tail_call_indirect" => return self.call(indirect, &args, depth + 1),
                "trap" => {
                    let args = [vec![self.program.site(place).into()], args].concat();
                    return self.call(callee, &args, depth + 1).and(None);
                }
                "primitive" => {
                    result = Some(self.primitive(Primitive::from_number(callee)?, &args)?)
                }
                "load" => {
                    let bytes = self.load(address, ty.parse::<u32>().unwrap() / 8)?;
                    result = Some(bytes.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte)));
                }
                "store" => {
                    self.store(address, &b.to_le_bytes()[..ty.parse::<usize>().unwrap() / 8])?
                }
                _ if name.starts_with("if_not_") => jumps = compute(&name[7..], ty, a, b)? == 0,
                _ if name.starts_with("if_") => jumps = compute(&name[3..], ty, a, b)? != 0,
                _ if name.starts_with("checked_") => {
                    result = checked(opcode, a as i32, b as i32);
                    jumps = result.is_none();
                }
                _ => result = Some(compute(name, ty, a, b)?),
            }
            registers.extend(result.map(|result| (d.0, result)));
            if jumps {
                next = target as usize;
            }
        }
        None
    }

    fn primitive(&mut self, primitive: Primitive, args: &[u64]) -> Option<u64> {
        let args: Vec<u32> = args.iter().map(|&arg| arg as u32).collect();
        match (primitive, args.as_slice()) {
            (Primitive::Write, &[1, from, size]) => self.output.extend(self.load(from, size)?),
            (Primitive::Copy, &[to, from, size]) => self.store(to, &self.load(from, size)?)?,
            (Primitive::Clear, &[to, size @ ..=MAX_BYTES]) => {
                self.store(to, &vec![0; size as usize])?
            }
            (Primitive::Exit, &[status]) => {
                self.status = Some(status as u8);
                return None;
            }
            _ => return None,
        }
        Some(0)
    }

    fn load(&self, start: u32, size: u32) -> Option<Vec<u8>> {
        let addresses = start..start.checked_add(size).filter(|_| size <= MAX_BYTES)?;
        Some(addresses.map(|address| self.memory.get(&address).copied().unwrap_or(0)).collect())
    }

    fn store(&mut self, start: u32, bytes: &[u8]) -> Option<()> {
        let addresses = start..start.checked_add(bytes.len() as u32)?;
        self.memory.extend(addresses.zip(bytes.iter().copied()));
        Some(())
    }
}

fn checked(opcode: Opcode, a: i32, b: i32) -> Option<u64> {
    let result = match opcode {
        Opcode::CheckedAdd => a.checked_add(b),
        Opcode::CheckedSub => a.checked_sub(b),
        _ => a.checked_mul(b),
    };
    result.filter(|&result| result != i32::MIN).map(|result| (result as u32).into())
}

fn compute(name: &str, ty: &str, a: u64, b: u64) -> Option<u64> {
    Some(match (name, ty) {
        (_, "i32") => integer(name, 32, a, b),
        (_, "i64") => integer(name, 64, a, b),
        (_, "f64") => return double(name, f64::from_bits(a), f64::from_bits(b)),
        ("move", _) => a,
        ("extend_s", _) => a as i32 as u64,
        ("extend_u", _) => a & 0xFFFF_FFFF,
        ("int_to_float", _) => f64::from(a as i32).to_bits(),
        ("float_to_int", _) => (f64::from_bits(a) as i32 as u32).into(),
        _ => panic!("no meaning for {name}"),
    })
}

/// Computes exactly, and then cuts.
fn integer(name: &str, width: u32, a: u64, b: u64) -> u64 {
    let spare = 64 - width;
    let extend = |bits: u64| match name.ends_with("_s") {
        true => i128::from((bits << spare) as i64 >> spare),
        false => i128::from(bits << spare >> spare),
    };
    let (a, b, count) = (extend(a), extend(b), b % u64::from(width));
    let exact = match name.split('_').next().unwrap() {
        "add" => a + b,
        "sub" => a - b,
        "mul" => a.wrapping_mul(b),
        "div" => a.checked_div(b).unwrap_or(-1),
        "rem" => a.checked_rem(b).unwrap_or(a),
        "and" => a & b,
        "or" => a | b,
        "xor" => a ^ b,
        "shl" => a << count,
        "shr" => a >> count,
        "eq" => (a == b).into(),
        "ne" => (a != b).into(),
        "lt" => (a < b).into(),
        "le" => (a <= b).into(),
        _ => panic!("no meaning for {name}"),
    };
    (exact as u64) << spare >> spare
}

fn double(name: &str, a: f64, b: f64) -> Option<u64> {
    // With one NaN at most, a host always picks the same NaN for the result.
    let is_settled = !a.is_nan() || !b.is_nan() || a.to_bits() == b.to_bits();
    Some(match name {
        "eq" => (a == b).into(),
        "ne" => (a != b).into(),
        "lt" => (a < b).into(),
        "le" => (a <= b).into(),
        "neg" => a.to_bits() ^ 1 << 63,
        "abs" => a.to_bits() & !(1 << 63),
        "sqrt" => a.sqrt().to_bits(),
        _ if !is_settled => return None,
        "add" => (a + b).to_bits(),
        "sub" => (a - b).to_bits(),
        "mul" => (a * b).to_bits(),
        "div" => (a / b).to_bits(),
        _ => panic!("no meaning for {name}"),
    })
}
