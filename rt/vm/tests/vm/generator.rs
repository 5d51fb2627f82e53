//! Makes random programs from a seed.
//!
//! They have few registers, so that operands often coincide, and many of the sequences that the VM
//! fuses. Each way out of a function writes a random part of its registers, which leaves some dead.

use uncol_bytecode::Opcode::{self, *};
use uncol_bytecode::{Field, Function, Instruction, Operand, Primitive, Program, Register};

const FUNCTIONS: u32 = 4;
const REGISTERS: u32 = 6;
/// The register after those, which counts the turns that loops have left.
const TURNS: Register = Register(REGISTERS);
/// The bytes from address 0 that each function writes out.
const SHOWN_BYTES: u64 = 160;

pub const INTEGERS: [i64; 17] = [
    0,
    1,
    -1,
    2,
    31,
    32,
    63,
    46_341,
    0x7FFF_FFFE,
    0x7FFF_FFFF,
    0x8000_0000,
    0x8000_0001,
    0xFFFF_FFFF,
    0x1_0000_0000,
    -0x8000_0000,
    i64::MAX,
    i64::MIN,
];

pub const DOUBLES: [f64; 9] =
    [0.5, -1.5, 3e9, -3e9, 5e-324, f64::MAX, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];

/// A stream of random numbers (SplitMix64).
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: u32) -> u32 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % u64::from(bound)) as u32
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u32) as usize]
    }

    fn register(&mut self) -> Register {
        Register(self.below(REGISTERS))
    }

    fn constant(&mut self) -> Operand {
        Operand::Constant(match self.below(6) {
            0 => self.pick(&INTEGERS) as u64,
            1 => self.pick(&DOUBLES).to_bits(),
            _ => self.below(20).into(),
        })
    }

    fn operand(&mut self) -> Operand {
        if self.below(4) == 0 { self.constant() } else { self.register().into() }
    }
}

pub fn primitive(primitive: Primitive, args: &[Operand]) -> Instruction {
    Instruction {
        callee: primitive as u32,
        args: args.into(),
        ..Instruction::new(Opcode::Primitive)
    }
}

pub fn write(address: u64, size: u64) -> Instruction {
    primitive(Primitive::Write, &[1, address, size].map(Operand::Constant))
}

/// Function `n` takes `n` arguments, and calls only later ones.
pub fn program(seed: u64) -> Program {
    let mut random = Random(seed);
    let functions = (0..FUNCTIONS).map(|number| {
        let code = Generator { random: &mut random, number, code: Vec::new() }.function();
        Function {
            name: format!("f{number}"),
            params: number,
            registers: REGISTERS + 1,
            code,
            ..Function::default()
        }
    });
    let functions = functions.collect();
    let data = (0..100).map(|at| if at % 4 == 0 { random.below(20) as u8 } else { 0 }).collect();
    Program { functions, data, ..Program::default() }
}

struct Generator<'a> {
    random: &'a mut Random,
    number: u32,
    code: Vec<Instruction>,
}

