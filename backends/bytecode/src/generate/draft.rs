//! A function between selection and emission: bytecode in blocks, first in SSA form over virtual
//! registers, and after allocation over real ones.

use super::condition::Condition;
use crate::{Field, Instruction, Operand, PlaceId, Register};

pub struct Draft {
    /// The blocks in reverse postorder, so the entry is first.
    pub blocks: Vec<Block>,
    /// How many virtual registers there are.
    pub registers: u32,
    pub frame_size: u32,
}

pub struct Block {
    pub params: Vec<Register>,
    pub steps: Vec<Step>,
    pub end: End,
    pub end_place: Option<PlaceId>,
    /// Whether one of its steps is a call.
    pub calls: bool,
    /// Whether one of those is seldom made.
    pub is_cold: bool,
}

/// An instruction that goes on to the next, unless it fails.
pub struct Step {
    pub instruction: Instruction,
    /// The `trap` that its target is to be. It sees the registers as they were before the step.
    pub trap: Option<Box<Instruction>>,
}

pub enum End {
    Jump(Edge),
    /// Takes the first edge if the condition holds.
    Branch(Condition, [Edge; 2]),
    /// An instruction after which nothing of this function runs.
    Leave(Instruction),
}

pub struct Edge {
    /// An index into [`Draft::blocks`].
    pub block: usize,
    pub args: Vec<Operand>,
}

impl Step {
    pub fn for_each_read(&self, mut visit: impl FnMut(Register)) {
        self.instruction.for_each_read(&mut visit);
        self.trap.iter().for_each(|trap| trap.for_each_read(&mut visit));
    }

    fn has_effect(&self) -> bool {
        self.trap.is_some() || self.instruction.opcode.has(Field::Args)
    }
}

impl End {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) => edges,
            Self::Leave(_) => &[],
        }
    }

    pub fn for_each_read(&self, mut visit: impl FnMut(Register)) {
        match self {
            Self::Jump(_) => {}
            Self::Branch(Condition { a, b, .. }, _) => {
                [a, b].into_iter().filter_map(|operand| operand.register()).for_each(&mut visit);
            }
            Self::Leave(instruction) => instruction.for_each_read(&mut visit),
        }
        let args = self.edges().iter().flat_map(|edge| &edge.args);
        args.filter_map(|arg| arg.register()).for_each(visit);
    }
}

impl Draft {
    /// Removes steps without effect whose results nothing reads: mostly the comparisons and
    /// addresses that selection has folded into their users.
    pub fn remove_unused(&mut self) {
        let mut is_read = vec![false; self.registers as usize];
        // In this order every use is met before its definition.
        for block in self.blocks.iter_mut().rev() {
            block.end.for_each_read(|register| is_read[register.index()] = true);
            block.steps.reverse();
            block.steps.retain(|step| {
                let result = step.instruction.result();
                let is_needed = step.has_effect() || result.is_none_or(|d| is_read[d.index()]);
                if is_needed {
                    step.for_each_read(|register| is_read[register.index()] = true);
                }
                is_needed
            });
            block.steps.reverse();
        }
    }

    /// Replaces every register by what `map` makes of it.
    pub fn rename(&mut self, map: impl Fn(Register) -> Register) {
        let rename_operand = |operand: &mut Operand| {
            if let Operand::Register(register) = operand {
                *register = map(*register);
            }
        };
        let rename_edge = |edge: &mut Edge| edge.args.iter_mut().for_each(rename_operand);
        for block in &mut self.blocks {
            block.params.iter_mut().for_each(|param| *param = map(*param));
            for Step { instruction, trap } in &mut block.steps {
                instruction.d = instruction.result().map(&map).unwrap_or_default();
                instruction.for_each_operand_mut(rename_operand);
                trap.iter_mut().for_each(|trap| trap.for_each_operand_mut(rename_operand));
            }
            match &mut block.end {
                End::Jump(edge) => rename_edge(edge),
                End::Branch(Condition { a, b, .. }, edges) => {
                    [a, b].into_iter().for_each(rename_operand);
                    edges.iter_mut().for_each(rename_edge);
                }
                End::Leave(instruction) => instruction.for_each_operand_mut(rename_operand),
            }
        }
    }
}
