//! A function's blocks, the flow between them, its traps and its stack check.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicValue, BasicValueEnum, IntValue, PhiValue, PointerValue};
use uncol_ir::cfg::Cfg;
use uncol_ir::{Block, Body, Edge, FuncId, Inst, Op, Position, Slot, Terminator, Trap, Value};

use super::lines::Scope;
use super::{Unit, not_low};
use crate::{Effort, Error, Result};

/// Several of LLVM's passes take the square of a block's length, so code that runs on for this many
/// instructions without a loop is cut.
const MAX_STRETCH: usize = 400;

/// The state of one function's translation.
pub(super) struct Translator<'a, 'c> {
    pub unit: &'a Unit<'a, 'c>,
    pub id: FuncId,
    pub body: &'a Body,
    pub scope: Option<Scope<'c>>,
    pub slots: PrimaryMap<Slot, PointerValue<'c>>,
    pub values: SecondaryMap<Value, Option<BasicValueEnum<'c>>>,
    /// Where each block starts, and the nodes of its parameters.
    blocks: PrimaryMap<Block, (BasicBlock<'c>, Vec<PhiValue<'c>>)>,
    /// The piece of a block that code goes to. Each check ends one.
    current: BasicBlock<'c>,
}

/// Gives the function `id` the translation of `body`.
pub(super) fn define<'a, 'c>(unit: &'a Unit<'a, 'c>, id: FuncId, body: &'a Body) -> Result<()> {
    uncol_ir::whereabouts::note(unit.module, &unit.module.functions[id]);
    let function = &unit.module.functions[id];
    let start = unit.context.append_basic_block(unit.functions[id], "");
    unit.builder.position_at_end(start);
    let mut translator = Translator {
        unit,
        id,
        body,
        scope: unit.origins[id].map(|at| unit.lines.enter(unit.functions[id], &function.name, at)),
        slots: unit.allocate(&body.slots)?,
        values: SecondaryMap::new(),
        blocks: PrimaryMap::new(),
        current: start,
    };
    for (&param, value) in body.params().iter().zip(unit.parameters(id)?) {
        translator.values[param] = Some(value);
    }
    translator.declare_variables();
    let cfg = Cfg::new(body);
    translator.add_blocks(start, &cfg)?;

    let checks = function.attributes.checks_stack;
    let checked = checks.then(|| unit.stack_checks.place(body, &cfg)).flatten();
    let mut stretch = 0;
    for &block in &cfg.order {
        translator.switch_to(translator.blocks[block].0);
        if cfg.predecessors[block].iter().any(|&from| cfg.rank(from) >= cfg.rank(block)) {
            stretch = 0;
        }
        if checked == Some(block) {
            translator.check_stack()?;
        }
        let data = &body.blocks[block];
        for inst in &data.insts {
            // Storing the parameters counts as the prologue, which a breakpoint comes after.
            let is_prologue = block == Block::ENTRY && inst.position == function.position;
            translator.locate(inst.position.filter(|_| !is_prologue));
            translator.instruction(inst)?;
            stretch += 1;
            if stretch % MAX_STRETCH == 0 {
                translator.cut()?;
            }
        }
        translator.locate(data.end_position);
        translator.terminator(&data.terminator, data.end_position)?;
        translator.locate(None);
    }
    Ok(())
}

