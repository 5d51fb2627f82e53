//! Rewrites one function so that it can leave at a suspension, and later go on from there.

use cranelift_entity::SecondaryMap;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use uncol_ir::cfg::Cfg;
use uncol_ir::{
    Access, Block, Body, CompareOp, Constant, FuncId, FunctionBuilder, HighOp, Inst, Op,
    Terminator, Type, Value,
};
use uncol_optimise::Liveness;

use super::task_support::{Machinery, Register};
use crate::calls::Reach;
use crate::edit::{prepend, rewrite_block};
use crate::expand::layout::{BOOKKEEPING, access};

/// Rewrites a function that a task calls, whose frames `resumer` resumes.
pub(super) fn rewrite_callee(
    code: &mut FunctionBuilder,
    machinery: &mut Machinery,
    suspends: &Reach,
    resumer: FuncId,
) {
    let mut resumable = Resumable::new(code, machinery, suspends, Keeping::Fresh { resumer });
    resumable.rewrite_blocks(code);
    if !resumable.restorers.is_empty() {
        prepend(code, |code| resumable.enter_callee(code));
    }
}

/// Makes a task's own function its resumer, and gives the types that its frame has room for.
pub(super) fn rewrite_root(
    code: &mut FunctionBuilder,
    machinery: &mut Machinery,
    suspends: &Reach,
) -> Vec<Type> {
    let null = code.null(Type::PTR);
    for data in code.body.blocks.values_mut() {
        if let Terminator::Return(result) = &mut data.terminator {
            *result = Some(null);
        }
    }
    let mut resumable = Resumable::new(code, machinery, suspends, Keeping::Lasting(Vec::new()));
    let room = room_for_all(&code.body, resumable.saved.values().flatten());
    let shape = resumable.machinery.frame_shape(room.iter().copied());
    let places = room.iter().zip(&shape.offsets[1..]).map(|(&ty, &at)| access(ty, at, BOOKKEEPING));
    resumable.keeping = Keeping::Lasting(places.collect());

    let start = code.block(&[]);
    resumable.restorers.push(start);
    resumable.rewrite_blocks(code);
    let id = code.function();
    code.module.functions[id].signature = Machinery::resumer_signature();
    code.body.blocks[Block::ENTRY].params.push(resumable.frame);
    prepend(code, |code| {
        resumable.dispatch(code);
        code.switch_to(start);
    });
    room
}

/// As many of each type as any one of `sets` has values of it. Equal types are side by side.
fn room_for_all<'v>(body: &Body, sets: impl Iterator<Item = &'v Vec<Value>>) -> Vec<Type> {
    let mut most = [Type::PTR, Type::I32, Type::I64, Type::F64].map(|ty| (ty, 0));
    for set in sets {
        for (ty, most) in &mut most {
            *most = set.iter().filter(|&&value| body.type_of(value) == *ty).count().max(*most);
        }
    }
    most.into_iter().flat_map(|(ty, count)| std::iter::repeat_n(ty, count)).collect()
}

/// Where a function's values are while it is suspended.
enum Keeping {
    /// In a new frame each time.
    Fresh { resumer: FuncId },
    /// In these places of the one frame that it is given.
    Lasting(Vec<Access>),
}

fn can_suspend(op: &Op, suspends: &Reach) -> bool {
    match op {
        Op::Call(callee, _) => suspends.through(*callee),
        other => matches!(other, Op::High(HighOp::Suspend, _)),
    }
}

/// For each block, the values needed after each instruction that can suspend, the last first.
fn saved_values(body: &Body, suspends: &Reach) -> SecondaryMap<Block, Vec<Vec<Value>>> {
    let is_computed = |value: Value| body.constant_of(value).is_none();
    let cfg = Cfg::new(body);
    let liveness = Liveness::new(body, &cfg, is_computed);
    let mut saved = SecondaryMap::new();
    for &block in &cfg.order {
        saved[block] = crate::edit::live_across(
            &body.blocks[block],
            liveness.live_out(block),
            is_computed,
            |op| can_suspend(op, suspends),
        );
    }
    saved
}