impl Generator<'_> {
    fn function(mut self) -> Vec<Instruction> {
        for register in self.number..=REGISTERS {
            let a = if register == TURNS.0 { Operand::Constant(3) } else { self.random.constant() };
            self.code.push(Instruction { d: Register(register), a, ..Instruction::new(Move) });
        }
        let start = self.code.len() as u32;
        (0..1 + self.random.below(12)).for_each(|_| self.statement());
        let (a, b) = (TURNS.into(), Operand::Constant(1));
        self.code.push(Instruction { d: TURNS, a, b, ..Instruction::new(Sub32) });
        let end = self.code.len() as u32;
        let target = start + self.random.below(end - start);
        self.code.push(Instruction { b: a, target, ..Instruction::new(IfLtS32) });
        self.epilogue();
        let side_exit = self.code.len() as u32;
        self.epilogue();
        for (number, instruction) in (0..end).zip(&mut self.code) {
            if instruction.opcode.has(Field::Target) {
                let ahead = (number + 1 + self.random.below(6)).min(end - 1);
                instruction.target = if self.random.below(5) == 0 { side_exit } else { ahead };
            }
        }
        self.code
    }

    fn statement(&mut self) {
        const ACCESSES: &[Opcode] =
            &[Load8, Load16, Load32, Load32, Load64, Store8, Store16, Store32, Store64];
        const TESTS: &[Opcode] = &[IfEq32, IfNe32, IfLtS32, IfLeS32, IfLtU32, IfLeU32];
        const NARROW: &[Opcode] = &[
            Move, Add32, Sub32, And32, ShrU32, DivS32, RemU32, RemS32, CheckedAdd, CheckedSub,
            CheckedMul,
        ];
        const WIDE: &[Opcode] = &[Add64, Sub64, Mul64, DivS64, IfEq64, IfNe64, IfLtS64, IfLeS64];
        const FLOAT: &[Opcode] = &[AddF, SubF, MulF, MulF, DivF];
        let first_plain = Opcode::ALL.iter().position(|&opcode| opcode == Load8).unwrap();
        match self.random.below(14) {
            0 => self.chain(&[&[Shl32, Mul32], &[Add32], ACCESSES, TESTS, TESTS]),
            1 => {
                self.chain(&[&[Load32], &[IfLeU32]]);
                self.chain(&[&[Shl32], &[Add32], ACCESSES, TESTS]);
            }
            2 => self.chain(&[ACCESSES, ACCESSES, TESTS]),
            3 => self.chain(&[NARROW, TESTS, NARROW]),
            4 => self.chain(&[WIDE, WIDE]),
            5 => (0..3).for_each(|_| {
                self.chain(&[FLOAT]);
                self.check_size();
            }),
            6 => self.chain(&[&[Move], &[Move], &[Move], &[Jump]]),
            7 => self.allocation(),
            8 | 9 if self.number + 1 < FUNCTIONS => {
                self.chain(&[NARROW, TESTS]);
                let call = self.call([Call, CallIndirect]);
                self.code.push(Instruction { d: self.random.register(), ..call });
            }
            10 => {
                let args =
                    [80, 80, 20].map(|bound| Operand::Constant(self.random.below(bound).into()));
                let choices = [(Primitive::Copy, &args[..]), (Primitive::Clear, &args[1..])];
                let (choice, args) = self.random.pick(&choices);
                self.code.push(primitive(choice, args));
            }
            _ => self.chain(&[&Opcode::ALL[first_plain..]]),
        }
    }

    /// Tests the magnitude of the latest result.
    fn check_size(&mut self) {
        let (a, d) = (self.code[self.code.len() - 1].d.into(), self.random.register());
        let b = Operand::Constant(self.random.pick(&[f64::INFINITY, f64::INFINITY, 1.5]).to_bits());
        self.code.push(Instruction { d, a, ..Instruction::new(AbsF) });
        self.code.push(Instruction { a: d.into(), b, ..Instruction::new(IfNotLtF) });
    }

    fn allocation(&mut self) {
        let [cursor, limit, next] = [(); 3].map(|()| self.random.register());
        let (a, b) = (cursor.into(), Operand::Constant(8));
        self.code.extend([
            Instruction { d: cursor, offset: 16, ..Instruction::new(Load32) },
            Instruction { d: limit, offset: 20, ..Instruction::new(Load32) },
            Instruction { a, b: limit.into(), ..Instruction::new(IfEq32) },
            Instruction { d: next, a, b, ..Instruction::new(Add32) },
            Instruction { b: next.into(), offset: 16, ..Instruction::new(Store32) },
        ]);
    }

    /// An instruction from each of `choices`, which mostly reads the result of the one before.
    fn chain(&mut self, choices: &[&[Opcode]]) {
        let mut last = None;
        for choice in choices {
            let mut it = Instruction::new(self.random.pick(choice));
            for field in it.opcode.fields() {
                match field {
                    Field::D => it.d = self.random.register(),
                    Field::A => it.a = self.random.operand(),
                    Field::B if it.opcode == Shl32 => it.b = self.random.constant(),
                    Field::B => it.b = self.random.operand(),
                    Field::Offset => it.offset = self.random.below(40) as i32 - 1,
                    _ => {}
                }
            }
            match (last, self.random.below(6)) {
                (Some(last), 0) if it.opcode.has(Field::B) => it.b = last,
                (Some(last), 2..) if it.opcode.has(Field::A) => it.a = last,
                _ => {}
            }
            last = it.result().map(Operand::from).or(last);
            self.code.push(it);
        }
    }

    fn call(&mut self, [direct, indirect]: [Opcode; 2]) -> Instruction {
        let callee = self.number + 1 + self.random.below(FUNCTIONS - self.number - 1);
        let args = (0..callee).map(|_| self.random.operand()).collect();
        if self.random.below(2) == 0 {
            return Instruction { callee, args, ..Instruction::new(direct) };
        }
        let a = Operand::Constant(Function::address(callee).into());
        Instruction { a, args, ..Instruction::new(indirect) }
    }

    fn epilogue(&mut self) {
        for register in 0..REGISTERS {
            if self.random.below(2) == 0 {
                let (offset, b) = (112 + 8 * register as i32, Register(register).into());
                self.code.push(Instruction { offset, b, ..Instruction::new(Store64) });
            }
        }
        self.code.push(Instruction { d: TURNS, ..write(0, SHOWN_BYTES) });
        let a = self.random.operand();
        let last = match self.number {
            0 => {
                self.code.push(primitive(Primitive::Exit, &[a]));
                Instruction::new(Unreachable)
            }
            number if number + 1 < FUNCTIONS && self.random.below(2) == 0 => {
                self.call([TailCall, TailCallIndirect])
            }
            _ => Instruction { a, ..Instruction::new(Return) },
        };
        self.code.push(last);
    }
}
