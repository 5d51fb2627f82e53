//! The instructions of all five machines. They share their operations, and differ only in where
//! an operand may be, which [`Organisation::permits`] says.

use uncol_ir::{BinaryOp, CheckedOp, CompareOp, Primitive, UnaryOp};

/// The registers of the two machines that have several.
pub const REGISTERS: u8 = 16;
/// The bytes in a cell of a frame, which holds any one value.
pub const CELL: u32 = 8;

/// Where a value is. An `i32` or an address is kept extended with its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operand {
    Constant(i64),
    /// The address of the frame's byte with this number, which costs no access.
    Address(u32),
    /// A variable's cell, until the frame is laid out.
    Variable(u32),
    /// A cell of the next frame, for an argument or the result, until the frame is laid out.
    Outgoing(u32),
    /// A cell of the frame.
    Cell(u32),
    Register(u8),
    Accumulator,
    /// Pushed when it is written, and popped when it is read.
    Stack,
    /// The top of the stack, which stays there.
    Top,
}

impl Operand {
    pub fn is_immediate(self) -> bool {
        matches!(self, Self::Constant(_) | Self::Address(_))
    }

    pub fn is_in_memory(self) -> bool {
        matches!(self, Self::Variable(_) | Self::Outgoing(_) | Self::Cell(_))
    }

    pub fn is_register(self) -> bool {
        matches!(self, Self::Register(_))
    }

    /// Whether an instruction must spell it out in a byte or more.
    fn is_spelt(self) -> bool {
        self.is_immediate() || self.is_in_memory()
    }

    fn bits(self) -> u64 {
        match self {
            Self::Accumulator | Self::Stack | Self::Top => 0,
            Self::Register(_) => 4,
            Self::Constant(number) => number_bits(number),
            Self::Address(at) | Self::Variable(at) | Self::Outgoing(at) | Self::Cell(at) => {
                number_bits(i64::from(at) - 32)
            }
        }
    }
}

/// A byte gives an operand's kind and a small number, or else says how many bytes follow.
fn number_bits(number: i64) -> u64 {
    match number {
        -32..32 => 8,
        -0x80..0x80 => 16,
        -0x8000..0x8000 => 24,
        -0x8000_0000..0x8000_0000 => 40,
        _ => 72,
    }
}

/// A comparison of two inputs, or without one whether the single input is not zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Test {
    pub comparison: Option<CompareOp>,
    pub is_negated: bool,
}

impl Test {
    pub fn negated(self) -> Self {
        match self.comparison.and_then(CompareOp::negated) {
            Some(opposite) => Self { comparison: Some(opposite), ..self },
            None => Self { is_negated: !self.is_negated, ..self },
        }
    }
}

/// What an instruction does with its inputs and its literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Move,
    Unary(UnaryOp),
    /// On 32 bits.
    Narrow(BinaryOp),
    /// On 64 bits, or on doubles.
    Wide(BinaryOp),
    /// Halts the machine on overflow.
    Checked(CheckedOp),
    Compare(CompareOp),
    Cut,
    ExtendWithZeros,
    IntToFloat,
    FloatToInt,
    /// Reads so many bytes at the input plus the literal.
    Load(u8),
    /// Writes so many bytes of the first input at the second plus the literal.
    Store(u8),
    /// Halts the machine unless the test holds.
    Check(Test),
    /// Goes to the label in the literal if the test holds.
    Branch(Test),
    Jump,
    /// Calls the function whose address is the input, with the outgoing cells as its frame.
    Call,
    /// Copies as many outgoing cells as the literal says to the frame, and goes on in the function.
    TailCall,
    /// Asks the machine for the primitive whose number is the literal.
    Service,
    Return,
    Halt,
    /// No instruction, but the place of the label in the literal.
    Label,
}

impl Action {
    /// The action that does the same with its inputs exchanged.
    fn swapped(self) -> Option<Self> {
        let mirror =
            |test: Test| Some(Test { comparison: Some(test.comparison?.swapped()?), ..test });
        match self {
            Self::Narrow(op) | Self::Wide(op) if op.is_commutative() => Some(self),
            Self::Wide(BinaryOp::FAdd | BinaryOp::FMul) => Some(self),
            Self::Checked(CheckedOp::Add | CheckedOp::Mul) => Some(self),
            Self::Compare(op) => op.swapped().map(Self::Compare),
            Self::Check(test) => mirror(test).map(Self::Check),
            Self::Branch(test) => mirror(test).map(Self::Branch),
            _ => None,
        }
    }

    /// Whether the next instruction never follows it.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Jump | Self::TailCall | Self::Return | Self::Halt)
    }

    /// Whether its literal is a label to go to.
    pub fn has_target(self) -> bool {
        matches!(self, Self::Jump | Self::Branch(_))
    }

    /// Its name, without its width or its test.
    pub fn name(self) -> &'static str {
        match self {
            Self::Move => "move",
            Self::Unary(op) => op.name(),
            Self::Narrow(op) | Self::Wide(op) => op.name(),
            Self::Checked(op) => op.name(),
            Self::Compare(_) => "compare",
            Self::Cut | Self::ExtendWithZeros | Self::IntToFloat | Self::FloatToInt => "convert",
            Self::Load(_) => "load",
            Self::Store(_) => "store",
            Self::Check(_) => "check",
            Self::Branch(_) => "branch",
            Self::Jump => "jump",
            Self::Call | Self::TailCall | Self::Service => "call",
            Self::Return => "return",
            Self::Halt => "halt",
            Self::Label => "label",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub action: Action,
    pub result: Option<Operand>,
    /// At most two.
    pub inputs: Vec<Operand>,
    pub literal: i32,
}

