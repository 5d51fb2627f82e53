//! Functions: graphs of blocks in SSA form, with a frame.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{
    Callee, Global, Inst, Op, Position, Signature, Slot, SlotData, Terminator, Type, entity,
};

entity!(
    /// A function of a module.
    FuncId,
    "function"
);

entity!(
    /// A block of a function.
    Block,
    "b"
);

entity!(
    /// A constant, a block's parameter or an instruction's result.
    Value,
    "v"
);

impl Block {
    /// Where a function starts. Its parameters are the function's, and no edge leads to it.
    pub const ENTRY: Self = Self(0);
}

/// A value that no instruction defines, and that every block may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Constant {
    /// An integer; an `i32` is extended with its sign.
    Int(i64),
    /// The bits of a double.
    Float(u64),
    /// The null of a traced type.
    Null,
    /// A slot's address: a `ref` in high IR, and a `ptr` below.
    Slot(Slot),
    /// A global's address: a `ref` in high IR, and a `ptr` below.
    Global(Global),
    /// A function's address, as a word.
    Function(FuncId),
}

impl Constant {
    fn wrapped_to(self, ty: Type) -> Self {
        match self {
            Self::Int(number) if ty == Type::I32 => Self::Int(i64::from(number as i32)),
            other => other,
        }
    }
}

/// What is known of a function beside its code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attributes {
    /// It never returns, so calls of it are cold.
    pub no_return: bool,
    /// It is seldom called, and never inlined.
    pub cold: bool,
    /// Like an allocation, it changes nothing that its caller has read or written, apart from the
    /// collector's own state. A `ptr` that it gives is a new object.
    pub allocates: bool,
    /// It can be active more than once, so the back end must check for stack overflow on entry.
    /// The other functions call one another without a cycle. Low IR only.
    pub checks_stack: bool,
}

/// A function, or without a body the declaration of one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    /// Unique among the module's functions and globals.
    pub name: String,
    /// Its parameters and result. A closure's function has the closure as its first parameter.
    pub signature: Signature,
    /// The types of what its closures capture. High IR only.
    pub captures: Vec<Type>,
    /// What is known of it.
    pub attributes: Attributes,
    /// The name by which C knows it. With a body it is exported, and without one it is C's.
    /// Either way it has C's convention, and only integers and doubles in its signature.
    pub symbol: Option<String>,
    /// Where it is defined, which is where a stack overflow in it is reported.
    pub position: Option<Position>,
    /// Its code. A function without is the runtime's, or in low IR a
    /// [`Primitive`](crate::Primitive).
    pub body: Option<Body>,
}

impl Function {
    /// A declaration.
    pub fn new(name: impl Into<String>, signature: Signature) -> Self {
        Self {
            name: name.into(),
            signature,
            captures: Vec::new(),
            attributes: Attributes::default(),
            symbol: None,
            position: None,
            body: None,
        }
    }

    /// The [size](Body::size) of its body, if it has one.
    pub fn size(&self) -> usize {
        self.body.as_ref().map_or(0, Body::size)
    }

    /// Whether C can call it.
    pub fn is_exported(&self) -> bool {
        self.symbol.is_some() && self.body.is_some()
    }
}

/// Instructions that run in order, unless one traps.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BlockData {
    /// The values that edges into the block define.
    pub params: Vec<Value>,
    /// The instructions.
    pub insts: Vec<Inst>,
    /// How it ends.
    pub terminator: Terminator,
    /// The terminator's position.
    pub end_position: Option<Position>,
}

/// A call or a tail call.
#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    /// What it calls.
    pub callee: Callee,
    /// What it passes.
    pub args: &'a [Value],
    /// Whether it gives up the frame first.
    pub is_tail: bool,
}

impl BlockData {
    /// The parameters, then the instructions' results.
    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        self.params.iter().copied().chain(self.insts.iter().filter_map(|inst| inst.result))
    }

    /// Its calls with their arguments, a tail call last. Traps are not calls.
    pub fn calls(&self) -> impl Iterator<Item = Call<'_>> {
        let calls = self.insts.iter().filter_map(|inst| match &inst.op {
            Op::Call(callee, args) => Some(Call { callee: *callee, args, is_tail: false }),
            _ => None,
        });
        calls.chain(match &self.terminator {
            Terminator::TailCall(to, args) => Some(Call { callee: *to, args, is_tail: true }),
            _ => None,
        })
    }

    /// Visits the operands of all instructions and of the terminator.
    pub fn for_each_operand(&self, mut visit: impl FnMut(&Value)) {
        self.insts.iter().for_each(|inst| inst.op.for_each_operand(&mut visit));
        self.terminator.for_each_operand(visit);
    }

    /// Visits the operands of all instructions and of the terminator, to replace them.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        self.insts.iter_mut().for_each(|inst| inst.op.for_each_operand_mut(&mut visit));
        self.terminator.for_each_operand_mut(visit);
    }
}

