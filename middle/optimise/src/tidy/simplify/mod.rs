//! One walk down the dominator tree that folds each instruction, and merges it with an equal one
//! that dominates it. Blocks behind a branch that folds are not visited, so a whole chain of
//! decisions is settled in one walk.

mod algebra;
mod constants;
mod instructions;
mod memory;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use uncol_ir::cfg::table;
use uncol_ir::{
    BinaryOp, Block, Body, CheckedOp, CompareOp, Constant, ConvertOp, Edge, FuncId, HighOp, Inst,
    Op, Position, Terminator, Type, UnaryOp, Value, Values,
};

use self::algebra::Rewrite;
use self::memory::Memory;
use super::Surroundings;
use crate::analysis::flow::Flow;
use crate::edit::aliases::Aliases;

/// A computation without an effect.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Expr {
    Unary(UnaryOp, Value),
    Binary(BinaryOp, Value, Value),
    Compare(CompareOp, Value, Value),
    Convert(ConvertOp, Type, Value),
    Offset(Value, Value),
}

/// A stretch of code in which the collector cannot run.
type Period = u32;

/// What is known of where a value comes from.
#[derive(Clone, Copy, Default)]
enum Origin {
    #[default]
    Unknown,
    Expr(Expr, Period),
    /// It is 0 or 1.
    Boolean,
    Loaded(Type),
    /// A new object, with its length if it is a list of a known one.
    Object(Option<Value>),
    /// A new closure, with its number in [`Simplifier::captures`].
    Closure(FuncId, u32),
}

/// What makes two instructions give the same value.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Expr(Expr, Period),
    Checked(CheckedOp, Value, Value),
    Selection(Box<(HighOp, Values)>),
}

struct Simplifier<'a> {
    body: &'a mut Body,
    flow: &'a Flow,
    memory: Option<Memory<'a>>,
    aliases: Aliases,
    origins: SecondaryMap<Value, Origin>,
    captures: Vec<Values>,
    /// Each result, and the block below which it can be used.
    numbered: FxHashMap<Key, (Value, Block)>,
    /// Whether each condition holds, and the block below which that is known.
    truths: SecondaryMap<Value, Option<(bool, Block)>>,
    /// The visited blocks whose edges still lead to each block, with the period at their end.
    arrivals: PrimaryMap<Block, SmallVec<[(Block, Period); 2]>>,
    block: Block,
    period: Period,
    last_period: Period,
    position: Option<Position>,
    output: Vec<Inst>,
    is_settled: bool,
}

/// Tells whether the result is settled. If not, blocks may have become unreachable, and another
/// walk may find more.
pub fn simplify(body: &mut Body, flow: &Flow, around: Option<Surroundings<'_>>) -> bool {
    let (values, blocks) = (body.values().len(), body.blocks.len());
    let numbered = FxHashMap::with_capacity_and_hasher(body.size() - blocks, FxBuildHasher);
    let mut simplifier = Simplifier {
        memory: around.and_then(|around| Memory::new(around, body, flow)),
        body,
        flow,
        aliases: Aliases::with_room(values),
        origins: table(values),
        captures: Vec::new(),
        numbered,
        truths: table(values),
        arrivals: (0..blocks).map(|_| SmallVec::new()).collect(),
        block: Block::ENTRY,
        period: 0,
        last_period: 0,
        position: None,
        output: Vec::new(),
        is_settled: true,
    };
    flow.preorder.iter().for_each(|&block| simplifier.visit(block));
    if simplifier.merge_loop_params() {
        simplifier.aliases.apply(simplifier.body);
        return false;
    }
    simplifier.is_settled
}

