//! Puts a function's blocks in a row, with as few jumps as it can, and adds the frame's code.
//!
//! The prologue goes where the frame is first needed, so that a quick return does without.

use cranelift_entity::EntityRef;
use uncol_ir::Site;

use super::Options;
use super::emit::{Emitted, EmittedBlock, Exit};
use super::frame::RETURN;
use super::stack::Guard;
use crate::assembler::{Code, Item, Label};
use crate::isa::Reg;
use crate::object::{FrameState, SymbolId};

/// The most instructions that are copied to save a loop its jump.
const MAX_COPIED: usize = 4;
/// The most prologues in one function.
const MAX_PROLOGUES: usize = 2;
/// The returns that get an epilogue of their own. Later ones jump to the last of these.
const MAX_EPILOGUES: usize = 3;

impl Exit {
    fn targets(&mut self) -> &mut [usize] {
        match self {
            Self::Jump(target) => std::slice::from_mut(target),
            Self::Branch(_, targets) => targets,
            _ => &mut [],
        }
    }
}

/// The code of the `function` at `site`. If its check fails, it jumps to `handler`.
pub(super) fn arrange(
    mut function: Emitted,
    site: Site,
    guard: Guard,
    handler: Option<SymbolId>,
    options: Options,
) -> Code {
    skip_empty_blocks(&mut function.blocks);
    if !options.is_small {
        copy_loop_tests(&mut function.blocks);
    }
    let blocks = &function.blocks;
    let is_reached = reached_from(blocks, vec![0], |_| true);
    let mut order: Vec<usize> = (0..blocks.len()).filter(|&index| is_reached[index]).collect();
    order.sort_by_key(|&index| blocks[index].is_cold);
    let (max_prologues, max_epilogues) =
        if options.is_small { (1, 1) } else { (MAX_PROLOGUES, MAX_EPILOGUES) };
    let may_wait = guard != Guard::OnEntry && !function.frame.sets_least_int();
    let frames = Frames::new(blocks, &order, guard, if may_wait { max_prologues } else { 0 });

    // A block's prologue has a label of its own, for the edges that come without a frame.
    let prologue_label = |index| Label::new(function.labels + index);
    let mut next_label = function.labels + blocks.len();
    let mut new_label = || {
        next_label += 1;
        Label::new(next_label - 1)
    };
    let overflow = handler.filter(|_| guard != Guard::Never).map(|handler| (handler, new_label()));
    let label_from = |from: usize, to: usize| {
        let makes_frame = frames.is_framed[to] && !frames.is_framed[from];
        if makes_frame { prologue_label(to) } else { Label::new(to) }
    };
    let first_label = |index: usize| {
        if frames.has_prologue[index] { prologue_label(index) } else { Label::new(index) }
    };

    let mut code = Code::default();
    let mut epilogues = Vec::new();
    let line = Some(Item::Line(site)).filter(|_| site != Site(0));
    code.items.extend(line);
    for (place, &index) in order.iter().enumerate() {
        let block = &blocks[index];
        if frames.has_prologue[index] {
            code.push(Item::Label(prologue_label(index)));
            code.items.extend(function.frame.prologue(overflow.map(|it| it.1)).items);
        }
        let state =
            if frames.is_framed[index] { function.frame.filled() } else { FrameState::default() };

        code.items.extend([
            Item::Label(Label::new(index)),
            Item::Frame(FrameState { is_lost: block.is_cold, ..state }),
        ]);
        code.items.extend(&block.code.items);
        let next = order.get(place + 1).map(|&next| first_label(next));
        let jump = |to| Some(label_from(index, to)).filter(|&to| Some(to) != next).map(Item::Jump);
        let has_epilogue = frames.is_framed[index] && function.frame.size > 0;
        match block.exit {
            Exit::None => {}
            Exit::Jump(to) => code.items.extend(jump(to)),
            Exit::Branch(test, [yes, no]) => {
                // The branch goes to the likelier block, unless that one comes next.
                let rank = |to: usize| (jump(to).is_none(), blocks[to].is_cold, to > index);
                let (test, yes, no) =
                    if rank(no) < rank(yes) { (test.negated(), no, yes) } else { (test, yes, no) };
                code.push(Item::Branch(test, label_from(index, yes)));
                code.items.extend(jump(no));
            }
            Exit::Return if has_epilogue && epilogues.len() == max_epilogues => {
                code.items.extend(epilogues.last().copied().map(Item::Jump));
            }
            Exit::Return if has_epilogue => {
                epilogues.push(new_label());
                code.items.extend(epilogues.last().copied().map(Item::Label));
                function.frame.leave(&mut code);
            }
            Exit::Return => code.plain(RETURN),
            Exit::Tail(call) => {
                if has_epilogue {
                    function.frame.epilogue(&mut code);
                }
                code.push(call);
            }
        }
    }
    // A stub serves the paths with a frame and those without alike.
    let state = if frames.is_framed[0] { function.frame.filled() } else { FrameState::default() };
    code.push(Item::Frame(FrameState { is_lost: true, ..state }));
    code.items.append(&mut function.stubs.items);
    if let Some((handler, label)) = overflow.filter(|_| frames.has_prologue.contains(&true)) {
        code.items.extend(
            [Item::Label(label), Item::Frame(function.frame.empty())].into_iter().chain(line),
        );
        code.number(Reg::A0, site.0 as i32);
        code.push(Item::Tail(handler));
    }
    code
}

