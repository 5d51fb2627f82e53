//! Instruction selection. Comparisons fold into branches, constant offsets into accesses, and
//! conversions that change no bits vanish: a 32-bit value is always held extended with zeros.

use cranelift_entity::SecondaryMap;
use uncol_ir::{self as ir, BinaryOp, CheckedOp, ConvertOp, UnaryOp};
use uncol_ir::{Body, Callee, Constant, FrameLayout, Module, Op, Terminator, Type, Value};

use super::condition::Condition;
use super::data::Data;
use super::draft::{Block, Draft, Edge, End, Step};
use super::places::Places;
use super::primitive_of;
use crate::{Function, Instruction, Opcode, Operand, PlaceId, Register, TARGET};

/// The draft of `body`, or none if it is not low IR.
pub fn select(module: &Module, body: &Body, data: &Data, places: &mut Places) -> Option<Draft> {
    let order = ir::cfg::reverse_postorder(body);
    let frame = Register(body.values().len() as u32);
    let mut selector = Selector {
        module,
        body,
        data,
        layout: FrameLayout::new(&body.slots, TARGET.word),
        frame,
        registers: frame.0 + 1,
        block_numbers: SecondaryMap::new(),
        facts: SecondaryMap::new(),
        steps: Vec::new(),
        place: None,
    };
    for (number, &block) in order.iter().enumerate() {
        selector.block_numbers[block] = number;
    }
    selector.push(Instruction { d: frame, ..Instruction::new(Opcode::Frame) });
    let blocks = order.iter().map(|&block| selector.block(&body.blocks[block], places));
    let blocks = blocks.collect::<Option<_>>()?;
    Some(Draft { blocks, registers: selector.registers, frame_size: selector.layout.size })
}

/// What the users of a value can make of its definition.
#[derive(Clone, Copy, Default)]
enum Fact {
    #[default]
    Opaque,
    Same(Operand),
    Comparison(Condition),
    /// An address plus a constant.
    Displaced(Operand, i32),
}

struct Selector<'a> {
    module: &'a Module,
    body: &'a Body,
    data: &'a Data,
    layout: FrameLayout,
    /// Holds the address of the slots.
    frame: Register,
    /// The number of virtual registers. The first ones are the IR's values.
    registers: u32,
    block_numbers: SecondaryMap<ir::Block, usize>,
    facts: SecondaryMap<Value, Fact>,
    steps: Vec<Step>,
    place: Option<PlaceId>,
}

