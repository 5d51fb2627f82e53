//! Blocks, edges, parameters, calls and returns.

use regalloc2::{Operand, OperandPos, VReg};
use smallvec::{SmallVec, smallvec};
use uncol_ir::{Block, BlockData, Callee, Edge, Inst, Op, Terminator, Value};

use super::{Pair, Selector, ZERO};
use crate::codegen::Unsupported;
use crate::codegen::abi::{
    ARGUMENT_REGISTERS, Arguments, CALL_TARGET, Location, RESULTS, physical,
};
use crate::codegen::loops::is_cold;
use crate::codegen::machine::{Area, Fatal, Kind, MachineBlock, Operands, Place, Word};
use crate::isa::Opcode;

impl<'a> Selector<'a> {
    /// Makes the machine blocks, with one for each edge that may need moves of its own.
    pub(super) fn make_blocks(&mut self) {
        for &block in &self.loops.order {
            self.numbers[block] = self.blocks.len();
            let data = &self.body.blocks[block];
            let params = if block == Block::ENTRY { &[][..] } else { &data.params };
            let params = params.iter().flat_map(|&param| self.define(param)).collect();
            let cold =
                |block| MachineBlock { is_cold: is_cold(self.body, block), ..Default::default() };
            self.blocks.push(MachineBlock { params, ..cold(block) });
            if let Terminator::Branch(_, edges) = &data.terminator {
                for edge in self.edge_order(block, edges).map(|index| &edges[index]) {
                    if self.needs_block(edge) {
                        self.blocks.push(cold(edge.block));
                    }
                }
            }
        }
    }

    /// The order of the edges' blocks. One that leads to the next block comes last, to fall through.
    fn edge_order(&self, from: Block, edges: &[Edge; 2]) -> [usize; 2] {
        if self.loops.next[from] == Some(edges[0].block) { [1, 0] } else { [0, 1] }
    }

    fn needs_block(&self, edge: &Edge) -> bool {
        self.loops.entries[edge.block] > 1 || !edge.args.is_empty()
    }

    /// Gives `value` new registers.
    fn define(&mut self, value: Value) -> SmallVec<[VReg; 2]> {
        let registers: SmallVec<[VReg; 2]> =
            (0..self.width(value)).map(|_| self.new_register()).collect();
        let half = |index: usize| registers.get(index).map_or(ZERO, |&it| Word::Virtual(it));
        self.values[value] = Some([half(0), half(1)]);
        registers
    }

    pub(super) fn receive_parameters(&mut self) {
        let mut locations = Arguments::default();
        let mut words = Vec::new();
        for &param in self.body.params() {
            words.extend(locations.next(self.width(param)).zip(self.define(param)));
        }
        let in_register = |&(location, register)| match location {
            Location::Register(fixed) => Some(Operand::reg_fixed_def(register, physical(fixed))),
            Location::Stack(_) => None,
        };
        self.effect(Kind::Enter, words.iter().filter_map(in_register).collect());
        for (location, register) in words {
            if let Location::Stack(offset) = location {
                let load = Kind::At(Opcode::Lw, Place(Area::Incoming, offset));
                self.effect(load, smallvec![Operand::reg_def(register)]);
            }
        }
    }

    pub(super) fn block(&mut self, block: Block) -> Result<(), Unsupported> {
        (self.source, self.current) = (block, self.numbers[block]);
        self.recent.clear();
        let BlockData { insts, terminator, end_position, .. } = &self.body.blocks[block];
        // A call that nothing follows needs no way back, and so no frame.
        if *terminator == Terminator::Unreachable
            && let [insts @ .., Inst { op: Op::Call(Callee::Direct(callee), args), position, .. }] =
                &insts[..]
        {
            insts.iter().try_for_each(|inst| self.instruction(inst))?;
            self.site = self.module.positions.site(*position);
            let fatal = self.fatal(*callee, None, args);
            self.fail(fatal);
            return Ok(());
        }
        if self.jumps_to_callees
            && let Some((callee, args)) = self.last_call(block)
        {
            insts[..insts.len() - 1].iter().try_for_each(|inst| self.instruction(inst))?;
            let (target, operands) = self.pass(callee, args, true)?;
            self.effect(Kind::TailCall(target), operands);
            return Ok(());
        }
        insts.iter().try_for_each(|inst| self.instruction(inst))?;
        self.site = self.module.positions.site(*end_position);
        match terminator {
            Terminator::Jump(edge) => self.jump(edge),
            Terminator::Branch(truth, edges) => self.branch(self.word(*truth), edges),
            Terminator::Return(value) => self.leave(*value),
            // The epilogue of an export gives `LEAST_INT` back to C, so it must come last.
            Terminator::TailCall(callee, args) if self.is_exported => {
                let result = self.call(*callee, args, RESULTS.len())?;
                self.give(result.into_iter());
            }
            Terminator::TailCall(callee, args) => {
                let (target, operands) = self.pass(*callee, args, true)?;
                self.effect(Kind::TailCall(target), operands);
            }
            Terminator::Trap(trap) => {
                let fatal = self.trap(trap);
                self.fail(fatal);
            }
            Terminator::Unreachable => self.effect(Kind::Unreachable, Operands::new()),
        }
        Ok(())
    }

