//! Turns machine instructions with allocated registers into blocks of real instructions.

use cranelift_entity::EntityRef;
use indexmap::IndexMap;
use regalloc2::{Allocation, Block, Edit, InstOrEdit, Output};
use rustc_hash::FxBuildHasher;
use uncol_ir::{FuncId, Site};

use super::abi::{ANCHOR, CALL_TARGET, LEAST_INT, Location};
use super::frame::{Frame, Style, must_be_saved, register_of};
use super::machine::{Area, Fatal, Kind, MachineFunction, MachineInst, Place, Word};
use super::{Names, Unsupported};
use crate::assembler::{Code, Item, Label, SCRATCH, Test};
use crate::isa::{Format, Instruction, Opcode, Reg, is_short};

/// How a block ends. Blocks are named by their index, which is their label's too.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Exit {
    Jump(usize),
    /// To the first block if the test holds, and else to the second.
    Branch(Test, [usize; 2]),
    /// A return, which follows the epilogue.
    Return,
    /// A tail call, which follows the epilogue.
    Tail(Item),
    /// Control does not get here.
    #[default]
    None,
}

#[derive(Clone, Debug, Default)]
pub(super) struct EmittedBlock {
    pub code: Code,
    pub exit: Exit,
    pub is_cold: bool,
    /// Whether it uses the frame or a saved register, or makes a call that returns.
    pub needs_frame: bool,
}

/// How one function passes control to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CallKind {
    Plain,
    Tail,
    /// It never returns, and may be made before there is a frame.
    Fatal,
}

/// A function without its prologue and epilogues.
pub(super) struct Emitted {
    pub blocks: Vec<EmittedBlock>,
    /// The code that checks branch to.
    pub stubs: Code,
    /// The number of labels in use.
    pub labels: usize,
    pub frame: Frame,
    /// What it calls; none stands for an indirect call.
    pub calls: Vec<(CallKind, Option<FuncId>)>,
}

/// Where the argument of a fatal call is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Register(Reg),
    /// At this offset from `sp`.
    Spilled(i32),
    Int(i32),
    Address(Place),
}

/// A fatal call, once the places of its arguments are known.
type Stub = (FuncId, Vec<(Location, Source)>);

struct Emitter<'a> {
    names: &'a Names,
    done: Emitted,
    block: EmittedBlock,
    site: Site,
    stubs: IndexMap<Stub, (Label, Site), FxBuildHasher>,
}

pub(super) fn emit(
    function: &MachineFunction,
    allocation: &Output,
    names: &Names,
    style: Style,
) -> Result<Emitted, Unsupported> {
    let (frame, labels) = (Frame::new(function, allocation, style)?, function.blocks.len());
    let done =
        Emitted { blocks: Vec::new(), stubs: Code::default(), labels, frame, calls: Vec::new() };
    let (block, stubs) = Default::default();
    let mut emitter = Emitter { names, done, block, site: Site(0), stubs };
    for (index, block) in function.blocks.iter().enumerate() {
        emitter.site = Site(0);
        for step in allocation.block_insts_and_edits(function, Block::new(index)) {
            match step {
                InstOrEdit::Edit(&Edit::Move { from, to }) => emitter.transfer(from, to),
                InstOrEdit::Inst(inst) => {
                    let places = allocation.inst_allocs(inst);
                    emitter.instruction(&function.insts[inst.index()], places, &block.successors);
                }
            }
        }
        emitter.block.is_cold = block.is_cold;
        emitter.done.blocks.push(std::mem::take(&mut emitter.block));
    }
    for (stub, (label, site)) in std::mem::take(&mut emitter.stubs) {
        emitter.block.code.push(Item::Label(label));
        emitter.line(site);
        emitter.fatal_call(stub);
    }
    emitter.done.stubs.items.append(&mut emitter.block.code.items);
    Ok(emitter.done)
}

