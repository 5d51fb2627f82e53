//! Prints the slots and blocks of a function. Values are numbered as the text defines them.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::Printer;
use super::literals::{commas, float, name, scalars};
use crate::text::high_name;
use crate::{
    Access, BlockData, Body, Callee, Constant, Contents, Edge, HighOp, Inst, Level, Op, Region,
    Slot, SlotKind, Terminator, Trap, Type, TypeData, Value, WordSize,
};

/// The column, after the indentation, at which positions line up.
const POSITION_COLUMN: usize = 52;

pub(super) struct BodyPrinter<'p> {
    outer: &'p Printer<'p>,
    body: &'p Body,
    numbers: SecondaryMap<Value, Option<u32>>,
    /// For each slot, how many up to it have its name.
    namesakes: SecondaryMap<Slot, u32>,
}

impl<'p> BodyPrinter<'p> {
    pub fn new(outer: &'p Printer<'p>, body: &'p Body) -> Self {
        let mut numbers = SecondaryMap::new();
        let definitions = body.blocks.values().flat_map(BlockData::definitions);
        definitions.zip(0..).for_each(|(value, number)| numbers[value] = Some(number));
        let mut namesakes = SecondaryMap::new();
        let mut counts = FxHashMap::<&str, u32>::default();
        for (slot, data) in &body.slots {
            namesakes[slot] =
                *counts.entry(&data.name).and_modify(|count| *count += 1).or_insert(1);
        }
        Self { outer, body, numbers, namesakes }
    }

    pub fn function_params(&self) -> impl Display {
        self.definitions(self.body.params())
    }