impl Selector<'_> {
    fn block(&mut self, block: &ir::BlockData, places: &mut Places) -> Option<Block> {
        for inst in &block.insts {
            self.place = places.of(inst.position);
            self.inst(inst)?;
        }
        self.place = places.of(block.end_position);
        let end = self.terminator(&block.terminator)?;
        Some(Block {
            params: block.params.iter().map(|param| Register(param.as_u32())).collect(),
            steps: std::mem::take(&mut self.steps),
            end,
            end_place: self.place,
            calls: block.insts.iter().any(|inst| matches!(inst.op, Op::Call(..))),
        })
    }

    fn inst(&mut self, inst: &ir::Inst) -> Option<()> {
        let d = inst.result.map_or_else(|| self.temporary(), |value| Register(value.as_u32()));
        let instruction = match inst.op {
            Op::Unary(op, a) => self.unary(unary_opcode(op), d, a),
            Op::Binary(op, a, b) => self.binary(binary_opcode(op, self.body.type_of(a)), d, a, b),
            Op::Compare(op, a, b) => {
                let ty = self.body.type_of(a);
                let condition = Condition { op, ty, a: self.operand(a), b: self.operand(b) };
                self.facts[inst.result?] = Fact::Comparison(condition);
                condition.value(d)
            }
            Op::Convert(op, a) => {
                let result = inst.result?;
                match convert_opcode(op, self.body.type_of(a), self.body.type_of(result)) {
                    Some(opcode) => self.unary(opcode, d, a),
                    None => {
                        self.facts[result] = Fact::Same(self.operand(a));
                        return Some(());
                    }
                }
            }
            Op::Checked(op, a, b, _) => self.binary(checked_opcode(op), d, a, b),
            Op::Check(condition, _) => self.condition(condition).branch_if(false),
            Op::Offset(address, bytes) => self.offset(inst.result?, address, bytes),
            Op::Load(access, address) => {
                let (a, offset) = self.address(address, access.offset);
                Instruction { d, a, offset, ..Instruction::new(access_opcodes(access.ty).0) }
            }
            Op::Store(access, address, value) => {
                let ((a, offset), b) = (self.address(address, access.offset), self.operand(value));
                Instruction { a, offset, b, ..Instruction::new(access_opcodes(access.ty).1) }
            }
            Op::Call(callee, ref args) => {
                let call = self.call([Opcode::Call, Opcode::CallIndirect], callee, args)?;
                let primitive = inst.op.function().map(|&id| &self.module.functions[id]);
                match primitive.and_then(primitive_of) {
                    Some(it) => {
                        Instruction { opcode: Opcode::Primitive, d, callee: it as u32, ..call }
                    }
                    None => Instruction { d, ..call },
                }
            }
            Op::High(..) => return None,
        };
        let trap = match &inst.op {
            Op::Checked(.., trap) | Op::Check(_, trap) => Some(Box::new(self.trap(trap))),
            _ => None,
        };
        let instruction = Instruction { place: self.place, ..instruction };
        self.steps.push(Step { instruction, trap });
        Some(())
    }

    fn terminator(&mut self, terminator: &Terminator) -> Option<End> {
        let last = match terminator {
            Terminator::Jump(edge) => return Some(End::Jump(self.edge(edge))),
            Terminator::Branch(condition, [yes, no]) => {
                let edges = [self.edge(yes), self.edge(no)];
                return Some(End::Branch(self.condition(*condition), edges));
            }
            Terminator::Return(value) => {
                let a = value.map_or(Operand::ZERO, |value| self.operand(value));
                Instruction { a, ..Instruction::new(Opcode::Return) }
            }
            Terminator::TailCall(callee, args) => {
                self.call([Opcode::TailCall, Opcode::TailCallIndirect], *callee, args)?
            }
            Terminator::Trap(trap) => self.trap(trap),
            Terminator::Unreachable => Instruction::new(Opcode::Unreachable),
        };
        Some(End::Leave(Instruction { place: self.place, ..last }))
    }

    fn unary(&mut self, opcode: Opcode, d: Register, a: Value) -> Instruction {
        Instruction { d, a: self.operand(a), ..Instruction::new(opcode) }
    }

    fn binary(&mut self, opcode: Opcode, d: Register, a: Value, b: Value) -> Instruction {
        Instruction { d, a: self.operand(a), b: self.operand(b), ..Instruction::new(opcode) }
    }

    fn offset(&mut self, result: Value, address: Value, bytes: Value) -> Instruction {
        let (a, b) = match self.operand(bytes) {
            Operand::Constant(bytes) => {
                let (base, offset) = self.address(address, bytes as i32);
                (base, word(offset as u32))
            }
            bytes => (self.operand(address), bytes),
        };
        if let (base, Operand::Constant(offset)) | (Operand::Constant(offset), base) = (a, b) {
            self.facts[result] = Fact::Displaced(base, offset as i32);
        }
        Instruction { d: Register(result.as_u32()), a, b, ..Instruction::new(Opcode::Add32) }
    }

    fn call(
        &mut self,
        [direct, indirect]: [Opcode; 2],
        callee: Callee,
        args: &[Value],
    ) -> Option<Instruction> {
        let call = match callee {
            Callee::Direct(id) => Instruction { callee: id.as_u32(), ..Instruction::new(direct) },
            Callee::Indirect(a) => Instruction { a: self.operand(a), ..Instruction::new(indirect) },
            Callee::Closure(_) => return None,
        };
        Some(Instruction { args: self.operands(args), ..call })
    }

    fn trap(&mut self, trap: &ir::Trap) -> Instruction {
        let (callee, args) = (trap.handler.as_u32(), self.operands(&trap.args));
        Instruction { callee, args, place: self.place, ..Instruction::new(Opcode::Trap) }
    }

    fn edge(&mut self, edge: &ir::Edge) -> Edge {
        Edge { block: self.block_numbers[edge.block], args: self.operands(&edge.args) }
    }

    fn condition(&mut self, value: Value) -> Condition {
        match self.facts[value] {
            Fact::Comparison(condition) => condition,
            _ => Condition::is_set(self.operand(value)),
        }
    }

    /// The base and the offset of an access `offset` bytes after `address`.
    fn address(&mut self, address: Value, offset: i32) -> (Operand, i32) {
        let (base, displacement) = match (self.body.constant_of(address), self.facts[address]) {
            (Some(Constant::Slot(slot)), _) => {
                (self.frame.into(), self.layout.offsets[slot] as i32)
            }
            (_, Fact::Displaced(base, displacement)) => (base, displacement),
            _ => (self.operand(address), 0),
        };
        (base, displacement.wrapping_add(offset))
    }

    fn operands<List: FromIterator<Operand>>(&mut self, values: &[Value]) -> List {
        values.iter().map(|&value| self.operand(value)).collect()
    }

    fn operand(&mut self, value: Value) -> Operand {
        match self.body.constant_of(value) {
            None => match self.facts[value] {
                Fact::Same(operand) => operand,
                _ => Register(value.as_u32()).into(),
            },
            Some(Constant::Int(number)) if self.body.type_of(value) == Type::I64 => {
                Operand::Constant(number as u64)
            }
            Some(Constant::Int(number)) => word(number as u32),
            Some(Constant::Float(bits)) => Operand::Constant(bits),
            Some(Constant::Null) => Operand::ZERO,
            Some(Constant::Global(global)) => word(self.data.addresses[global]),
            Some(Constant::Function(id)) => word(Function::address(id.as_u32())),
            Some(Constant::Slot(slot)) if self.layout.offsets[slot] == 0 => self.frame.into(),
            Some(Constant::Slot(slot)) => {
                let (d, a, b) = (self.temporary(), self.frame.into(), self.layout.offsets[slot]);
                self.push(Instruction { d, a, b: word(b), ..Instruction::new(Opcode::Add32) });
                d.into()
            }
        }
    }

    fn temporary(&mut self) -> Register {
        self.registers += 1;
        Register(self.registers - 1)
    }

    fn push(&mut self, instruction: Instruction) {
        let instruction = Instruction { place: self.place, ..instruction };
        self.steps.push(Step { instruction, trap: None });
    }
}

