//! Turns a function's instructions into steps.

use uncol_bytecode::{Field, Function, Instruction, Move, Opcode, Operand, Primitive, Register};

use super::liveness::Liveness;
use super::simplify::simplify;
use super::{Shape, Step, Target};
use crate::engine::{Action, Addressing, Fields, Form, MAX_RUN, Size};
use crate::settings::Layout;

/// A function's steps.
pub struct Code {
    pub steps: Vec<Step>,
    /// The first step of each instruction that is jumped to.
    pub starts: Vec<usize>,
}

/// With `is_metered`, each run of instructions burns fuel for all of them as it is entered.
pub fn translate(
    function: &Function,
    number: u32,
    shapes: &[Shape],
    layout: &Layout,
    is_metered: bool,
) -> Code {
    let mut is_target = vec![false; function.code.len()];
    is_target[0] = true;
    for target in function.code.iter().filter_map(Instruction::jump_target) {
        is_target[target as usize] = true;
    }
    let mut translator = Translator {
        is_metered,
        layout,
        shapes,
        shape: &shapes[number as usize],
        liveness: Liveness::of(&function.code),
        steps: Vec::with_capacity(function.code.len()),
        sealed: 0,
        run: 0,
        instruction: 0,
    };
    let mut starts = Vec::with_capacity(function.code.len());
    for (number, instruction) in function.code.iter().enumerate() {
        starts.push(translator.steps.len());
        if is_target[number] {
            if is_metered {
                let others = is_target[number + 1..].iter().take_while(|&&is_target| !is_target);
                translator.plain(
                    Action::Burn,
                    Fields { k: 1 + others.count() as u64, ..Fields::default() },
                );
            }
            translator.sealed = translator.steps.len();
        }
        translator.translate(instruction);
        translator.instruction += 1;
    }
    Code { steps: translator.steps, starts }
}

pub struct Translator<'a> {
    is_metered: bool,
    layout: &'a Layout,
    shapes: &'a [Shape],
    shape: &'a Shape,
    pub liveness: Liveness<'a>,
    pub steps: Vec<Step>,
    /// The steps from this one on are reached only through it, and may still be changed.
    pub sealed: usize,
    /// How many steps in a row can run on to the next.
    run: usize,
    /// The number of the instruction that is being translated.
    pub instruction: u32,
}