/// The rewriting of one function.
///
/// A value that is needed after a suspension gets a second definition, where the function resumes.
/// So it is kept in a slot for now, and tidying afterwards restores SSA form.
struct Resumable<'a> {
    machinery: &'a mut Machinery,
    suspends: &'a Reach,
    keeping: Keeping,
    saved: SecondaryMap<Block, Vec<Vec<Value>>>,
    homes: IndexMap<Value, Value, FxBuildHasher>,
    /// The frame that is being resumed.
    frame: Value,
    /// The block that restores each point of suspension.
    restorers: Vec<Block>,
}

impl<'a> Resumable<'a> {
    fn new(
        code: &mut FunctionBuilder,
        machinery: &'a mut Machinery,
        suspends: &'a Reach,
        keeping: Keeping,
    ) -> Self {
        let saved = saved_values(&code.body, suspends);
        let results = code
            .body
            .insts()
            .filter(|inst| can_suspend(&inst.op, suspends))
            .filter_map(|inst| inst.result);
        let kept: IndexSet<Value> =
            saved.values().flatten().flatten().copied().chain(results).collect();
        let homes = kept
            .into_iter()
            .map(|value| (value, code.variable("saved", code.type_of(value))))
            .collect();
        let frame = code.body.new_value(Type::PTR);
        Self { machinery, suspends, keeping, saved, homes, frame, restorers: Vec::new() }
    }

    fn rewrite_blocks(&mut self, code: &mut FunctionBuilder) {
        for block in code.body.blocks.keys() {
            let mut saved = std::mem::take(&mut self.saved[block]);
            let params = code.body.blocks[block].params.iter();
            let stores: Vec<Inst> =
                params.filter_map(|&param| self.store_home(code, param, param)).collect();
            rewrite_block(code, block, |code, mut inst| {
                inst.op.for_each_operand_mut(|operand| *operand = self.current(code, *operand));
                let live = if can_suspend(&inst.op, self.suspends) { saved.pop() } else { None };
                match live {
                    Some(live) => self.suspension(code, inst, &live),
                    None => self.append(code, inst),
                }
            });
            let last = code.current_block();
            let mut terminator = std::mem::take(&mut code.body.blocks[last].terminator);
            terminator.for_each_operand_mut(|operand| *operand = self.current(code, *operand));
            code.terminate(terminator);
            code.body.blocks[block].insts.splice(0..0, stores);
        }
    }

    /// The instruction that makes `value` the current one for `original`, if that has a slot.
    fn store_home(&self, code: &FunctionBuilder, original: Value, value: Value) -> Option<Inst> {
        let op = Op::Store(Access::of(code.type_of(value)), *self.homes.get(&original)?, value);
        Some(Inst { result: None, op, position: code.position })
    }

    fn define(&self, code: &mut FunctionBuilder, original: Value, value: Value) {
        if let Some(store) = self.store_home(code, original, value) {
            code.push(None, store.op);
        }
    }

    fn current(&self, code: &mut FunctionBuilder, value: Value) -> Value {
        self.homes
            .get(&value)
            .map_or(value, |&home| code.load_at(Access::of(code.type_of(value)), home))
    }

    fn append(&self, code: &mut FunctionBuilder, inst: Inst) {
        code.push(inst.result, inst.op);
        if let Some(result) = inst.result {
            self.define(code, result, result);
        }
    }

    fn suspension(&mut self, code: &mut FunctionBuilder, inst: Inst, live: &[Value]) {
        let [save, restore, onward] = [(); 3].map(|()| code.block(&[]));
        let result = inst.result;
        let is_call = matches!(inst.op, Op::Call(..));
        if is_call {
            self.append(code, inst);
            let is_suspending = self.machinery.get(code, Register::Saved);
            let goes_on = code.compare_with(CompareOp::Eq, is_suspending, 0);
            code.branch(goes_on, onward, save);
        } else {
            code.jump(save, &[]);
        }

        code.switch_to(save);
        let places = self.save(code, live, is_call);

        code.switch_to(restore);
        self.restorers.push(restore);
        for &(original, place) in &places {
            let value = code.load_at(place, self.frame);
            self.define(code, original, value);
            if matches!(self.keeping, Keeping::Lasting(_)) && place.ty.is_traced() {
                let null = code.null(Type::PTR);
                code.store_at(place, self.frame, null);
            }
        }
        if let Some(result) = result {
            let value = self.machinery.get(code, Register::Result(code.type_of(result)));
            self.define(code, result, value);
        }
        code.jump(onward, &[]);
        code.switch_to(onward);
    }