fn word(bits: u32) -> Operand {
    Operand::Constant(bits.into())
}

fn unary_opcode(op: UnaryOp) -> Opcode {
    match op {
        UnaryOp::FNeg => Opcode::NegF,
        UnaryOp::FAbs => Opcode::AbsF,
        UnaryOp::FSqrt => Opcode::SqrtF,
    }
}

fn binary_opcode(op: BinaryOp, ty: Type) -> Opcode {
    use {BinaryOp::*, Opcode::*};
    let sized = |narrow, wide| if ty == Type::I64 { wide } else { narrow };
    match op {
        Add => sized(Add32, Add64),
        Sub => sized(Sub32, Sub64),
        Mul => sized(Mul32, Mul64),
        SDiv => sized(DivS32, DivS64),
        UDiv => sized(DivU32, DivU64),
        SRem => sized(RemS32, RemS64),
        URem => sized(RemU32, RemU64),
        And => sized(And32, And64),
        Or => sized(Or32, Or64),
        Xor => sized(Xor32, Xor64),
        Shl => sized(Shl32, Shl64),
        LShr => sized(ShrU32, ShrU64),
        AShr => sized(ShrS32, ShrS64),
        FAdd => AddF,
        FSub => SubF,
        FMul => MulF,
        FDiv => DivF,
    }
}

fn checked_opcode(op: CheckedOp) -> Opcode {
    match op {
        CheckedOp::Add => Opcode::CheckedAdd,
        CheckedOp::Sub => Opcode::CheckedSub,
        CheckedOp::Mul => Opcode::CheckedMul,
    }
}

/// None if the conversion leaves the register's bits as they are.
fn convert_opcode(op: ConvertOp, from: Type, to: Type) -> Option<Opcode> {
    match (op, from, to) {
        (ConvertOp::IntToFloat, ..) => Some(Opcode::IntToFloat),
        (ConvertOp::FloatToInt, ..) => Some(Opcode::FloatToInt),
        (ConvertOp::SResize, Type::I32, Type::I64) => Some(Opcode::ExtendS),
        (ConvertOp::SResize | ConvertOp::UResize, Type::I64, Type::I32) => Some(Opcode::ExtendU),
        (ConvertOp::SResize | ConvertOp::UResize | ConvertOp::Cast, ..) => None,
    }
}

/// The load and the store of a `ty`.
fn access_opcodes(ty: Type) -> (Opcode, Opcode) {
    match ty.size(TARGET.word) {
        1 => (Opcode::Load8, Opcode::Store8),
        2 => (Opcode::Load16, Opcode::Store16),
        4 => (Opcode::Load32, Opcode::Store32),
        _ => (Opcode::Load64, Opcode::Store64),
    }
}
