//! Writes out an allocated draft. Block arguments become moves, and traps go to the end.
//!
//! A jump to a short block that branches or returns is replaced by a copy of that block, which
//! puts the test of a loop at its bottom.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::condition::Condition;
use super::draft::{Block, Draft, Edge, End};
use crate::{Field, Instruction, Move, Opcode, PlaceId, Register, sequence_moves};

/// The most steps of a block that is copied to save a jump.
const MAX_COPIED_STEPS: usize = 6;
/// The most operands of its end.
const MAX_COPIED_OPERANDS: usize = 32;

/// The code of `draft`, with its blocks in `order`. Moves in a cycle go through `spare`.
pub fn emit(draft: &Draft, order: &[usize], spare: Register) -> Vec<Instruction> {
    let mut emitter = Emitter {
        draft,
        spare,
        code: Vec::new(),
        jumps: Vec::new(),
        detours: Vec::new(),
        traps: IndexSet::default(),
        shortcuts: (0..draft.blocks.len()).collect(),
    };
    emitter.find_shortcuts();
    let order: Vec<usize> =
        order.iter().copied().filter(|&it| emitter.shortcuts[it] == it).collect();
    let mut block_starts = vec![0; draft.blocks.len()];
    for (index, &block) in order.iter().enumerate() {
        block_starts[block] = emitter.code.len();
        emitter.block(block, order.get(index + 1).copied(), true);
    }
    let mut detour_starts = Vec::new();
    for (path, place) in std::mem::take(&mut emitter.detours) {
        detour_starts.push(emitter.code.len());
        emitter.moves(&path.moves, place);
        emitter.jump(Instruction::new(Opcode::Jump), Label::Block(path.block), place);
    }
    let Emitter { mut code, jumps, traps, .. } = emitter;
    for (jump, label) in jumps {
        code[jump].target = match label {
            Label::Block(block) => block_starts[block],
            Label::Detour(detour) => detour_starts[detour],
            Label::Trap(trap) => code.len() + trap,
        } as u32;
    }
    code.extend(traps.into_iter().cloned());
    without_unreached(code)
}

enum Label {
    Block(usize),
    Detour(usize),
    Trap(usize),
}

/// What taking an edge comes to.
struct Path {
    moves: Vec<Move>,
    block: usize,
}

struct Emitter<'a> {
    draft: &'a Draft,
    spare: Register,
    code: Vec<Instruction>,
    /// The instructions whose targets are yet to be filled in.
    jumps: Vec<(usize, Label)>,
    /// The paths with moves that branches take out of line.
    detours: Vec<(Path, Option<PlaceId>)>,
    traps: IndexSet<&'a Instruction, FxBuildHasher>,
    /// For a block that does nothing but go on, where it leads; for the others, themselves.
    shortcuts: Vec<usize>,
}

impl Emitter<'_> {
    fn find_shortcuts(&mut self) {
        for (number, block) in self.draft.blocks.iter().enumerate().skip(1).rev() {
            let End::Jump(edge) = &block.end else { continue };
            // A back edge is followed only to a block that stays, so that no cycle forms.
            let stays = |to: &Block| !to.steps.is_empty() || !matches!(to.end, End::Jump(_));
            let is_settled = edge.block > number || stays(&self.draft.blocks[edge.block]);
            if block.steps.is_empty() && is_settled && self.path(edge).moves.is_empty() {
                self.shortcuts[number] = self.shortcuts[edge.block];
            }
        }
    }

    /// Writes a block that the block `next` will follow.
    fn block(&mut self, number: usize, next: Option<usize>, may_copy: bool) {
        let block = &self.draft.blocks[number];
        for step in &block.steps {
            if let Some(trap) = &step.trap {
                self.jumps.push((self.code.len(), Label::Trap(self.traps.insert_full(trap).0)));
            }
            self.code.push(step.instruction.clone());
        }
        let onward = match &block.end {
            End::Leave(last) => return self.code.push(last.clone()),
            End::Jump(edge) => self.path(edge),
            End::Branch(condition, edges) => self.branch(*condition, edges, next, block.end_place),
        };
        self.moves(&onward.moves, block.end_place);
        if Some(onward.block) == next {
            return;
        }
        if may_copy && is_worth_copying(&self.draft.blocks[onward.block]) {
            self.block(onward.block, next, false);
        } else {
            self.jump(Instruction::new(Opcode::Jump), Label::Block(onward.block), block.end_place);
        }
    }

    /// Writes a branch along one of `edges`, and gives the path of the other.
    fn branch(
        &mut self,
        condition: Condition,
        edges: &[Edge; 2],
        next: Option<usize>,
        place: Option<PlaceId>,
    ) -> Path {
        let [yes, no] = edges.each_ref().map(|edge| self.path(edge));
        // Moves are best in line, then the next block. Else the earlier block, which tends to
        // be a loop's body, is reached in one instruction.
        let in_line = |path: &Path| (!path.moves.is_empty(), Some(path.block) == next, path.block);
        let expected = in_line(&yes) <= in_line(&no);
        let (taken, onward) = if expected { (yes, no) } else { (no, yes) };
        let label = if taken.moves.is_empty() {
            Label::Block(taken.block)
        } else {
            self.detours.push((taken, place));
            Label::Detour(self.detours.len() - 1)
        };
        self.jump(condition.branch_if(expected), label, place);
        onward
    }

    fn path(&self, edge: &Edge) -> Path {
        let pairs = self.draft.blocks[edge.block].params.iter().zip(&edge.args);
        let moves = sequence_moves(pairs.map(|(&to, &from)| Move { to, from }), self.spare);
        Path { moves, block: self.shortcuts[edge.block] }
    }

    fn moves(&mut self, moves: &[Move], place: Option<PlaceId>) {
        self.code.extend(moves.iter().map(|&Move { to, from }| Instruction {
            d: to,
            a: from,
            place,
            ..Instruction::new(Opcode::Move)
        }));
    }

    fn jump(&mut self, instruction: Instruction, label: Label, place: Option<PlaceId>) {
        self.jumps.push((self.code.len(), label));
        self.code.push(Instruction { place, ..instruction });
    }
}

fn is_worth_copying(block: &Block) -> bool {
    let operands = match &block.end {
        End::Jump(_) => return false,
        End::Branch(_, [yes, no]) => yes.args.len() + no.args.len(),
        End::Leave(last) => last.args.len(),
    };
    block.steps.len() <= MAX_COPIED_STEPS && operands <= MAX_COPIED_OPERANDS && !block.calls
}

/// Drops what copying has left without a way in.
fn without_unreached(mut code: Vec<Instruction>) -> Vec<Instruction> {
    let mut is_reached = vec![false; code.len()];
    let mut pending = vec![0];
    while let Some(number) = pending.pop() {
        if !std::mem::replace(&mut is_reached[number], true) {
            pending.extend(code[number].jump_target().map(|target| target as usize));
            pending.extend(code[number].opcode.falls_through().then_some(number + 1));
        }
    }
    let renumber = |count: &mut u32, &is_reached: &bool| {
        Some(std::mem::replace(count, *count + u32::from(is_reached)))
    };
    let new_numbers: Vec<u32> = is_reached.iter().scan(0, renumber).collect();
    let mut is_reached = is_reached.into_iter();
    code.retain_mut(|instruction| {
        if instruction.opcode.has(Field::Target) {
            instruction.target = new_numbers[instruction.target as usize];
        }
        is_reached.next() == Some(true)
    });
    code
}