fn instructions(block: &EmittedBlock) -> impl Iterator<Item = &Item> {
    block.code.items.iter().filter(|item| !matches!(item, Item::Line(_)))
}

/// Leads each edge past the blocks that only jump on.
fn skip_empty_blocks(blocks: &mut [EmittedBlock]) {
    let mut destinations: Vec<usize> = (0..blocks.len()).collect();
    for (index, block) in blocks.iter().enumerate().rev() {
        if let (Exit::Jump(to), None) = (block.exit, instructions(block).next()) {
            destinations[index] = destinations[to];
        }
    }
    for to in blocks.iter_mut().flat_map(|block| block.exit.targets()) {
        *to = destinations[*to];
    }
}

/// Replaces a jump back to a loop's short test by the test itself.
fn copy_loop_tests(blocks: &mut [EmittedBlock]) {
    for index in 0..blocks.len() {
        let Exit::Jump(to) = blocks[index].exit else { continue };
        let header = &blocks[to];
        if to < index
            && matches!(header.exit, Exit::Branch(..))
            && instructions(header).nth(MAX_COPIED).is_none()
            && !instructions(header).any(|item| matches!(item, Item::Label(_)))
        {
            let (header, block) = (header.clone(), &mut blocks[index]);
            block.code.items.extend(header.code.items);
            block.needs_frame |= header.needs_frame;
            block.exit = header.exit;
        }
    }
}

/// The blocks in `pending`, and those that they lead to through blocks that are `wanted`.
fn reached_from(
    blocks: &[EmittedBlock],
    mut pending: Vec<usize>,
    wanted: impl Fn(&EmittedBlock) -> bool,
) -> Vec<bool> {
    let mut is_reached = vec![false; blocks.len()];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_reached[index], true) {
            let mut exit = blocks[index].exit;
            pending.extend(exit.targets().iter().filter(|&&to| wanted(&blocks[to])));
        }
    }
    is_reached
}

/// Which blocks run with the frame.
struct Frames {
    is_framed: Vec<bool>,
    has_prologue: Vec<bool>,
}

impl Frames {
    /// With 0 as `max_prologues`, the frame is made on entry.
    fn new(blocks: &[EmittedBlock], order: &[usize], guard: Guard, max_prologues: usize) -> Self {
        // A cycle of calls must pass a check, also where a tail call closes it.
        let needs_frame = |&index: &usize| {
            let must_check = guard != Guard::Never && matches!(blocks[index].exit, Exit::Tail(_));
            blocks[index].needs_frame || must_check
        };
        // A block that ends the program runs as well with a frame as without.
        let cares = |block: &EmittedBlock| !matches!(block.exit, Exit::None);
        let is_framed =
            reached_from(blocks, order.iter().copied().filter(needs_frame).collect(), cares);

        let mut has_prologue = vec![false; blocks.len()];
        let mut leaves_without_frame = false;
        for &index in order.iter().filter(|&&index| !is_framed[index]) {
            let mut exit = blocks[index].exit;
            leaves_without_frame |= matches!(exit, Exit::Return | Exit::Tail(_));
            exit.targets().iter().for_each(|&to| has_prologue[to] = is_framed[to]);
        }
        let prologues = has_prologue.iter().filter(|&&has| has).count();
        if max_prologues > 0 && leaves_without_frame && prologues <= max_prologues {
            return Self { is_framed, has_prologue };
        }
        let has_prologue = (0..blocks.len()).map(|index| index == 0).collect();
        Self { is_framed: vec![true; blocks.len()], has_prologue }
    }
}