impl<'c> Translator<'_, 'c> {
    fn add_blocks(&mut self, start: BasicBlock<'c>, cfg: &Cfg) -> Result<()> {
        let unit = self.unit;
        self.blocks.push((start, Vec::new()));
        for (block, data) in self.body.blocks.iter().skip(1) {
            // The host's runtime comes straight from the frontend, with its unreached blocks.
            if cfg.rank(block).is_none() {
                self.blocks.push((start, Vec::new()));
                continue;
            }
            let made = unit.context.append_basic_block(unit.functions[self.id], &block.to_string());
            unit.builder.position_at_end(made);
            let mut nodes = Vec::new();
            for &param in &data.params {
                let node = unit.builder.build_phi(unit.type_of(self.body.type_of(param)), "")?;
                self.values[param] = Some(node.as_basic_value());
                nodes.push(node);
            }
            self.blocks.push((made, nodes));
        }
        Ok(())
    }

    /// Optimised code keeps no variables in place, and may hold slots of inlined functions.
    fn declare_variables(&self) {
        let unit = self.unit;
        let Some(scope) = &self.scope else { return };
        if unit.module.debug && unit.job.effort == Effort::None {
            for (slot, data) in &self.body.slots {
                unit.lines.declare(scope, data, self.slots[slot], self.current);
            }
        }
    }

    /// Gives the code that follows its line for a debugger. Calls have theirs in any case.
    fn locate(&self, position: Option<Position>) {
        let position = position.filter(|_| self.unit.module.debug);
        match position.and_then(|_| self.place(position)) {
            Some(location) => self.unit.builder.set_current_debug_location(location),
            None => self.unit.builder.unset_current_debug_location(),
        }
    }

    fn switch_to(&mut self, block: BasicBlock<'c>) {
        self.current = block;
        self.unit.builder.position_at_end(block);
    }

    fn instruction(&mut self, inst: &Inst) -> Result<()> {
        let ty = inst.result.map(|result| self.body.type_of(result));
        let value = match &inst.op {
            Op::Unary(op, operand) => Some(self.unary(*op, *operand)?),
            Op::Binary(op, left, right) => Some(self.binary(*op, *left, *right)?),
            Op::Compare(op, left, right) => Some(self.compare(*op, *left, *right)?.into()),
            Op::Convert(op, operand) => ty.map(|ty| self.convert(*op, *operand, ty)).transpose()?,
            Op::Checked(op, left, right, trap) => {
                Some(self.checked(*op, *left, *right, trap, inst.position)?.into())
            }
            Op::Check(condition, trap) => {
                let failure = self.trap_block(trap, inst.position)?;
                self.require(self.condition(*condition)?, failure)?;
                None
            }
            Op::Offset(base, bytes) => {
                Some(self.unit.offset(self.address(*base)?, self.integer(*bytes)?)?.into())
            }
            Op::Load(access, address) => Some(self.load(access, *address)?),
            Op::Store(access, address, value) => {
                self.store(access, *address, *value)?;
                None
            }
            Op::Call(callee, args) => {
                self.call(*callee, args, ty, inst.position)?.try_as_basic_value().basic()
            }
            Op::High(..) => return Err(not_low()),
        };
        if let Some(result) = inst.result {
            self.values[result] = value;
        }
        Ok(())
    }

    fn terminator(&mut self, terminator: &Terminator, position: Option<Position>) -> Result<()> {
        let builder = &self.unit.builder;
        match terminator {
            Terminator::Jump(edge) => {
                builder.build_unconditional_branch(self.follow(edge)?)?;
            }
            Terminator::Branch(condition, [yes, no]) => {
                let condition = self.condition(*condition)?;
                let first = self.follow(yes)?;
                // A phi node cannot tell two edges from one block apart.
                let second =
                    if yes.block == no.block { self.detour(no)? } else { self.follow(no)? };
                builder.build_conditional_branch(condition, first, second)?;
            }
            Terminator::Return(value) => {
                self.unit.ret(value.map(|value| self.operand(value)).transpose()?)?;
            }
            Terminator::TailCall(callee, args) => self.tail_call(*callee, args, position)?,
            Terminator::Trap(trap) => self.trap(trap, position)?,
            Terminator::Unreachable => {
                builder.build_unreachable()?;
            }
        }
        Ok(())
    }

    /// Passes the arguments of `edge` from the current block, and gives where it leads.
    fn follow(&self, edge: &Edge) -> Result<BasicBlock<'c>> {
        let (block, nodes) = &self.blocks[edge.block];
        for (node, &arg) in nodes.iter().zip(&edge.args) {
            node.add_incoming(&[(&self.operand(arg)? as &dyn BasicValue, self.current)]);
        }
        Ok(*block)
    }

    /// A block that only takes `edge`.
    fn detour(&mut self, edge: &Edge) -> Result<BasicBlock<'c>> {
        self.aside("detour", |this| this.terminator(&Terminator::Jump(edge.clone()), None))
    }

    /// A new block at the function's end, which `fill` completes.
    fn aside(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<BasicBlock<'c>> {
        let resume = self.current;
        let block = self.unit.context.append_basic_block(self.unit.functions[self.id], name);
        self.switch_to(block);
        fill(self)?;
        self.switch_to(resume);
        Ok(block)
    }

    /// A block that only traps.
    pub(super) fn trap_block(
        &mut self,
        trap: &Trap,
        position: Option<Position>,
    ) -> Result<BasicBlock<'c>> {
        self.aside("trap", |this| this.trap(trap, position))
    }

    fn trap(&self, trap: &Trap, position: Option<Position>) -> Result<()> {
        let unit = self.unit;
        let site = unit.i32(unit.module.positions.site(position).0.into());
        let args = [vec![site.into()], self.operands(&trap.args)?].concat();
        let call = unit.call(trap.handler, &args, self.place(position))?;
        unit.mark_call(call, &["cold", "noreturn", "noinline"]);
        unit.builder.build_unreachable()?;
        Ok(())
    }

    /// Goes on if `holds`, and else to `failure`, which is kept out of the way.
    pub(super) fn require(&mut self, holds: IntValue<'c>, failure: BasicBlock<'c>) -> Result<()> {
        let next = self.unit.context.insert_basic_block_after(self.current, "");
        let context = self.unit.context;
        let weights = [
            context.metadata_string("branch_weights").into(),
            self.unit.i32(1 << 20).into(),
            self.unit.i32(1).into(),
        ];
        let branch = self.unit.builder.build_conditional_branch(holds, next, failure)?;
        branch.set_metadata(context.metadata_node(&weights), context.get_kind_id("prof"))?;
        self.switch_to(next);
        Ok(())
    }

    /// Goes on in a block that LLVM cannot join to this one, as a volatile load lies on one of the
    /// two ways there. That way is never taken.
    fn cut(&mut self) -> Result<()> {
        let unit = self.unit;
        let read_limit = || -> Result<IntValue<'c>> {
            let limit = unit.builder.build_load(unit.word(), unit.stack_limit, "")?;
            limit.as_instruction_value().map(|load| load.set_volatile(true)).transpose()?;
            Ok(limit.into_int_value())
        };
        let highest = unit.word().const_all_ones();
        let holds = unit.builder.build_int_compare(IntPredicate::NE, read_limit()?, highest, "")?;
        let bypass = self.aside("cut", |_| read_limit().map(drop))?;
        self.require(holds, bypass)?;
        unit.builder.position_at_end(bypass);
        unit.builder.build_unconditional_branch(self.current)?;
        self.switch_to(self.current);
        Ok(())
    }

    fn check_stack(&mut self) -> Result<()> {
        let unit = self.unit;
        let handler = unit.module.stack_overflow.ok_or_else(|| {
            Error::Unsupported("the stack is checked, but its overflow has no handler".to_owned())
        })?;
        let overflow = self.aside("overflow", |this| {
            // The handler runs in the reserve, and what it calls may check the stack too.
            unit.builder.build_store(unit.stack_limit, unit.word().const_zero())?;
            this.trap(&Trap::new(handler, &[]), unit.module.functions[this.id].position)
        })?;
        let limit = unit.builder.build_load(unit.word(), unit.stack_limit, "")?.into_int_value();
        let fits =
            unit.builder.build_int_compare(IntPredicate::UGE, unit.stack_pointer()?, limit, "")?;
        self.require(fits, overflow)
    }
}
