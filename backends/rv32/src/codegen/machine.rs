//! Machine instructions on virtual registers, in the form that `regalloc2` reads.

use regalloc2::{Block, Inst, InstRange, Operand, OperandKind, PRegSet, RegClass, VReg};
use smallvec::SmallVec;
use uncol_ir::{FuncId, Site};

use super::abi::{self, Location};
use super::crossing;
use super::merge::merge_saved_registers;
use crate::isa::Opcode;
use crate::object::SymbolId;

/// An address that needs no register of its own: an area, and an offset in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place(pub Area, pub i32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Area {
    /// The frame's slots.
    Slots,
    /// The arguments that this function got on the stack.
    Incoming,
    /// The arguments that it passes on the stack.
    Outgoing,
    Symbol(SymbolId),
}

/// 32 bits of an IR value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Word {
    Virtual(VReg),
    Int(i32),
    Address(Place),
}

/// A call that never returns. Its arguments may be anywhere until it is made, so it costs the
/// code around it no registers. The virtual ones are the instruction's last operands.
#[derive(Clone, Debug)]
pub(super) struct Fatal {
    pub callee: FuncId,
    pub args: Vec<(Location, Word)>,
    /// An argument that is no operand: the left one of a failed sum or difference, which is
    /// recovered from the result, so that the two can share a register.
    pub recovered: Option<VReg>,
}

/// What an instruction does. Its results come first among its operands.
#[derive(Clone, Debug)]
pub(super) enum Kind {
    /// Defines the parameters that arrive in registers.
    Enter,
    /// An instruction with this immediate, and the registers of its format as operands.
    Plain(Opcode, i32),
    /// Defines its first operand as the second, which may be in the frame.
    Copy,
    /// Defines a number.
    Number(i32),
    /// An `addi` or a load that defines its operand, or a store that uses it.
    At(Opcode, Place),
    /// Calls a function, or without one the address in `CALL_TARGET`.
    Call(Option<FuncId>),
    /// Makes the fatal call if this branch on the first two operands is taken.
    FailIf(Opcode, Box<Fatal>),
    /// `add` or `sub`, which makes the fatal call if the result is out of range.
    Checked(Opcode, Box<Fatal>),
    /// The same for an `add` whose left operand is not negative, and whose result is not too low.
    Rising(Box<Fatal>),
    /// Goes to the one successor.
    Jump,
    /// Goes to the first successor if this branch is taken, and else to the second.
    Branch(Opcode),
    Return,
    /// As `Call`, after giving up the frame.
    TailCall(Option<FuncId>),
    Fail(Box<Fatal>),
    Unreachable,
}

pub(super) type Predecessors = Vec<SmallVec<[Block; 2]>>;
pub(super) type Operands = SmallVec<[Operand; 3]>;

#[derive(Clone, Debug)]
pub(super) struct MachineInst {
    pub kind: Kind,
    pub operands: Operands,
    /// Whether it does nothing but define its first operand.
    pub is_pure: bool,
    pub site: Site,
}

