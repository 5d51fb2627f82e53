//! Translates one high body into a new low one.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use uncol_ir::{
    Access, Block, Body, Callee, Constant, ConvertOp, HighOp, Inst, Op, Region, SlotData,
    Terminator, Type, Value, Values,
};

use super::layout::{self, machine_type};
use super::{Emitted, Emitter, Variable};
use crate::support::{LIST_EXTEND, LIST_JOIN};

pub(super) fn translate(high: &Body, mut out: Emitter) -> Emitted<()> {
    let word = out.program.word;
    for slot in high.slots.values() {
        out.code.body.slots.push(SlotData { ty: machine_type(slot.ty, word), ..slot.clone() });
    }
    let mut values = SecondaryMap::new();
    for (block, data) in &high.blocks {
        if block != Block::ENTRY {
            let types = data.params.iter().map(|&param| machine_type(high.type_of(param), word));
            out.code.block(&types.collect::<Vec<_>>());
        }
        for (index, &param) in data.params.iter().enumerate() {
            values[param] = Some(out.code.block_param(block, index));
        }
    }

    let is_runtime = out.code.module.functions[out.code.function()].name.starts_with("rt.");
    let mut translation = Translation {
        is_runtime,
        high,
        out,
        values,
        parts: FxHashMap::default(),
        raw: FxHashSet::default(),
        pushed: pushed_lists(high),
        grown: grown_types(high).collect(),
        empty: FxHashSet::default(),
    };
    for block in uncol_ir::cfg::reverse_postorder(high) {
        translation.block(block)?;
    }
    translation.out.code.finish();
    Ok(())
}

/// The types of the lists that `body` appends to in place.
pub(super) fn grown_types(body: &Body) -> impl Iterator<Item = Type> {
    let appends = body.insts().filter(|inst| matches!(inst.op, Op::High(HighOp::Append, _)));
    appends.filter_map(|inst| Some(body.type_of(inst.result?)))
}

/// The lists of one element that are only appended, and so need not be made.
fn pushed_lists(high: &Body) -> FxHashSet<Value> {
    let mut uses = SecondaryMap::<Value, u32>::new();
    high.for_each_operand(|&value| uses[value] += 1);
    let (mut singles, mut appended) = (FxHashSet::default(), Vec::new());
    for inst in high.insts() {
        match &inst.op {
            Op::High(HighOp::MakeList, elements) if elements.len() == 1 => {
                singles.extend(inst.result)
            }
            Op::High(HighOp::ConstantList(items), _) if items.len() == 1 => {
                singles.extend(inst.result)
            }
            Op::High(HighOp::Append, lists) if uses[lists[1]] == 1 => appended.push(lists[1]),
            _ => {}
        }
    }
    appended.into_iter().filter(|list| singles.contains(list)).collect()
}

struct Translation<'t, 'e, 'a> {
    high: &'t Body,
    out: Emitter<'e, 'a>,
    /// The low value of each high one. A list in `pushed` stands for its element.
    values: SecondaryMap<Value, Option<Value>>,
    /// The variable behind each ref to a part, so that an access needs no address of its own.
    parts: FxHashMap<Value, Variable>,
    /// The refs cast from addresses, which may overlap anything.
    raw: FxHashSet<Value>,
    is_runtime: bool,
    pushed: FxHashSet<Value>,
    /// The types of list that this function appends to.
    grown: FxHashSet<Type>,
    /// The constant lists so far that are empty.
    empty: FxHashSet<Value>,
}

