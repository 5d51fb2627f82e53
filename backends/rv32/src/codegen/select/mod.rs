//! Instruction selection, in one walk over a function's blocks.
//!
//! An IR value becomes one or two [`Word`]s, which stay constants or addresses until something
//! needs them in a register. Sums and comparisons are remembered, so that loads and branches can
//! absorb them; what that leaves unused is removed afterwards.

mod checked;
mod compare;
mod control;
mod integer;
mod memory;
mod registers;
mod wide;

use cranelift_entity::SecondaryMap;
use regalloc2::VReg;
use rustc_hash::FxHashMap;
use uncol_ir::{
    BinaryOp, Block, Body, Constant, ConvertOp, FrameLayout, FuncId, Inst, Module, Op, Site, Type,
    Value, WordSize,
};

use self::compare::Condition;
use super::loops::Loops;
use super::machine::{Area, MachineBlock, MachineFunction, Place, Word};
use super::{Floors, Names, Options, Unsupported};

const ZERO: Word = Word::Int(0);
const FLOATS: Unsupported = Unsupported("an operation on doubles");

/// The low and the high word of a value. A 32-bit value has zero as its high word.
type Pair = [Word; 2];

/// What a virtual register is known to hold.
#[derive(Clone, Copy)]
enum Fact {
    /// Another register plus a number.
    Sum(VReg, i32),
    /// 1 if the condition holds, and else 0.
    Truth(Condition),
    /// 1 if both hold, and else 0.
    Both(Condition, Condition),
}

struct Selector<'a> {
    module: &'a Module,
    id: FuncId,
    body: &'a Body,
    floors: &'a Floors,
    names: &'a Names,
    loops: &'a Loops,
    layout: FrameLayout,
    values: SecondaryMap<Value, Option<Pair>>,
    /// By virtual register.
    facts: Vec<Option<Fact>>,
    blocks: Vec<MachineBlock>,
    /// The machine block of each IR block. Those for its edges follow it.
    numbers: SecondaryMap<Block, usize>,
    /// The machine block that first jumps to each IR block; for a loop, from outside.
    entered_from: SecondaryMap<Block, Option<usize>>,
    /// The constants that each loop keeps in registers.
    hoisted: FxHashMap<Block, Vec<(Word, VReg)>>,
    /// The constants put in registers lately, in this block and since the last call.
    recent: Vec<(Word, VReg)>,
    /// The IR block, the machine block and the site that instructions are selected for.
    source: Block,
    current: usize,
    site: Site,
    outgoing: u32,
    is_exported: bool,
    options: Options,
    /// Whether the calls that a return follows become jumps.
    jumps_to_callees: bool,
}

pub(super) fn select(
    module: &Module,
    id: FuncId,
    body: &Body,
    names: &Names,
    options: Options,
    floors: &Floors,
) -> Result<MachineFunction, Unsupported> {
    let function = &module.functions[id];
    let is_exported = function.is_exported();
    let loops = Loops::new(body);
    let mut selector = Selector {
        module,
        id,
        body,
        floors,
        names,
        loops: &loops,
        layout: FrameLayout::new(&body.slots, WordSize::Bits32),
        values: SecondaryMap::new(),
        facts: Vec::new(),
        blocks: Vec::new(),
        numbers: SecondaryMap::new(),
        entered_from: SecondaryMap::new(),
        hoisted: FxHashMap::default(),
        recent: Vec::new(),
        source: Block::ENTRY,
        current: 0,
        site: Site(0),
        outgoing: 0,
        is_exported,
        options,
        jumps_to_callees: false,
    };
    // Recursion must keep its frames, so that it can overflow the stack.
    let keeps_frame = is_exported || function.attributes.checks_stack || !body.slots.is_empty();
    selector.jumps_to_callees = options.is_small && !keeps_frame && selector.calls_only_last();
    selector.make_blocks();
    selector.receive_parameters();
    for &block in &loops.order {
        selector.block(block)?;
    }
    let Selector { blocks, facts, layout, outgoing, .. } = selector;
    Ok(MachineFunction::new(blocks, facts.len(), layout.size, outgoing, is_exported))
}