/// The code and the frame of a function.
///
/// The table of values may hold some that the code no longer mentions.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Body {
    /// The frame.
    pub slots: PrimaryMap<Slot, SlotData>,
    /// The blocks, of which the first is [`Block::ENTRY`].
    pub blocks: PrimaryMap<Block, BlockData>,
    values: PrimaryMap<Value, (Type, Option<Constant>)>,
    constants: FxHashMap<(Type, Constant), Value>,
}

impl Body {
    /// A value for an instruction or a block to define.
    pub fn new_value(&mut self, ty: Type) -> Value {
        self.values.push((ty, None))
    }

    /// A block without instructions, which is unreachable until it gets a terminator.
    pub fn new_block(&mut self, params: &[Type]) -> Block {
        let params = params.iter().map(|&ty| self.new_value(ty)).collect();
        self.blocks.push(BlockData { params, ..BlockData::default() })
    }

    /// The one value that stands for `constant` at type `ty`.
    pub fn constant(&mut self, ty: Type, constant: Constant) -> Value {
        let constant = constant.wrapped_to(ty);
        let entry = self.constants.entry((ty, constant));
        *entry.or_insert_with(|| self.values.push((ty, Some(constant))))
    }

    /// The integer `number`, wrapped to `ty`.
    pub fn int(&mut self, ty: Type, number: i64) -> Value {
        self.constant(ty, Constant::Int(number))
    }

    /// The value of type `ty` whose bits are all zero.
    pub fn zero(&mut self, ty: Type) -> Value {
        match ty {
            Type::F64 => self.constant(ty, Constant::Float(0)),
            _ if ty.is_traced() => self.constant(ty, Constant::Null),
            _ => self.int(ty.widened(), 0),
        }
    }

    /// The type of `value`.
    #[inline]
    pub fn type_of(&self, value: Value) -> Type {
        self.values[value].0
    }

    /// What `value` stands for, if it is a constant.
    #[inline]
    pub fn constant_of(&self, value: Value) -> Option<Constant> {
        self.values[value].1
    }

    /// The number that `value` stands for, if it is an integer constant.
    #[inline]
    pub fn int_of(&self, value: Value) -> Option<i64> {
        match self.constant_of(value) {
            Some(Constant::Int(number)) => Some(number),
            _ => None,
        }
    }

    /// All values, in the order of their indices.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value> + use<> {
        self.values.keys()
    }

    /// The function's parameters.
    pub fn params(&self) -> &[Value] {
        self.blocks.get(Block::ENTRY).map_or(&[], |entry| &entry.params)
    }

    /// All instructions, block by block.
    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    /// All calls, block by block.
    pub fn calls(&self) -> impl Iterator<Item = Call<'_>> {
        self.blocks.values().flat_map(BlockData::calls)
    }

    /// The number of its instructions and terminators.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.insts.len() + 1).sum()
    }

    /// Visits every operand.
    pub fn for_each_operand(&self, mut visit: impl FnMut(&Value)) {
        self.blocks.values().for_each(|block| block.for_each_operand(&mut visit));
    }

    /// Visits every operand, to replace it.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        self.blocks.values_mut().for_each(|block| block.for_each_operand_mut(&mut visit));
    }

    /// Gives each value the type and constant that `map` makes of its present ones.
    pub fn map_values(
        &mut self,
        mut map: impl FnMut(Type, Option<Constant>) -> (Type, Option<Constant>),
    ) {
        self.constants.clear();
        let mut twins = FxHashMap::default();
        for (value, data) in &mut self.values {
            let (ty, constant) = map(data.0, data.1);
            *data = (ty, None);
            let Some(constant) = constant.map(|it| it.wrapped_to(ty)) else { continue };
            match *self.constants.entry((ty, constant)).or_insert(value) {
                first if first == value => data.1 = Some(constant),
                first => drop(twins.insert(value, first)),
            }
        }
        if !twins.is_empty() {
            self.for_each_operand_mut(|value| *value = *twins.get(value).unwrap_or(value));
        }
    }

    /// Drops the values that the code does not mention. The rest keep their order, but get new
    /// indices.
    pub fn forget_unused_values(&mut self) {
        let mut renamed: PrimaryMap<Value, Option<Value>> = self.values().map(|_| None).collect();
        self.for_each_mention(|value| renamed[*value] = Some(*value));
        let old = std::mem::take(&mut self.values);
        self.values.reserve_exact(renamed.values().flatten().count());
        for name in renamed.values_mut().flatten() {
            *name = self.values.push(old[*name]);
        }
        self.constants.retain(|_, value| renamed[*value].map(|new| *value = new).is_some());
        self.for_each_mention(|value| *value = renamed[*value].unwrap_or(*value));
    }

    /// Visits every operand and every definition.
    fn for_each_mention(&mut self, mut visit: impl FnMut(&mut Value)) {
        for block in self.blocks.values_mut() {
            block.for_each_operand_mut(&mut visit);
            block.params.iter_mut().for_each(&mut visit);
            block.insts.iter_mut().filter_map(|inst| inst.result.as_mut()).for_each(&mut visit);
        }
    }
}