    /// Appends the saving of `live` and the return, and gives where each value is.
    fn save(
        &self,
        code: &mut FunctionBuilder,
        live: &[Value],
        is_call: bool,
    ) -> Vec<(Value, Access)> {
        let types: Vec<Type> = live.iter().map(|&value| code.type_of(value)).collect();
        let (frame, places): (Value, Vec<Access>) = match &self.keeping {
            Keeping::Fresh { .. } => {
                let shape = self.machinery.frame_shape(types.iter().copied());
                let places = types.iter().zip(&shape.offsets[1..]);
                let places = places.map(|(&ty, &offset)| access(ty, offset, BOOKKEEPING)).collect();
                (code.high(Type::PTR, shape.allocate, &[]), places)
            }
            Keeping::Lasting(room) => {
                let mut free: Vec<&[Access]> = room.chunk_by(|a, b| a.ty == b.ty).collect();
                let take = |ty: &Type| {
                    let mut runs = free.iter_mut();
                    let run = runs.find(|run| run.first().is_some_and(|place| place.ty == *ty))?;
                    run.split_off_first().copied()
                };
                (self.frame, types.iter().filter_map(take).collect())
            }
        };
        let places: Vec<(Value, Access)> = live.iter().copied().zip(places).collect();
        for &(original, place) in &places {
            let value = self.current(code, original);
            code.store_at(place, frame, value);
        }
        let result = self.leave(code, frame, is_call);
        code.ret(result);
        places
    }

    /// Completes `frame`, and gives what the function returns as it suspends.
    fn leave(&self, code: &mut FunctionBuilder, frame: Value, is_call: bool) -> Option<Value> {
        let point = code.i32(self.restorers.len() as i32);
        let function = &code.module.functions[code.function()];
        let (result, site) =
            (function.signature.result, code.module.positions.site(function.position));
        if let Keeping::Fresh { resumer } = self.keeping {
            let word = self.machinery.word.integer();
            let resumer = code.body.constant(word, Constant::Function(resumer));
            code.call(self.machinery.link, &[frame, resumer, point]);
            return result.map(|ty| code.body.zero(ty));
        }
        code.store_at(self.machinery.point(), frame, point);
        if !is_call {
            return Some(frame);
        }
        let (callers, site) = (code.i32(1), code.i32(site.0 as i32));
        code.call(self.machinery.park, &[frame, callers, site])
    }

    /// Appends the test for being resumed, and goes on in the block for an ordinary call.
    fn enter_callee(&mut self, code: &mut FunctionBuilder) {
        let frame = self.machinery.get(code, Register::Resuming);
        let null = code.null(Type::PTR);
        let is_called = code.compare(CompareOp::Eq, frame, null);
        let (called, resumed) = (code.block(&[]), code.block(&[]));
        code.body.blocks[resumed].params.push(self.frame);
        code.branch(is_called, called, uncol_ir::Edge::new(resumed, &[frame]));
        code.switch_to(resumed);
        self.machinery.set(code, Register::Resuming, null);
        self.dispatch(code);
        code.switch_to(called);
    }

    /// Appends a jump to where the frame's point is restored.
    fn dispatch(&self, code: &mut FunctionBuilder) {
        let point = code.load_at(self.machinery.point(), self.frame);
        dispatch(code, point, 0, &self.restorers);
    }
}

/// Appends a binary search that goes to the block of number `point`, where `blocks` start at `first`.
fn dispatch(code: &mut FunctionBuilder, point: Value, first: usize, blocks: &[Block]) {
    if let [only] = *blocks {
        return code.jump(only, &[]);
    }
    let (lower, upper) = blocks.split_at(blocks.len() / 2);
    let is_lower = code.compare_with(CompareOp::ULt, point, (first + lower.len()) as i64);
    let halves = [code.block(&[]), code.block(&[])];
    code.branch(is_lower, halves[0], halves[1]);
    for (half, first, blocks) in
        [(halves[0], first, lower), (halves[1], first + lower.len(), upper)]
    {
        code.switch_to(half);
        dispatch(code, point, first, blocks);
    }
}