impl Selector<'_> {
    /// How many words `value` has.
    fn width(&self, value: Value) -> usize {
        self.body.type_of(value).size(WordSize::Bits32).div_ceil(4) as usize
    }

    fn pair(&self, value: Value) -> Pair {
        let address = |area, offset| [Word::Address(Place(area, offset)), ZERO];
        let number = |bits: i64| [Word::Int(bits as i32), Word::Int((bits >> 32) as i32)];
        match self.body.constant_of(value) {
            None => self.values[value].unwrap_or([ZERO; 2]),
            Some(Constant::Int(bits)) if self.width(value) == 1 => [Word::Int(bits as i32), ZERO],
            Some(Constant::Int(bits)) => number(bits),
            Some(Constant::Float(bits)) => number(bits as i64),
            Some(Constant::Null) => [ZERO; 2],
            Some(Constant::Slot(slot)) => address(Area::Slots, self.layout.offsets[slot] as i32),
            Some(Constant::Global(id)) => address(Area::Symbol(self.names.globals[id]), 0),
            Some(Constant::Function(id)) => address(Area::Symbol(self.names.functions[id]), 0),
        }
    }

    fn word(&self, value: Value) -> Word {
        self.pair(value)[0]
    }

    fn words(&self, value: Value) -> impl Iterator<Item = Word> + use<> {
        self.pair(value).into_iter().take(self.width(value))
    }

    fn fact(&self, word: Word) -> Option<Fact> {
        if let Word::Virtual(register) = word { self.facts[register.vreg()] } else { None }
    }

    fn note(&mut self, word: Word, fact: Fact) {
        if let Word::Virtual(register) = word {
            self.facts[register.vreg()].get_or_insert(fact);
        }
    }

    fn instruction(&mut self, inst: &Inst) -> Result<(), Unsupported> {
        self.site = self.module.positions.site(inst.position);
        let is_wide = inst.result.is_some_and(|result| self.width(result) == 2);
        let narrow = |word| [word, ZERO];
        let result = match inst.op {
            Op::Binary(op, a, b) if is_wide => self.wide_binary(op, self.pair(a), self.pair(b))?,
            Op::Binary(op, a, b) => narrow(self.binary(op, self.word(a), self.word(b))),
            Op::Compare(op, ..) if op.is_float() => return Err(FLOATS),
            Op::Compare(op, a, b) if self.width(a) == 2 => {
                narrow(self.wide_compare(op, self.pair(a), self.pair(b)))
            }
            Op::Compare(op, a, b) => narrow(self.compare(op, self.word(a), self.word(b))),
            Op::Unary(..) | Op::Convert(ConvertOp::IntToFloat | ConvertOp::FloatToInt, _) => {
                return Err(FLOATS);
            }
            Op::Convert(ConvertOp::SResize, a) if is_wide && self.width(a) == 1 => {
                [self.word(a), self.shift(BinaryOp::AShr, self.word(a), 31)]
            }
            Op::Convert(_, a) if is_wide => self.pair(a),
            Op::Convert(_, a) => narrow(self.word(a)),
            Op::Checked(op, a, b, ref trap) => {
                let fatal = self.trap(trap);
                let floors = inst.result.and_then(|result| self.floors.get(&(self.id, result)));
                let floors = floors.copied().unwrap_or([i32::MIN; 2]);
                narrow(self.checked(op, [self.word(a), self.word(b)], floors, fatal))
            }
            Op::Check(condition, ref trap) => {
                let fatal = self.trap(trap);
                self.check(self.word(condition), fatal);
                return Ok(());
            }
            Op::Offset(base, bytes) => narrow(self.add(self.word(base), self.word(bytes))),
            Op::Load(access, address) => self.load(access, self.word(address)),
            Op::Store(access, address, value) => {
                self.store(access, self.word(address), self.pair(value));
                return Ok(());
            }
            Op::Call(callee, ref args) => {
                let width = inst.result.map_or(0, |value| self.width(value));
                self.call(callee, args, width)?
            }
            Op::High(..) => return Err(Unsupported("a high operation")),
        };
        if let Some(value) = inst.result {
            self.values[value] = Some(result);
        }
        Ok(())
    }
}

fn is_wide_type(ty: Type) -> bool {
    ty.size(WordSize::Bits32) == 8
}