impl Simplifier<'_> {
    fn visit(&mut self, block: Block) {
        let is_reached = block == Block::ENTRY || !self.arrivals[block].is_empty();
        if !is_reached && !self.flow.is_side_entry(block) {
            self.body.blocks[block].terminator = Terminator::Unreachable;
            return;
        }
        self.block = block;
        self.enter();
        let mut insts = std::mem::take(&mut self.body.blocks[block].insts);
        let mut terminator = std::mem::take(&mut self.body.blocks[block].terminator);
        for mut inst in insts.drain(..) {
            inst.op.for_each_operand_mut(|value| *value = self.aliases.resolve(*value));
            self.position = inst.position;
            if let Err(trap) = self.instruction(inst.result, inst.op) {
                terminator = Terminator::Trap(trap);
                self.body.blocks[block].end_position = self.position;
                self.is_settled = false;
                break;
            }
        }
        terminator.for_each_operand_mut(|value| *value = self.aliases.resolve(*value));
        let terminator = self.terminator(terminator);
        for edge in terminator.edges() {
            self.arrivals[edge.block].push((block, self.period));
        }
        if let Some(memory) = &mut self.memory {
            let successors = terminator.edges().iter().map(|edge| edge.block);
            memory.leave(successors.filter(|&next| !self.flow.retreats(block, next)));
        }
        // The block keeps its own storage, unless that is mostly idle.
        insts.append(&mut self.output);
        if insts.capacity() > 2 * insts.len() + 8 {
            insts.shrink_to_fit();
        }
        self.body.blocks[block].insts = insts;
        self.body.blocks[block].terminator = terminator;
    }

    /// Takes in what the edges into the current block tell.
    fn enter(&mut self) {
        let block = self.block;
        self.start_period();
        let is_loop_entry = self.flow.is_loop_entry(block);
        if !is_loop_entry {
            self.merge_params(block);
        }
        self.join_memory(is_loop_entry);
        if is_loop_entry {
            return;
        }
        if let [(from, period)] = self.arrivals[block][..] {
            self.period = period;
            if let Terminator::Branch(condition, [yes, _]) = &self.body.blocks[from].terminator {
                self.truths[*condition] = Some((yes.block == block, block));
            }
        }
    }

    fn start_period(&mut self) {
        self.last_period += 1;
        self.period = self.last_period;
    }

    /// Replaces each parameter of `block` that gets only one value beside itself, or always the
    /// same as another, and tells whether there was one.
    fn merge_params(&mut self, block: Block) -> bool {
        let params = &self.body.blocks[block].params;
        let mut has_merged = false;
        let mut seen = FxHashMap::<SmallVec<[Option<Value>; 4]>, Value>::default();
        for (index, &param) in params.iter().enumerate() {
            let args: SmallVec<_> = (self.arrivals[block].iter())
                .flat_map(|&(from, _)| self.body.blocks[from].terminator.edges())
                .filter(|edge| edge.block == block)
                .map(|edge| {
                    Some(self.aliases.resolve(edge.args[index])).filter(|&arg| arg != param)
                })
                .collect();
            let mut others = args.iter().flatten().copied();
            let Some(first) = others.next() else { continue };
            let same = match others.all(|arg| arg == first) {
                true => first,
                false if params.len() == 1 => param,
                false => *seen.entry(args).or_insert(param),
            };
            self.aliases.set(param, same);
            has_merged |= same != param;
        }
        has_merged
    }

    /// Does for loops what [`Self::enter`] could not, as their back edges were not yet known.
    fn merge_loop_params(&mut self) -> bool {
        let mut has_merged = false;
        for &block in self.flow.preorder.iter().rev() {
            has_merged |= self.flow.is_loop_entry(block) && self.merge_params(block);
        }
        has_merged
    }

    fn terminator(&mut self, terminator: Terminator) -> Terminator {
        match terminator {
            Terminator::Branch(condition, edges) => self.branch(condition, edges),
            Terminator::TailCall(callee, mut args) => {
                let result = self.memory.as_ref().and_then(|memory| memory.around.result);
                Terminator::TailCall(self.known_callee(callee, &mut args, result), args)
            }
            other => other,
        }
    }

    fn branch(&mut self, mut condition: Value, [mut yes, mut no]: [Edge; 2]) -> Terminator {
        if let Origin::Expr(Expr::Compare(op, a, b), _) = self.origins[condition] {
            // What is passed on as a constant need not be computed, and lets jumps be threaded.
            let replace = |edge: &mut Edge, old: Value, new: Value| {
                edge.args.iter_mut().filter(|arg| **arg == old).for_each(|arg| *arg = new);
            };
            if !yes.args.is_empty() || !no.args.is_empty() {
                replace(&mut yes, condition, self.body.int(Type::I32, 1));
                replace(&mut no, condition, self.body.int(Type::I32, 0));
            }
            if self.body.constant_of(b) == Some(Constant::Null) {
                replace(if op == CompareOp::Eq { &mut yes } else { &mut no }, a, b);
            }
        }
        while let Some((op, tested)) = self.test_against_zero(condition) {
            if op == CompareOp::Eq {
                std::mem::swap(&mut yes, &mut no);
            }
            condition = tested;
        }
        let Some(holds) = self.truth(condition) else {
            return Terminator::Branch(condition, [yes, no]);
        };
        self.is_settled = false;
        Terminator::Jump(if holds { yes } else { no })
    }

    /// `condition` as `eq` or `ne` of an `i32` and zero.
    fn test_against_zero(&self, condition: Value) -> Option<(CompareOp, Value)> {
        let Origin::Expr(Expr::Compare(op, a, b), _) = self.origins[condition] else { return None };
        let is_zero = self.body.int_of(b) == Some(0) && self.body.type_of(b) == Type::I32;
        (is_zero && matches!(op, CompareOp::Eq | CompareOp::Ne)).then_some((op, a))
    }

    /// Whether `condition` is known here to be zero or not.
    fn truth(&self, condition: Value) -> Option<bool> {
        let tested = |condition: Value| {
            let (holds, below) = self.truths[condition]?;
            self.flow.dominates(below, self.block).then_some(holds)
        };
        let by_opposite = || {
            let Origin::Expr(Expr::Compare(op, a, b), _) = self.origins[condition] else {
                return None;
            };
            let opposite = self.lookup(&Key::Expr(Expr::Compare(op.negated()?, a, b), 0))?;
            tested(opposite).map(|holds| !holds)
        };
        let constant = self.body.int_of(condition).map(|number| number != 0);
        constant.or_else(|| tested(condition)).or_else(by_opposite)
    }

    fn lookup(&self, key: &Key) -> Option<Value> {
        let &(value, below) = self.numbered.get(key)?;
        self.flow.dominates(below, self.block).then_some(value)
    }

    fn emit(&mut self, result: Option<Value>, op: Op) {
        if let (Some(memory), Some(result)) = (&mut self.memory, result) {
            memory.note_birth(result);
        }
        self.output.push(Inst { result, op, position: self.position });
    }

    /// Gives the value of `expr`, for which `result` is defined if nothing else will do.
    fn compute(&mut self, mut expr: Expr, result: Value) -> Value {
        let ty = self.body.type_of(result);
        while let Some(rewrite) = self.rewrite(expr, ty) {
            match rewrite {
                Rewrite::Value(value) => return value,
                Rewrite::Expr(simpler) => expr = simpler,
            }
        }
        // An address is not reused after a call: it might lie outside its object, or be an
        // integer while nothing else keeps the object.
        let is_fleeting = match expr {
            Expr::Convert(ConvertOp::Cast, _, a) => {
                ty.is_traced() || self.body.type_of(a).is_traced()
            }
            _ => ty.is_traced(),
        };
        let ordered = match expr {
            Expr::Binary(op, a, b) if op.is_commutative() => Expr::Binary(op, a.min(b), a.max(b)),
            _ => expr,
        };
        let key = Key::Expr(ordered, if is_fleeting { self.period } else { 0 });
        if let Some(earlier) = self.lookup(&key) {
            return earlier;
        }
        self.numbered.insert(key, (result, self.block));
        self.origins[result] = Origin::Expr(expr, self.period);
        let op = match expr {
            Expr::Unary(op, a) => Op::Unary(op, a),
            Expr::Binary(op, a, b) => Op::Binary(op, a, b),
            Expr::Compare(op, a, b) => Op::Compare(op, a, b),
            Expr::Convert(op, _, a) => Op::Convert(op, a),
            Expr::Offset(a, b) => Op::Offset(a, b),
        };
        self.emit(Some(result), op);
        result
    }

    /// Gives the value of `expr`, which has type `ty` and is not in the code so far.
    fn build(&mut self, expr: Expr, ty: Type) -> Value {
        let result = self.body.new_value(ty);
        self.compute(expr, result)
    }
}