impl Translation<'_, '_, '_> {
    fn low_type(&self, value: Value) -> Type {
        machine_type(self.high.type_of(value), self.out.program.word)
    }

    fn low(&mut self, value: Value) -> Value {
        self.values[value].unwrap_or_else(|| {
            let constant = self.high.constant_of(value).unwrap_or(Constant::Null);
            let ty = self.low_type(value);
            self.out.code.body.constant(ty, constant)
        })
    }

    fn block(&mut self, block: Block) -> Emitted<()> {
        let data = &self.high.blocks[block];
        self.out.code.switch_to(block);
        for inst in &data.insts {
            self.out.code.position = inst.position;
            let low = self.inst(inst)?;
            if let Some(result) = inst.result {
                self.values[result] = low;
            }
        }
        self.out.code.position = data.end_position;
        let mut terminator = data.terminator.clone();
        terminator.for_each_operand_mut(|operand| *operand = self.low(*operand));
        if let Terminator::TailCall(callee, args) = &mut terminator {
            self.out.open_closure(callee, args);
        }
        self.out.code.terminate(terminator);
        Ok(())
    }

    fn inst(&mut self, inst: &Inst) -> Emitted<Option<Value>> {
        let mut op = inst.op.clone();
        op.for_each_operand_mut(|operand| *operand = self.low(*operand));
        match (&inst.op, &mut op) {
            (Op::High(op, operands), Op::High(_, low)) => {
                return self.high_op(op, operands, low, inst.result);
            }
            (
                Op::Load(_, name) | Op::Store(_, name, _),
                Op::Load(access, address) | Op::Store(access, address, _),
            ) => {
                (*access, *address) = self.access(*access, *name);
            }
            (_, Op::Call(callee @ Callee::Closure(_), args)) => self.out.open_closure(callee, args),
            (_, &mut Op::Convert(conversion, operand)) => {
                self.raw.extend(inst.result.filter(|_| conversion == ConvertOp::Cast));
                if inst
                    .result
                    .is_some_and(|result| self.low_type(result) == self.out.code.type_of(operand))
                {
                    return Ok(Some(operand));
                }
            }
            _ => {}
        }
        let ty = inst.result.map(|result| self.low_type(result));
        let result = ty.map(|ty| self.out.code.body.new_value(ty));
        self.out.code.push(result, op);
        Ok(result)
    }

    fn variable(&mut self, name: Value) -> Variable {
        self.parts.get(&name).copied().unwrap_or_else(|| {
            let ty = self.out.target(self.high.type_of(name));
            // The runtime passes around refs that it has cast from addresses.
            let may_be_raw = self.is_runtime && self.high.constant_of(name).is_none();
            let region = (may_be_raw || self.raw.contains(&name)).then_some(Region::ANY);
            Variable { ty, base: self.low(name), offset: 0, region }
        })
    }

    fn access(&mut self, high: Access, name: Value) -> (Access, Value) {
        let variable = self.variable(name);
        (Access { volatile: high.volatile, ..self.out.access_to(variable) }, variable.base)
    }

    fn high_op(
        &mut self,
        op: &HighOp,
        high: &[Value],
        low: &Values,
        result: Option<Value>,
    ) -> Emitted<Option<Value>> {
        let first = high.first().map_or(Type::I32, |&operand| self.high.type_of(operand));
        let Some(result) = result else {
            match op {
                HighOp::Swap => {
                    let (one, other) = (self.variable(high[0]), self.variable(high[1]));
                    self.out.swap(one, other);
                }
                HighOp::Dispose => self.out.dispose(low[0])?,
                _ => self.out.code.effect(op.clone(), low),
            }
            return Ok(None);
        };
        let made = self.high.type_of(result);
        let out = &mut self.out;
        Ok(Some(match *op {
            HighOp::MakeList if self.pushed.contains(&result) => low[0],
            HighOp::ConstantList(ref items) if self.pushed.contains(&result) => {
                out.scalar(out.part(made, 0), items[0])
            }
            HighOp::Append if self.pushed.contains(&high[1]) => out.push(made, low[0], low[1])?,
            HighOp::ConstantList(ref items) => {
                self.empty.extend(items.is_empty().then_some(result));
                out.constant_list(made, items)
            }
            HighOp::MakeList if low.is_empty() => out.empty_list(made, self.grown.contains(&made)),
            HighOp::Copy if self.empty.contains(&high[0]) => {
                out.empty_list(made, self.grown.contains(&made))
            }
            HighOp::MakeList => out.make_list(made, low)?,
            HighOp::Repeat => out.repeat(made, low[0], low[1])?,
            HighOp::Length => out.length(first, low[0]),
            HighOp::Concat => out.call_lists(LIST_JOIN, made, low)?,
            HighOp::Append => out.call_lists(LIST_EXTEND, made, low)?,
            HighOp::Slice => out.slice(made, low[0], low[1], low[2])?,
            HighOp::MakeRecord => out.make_record(made, low),
            HighOp::MakeObject => {
                let types: Vec<Type> = high.iter().map(|&field| self.high.type_of(field)).collect();
                out.make_object(&types, low)
            }
            HighOp::FrameObject => out.frame_object(low),
            HighOp::ObjectRef { narrow, wide } => {
                let ty = out.target(made);
                let offset = layout::object_field(narrow, wide, ty, out.program.word);
                let field = Variable::new(ty, low[0], offset as i32);
                self.parts.insert(result, field);
                out.address(field)
            }
            HighOp::MakeVariant(tag) => {
                let tag_value = out.code.i32(tag as i32);
                out.make_variant(out.part(made, tag), tag_value, low[0])
            }
            HighOp::Tag => out.code.load_at(layout::TAG, low[0]),
            HighOp::Element | HighOp::Field(_) | HighOp::Payload(_) => {
                let part = out.select(op, first, low[0], low.get(1).copied());
                out.load(part)
            }
            HighOp::ElementRef | HighOp::FieldRef(_) | HighOp::PayloadRef(_) => {
                let whole = self.variable(high[0]);
                let object = self.out.load(whole);
                let part = self.out.select(op, whole.ty, object, low.get(1).copied());
                self.parts.insert(result, part);
                self.out.address(part)
            }
            HighOp::Equal => out.equal(first, low[0], low[1])?,
            HighOp::Copy => out.copy(first, low[0]),
            HighOp::New => out.new_variable(out.target(made), low[0]),
            HighOp::NewPointer => out.new_pointer(out.target(made), low[0])?,
            HighOp::PointTo => out.point_to(low[0])?,
            HighOp::Deref => out.deref(low[0])?,
            HighOp::PointerState => out.pointer_state(low[0])?,
            HighOp::PointerKey => out.pointer_key(low[0])?,
            HighOp::MakeClosure(function) => out.make_closure(function, low),
            HighOp::Capture(function, index) => out.capture(function, index, low[0]),
            _ => out.code.high(Type::PTR, op.clone(), low),
        }))
    }
}