/// An action, and for the result and each input its kind: what the first field of an instruction says.
pub type Opcode = (Action, [u8; 3]);

impl Instruction {
    pub fn new(action: Action, result: Option<Operand>, inputs: &[Operand]) -> Self {
        Self { action, result, inputs: inputs.to_vec(), literal: 0 }
    }

    pub fn moving(to: Operand, from: Operand) -> Self {
        Self::new(Action::Move, Some(to), &[from])
    }

    pub fn with(self, literal: i32) -> Self {
        Self { literal, ..self }
    }

    pub fn service(primitive: Primitive) -> Self {
        Self::new(Action::Service, None, &[]).with(primitive as i32)
    }

    /// Exchanges the inputs, if some action then does the same.
    pub fn try_swap(&mut self) {
        if let Some(action) = self.action.swapped() {
            self.action = action;
            self.inputs.reverse();
        }
    }

    /// Whether the input with this number is an address, of data or of a function. Every machine
    /// lets that be an immediate.
    pub fn is_address(&self, input: usize) -> bool {
        matches!(
            (self.action, input),
            (Action::Load(_) | Action::Call | Action::TailCall, 0) | (Action::Store(_), 1)
        )
    }

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.result.iter().chain(&self.inputs).copied()
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        self.result.iter_mut().chain(&mut self.inputs)
    }

    pub fn opcode(&self) -> Opcode {
        let kind = |operand: Option<&Operand>| match operand {
            Some(operand) if operand.is_spelt() => 1,
            Some(Operand::Top) => 2,
            _ => 0,
        };
        (self.action, [self.result.as_ref(), self.inputs.first(), self.inputs.get(1)].map(kind))
    }
}

/// Klint's five ways to organise a processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Organisation {
    NoRegisters,
    Accumulator,
    SeveralRegisters,
    RegisterFile,
    Stack,
}

impl Organisation {
    pub const ALL: [Self; 5] = [
        Self::NoRegisters,
        Self::Accumulator,
        Self::SeveralRegisters,
        Self::RegisterFile,
        Self::Stack,
    ];

    pub fn name(self) -> &'static str {
        ["no registers", "accumulator", "several registers", "register file", "stack"]
            [self as usize]
    }

    /// Whether the machine has this instruction.
    pub fn permits(self, instruction: &Instruction) -> bool {
        let Instruction { action, result, inputs, .. } = instruction;
        let is_own = |operand: Operand| match self {
            Self::NoRegisters => operand.is_spelt(),
            Self::Accumulator => operand == Operand::Accumulator,
            Self::SeveralRegisters | Self::RegisterFile => {
                matches!(operand, Operand::Register(..REGISTERS))
            }
            Self::Stack => matches!(operand, Operand::Stack | Operand::Top),
        };
        if let (Action::Move, Some(to), &[from]) = (action, *result, &inputs[..]) {
            return is_own(to) && (is_own(from) || from.is_spelt())
                || is_own(from) && to.is_in_memory();
        }
        let fits = |(index, &input): (usize, &Operand)| match self {
            _ if is_own(input) => true,
            _ if instruction.is_address(index) => {
                input.is_immediate() || self == Self::Accumulator && input.is_in_memory()
            }
            Self::Accumulator | Self::SeveralRegisters => index == 1 && input.is_spelt(),
            Self::RegisterFile => index == 1 && input.is_immediate(),
            Self::NoRegisters | Self::Stack => false,
        };
        let overwrites = !self.has_two_addresses(instruction) || *result == Some(inputs[0]);
        result.is_none_or(is_own) && inputs.iter().enumerate().all(fits) && overwrites
    }

    /// Whether the result must replace the first input, and so needs no field of its own.
    pub fn has_two_addresses(self, instruction: &Instruction) -> bool {
        self == Self::SeveralRegisters
            && instruction.result.is_some()
            && instruction.inputs.len() == 2
    }

    /// The bits of an instruction, apart from its opcode.
    pub fn operand_bits(self, instruction: &Instruction) -> u64 {
        let operands = instruction.operands().skip(self.has_two_addresses(instruction).into());
        operands.map(Operand::bits).sum::<u64>()
            + match instruction.action {
                Action::Load(_) | Action::Store(_) => number_bits(instruction.literal.into()),
                Action::Jump | Action::Branch(_) | Action::TailCall => 16,
                Action::Call | Action::Service => 8,
                _ => 0,
            }
    }

    /// The bytes of an instruction whose opcode is a byte.
    pub fn bytes(self, instruction: &Instruction) -> u64 {
        1 + self.operand_bits(instruction).div_ceil(8)
    }
}

#[cfg(test)]
mod tests {
    use super::Operand::{Accumulator, Cell, Register, Stack};
    use super::*;

    #[test]
    fn each_machine_has_its_own_form_of_addition() {
        let forms = [
            ([Cell(0), Cell(1), Cell(2)], 4),
            ([Accumulator, Accumulator, Cell(2)], 2),
            ([Register(0), Register(0), Cell(2)], 3),
            ([Register(0), Register(1), Register(2)], 3),
            ([Stack, Stack, Stack], 1),
        ];
        for (owner, ([result, inputs @ ..], bytes)) in Organisation::ALL.into_iter().zip(forms) {
            let add = Instruction::new(Action::Narrow(BinaryOp::Add), Some(result), &inputs);
            let able: Vec<_> =
                Organisation::ALL.into_iter().filter(|it| it.permits(&add)).collect();
            assert_eq!((able, owner.bytes(&add)), (vec![owner], bytes));
        }
    }
}