impl Translator<'_> {
    fn translate(&mut self, instruction: &Instruction) {
        let Instruction { opcode, d, a, .. } = *instruction;
        let fields = Fields { d: d.0, ..Fields::default() };
        match opcode {
            Opcode::Unreachable | Opcode::Trap => self.push(Action::Stop, fields, Target::None),
            Opcode::Jump => {
                self.push(Action::Jump, fields, Target::Instruction(instruction.target))
            }
            Opcode::Return => match a {
                Operand::Register(a) => self.plain(Action::Return, Fields { a: a.0, ..fields }),
                Operand::Constant(k) => self.plain(Action::ReturnConstant, Fields { k, ..fields }),
            },
            Opcode::Call | Opcode::CallIndirect => self.call(instruction),
            Opcode::TailCall | Opcode::TailCallIndirect => self.tail_call(instruction),
            Opcode::Primitive => self.primitive(instruction),
            Opcode::Move => self.assign(d.0, a),
            Opcode::Frame => self.plain(Action::Frame, fields),
            Opcode::Load8 | Opcode::Store8 => self.access(Size::Bits8, instruction),
            Opcode::Load16 | Opcode::Store16 => self.access(Size::Bits16, instruction),
            Opcode::Load32 | Opcode::Store32 => self.access(Size::Bits32, instruction),
            Opcode::Load64 | Opcode::Store64 => self.access(Size::Bits64, instruction),
            _ => self.operation(instruction),
        }
        if !opcode.falls_through() {
            self.run = 0;
        }
    }

    /// Computes, branches or does both.
    fn operation(&mut self, instruction: &Instruction) {
        let Instruction { opcode, d, a, b, .. } = *instruction;
        let fields = Fields { d: d.0, ..Fields::default() };
        let (form, fields) = match (a, b) {
            (Operand::Register(a), Operand::Register(b)) => {
                (Form::AB, Fields { a: a.0, b: b.0, ..fields })
            }
            (Operand::Constant(k), Operand::Register(b)) => {
                (Form::KB, Fields { k, b: b.0, ..fields })
            }
            (a, Operand::Constant(k)) => {
                (Form::AK, Fields { a: self.in_register(a, self.shape.scratch), k, ..fields })
            }
        };
        match (instruction.jump_target().map(Target::Instruction), opcode.has(Field::D)) {
            (None, _) => self.plain(Action::Compute(opcode, form), fields),
            (Some(target), true) => self.push(Action::Checked(opcode, form), fields, target),
            (Some(target), false) => self.push(Action::If(opcode, form), fields, target),
        }
    }

    fn access(&mut self, size: Size, instruction: &Instruction) {
        let Instruction { d, a, b, offset, .. } = *instruction;
        let fields = Fields { d: d.0, offset, ..Fields::default() };
        let (addressing, fields) = match a {
            Operand::Register(a) => (Addressing::Based, Fields { a: a.0, ..fields }),
            Operand::Constant(address) => (
                Addressing::Absolute,
                Fields { offset: offset.wrapping_add(address as i32), ..fields },
            ),
        };
        match b {
            _ if instruction.result().is_some() => {
                self.plain(Action::Load(size, addressing), fields)
            }
            Operand::Constant(bits) if size != Size::Bits64 || bits <= u32::MAX.into() => {
                let k = Fields::halves(0, bits as u32);
                self.plain(Action::StoreConstant(size, addressing), Fields { k, ..fields });
            }
            value => {
                let d = self.in_register(value, self.shape.scratch);
                self.plain(Action::Store(size, addressing), Fields { d, ..fields });
            }
        }
    }

    fn call(&mut self, instruction: &Instruction) {
        let window = self.shape.window;
        for (to, &from) in (window / 8..).zip(&instruction.args) {
            if !self.compute_in_place(instruction, from, to) {
                self.assign(to, from);
            }
        }
        let fields = Fields { d: instruction.d.0, ..Fields::default() };
        if instruction.opcode == Opcode::Call {
            let k = Fields::halves(window, self.shapes[instruction.callee as usize].need);
            self.push(Action::Call, Fields { k, ..fields }, Target::Function(instruction.callee));
        } else {
            let a = self.in_register(instruction.a, self.shape.scratch);
            let k = Fields::halves(window, instruction.args.len() as u32);
            self.plain(Action::CallIndirect, Fields { a, k, ..fields });
        }
    }

    fn tail_call(&mut self, instruction: &Instruction) {
        let args = instruction.args.len() as u32;
        let moves = (0..).zip(&instruction.args).map(|(to, &from)| Move { to: Register(to), from });
        let callee = match instruction.a {
            Operand::Register(register) if register.0 >= args => register,
            _ => Register(self.shape.scratch + 1),
        };
        let is_direct = instruction.opcode == Opcode::TailCall;
        let moves = moves.chain((!is_direct).then_some(Move { to: callee, from: instruction.a }));
        for Move { to, from } in uncol_bytecode::sequence_moves(moves, Register(self.shape.scratch))
        {
            self.assign(to.0, from);
        }
        if is_direct {
            let k = Fields::halves(0, self.shapes[instruction.callee as usize].need);
            let fields = Fields { k, ..Fields::default() };
            self.push(Action::TailCall, fields, Target::Function(instruction.callee));
        } else {
            let fields = Fields { a: callee.0, k: Fields::halves(0, args), ..Fields::default() };
            self.plain(Action::TailCallIndirect, fields);
        }
    }

    /// The primitives that programs call often are steps. Constants go where arguments do.
    fn primitive(&mut self, instruction: &Instruction) {
        let outgoing = self.shape.window / 8;
        match (Primitive::from_number(instruction.callee), &*instruction.args) {
            (Some(Primitive::Copy), &[to, from, size]) => {
                let [d, a, b] = [(to, 0), (from, 1), (size, 2)]
                    .map(|(operand, index)| self.in_register(operand, outgoing + index));
                self.bulk(Action::Copy, Fields { d, a, b, ..Fields::default() });
            }
            (Some(Primitive::Clear), &[to, size]) => {
                let [d, b] = [(to, 0), (size, 1)]
                    .map(|(operand, index)| self.in_register(operand, outgoing + index));
                self.bulk(Action::Clear, Fields { d, b, ..Fields::default() });
            }
            (Some(Primitive::HeapStart), _) => {
                return self
                    .assign(instruction.d.0, Operand::Constant(self.layout.heap_start.into()));
            }
            (Some(Primitive::HeapSize), _) => {
                return self
                    .assign(instruction.d.0, Operand::Constant(self.layout.heap_size.into()));
            }
            _ => return self.plain(Action::Stop, Fields::default()),
        }
        if self.liveness.is_live_before(self.instruction + 1, instruction.d.0) {
            self.assign(instruction.d.0, Operand::ZERO);
        }
    }

    /// A step whose time grows with the bytes that its register `b` counts.
    fn bulk(&mut self, action: Action, fields: Fields) {
        if self.is_metered {
            self.plain(Action::BurnBytes, fields);
        }
        self.plain(action, fields);
    }

    /// The register that holds `operand`, which for a constant is `spare`.
    fn in_register(&mut self, operand: Operand, spare: u32) -> u32 {
        if let Operand::Register(register) = operand {
            return register.0;
        }
        self.assign(spare, operand);
        spare
    }

    fn assign(&mut self, d: u32, from: Operand) {
        let fields = Fields { d, ..Fields::default() };
        let (form, fields) = match from {
            Operand::Register(a) => (Form::AK, Fields { a: a.0, ..fields }),
            Operand::Constant(k) => (Form::KB, Fields { k, ..fields }),
        };
        self.plain(Action::Compute(Opcode::Move, form), fields);
    }

    fn plain(&mut self, action: Action, fields: Fields) {
        self.push(action, fields, Target::None);
    }

    fn push(&mut self, action: Action, fields: Fields, target: Target) {
        let step = Step { action, fields, target, instruction: self.instruction };
        let step = self.merge_with_earlier(simplify(step));
        self.run += 1;
        if self.run >= MAX_RUN {
            self.steps.push(Step { action: Action::Jump, target: Target::Next, ..step });
            (self.sealed, self.run) = (self.steps.len(), 0);
        }
        self.steps.push(step);
    }
}