impl Emitter<'_> {
    fn new_label(&mut self) -> Label {
        self.done.labels += 1;
        Label::new(self.done.labels - 1)
    }

    fn line(&mut self, site: Site) {
        if site != Site(0) && std::mem::replace(&mut self.site, site) != site {
            self.block.code.push(Item::Line(site));
        }
    }

    fn source(&mut self, allocation: Allocation) -> Source {
        let spilled = || Source::Spilled(self.done.frame.spills + 4 * allocation.index() as i32);
        let source = register_of(allocation).map_or_else(spilled, Source::Register);
        self.block.needs_frame |= !matches!(source, Source::Register(reg) if !must_be_saved(reg));
        source
    }

    /// A move that the allocator asks for, which is never from the frame to the frame.
    fn transfer(&mut self, from: Allocation, to: Allocation) {
        match (self.source(from), self.source(to)) {
            (from, Source::Register(to)) => self.fetch(to, from),
            (Source::Register(from), Source::Spilled(offset)) => {
                self.block.code.far(Instruction::store(Opcode::Sw, from, Reg::SP, offset));
            }
            _ => {}
        }
    }

    fn fetch(&mut self, to: Reg, from: Source) {
        let code = &mut self.block.code;
        match from {
            Source::Register(from) if from == to || are_equal(&code.items, to, from) => {}
            Source::Register(from) => code.plain(Instruction::copy(to, from)),
            Source::Spilled(at) => code.far(Instruction::immediate(Opcode::Lw, to, Reg::SP, at)),
            Source::Int(number) if is_short(number ^ i32::MIN) => {
                code.plain(Instruction::immediate(Opcode::Addi, to, LEAST_INT, number ^ i32::MIN));
            }
            Source::Int(number) => code.number(to, number),
            Source::Address(place) => self.at(Opcode::Addi, to, place),
        }
    }

    /// An `addi` or a load into `reg`, or a store of it.
    fn at(&mut self, op: Opcode, reg: Reg, Place(area, offset): Place) {
        let is_store = op.format() == Format::Store;
        let make = if is_store { Instruction::store } else { Instruction::immediate };
        let start = match area {
            Area::Outgoing => 0,
            Area::Slots => self.done.frame.slots,
            Area::Incoming => self.done.frame.size,
            Area::Symbol(symbol) => {
                if let Some(distance) = self.names.pool.reach(symbol, offset) {
                    return self.block.code.plain(make(op, reg, ANCHOR, distance));
                }
                let base = if is_store { SCRATCH } else { reg };
                return self.block.code.push(Item::Symbolic(make(op, reg, base, offset), symbol));
            }
        };
        self.block.needs_frame = true;
        self.block.code.far(make(op, reg, Reg::SP, start.wrapping_add(offset)));
    }

    fn instruction(&mut self, inst: &MachineInst, places: &[Allocation], next: &[Block]) {
        self.line(inst.site);
        let mut registers = [Reg::ZERO; 3];
        for (index, &place) in places.iter().enumerate() {
            if let (Source::Register(reg), Some(slot)) =
                (self.source(place), registers.get_mut(index))
            {
                *slot = reg;
            }
        }
        let [first, second, third] = registers;
        match inst.kind {
            Kind::Enter | Kind::Unreachable => {}
            Kind::Plain(op, imm) => self.block.code.plain(match op.format() {
                Format::Register => Instruction::register(op, first, second, third),
                Format::Store => Instruction::store(op, second, first, imm),
                _ => Instruction::immediate(op, first, second, imm),
            }),
            Kind::Copy => self.transfer(places[1], places[0]),
            Kind::Number(number) => self.fetch(first, Source::Int(number)),
            Kind::At(op, place) => self.at(op, first, place),
            Kind::Call(callee) => {
                let call = self.call(CallKind::Plain, callee);
                self.block.code.push(call);
                self.block.needs_frame = true;
            }
            Kind::FailIf(op, ref fatal) => {
                let stub = self.stub_label(fatal, &places[2..], first);
                self.block.code.push(Item::Branch(Test(op, first, second), stub));
            }
            Kind::Checked(op, ref fatal) => {
                let stub = self.stub_label(fatal, &places[3..], first);
                self.checked(
                    Instruction::register(op, first, second, third),
                    stub,
                    fatal.recovered.is_some(),
                );
            }
            Kind::Rising(ref fatal) => {
                let mut failed = self.stub_label(fatal, &places[3..], first);
                let sum = Instruction::register(Opcode::Add, first, second, third);
                if fatal.recovered.is_some() {
                    let stub = std::mem::replace(&mut failed, self.new_label());
                    self.start_stub(failed);
                    self.done.stubs.items.extend([undo(sum), Item::Jump(stub)]);
                }
                self.block.code.plain(sum);
                self.block.code.push(Item::Branch(Test(Opcode::Blt, first, third), failed));
            }
            Kind::Jump => self.block.exit = Exit::Jump(next[0].index()),
            Kind::Branch(op) => {
                let targets = [next[0].index(), next[1].index()];
                self.block.exit = Exit::Branch(Test(op, first, second), targets);
            }
            Kind::Return => self.block.exit = Exit::Return,
            Kind::TailCall(callee) => {
                self.block.exit = Exit::Tail(self.call(CallKind::Tail, callee))
            }
            Kind::Fail(ref fatal) => {
                let stub = self.stub(fatal, places, first);
                self.fatal_call(stub);
            }
        }
    }

    fn call(&mut self, kind: CallKind, callee: Option<FuncId>) -> Item {
        self.done.calls.push((kind, callee));
        let through =
            |link| Item::Plain(Instruction::immediate(Opcode::Jalr, link, CALL_TARGET, 0));
        match (callee.map(|callee| self.names.functions[callee]), kind) {
            (Some(symbol), CallKind::Tail) => Item::Tail(symbol),
            (Some(symbol), _) => Item::Call(symbol),
            (None, CallKind::Tail) => through(Reg::ZERO),
            (None, _) => through(Reg::RA),
        }
    }

    /// A sum or a difference. One test picks the usual case, which needs only one more; a sum
    /// with a left operand below 1, and a negative difference, take a detour.
    fn checked(&mut self, operation: Instruction, stub: Label, recovers: bool) {
        let Instruction { rd: result, rs1: a, rs2: b, .. } = operation;
        let (is_unusual, overflows, underflows) = if operation.op == Opcode::Add {
            let wrapped_down = Test(Opcode::Blt, result, b);
            (Test(Opcode::Bge, Reg::ZERO, a), wrapped_down, Test(Opcode::Blt, b, result))
        } else {
            let is_negative = Test(Opcode::Blt, result, Reg::ZERO);
            (Test(Opcode::Blt, a, b), is_negative, is_negative.negated())
        };
        let (detour, back) = (self.new_label(), self.new_label());
        let failed = if recovers { self.new_label() } else { stub };
        self.block.code.items.extend([
            Item::Branch(is_unusual, detour),
            Item::Plain(operation),
            Item::Branch(overflows, failed),
            Item::Label(back),
        ]);
        self.start_stub(detour);
        self.done.stubs.items.extend([
            Item::Plain(operation),
            Item::Branch(underflows, failed),
            Item::Branch(Test(Opcode::Bne, result, LEAST_INT), back),
        ]);
        if recovers {
            self.done.stubs.items.extend([Item::Label(failed), undo(operation)]);
        }
        self.done.stubs.push(Item::Jump(stub));
    }

    fn start_stub(&mut self, label: Label) {
        self.done.stubs.items.extend(Some(Item::Line(self.site)).filter(|_| self.site != Site(0)));
        self.done.stubs.push(Item::Label(label));
    }

    /// The call `fatal`, given the places of its operands and of its recovered argument.
    fn stub(&mut self, fatal: &Fatal, places: &[Allocation], recovered: Reg) -> Stub {
        let mut places = places.iter();
        let mut args = Vec::new();
        for &(location, word) in &fatal.args {
            let source = match word {
                Word::Virtual(it) if fatal.recovered == Some(it) => Source::Register(recovered),
                Word::Virtual(_) => places.next().map_or(Source::Int(0), |&it| self.source(it)),
                Word::Int(number) => Source::Int(number),
                Word::Address(place) => Source::Address(place),
            };
            self.block.needs_frame |= matches!(location, Location::Stack(_))
                || matches!(source, Source::Address(Place(Area::Slots, _)));
            args.push((location, source));
        }
        (fatal.callee, args)
    }

    /// The label of the code for `fatal`, which equal calls share.
    fn stub_label(&mut self, fatal: &Fatal, places: &[Allocation], recovered: Reg) -> Label {
        let stub = self.stub(fatal, places, recovered);
        if let Some(&(label, _)) = self.stubs.get(&stub) {
            return label;
        }
        let label = self.new_label();
        self.stubs.insert(stub, (label, self.site));
        label
    }

    /// Moves the arguments into place, all at once, and calls. `ra` is free until then.
    fn fatal_call(&mut self, (callee, args): Stub) {
        let (mut copies, mut others) = (Vec::new(), Vec::new());
        for (location, source) in args {
            match (location, source) {
                (Location::Stack(offset), _) => {
                    self.fetch(Reg::RA, source);
                    self.at(Opcode::Sw, Reg::RA, Place(Area::Outgoing, offset));
                }
                (Location::Register(to), Source::Register(from)) if to == from => {}
                (Location::Register(to), Source::Register(from)) => copies.push((to, from)),
                (Location::Register(to), _) => others.push((to, source)),
            }
        }
        while let Some(&(blocked, _)) = copies.first() {
            let is_free = |&(to, _): &(Reg, Reg)| copies.iter().all(|copy| copy.1 != to);
            let (to, from) = match copies.iter().position(is_free) {
                Some(index) => copies.remove(index),
                None => {
                    copies.iter_mut().filter(|it| it.1 == blocked).for_each(|it| it.1 = Reg::RA);
                    (Reg::RA, blocked)
                }
            };
            self.fetch(to, Source::Register(from));
        }
        others.into_iter().for_each(|(to, source)| self.fetch(to, source));
        let call = self.call(CallKind::Fatal, Some(callee));
        self.block.code.push(call);
    }
}

/// Turns the result of a sum or a difference back into its left operand.
fn undo(Instruction { op, rd, rs2, .. }: Instruction) -> Item {
    let inverse = if op == Opcode::Add { Opcode::Sub } else { Opcode::Add };
    Item::Plain(Instruction::register(inverse, rd, rd, rs2))
}

/// Whether one of the last few `items` has copied one register to the other, and both are
/// unchanged since.
fn are_equal(items: &[Item], a: Reg, b: Reg) -> bool {
    for item in items.iter().rev().take(12) {
        match *item {
            Item::Plain(it) if it == Instruction::copy(a, b) || it == Instruction::copy(b, a) => {
                return true;
            }
            Item::Plain(it) | Item::Symbolic(it, _)
                if it.rd != a && it.rd != b && it.op != Opcode::Jalr => {}
            Item::Branch(..) | Item::Line(_) => {}
            _ => break,
        }
    }
    false
}