    /// The call whose outcome `block` returns, if a jump can make it.
    fn last_call(&self, block: Block) -> Option<(Callee, &'a [Value])> {
        let BlockData { insts, terminator, .. } = &self.body.blocks[block];
        let Inst { op: Op::Call(callee @ Callee::Direct(_), args), result, .. } = insts.last()?
        else {
            return None;
        };
        let returns =
            matches!(terminator, Terminator::Return(value) if value.is_none() || value == result);
        let words: usize = args.iter().map(|&arg| self.width(arg)).sum();
        (returns && words <= ARGUMENT_REGISTERS as usize).then_some((*callee, &args[..]))
    }

    /// Whether jumps can make all the calls that return, which then need no frame.
    pub(super) fn calls_only_last(&self) -> bool {
        self.body.blocks.iter().all(|(block, data)| {
            let is_call = |inst: &Inst| matches!(inst.op, Op::Call(..));
            let is_last =
                data.terminator == Terminator::Unreachable || self.last_call(block).is_some();
            !data.insts.iter().rev().skip(is_last.into()).any(is_call)
        })
    }

    fn fail(&mut self, fatal: Box<Fatal>) {
        let operands = fatal.operands(OperandPos::Early).collect();
        self.effect(Kind::Fail(fatal), operands);
    }

    fn leave(&mut self, value: Option<Value>) {
        self.give(value.map(|value| self.words(value)).into_iter().flatten());
    }

    fn give(&mut self, result: impl Iterator<Item = Word>) {
        let mut operands = Operands::new();
        for (word, fixed) in result.zip(RESULTS) {
            operands.push(Operand::reg_fixed_use(self.private(word), physical(fixed)));
        }
        self.effect(Kind::Return, operands);
    }

    fn jump(&mut self, edge: &Edge) {
        let target = &self.body.blocks[edge.block];
        if let ([], Terminator::Return(value)) = (&target.insts[..], &target.terminator) {
            // Returning from here saves the jump, and may save a frame. One edge stays, since the
            // allocator wants every block to be reached.
            if self.entered_from[edge.block].is_some() {
                let passed = target.params.iter().position(|param| Some(*param) == *value);
                return self.leave(passed.map(|index| edge.args[index]).or(*value));
            }
        }
        let words: Vec<Word> = edge.args.iter().flat_map(|&arg| self.words(arg)).collect();
        let args = words.into_iter().map(|word| self.private(word)).collect();
        self.effect(Kind::Jump, Operands::new());
        self.entered_from[edge.block].get_or_insert(self.current);
        let block = &mut self.blocks[self.current];
        block.args = args;
        block.successors.push(regalloc2::Block::new(self.numbers[edge.block]));
    }

    fn branch(&mut self, truth: Word, edges: &[Edge; 2]) {
        let (op, operands) = self.test(self.condition(truth));
        self.effect(Kind::Branch(op), operands);
        let from = self.current;
        let mut targets = edges.each_ref().map(|edge| self.numbers[edge.block]);
        for index in self.edge_order(self.source, edges) {
            let edge = &edges[index];
            if self.needs_block(edge) {
                self.current += 1;
                targets[index] = self.current;
                self.jump(edge);
            }
        }
        self.blocks[from].successors.extend(targets.map(regalloc2::Block::new));
    }

    pub(super) fn call(
        &mut self,
        callee: Callee,
        args: &[Value],
        result_words: usize,
    ) -> Result<Pair, Unsupported> {
        let (target, mut operands) = self.pass(callee, args, false)?;
        let mut result = [ZERO; 2];
        for (word, fixed) in result.iter_mut().zip(RESULTS).take(result_words) {
            let register = self.new_register();
            *word = Word::Virtual(register);
            operands.push(Operand::reg_fixed_def(register, physical(fixed)));
        }
        self.effect(Kind::Call(target), operands);
        self.recent.clear();
        Ok(result)
    }

    /// Puts a call's arguments in place, and gives its target and operands.
    fn pass(
        &mut self,
        callee: Callee,
        args: &[Value],
        is_tail: bool,
    ) -> Result<(Option<uncol_ir::FuncId>, Operands), Unsupported> {
        let mut locations = Arguments::default();
        let mut words = Vec::new();
        for &arg in args {
            words.extend(locations.next(self.width(arg)).zip(self.words(arg)));
        }
        if is_tail && locations.stack > 0 {
            return Err(Unsupported("a tail call with more than 8 words of arguments"));
        }
        self.outgoing = self.outgoing.max(locations.stack);
        let target = match callee {
            Callee::Direct(function) => Some(function),
            Callee::Indirect(address) => {
                words.insert(0, (Location::Register(CALL_TARGET), self.word(address)));
                None
            }
            Callee::Closure(_) => return Err(Unsupported("a call of a closure")),
        };
        let mut operands = Operands::new();
        for (location, word) in words.into_iter().rev() {
            match location {
                Location::Register(fixed) => {
                    operands.push(Operand::reg_fixed_use(self.private(word), physical(fixed)));
                }
                Location::Stack(offset) => {
                    let area = Word::Address(Place(Area::Outgoing, 0));
                    self.store_word(Opcode::Sw, area, offset, word);
                }
            }
        }
        Ok((target, operands))
    }
}
