//! Makes the functions that can suspend resumable, so that no target switches stacks.
//!
//! Such a function runs on the ordinary stack, at the price of a test on entry and one after each
//! call that can suspend. When a task suspends, each active function saves what it still needs in
//! a heap frame and returns. To resume one, it is called again and jumps to where it was.

use cranelift_entity::SecondaryMap;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use uncol_ir::cfg::Cfg;
use uncol_ir::{
    Access, Block, Body, Callee, CompareOp, Constant, FuncId, FunctionBuilder, HighOp, Inst,
    Module, Op, Type, Value, WordSize,
};
use uncol_optimise::{CallGraph, Liveness, tidy};

use super::task_support::{Machinery, Register};
use crate::calls::{Reach, has_op};
use crate::edit::{prepend, rewrite, rewrite_block, substitute, with_body};
use crate::expand::layout::{BOOKKEEPING, Shape, access};
use crate::{LowerError, support};

pub(crate) fn make_resumable(module: &mut Module) -> Result<(), LowerError> {
    let is_task_op =
        |op: &Op| matches!(op, Op::High(HighOp::Spawn(_) | HighOp::Resume | HighOp::Suspend, _));
    let Some(word) = module.level.word().filter(|_| support::module_has(module, is_task_op)) else {
        return Ok(());
    };
    let suspends_itself = |id| has_op(module, id, |op| matches!(op, Op::High(HighOp::Suspend, _)));
    let graph = CallGraph::new(module);
    let suspends = Reach::new(module, &graph, suspends_itself, |_| false);
    let handlers = module.functions.keys().filter(|&id| graph.is_handler(id));
    if let Some(id) = handlers.chain(module.entry).find(|&id| suspends.has(id)) {
        return Err(LowerError::SuspendsOutsideTask(module.functions[id].name.clone()));
    }

    let functions = module.functions.keys();
    let mut machinery = Machinery::new(module, word)?;
    for id in functions {
        if suspends.has(id) {
            let resumer = machinery.add_resumer(module, id, true);
            module.functions[id].attributes.no_return = false;
            with_body(module, id, |code| {
                move_slots_to_heap(code, word);
                Resumable::new(code, &mut machinery, &suspends, resumer).run(code);
                tidy(&mut code.body);
            });
        }
        if has_op(module, id, is_task_op) {
            with_body(module, id, |code| {
                rewrite(code, |code, inst| expand_task_op(code, inst, &mut machinery))
            });
        }
    }
    Ok(())
}

fn expand_task_op(code: &mut FunctionBuilder, inst: Inst, machinery: &mut Machinery) {
    match (inst.op, inst.result) {
        (Op::High(HighOp::Spawn(function), _), Some(task)) => {
            let starter = machinery.add_resumer(code.module, function, false);
            machinery.spawn(code, starter, task);
        }
        (Op::High(HighOp::Resume, task), next) => {
            code.push(next, Op::Call(Callee::Direct(machinery.run), task))
        }
        (op, result) => code.push(result, op),
    }
}

/// A variable whose address is taken must stay where it is while its function is off the stack.
fn move_slots_to_heap(code: &mut FunctionBuilder, word: WordSize) {
    // The parts of one slot have one type, so the shape keeps them side by side.
    let slots = code.body.slots.iter();
    let parts: Vec<_> =
        slots.flat_map(|(slot, data)| (0..data.count).map(move |it| (slot, it))).collect();
    let types: Vec<Type> = parts.iter().map(|&(slot, _)| code.body.slots[slot].ty).collect();
    if types.is_empty() {
        return;
    }
    let shape = Shape::new(0, &types, word);
    let mut moved = FxHashMap::default();
    prepend(code, |code| {
        let object = code.high(Type::PTR, shape.allocate, &[]);
        for (((slot, part), ty), offset) in parts.into_iter().zip(types).zip(shape.offsets) {
            let zero = code.body.zero(ty);
            code.store_at(Access { offset, ..Access::of(ty) }, object, zero);
            if part == 0 {
                let offset = code.int(word.integer(), offset.into());
                let address = code.value(Type::PTR, Op::Offset(object, offset));
                moved.insert(code.slot_address(slot), address);
            }
        }
    });
    substitute(&mut code.body, &moved);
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
    resumer: FuncId,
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
        resumer: FuncId,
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
        Self { machinery, suspends, resumer, saved, homes, frame, restorers: Vec::new() }
    }

    fn run(mut self, code: &mut FunctionBuilder) {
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
        if !self.restorers.is_empty() {
            prepend(code, |code| self.enter(code));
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
        if matches!(inst.op, Op::Call(..)) {
            self.append(code, inst);
            let is_suspending = self.machinery.get(code, Register::Saved);
            let goes_on = code.compare_with(CompareOp::Eq, is_suspending, 0);
            code.branch(goes_on, onward, save);
        } else {
            code.jump(save, &[]);
        }
        let shape = self.machinery.frame_shape(live.iter().map(|&value| code.type_of(value)));
        let places: Vec<(Value, Access)> = (live.iter().zip(&shape.offsets[1..]))
            .map(|(&value, &offset)| (value, access(code.type_of(value), offset, BOOKKEEPING)))
            .collect();

        code.switch_to(save);
        self.save(code, shape.allocate, &places);

        code.switch_to(restore);
        self.restorers.push(restore);
        for &(original, place) in &places {
            let value = code.load_at(place, self.frame);
            self.define(code, original, value);
        }
        if let Some(result) = result {
            let value = self.machinery.get(code, Register::Result(code.type_of(result)));
            self.define(code, result, value);
        }
        code.jump(onward, &[]);
        code.switch_to(onward);
    }

    fn save(&mut self, code: &mut FunctionBuilder, allocate: HighOp, places: &[(Value, Access)]) {
        let frame = code.high(Type::PTR, allocate, &[]);
        for &(original, place) in places {
            let value = self.current(code, original);
            code.store_at(place, frame, value);
        }
        let resumer =
            code.body.constant(self.machinery.word.integer(), Constant::Function(self.resumer));
        let point = code.i32(self.restorers.len() as i32);
        code.call(self.machinery.link, &[frame, resumer, point]);
        let unused =
            code.module.functions[code.function()].signature.result.map(|ty| code.body.zero(ty));
        code.ret(unused);
    }

    /// Appends the test for being resumed, and goes on in the block for an ordinary call.
    fn enter(&mut self, code: &mut FunctionBuilder) {
        let frame = self.machinery.get(code, Register::Resuming);
        let null = code.null(Type::PTR);
        let is_called = code.compare(CompareOp::Eq, frame, null);
        let (called, resumed) = (code.block(&[]), code.block(&[]));
        code.body.blocks[resumed].params.push(self.frame);
        code.branch(is_called, called, uncol_ir::Edge::new(resumed, &[frame]));
        code.switch_to(resumed);
        self.machinery.set(code, Register::Resuming, null);
        let point = code.load_at(self.machinery.point(), frame);
        dispatch(code, point, 0, &self.restorers);
        code.switch_to(called);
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
