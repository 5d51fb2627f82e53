//! Follows what memory is known to hold, so that a load of it, or a store of the same, can go.
//!
//! Each point has a short list of known cells. Where edges meet, the cells that all of them know
//! stay, with a new parameter if their values differ; a loop keeps those that it cannot change.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use smallvec::SmallVec;
use uncol_ir::cfg::table;
use uncol_ir::{
    Access, BinaryOp, Block, Body, Constant, Contents, Datum, Module, Op, Region, Type, Value,
    WordSize,
};

use super::{Expr, Origin, Simplifier};
use crate::analysis::effects::{Classes, Effects};
use crate::analysis::flow::Flow;
use crate::analysis::loops::Loops;
use crate::tidy::Surroundings;
use crate::tidy::promote::mask_of;

/// The most cells that are known at once. It keeps the time linear.
const MAX_CELLS: usize = 32;

/// A place in memory, at `base + index + offset`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Place {
    base: Value,
    index: Option<Value>,
    offset: i32,
    ty: Type,
    /// That of an address. The payloads of a variant share a place, and must keep their types.
    region: Option<Region>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Cell {
    place: Place,
    class: Classes,
    value: Value,
}

pub struct Memory<'a> {
    pub around: Surroundings<'a>,
    word: WordSize,
    loop_writes: SecondaryMap<Block, Classes>,
    /// The oldest come first.
    cells: Vec<Cell>,
    /// What is known along each edge into a block, in the order of its arrivals.
    incoming: PrimaryMap<Block, SmallVec<[Rc<[Cell]>; 2]>>,
    /// What the last block left, which the next often leaves too.
    last_left: Rc<[Cell]>,
    /// When each value was defined, by a clock that starts after the function's parameters.
    births: SecondaryMap<Value, u32>,
    clock: u32,
}

impl<'a> Memory<'a> {
    /// Gives none for high IR, whose loads and stores are not the optimiser's to change.
    pub fn new(around: Surroundings<'a>, body: &Body, flow: &Flow) -> Option<Self> {
        let word = around.module.level.word()?;
        let loop_writes = match flow.preorder.iter().any(|&block| flow.is_loop_entry(block)) {
            true => around.effects.of_loops(body, flow, &Loops::new(flow)),
            false => SecondaryMap::new(),
        };
        let incoming = body.blocks.keys().map(|_| SmallVec::new()).collect();
        let (cells, births) = (Vec::new(), table(body.values().len()));
        Some(Self {
            around,
            word,
            loop_writes,
            cells,
            incoming,
            last_left: Rc::default(),
            births,
            clock: 0,
        })
    }

    pub fn note_birth(&mut self, value: Value) {
        self.clock += 1;
        self.births[value] = self.clock;
    }

    /// Forgets what `op` may change.
    pub fn clobber(&mut self, body: &Body, op: &Op) {
        let written = self.around.effects.of_op(body, op);
        self.cells.retain(|cell| cell.class & written == 0);
    }

    pub fn leave(&mut self, successors: impl Iterator<Item = Block>) {
        let cells: Rc<[Cell]> = match self.cells.as_slice() {
            same if *same == *self.last_left => Rc::clone(&self.last_left),
            other => other.into(),
        };
        successors.for_each(|block| self.incoming[block].push(Rc::clone(&cells)));
        self.last_left = cells;
    }

    fn remember(&mut self, cell: Cell) {
        if self.cells.len() == MAX_CELLS {
            self.cells.remove(0);
        }
        self.cells.push(cell);
    }
}

fn value_at(cells: &[Cell], place: Place) -> Option<Value> {
    cells.iter().find(|cell| cell.place == place).map(|cell| cell.value)
}