    pub fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, " {{")?;
        for (slot, data) in &self.body.slots {
            let kind = match data.kind {
                SlotKind::Plain => "",
                SlotKind::Link => " link",
                SlotKind::Root => " root",
            };
            let storage = self.outer.storage(data.ty, data.count);
            writeln!(f, "    slot {}: {storage}{kind}", self.slot(slot))?;
        }
        for (block, data) in &self.body.blocks {
            match block == crate::Block::ENTRY || data.params.is_empty() {
                true => writeln!(f, "{block}:"),
                false => writeln!(f, "{block}({}):", self.definitions(&data.params)),
            }?;
            let positions = data.insts.iter().map(|inst| inst.position).chain([data.end_position]);
            for (index, position) in positions.enumerate() {
                let line = fmt::from_fn(|f| self.write_line(f, data, index));
                match position {
                    Some(_) => write!(f, "    {:POSITION_COLUMN$}", line.to_string()),
                    None => write!(f, "    {line}"),
                }?;
                self.outer.write_position(f, position)?;
                writeln!(f)?;
            }
        }
        f.write_str("}")
    }

    /// Writes an instruction of `block`, or after the last its terminator.
    pub fn write_line(
        &self,
        f: &mut Formatter<'_>,
        block: &BlockData,
        index: usize,
    ) -> fmt::Result {
        match block.insts.get(index) {
            Some(inst) => self.write_inst(f, inst),
            None => self.write_terminator(f, &block.terminator),
        }
    }

    fn write_inst(&self, f: &mut Formatter<'_>, inst: &Inst) -> fmt::Result {
        if let Some(result) = inst.result {
            write!(f, "{} = ", self.definitions(&[result]))?;
        }
        match &inst.op {
            Op::Unary(op, a) => write!(f, "{} {}", op.name(), self.operand(*a)),
            Op::Convert(op, a) => write!(f, "{} {}", op.name(), self.operand(*a)),
            Op::Binary(op, a, b) => write!(f, "{} {}", op.name(), self.operands(&[*a, *b])),
            Op::Compare(op, a, b) => write!(f, "{} {}", op.name(), self.operands(&[*a, *b])),
            Op::Checked(op, a, b, trap) => {
                write!(f, "{} {} else {}", op.name(), self.operands(&[*a, *b]), self.trap(trap))
            }
            Op::Check(a, trap) => write!(f, "check {} else {}", self.operand(*a), self.trap(trap)),
            Op::Offset(a, b) => write!(f, "offset {}", self.operands(&[*a, *b])),
            Op::Load(access, address) => self.write_access(f, access, *address, None),
            Op::Store(access, address, value) => {
                self.write_access(f, access, *address, Some(*value))
            }
            Op::Call(callee, args) => write!(f, "call {}", self.call(*callee, args)),
            Op::High(op, operands) => {
                self.write_high(f, op, inst.result)?;
                let gap = if operands.is_empty() { "" } else { " " };
                write!(f, "{gap}{}", self.operands(operands))
            }
        }
    }

    fn write_access(
        &self,
        f: &mut Formatter<'_>,
        access: &Access,
        address: Value,
        stored: Option<Value>,
    ) -> fmt::Result {
        let verb = if stored.is_some() { "store" } else { "load" };
        write!(f, "{verb} {} {}", self.outer.types.show(access.ty), self.operand(address))?;
        if access.offset != 0 {
            write!(f, " + {}", access.offset)?;
        }
        if let Some(value) = stored {
            write!(f, ", {}", self.operand(value))?;
        }
        if access.region != Region::ANY {
            write!(f, " region {}", access.region.0)?;
        }
        f.write_str(if access.volatile { " volatile" } else { "" })
    }

    fn write_high(&self, f: &mut Formatter<'_>, op: &HighOp, result: Option<Value>) -> fmt::Result {
        f.write_str(high_name(op))?;
        match op {
            HighOp::ConstantList(items) => {
                let list = result.map(|list| self.body.type_of(list));
                let element = list.and_then(|list| self.outer.module.types.part(list, 0));
                write!(f, " {}", scalars(element.unwrap_or(Type::I64), items))
            }
            HighOp::Field(number)
            | HighOp::MakeVariant(number)
            | HighOp::Payload(number)
            | HighOp::FieldRef(number)
            | HighOp::PayloadRef(number) => write!(f, "[{number}]"),
            HighOp::MakeClosure(id) | HighOp::Spawn(id) => {
                write!(f, "[{}]", self.outer.function(*id))
            }
            HighOp::Capture(id, number) => write!(f, "[{}, {number}]", self.outer.function(*id)),
            HighOp::ObjectRef { narrow, wide } => write!(f, "[{narrow}, {wide}]"),
            HighOp::Allocate { size, first_traced, traced } => {
                write!(f, "[{size}, {first_traced}, {traced}]")
            }
            _ => Ok(()),
        }
    }

    fn write_terminator(&self, f: &mut Formatter<'_>, terminator: &Terminator) -> fmt::Result {
        match terminator {
            Terminator::Jump(edge) => write!(f, "jump {}", self.edge(edge)),
            Terminator::Branch(condition, [yes, no]) => {
                let condition = self.operand(*condition);
                write!(f, "branch {condition}, {}, {}", self.edge(yes), self.edge(no))
            }
            Terminator::Return(None) => f.write_str("return"),
            Terminator::Return(Some(value)) => write!(f, "return {}", self.operand(*value)),
            Terminator::TailCall(to, args) => write!(f, "tail_call {}", self.call(*to, args)),
            Terminator::Trap(trap) => write!(f, "trap {}", self.trap(trap)),
            Terminator::Unreachable => f.write_str("unreachable"),
        }
    }

    fn edge(&self, edge: &Edge) -> impl Display {
        fmt::from_fn(move |f| match edge.args.is_empty() {
            true => write!(f, "{}", edge.block),
            false => write!(f, "{}({})", edge.block, self.operands(&edge.args)),
        })
    }

    fn trap(&self, trap: &Trap) -> impl Display {
        self.call(Callee::Direct(trap.handler), &trap.args)
    }

    fn call(&self, callee: Callee, args: &[Value]) -> impl Display {
        fmt::from_fn(move |f| {
            match callee {
                Callee::Direct(id) => write!(f, "{}", self.outer.function(id)),
                Callee::Indirect(address) => write!(f, "indirect {}", self.operand(address)),
                Callee::Closure(closure) => write!(f, "closure {}", self.operand(closure)),
            }?;
            write!(f, "({})", self.operands(args))
        })
    }

    fn definitions(&self, values: &[Value]) -> impl Display {
        commas(values.iter().map(move |&value| {
            let ty = self.outer.types.show(self.body.type_of(value));
            fmt::from_fn(move |f| write!(f, "{}: {ty}", self.operand(value)))
        }))
    }

    fn operands(&self, values: &[Value]) -> impl Display {
        commas(values.iter().map(|&value| self.operand(value)))
    }

    fn operand(&self, value: Value) -> impl Display {
        fmt::from_fn(move |f| match (self.body.constant_of(value), self.numbers[value]) {
            (Some(constant), _) => self.write_constant(f, constant, self.body.type_of(value)),
            (None, Some(number)) => write!(f, "%{number}"),
            (None, None) => write!(f, "%undefined.{value}"),
        })
    }

    fn write_constant(&self, f: &mut Formatter<'_>, constant: Constant, ty: Type) -> fmt::Result {
        match constant {
            Constant::Int(number) => write!(f, "{number}"),
            Constant::Float(bits) => write!(f, "{}", float(bits)),
            Constant::Null => f.write_str("null"),
            Constant::Slot(slot) => write!(f, "{}", self.slot(slot)),
            Constant::Global(id) => write!(f, "{}", self.outer.global(id)),
            Constant::Function(id) => write!(f, "{}", self.outer.function(id)),
        }?;
        match self.is_usual_type(constant, ty) {
            true => Ok(()),
            false => write!(f, ":{}", self.outer.types.show(ty)),
        }
    }

    /// Whether `constant` has type `ty` when it is written without one.
    fn is_usual_type(&self, constant: Constant, ty: Type) -> bool {
        let module = self.outer.module;
        let target = match constant {
            Constant::Int(_) => return ty == Type::I32,
            Constant::Float(_) => return ty == Type::F64,
            Constant::Null => return ty == Type::PTR,
            Constant::Function(_) => {
                return ty == module.level.word().map_or(Type::WORD, WordSize::integer);
            }
            Constant::Slot(slot) => self.body.slots[slot].ty,
            Constant::Global(id) => match module.globals[id].contents {
                Contents::Variable { ty, .. } => ty,
                Contents::Constant(_) => return ty == Type::PTR,
            },
        };
        match module.level {
            Level::High => {
                module.types[ty] == TypeData::Ref(target) && !self.outer.types.is_named(ty)
            }
            _ => ty == Type::PTR,
        }
    }

    fn slot(&self, slot: Slot) -> impl Display {
        let name = name('$', &self.body.slots[slot].name);
        fmt::from_fn(move |f| match self.namesakes[slot] {
            1 => write!(f, "{name}"),
            number => write!(f, "{name}#{number}"),
        })
    }
}