impl MachineInst {
    /// The virtual registers that it uses, or those that it defines.
    pub fn registers(&self, kind: OperandKind) -> impl Iterator<Item = VReg> {
        let operands = self.operands.iter().filter(|it| it.as_fixed_nonallocatable().is_none());
        operands.filter(move |operand| operand.kind() == kind).map(|operand| operand.vreg())
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct MachineBlock {
    pub params: Vec<VReg>,
    /// The instructions, of which the last leaves the block.
    pub insts: Vec<MachineInst>,
    pub successors: SmallVec<[Block; 2]>,
    /// What a `Jump` passes.
    pub args: Vec<VReg>,
    pub is_cold: bool,
}

/// A function that is ready for register allocation. No edge in it is critical.
pub(super) struct MachineFunction {
    /// The blocks, whose instructions have moved to `insts`.
    pub blocks: Vec<MachineBlock>,
    pub insts: Vec<MachineInst>,
    /// Whether C calls it, and so may have any value in `LEAST_INT`.
    pub is_exported: bool,
    /// The bytes that the slots take.
    pub slots: u32,
    /// The bytes that outgoing arguments take.
    pub outgoing: u32,
    pub predecessors: Predecessors,
    starts: Vec<usize>,

    registers: usize,
    caller_saved: PRegSet,
}

impl MachineFunction {
    /// The function of `blocks`, in which a register's definition comes before its uses.
    pub fn new(
        mut blocks: Vec<MachineBlock>,
        mut registers: usize,
        slots: u32,
        outgoing: u32,
        is_exported: bool,
    ) -> Self {
        remove_unused(&mut blocks, registers);
        let predecessors = predecessors(&blocks);
        crossing::separate(&mut blocks, &predecessors, &mut registers);
        let (mut insts, mut starts) = (Vec::new(), vec![0]);
        for block in &mut blocks {
            insts.extend(std::mem::take(&mut block.insts));
            starts.push(insts.len());
        }
        let caller_saved = abi::caller_saved();
        Self {
            blocks,
            insts,
            is_exported,
            slots,
            outgoing,
            starts,
            predecessors,
            registers,
            caller_saved,
        }
    }
}

fn predecessors(blocks: &[MachineBlock]) -> Predecessors {
    let mut predecessors = vec![SmallVec::new(); blocks.len()];
    for (index, block) in blocks.iter().enumerate() {
        block.successors.iter().for_each(|to| predecessors[to.index()].push(Block::new(index)));
    }
    predecessors
}

/// Selection computes every value, also those that it then folds into all their users.
fn remove_unused(blocks: &mut [MachineBlock], registers: usize) {
    let mut is_used = vec![false; registers];
    for block in blocks.iter_mut().rev() {
        block.args.iter().for_each(|arg| is_used[arg.vreg()] = true);
        block.insts.reverse();
        block.insts.retain(|inst| {
            if inst.is_pure && !is_used[inst.operands[0].vreg().vreg()] {
                return false;
            }
            inst.registers(OperandKind::Use).for_each(|used| is_used[used.vreg()] = true);
            true
        });
        block.insts.reverse();
    }
}

impl regalloc2::Function for MachineFunction {
    fn num_insts(&self) -> usize {
        self.insts.len()
    }

    fn num_blocks(&self) -> usize {
        self.blocks.len()
    }

    fn entry_block(&self) -> Block {
        Block::new(0)
    }

    fn block_insns(&self, block: Block) -> InstRange {
        let [start, end] = [0, 1].map(|next| Inst::new(self.starts[block.index() + next]));
        InstRange::new(start, end)
    }

    fn block_succs(&self, block: Block) -> &[Block] {
        &self.blocks[block.index()].successors
    }

    fn block_preds(&self, block: Block) -> &[Block] {
        &self.predecessors[block.index()]
    }

    fn block_params(&self, block: Block) -> &[VReg] {
        &self.blocks[block.index()].params
    }

    fn is_ret(&self, inst: Inst) -> bool {
        let kind = &self.insts[inst.index()].kind;
        matches!(kind, Kind::Return | Kind::TailCall(_) | Kind::Fail(_) | Kind::Unreachable)
    }

    fn is_branch(&self, inst: Inst) -> bool {
        matches!(self.insts[inst.index()].kind, Kind::Jump | Kind::Branch(_))
    }

    fn branch_blockparams(&self, block: Block, _: Inst, _: usize) -> &[VReg] {
        &self.blocks[block.index()].args
    }

    fn inst_operands(&self, inst: Inst) -> &[Operand] {
        &self.insts[inst.index()].operands
    }

    fn inst_clobbers(&self, inst: Inst) -> PRegSet {
        let MachineInst { kind: Kind::Call(_), operands, .. } = &self.insts[inst.index()] else {
            return PRegSet::empty();
        };
        let results = operands.iter().filter(|operand| operand.kind() == OperandKind::Def).count();
        let mut clobbers = self.caller_saved;
        abi::RESULTS[..results].iter().for_each(|&reg| clobbers.remove(abi::physical(reg)));
        clobbers
    }

    fn num_vregs(&self) -> usize {
        self.registers
    }

    fn spillslot_size(&self, _: RegClass) -> usize {
        1
    }

    fn is_block_cold(&self, block: Block) -> bool {
        self.blocks[block.index()].is_cold
    }
}

/// The register allocator, which keeps its working memory from one function to the next.
pub(super) struct Allocator {
    environment: regalloc2::MachineEnv,
    context: regalloc2::Ctx,
}

impl Allocator {
    pub fn new(environment: regalloc2::MachineEnv) -> Self {
        Self { environment, context: regalloc2::Ctx::default() }
    }

    pub fn run(
        &mut self,
        function: &MachineFunction,
    ) -> Result<&regalloc2::Output, regalloc2::RegAllocError> {
        let validate_ssa = cfg!(debug_assertions);
        let options = regalloc2::RegallocOptions { validate_ssa, ..Default::default() };
        regalloc2::run_with_ctx(function, &self.environment, &options, &mut self.context)?;
        merge_saved_registers(function, &mut self.context.output);
        Ok(&self.context.output)
    }
}