impl Simplifier<'_> {
    pub(super) fn join_memory(&mut self, is_loop_entry: bool) {
        let Some(memory) = &mut self.memory else { return };
        let block = self.block;
        if block != Block::ENTRY {
            self.body.blocks[block].params.iter().for_each(|&param| memory.note_birth(param));
        }
        memory.cells.clear();
        let incoming = std::mem::take(&mut memory.incoming[block]);
        let Some(first) = incoming.first().filter(|_| !self.flow.is_side_entry(block)) else {
            return;
        };
        for cell in first.iter().filter(|cell| cell.class & memory.loop_writes[block] == 0) {
            let values = || incoming.iter().map(|cells| value_at(cells, cell.place));
            if values().skip(1).all(|value| value == Some(cell.value)) {
                memory.cells.push(*cell);
            } else if !is_loop_entry && values().all(|value| value.is_some()) {
                let param = self.body.new_value(cell.place.ty.widened());
                self.body.blocks[block].params.push(param);
                let count = self.body.blocks[block].params.len();
                for (&(from, _), value) in self.arrivals[block].iter().zip(values()) {
                    let mut edges = self.body.blocks[from].terminator.edges_mut().iter_mut();
                    let edge = edges.find(|edge| edge.block == block && edge.args.len() < count);
                    edge.into_iter().for_each(|edge| edge.args.extend(value));
                }
                memory.clock += 1;
                memory.births[param] = memory.clock;
                memory.cells.push(Cell { value: param, ..*cell });
            }
        }
    }

    fn cell(&self, access: Access, address: Value, value: Value) -> Option<Cell> {
        let class = self.memory.as_ref()?.around.effects.class(self.body, access, address);
        let (base, index) = match self.origins[address] {
            Origin::Expr(Expr::Offset(base, index), _) => (base, Some(index)),
            _ => (address, None),
        };
        let region = (access.ty == Type::PTR).then_some(access.region);
        Some(Cell {
            place: Place { base, index, offset: access.offset, ty: access.ty, region },
            class,
            value,
        })
    }

    /// What a load gives, if that is known. If not, it is `result` from here on.
    pub(super) fn recall(
        &mut self,
        access: Access,
        address: Value,
        result: Value,
    ) -> Option<Value> {
        let cell = self.cell(access, address, result).filter(|_| !access.volatile)?;
        let memory = self.memory.as_mut()?;
        if let Some(Constant::Global(global)) = self.body.constant_of(address)
            && let Contents::Constant(data) = &memory.around.module.globals[global].contents
        {
            let constant = constant_at(data, access, memory.word)?;
            return Some(self.body.constant(access.ty.widened(), constant));
        }
        let known = value_at(&memory.cells, cell.place);
        if known.is_none() {
            memory.remember(cell);
        }
        known
    }

    /// Takes note of a store, and tells whether it is needed.
    pub(super) fn note_store(&mut self, access: Access, address: Value, value: Value) -> bool {
        let Some(mut cell) = self.cell(access, address, value) else { return true };
        if let Some(mask) = mask_of(access.ty) {
            let mask = self.body.int(Type::I32, mask);
            cell.value = self.build(Expr::Binary(BinaryOp::And, value, mask), Type::I32);
        }
        let Some(mut memory) = self.memory.take() else { return true };
        let is_needed = access.volatile || value_at(&memory.cells, cell.place) != Some(cell.value);
        if is_needed {
            let written = Effects::overlapping(cell.class);
            let mut cells = std::mem::take(&mut memory.cells);
            cells.retain(|old| {
                old.class & written == 0 || self.are_apart(&memory, old.place, cell.place)
            });
            memory.cells = cells;
            if !access.volatile {
                memory.remember(cell);
            }
        }
        self.memory = Some(memory);
        is_needed
    }

    fn are_apart(&self, memory: &Memory<'_>, a: Place, b: Place) -> bool {
        if a.base == b.base {
            let end =
                |place: Place| i64::from(place.offset) + i64::from(place.ty.size(memory.word));
            return a.index == b.index && (end(a) <= b.offset.into() || end(b) <= a.offset.into());
        }
        // No address can lead into an object that is made after it.
        let excludes = |object: Value, other: Value| match self.body.constant_of(object) {
            Some(Constant::Slot(_)) => memory.births[other] == 0,
            Some(_) => self.body.constant_of(other).is_some(),
            None => {
                matches!(self.origins[object], Origin::Object(_))
                    && memory.births[other] < memory.births[object]
            }
        };
        excludes(a.base, b.base) || excludes(b.base, a.base)
    }

    /// The module that the code is in, if it is known.
    pub(super) fn module(&self) -> Option<&Module> {
        self.memory.as_ref().map(|memory| memory.around.module)
    }
}

/// What `access` finds in `data`. An access of another type depends on the byte order.
fn constant_at(data: &[Datum], access: Access, word: WordSize) -> Option<Constant> {
    let mut offset = u64::try_from(access.offset).ok()?;
    let datum = data.iter().find(|datum| {
        let rest = offset.checked_sub(datum.size(word));
        rest.map(|rest| offset = rest).is_none()
    })?;
    let (ty, size) = (access.ty, u64::from(access.ty.size(word)));
    let scalar = |bits: i64| match ty {
        Type::F64 => Constant::Float(bits as u64),
        Type::PTR => Constant::Null,
        _ => Constant::Int(bits & mask_of(ty).unwrap_or(-1)),
    };
    match datum {
        _ if offset + size > datum.size(word) => None,
        Datum::Scalars(of, items) if *of == ty && offset.is_multiple_of(size) => {
            Some(scalar(items[(offset / size) as usize]))
        }
        Datum::Zeros(_) => Some(scalar(0)),
        Datum::Global(id) if ty == Type::PTR => Some(Constant::Global(*id)),
        Datum::Function(id) if ty == word.integer() => Some(Constant::Function(*id)),
        _ => None,
    }
}
