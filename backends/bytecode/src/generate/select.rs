//! Instruction selection. Comparisons fold into branches, constant offsets into accesses, and
//! conversions that change no bits vanish: a 32-bit value is always held extended with zeros.

use cranelift_entity::SecondaryMap;
use uncol_ir as ir;
use uncol_ir::{
    Body, Callee, Constant, ConvertOp, FrameLayout, Module, Op, Terminator, Type, Value,
};

use super::condition::Condition;
use super::data::Data;
use super::draft::{Block, Draft, Edge, End, Step};
use super::opcodes::{access_opcodes, binary_opcode, checked_opcode, convert_opcode, unary_opcode};
use super::places::Places;
use super::primitive_of;
use crate::{Function, Instruction, Opcode, Operand, PlaceId, Register, TARGET};

/// The draft of `body`, or none if it is not low IR.
pub fn select(module: &Module, body: &Body, data: &Data, places: &Places) -> Option<Draft> {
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
        is_held: held_values(body),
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

/// The values that edges pass on. They are in registers anyway, and to fold one into its users
/// would only keep its operands alive, which costs a loop a move.
fn held_values(body: &Body) -> SecondaryMap<Value, bool> {
    let mut is_held = SecondaryMap::new();
    let edges = body.blocks.values().flat_map(|block| block.terminator.edges());
    edges.flat_map(|edge| &edge.args).for_each(|&arg| is_held[arg] = true);
    // A cast leaves a value in its register.
    for inst in body.insts() {
        if let (Some(result), Op::Convert(ConvertOp::Cast, from)) = (inst.result, &inst.op) {
            is_held[*from] |= is_held[result];
        }
    }
    is_held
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
    /// A register shifted left by a constant.
    Shifted(Register, u64),
    /// An address plus a register that is shifted left by a constant, which may be 0.
    Indexed(Operand, Register, u64),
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
    is_held: SecondaryMap<Value, bool>,
    steps: Vec<Step>,
    place: Option<PlaceId>,
}

impl Selector<'_> {
    fn block(&mut self, block: &ir::BlockData, places: &Places) -> Option<Block> {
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
            is_cold: block
                .insts
                .iter()
                .filter_map(|inst| direct_callee(&inst.op))
                .any(|id| self.module.functions[id].attributes.cold),
            calls: block.insts.iter().any(|inst| matches!(inst.op, Op::Call(..))),
        })
    }

    fn inst(&mut self, inst: &ir::Inst) -> Option<()> {
        let d = inst.result.map_or_else(|| self.temporary(), |value| Register(value.as_u32()));
        let instruction = match inst.op {
            Op::Unary(op, a) => self.unary(unary_opcode(op), d, a),
            Op::Binary(op, a, b) => {
                let binary = self.binary(binary_opcode(op, self.body.type_of(a)), d, a, b);
                if let (Opcode::Shl32, Operand::Register(index), Operand::Constant(shift)) =
                    (binary.opcode, binary.a, binary.b)
                {
                    self.facts[inst.result?] = Fact::Shifted(index, shift);
                }
                binary
            }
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
                let (b, (a, offset)) = (self.operand(value), self.address(address, access.offset));
                Instruction { a, offset, b, ..Instruction::new(access_opcodes(access.ty).1) }
            }
            Op::Call(callee, ref args) => {
                let call = self.call([Opcode::Call, Opcode::CallIndirect], callee, args)?;
                let primitive = direct_callee(&inst.op).map(|id| &self.module.functions[id]);
                match primitive.and_then(primitive_of) {
                    Some(it) => {
                        Instruction { opcode: Opcode::Primitive, d, callee: it as u32, ..call }
                    }
                    None => Instruction { d, ..call },
                }
            }
            Op::High(..) => return None,
        };
        // Only here are the addresses of globals known.
        if let (Opcode::Add32, Operand::Constant(a), Operand::Constant(b)) =
            (instruction.opcode, instruction.a, instruction.b)
        {
            self.facts[inst.result?] = Fact::Same(word(a.wrapping_add(b) as u32));
        }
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
        arithmetic(opcode, d, self.operand(a), self.operand(b))
    }

    fn offset(&mut self, result: Value, address: Value, bytes: Value) -> Instruction {
        let d = Register(result.as_u32());
        match (self.operand(bytes), self.facts[bytes]) {
            (Operand::Constant(bytes), _) => {
                let (base, offset) = self.address(address, bytes as i32);
                self.facts[result] = Fact::Displaced(base, offset);
                arithmetic(Opcode::Add32, d, base, word(offset as u32))
            }
            (Operand::Register(bytes), fact) => {
                let base = self.operand(address);
                let (index, shift) = if let Fact::Shifted(index, shift) = fact {
                    (index, shift)
                } else {
                    (bytes, 0)
                };
                self.facts[result] = Fact::Indexed(base, index, shift);
                let bytes = self.shifted(index, shift);
                arithmetic(Opcode::Add32, d, base, bytes)
            }
        }
    }

    fn call(
        &mut self,
        [direct, indirect]: [Opcode; 2],
        callee: Callee,
        args: &[Value],
    ) -> Option<Instruction> {
        let call = match callee {
            Callee::Direct(id) => {
                Instruction { callee: self.data.number_of(id), ..Instruction::new(direct) }
            }
            Callee::Indirect(a) => Instruction { a: self.operand(a), ..Instruction::new(indirect) },
            Callee::Closure(_) => return None,
        };
        Some(Instruction { args: self.operands(args), ..call })
    }

    fn trap(&mut self, trap: &ir::Trap) -> Instruction {
        let (callee, args) = (self.data.number_of(trap.handler), self.operands(&trap.args));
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
            _ if self.is_held[address] => (self.operand(address), 0),
            (_, Fact::Displaced(base, displacement)) => (base, displacement),
            (_, Fact::Indexed(Operand::Constant(base), index, shift)) => {
                (self.shifted(index, shift), base as i32)
            }
            // Computed anew for each access, it is in the form that a VM can fuse with it.
            (_, Fact::Indexed(base, index, shift)) => {
                let bytes = self.shifted(index, shift);
                (self.compute(Opcode::Add32, base, bytes), 0)
            }
            _ => (self.operand(address), 0),
        };
        (base, displacement.wrapping_add(offset))
    }

    fn shifted(&mut self, index: Register, shift: u64) -> Operand {
        match shift {
            0 => index.into(),
            _ => self.compute(Opcode::Shl32, index.into(), Operand::Constant(shift)),
        }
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
            Some(Constant::Function(id)) => word(Function::address(self.data.number_of(id))),
            Some(Constant::Slot(slot)) if self.layout.offsets[slot] == 0 => self.frame.into(),
            Some(Constant::Slot(slot)) => {
                self.compute(Opcode::Add32, self.frame.into(), word(self.layout.offsets[slot]))
            }
        }
    }

    /// Adds a step that the IR does not spell out, and gives its result.
    fn compute(&mut self, opcode: Opcode, a: Operand, b: Operand) -> Operand {
        let d = self.temporary();
        self.push(arithmetic(opcode, d, a, b));
        d.into()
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

fn direct_callee(op: &Op) -> Option<ir::FuncId> {
    if let Op::Call(Callee::Direct(id), _) = *op { Some(id) } else { None }
}

fn word(bits: u32) -> Operand {
    Operand::Constant(bits.into())
}

fn arithmetic(opcode: Opcode, d: Register, a: Operand, b: Operand) -> Instruction {
    Instruction { d, a, b, ..Instruction::new(opcode) }
}
