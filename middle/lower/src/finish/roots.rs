//! Root slots, through which the collector finds the objects that functions still need.
//!
//! A function that may collect takes a hidden first parameter: the address of the nearest caller's
//! roots. Before a call that may collect, it stores the addresses that it needs afterwards in its
//! frame, after a link to those roots and a count, and passes its own. With nothing to store it
//! passes on what it got. So there is no prologue or epilogue, and objects never move, so nothing
//! is loaded back.

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use uncol_ir::cfg::{Cfg, Dominators};
use uncol_ir::{
    Block, Callee, ConvertOp, FuncId, FunctionBuilder, HighOp, Inst, Module, Op, Region, Slot,
    SlotData, SlotKind, Terminator, Type, Value, WordSize,
};
use uncol_optimise::{CallGraph, Liveness};

use super::allocation::{Class, add_classes, allocate};
use super::root_frame::{RootFrame, Update};
use crate::calls::{Reach, has_op};
use crate::edit::{live_across, prepend, rewrite_block, with_body};
use crate::expand::layout::{BOOKKEEPING, access};
use crate::{LowerError, support};

/// Up to this many stores go on an allocation's slow path. More are done before it, where later
/// code can count on them, so that code size stays linear.
const MAX_SLOW_PATH_STORES: usize = 8;

/// What the collector needs of all functions.
struct Program {
    word: WordSize,
    classes: IndexMap<HighOp, Class>,
    collects: Reach,
    /// The declaration through which the collector asks for the chain of roots.
    question: Option<FuncId>,
}

/// Expands allocations, and adds the root slots and the hidden parameters.
pub(crate) fn place_roots(module: &mut Module, word: WordSize) -> Result<(), LowerError> {
    let classes = add_classes(module, word)?;
    let question = module.function_named(support::FRAME_ROOTS);
    if question.is_none() && module.unit.is_none() {
        return Ok(());
    }
    let graph = CallGraph::new(module);

    // These never return, or return to C, so they get no hidden parameter.
    let exports = module.functions.keys().filter(|&id| module.functions[id].is_exported());
    let outermost: FxHashSet<FuncId> =
        exports.chain(module.entry).chain(module.stack_overflow).collect();
    let starts = |id| graph.is_handler(id) || outermost.contains(&id);
    let allocates =
        |id| Some(id) == question || has_op(module, id, |op| matches!(op, Op::High(..)));
    let mut collects = Reach::new(module, &graph, allocates, starts);
    if collects.is_indirect() {
        // An indirect call treats all its targets alike, and their direct callers must follow.
        let takes_chain = |id| allocates(id) || graph.is_address_taken(id);
        collects = Reach::new(module, &graph, takes_chain, starts);
    }

    let program = Program { word, classes, collects, question };
    for id in module.functions.keys().filter(|&id| program.collects.has(id) || starts(id)) {
        with_body(module, id, |code| Rooter::new(code, &program).run(code));
    }
    Ok(())
}

struct Rooter<'a> {
    program: &'a Program,
    /// The callers' roots.
    chain: Value,
    /// Where an export finds them.
    below_c: Option<uncol_ir::Global>,
    link: Option<Slot>,
    /// The variables in the frame that hold addresses, which are roots all the time.
    variables: Vec<Slot>,
    /// The words in those.
    variable_words: usize,
    /// The slots that hold values across calls.
    slots: Vec<Slot>,
}

impl<'a> Rooter<'a> {
    fn new(code: &mut FunctionBuilder, program: &'a Program) -> Self {
        let is_exported = code.module.functions[code.function()].symbol.is_some();
        let below_c =
            is_exported.then(|| support::global(code.module, support::ROOTS_BELOW_C)).flatten();
        let chain = if program.collects.has(code.function()) || below_c.is_some() {
            code.body.new_value(Type::PTR)
        } else {
            code.null(Type::PTR)
        };
        let variables: Vec<Slot> = code
            .body
            .slots
            .iter()
            .filter_map(|(slot, data)| (data.ty == Type::PTR).then_some(slot))
            .collect();
        let variable_words = variables.iter().map(|&it| code.body.slots[it].count as usize).sum();
        Self { program, chain, below_c, link: None, variables, variable_words, slots: Vec::new() }
    }

    fn run(mut self, code: &mut FunctionBuilder) {
        let body = &code.body;
        let is_root =
            |value: Value| body.type_of(value) == Type::PTR && body.constant_of(value).is_none();
        let cfg = Cfg::new(body);
        let liveness = Liveness::new(body, &cfg, is_root);
        let needs: Vec<_> = (cfg.order.iter())
            .map(|&block| {
                live_across(&body.blocks[block], liveness.live_out(block), is_root, |op| {
                    self.may_collect(op)
                })
            })
            .collect();
        let is_reducible = is_reducible(&cfg);

        let mut frames = SecondaryMap::<Block, Option<RootFrame>>::new();
        for (&block, mut needs) in cfg.order.iter().zip(needs) {
            let mut frame = frames[block].take().unwrap_or_default();
            if cfg.predecessors[block].iter().any(|&from| cfg.rank(from) >= cfg.rank(block)) {
                if is_reducible {
                    frame.enter_loop(liveness.live_in(block));
                } else {
                    frame = RootFrame::default();
                }
            }
            rewrite_block(code, block, |code, inst| {
                let live = if self.may_collect(&inst.op) { needs.pop() } else { None };
                match live {
                    Some(live) => self.collecting(code, inst, &live, &mut frame),
                    None => code.push(inst.result, inst.op),
                }
            });
            let last = code.current_block();
            match &mut code.body.blocks[last].terminator {
                Terminator::TailCall(callee, args) if self.program.collects.through(*callee) => {
                    args.insert(0, self.chain)
                }
                terminator => {
                    terminator.edges().iter().for_each(|edge| match &mut frames[edge.block] {
                        Some(known) => known.meet(&frame),
                        unknown => *unknown = Some(frame.clone()),
                    })
                }
            }
        }
        self.finish(code);
    }

    fn may_collect(&self, op: &Op) -> bool {
        match op {
            Op::Call(callee, _) => self.program.collects.through(*callee),
            other => matches!(other, Op::High(..)),
        }
    }

    /// Appends an instruction that may collect, while `live` is needed afterwards.
    fn collecting(
        &mut self,
        code: &mut FunctionBuilder,
        inst: Inst,
        live: &[Value],
        frame: &mut RootFrame,
    ) {
        let has_roots = !live.is_empty() || !self.variables.is_empty();
        let before = matches!(inst.op, Op::High(..)).then(|| frame.clone());
        let mut updates = if has_roots { frame.hold(live) } else { Vec::new() };
        let roots = if has_roots { self.link_address(code) } else { self.chain };
        match inst.op {
            Op::Call(Callee::Direct(callee), _) if Some(callee) == self.program.question => {
                self.update(code, &updates);
                code.push(inst.result, Op::Convert(ConvertOp::Cast, roots));
            }
            Op::Call(callee, mut args) => {
                self.update(code, &updates);
                args.insert(0, roots);
                code.push(inst.result, Op::Call(callee, args));
            }
            Op::High(kind, _) => {
                let Some((&class, result)) = self.program.classes.get(&kind).zip(inst.result)
                else {
                    return;
                };
                match before.filter(|_| updates.len() <= MAX_SLOW_PATH_STORES) {
                    Some(before) => frame.meet(&before),
                    None => self.update(code, &std::mem::take(&mut updates)),
                }
                allocate(code, class, result, self.program.word, |code, site| {
                    self.update(code, &updates);
                    code.call(class.refill, &[roots, site])
                });
            }
            other => code.push(inst.result, other),
        }
    }

    fn link_address(&mut self, code: &mut FunctionBuilder) -> Value {
        let data =
            || SlotData { count: 2, kind: SlotKind::Link, ..SlotData::new("link", Type::PTR) };
        let link = *self.link.get_or_insert_with(|| code.body.slots.push(data()));
        code.slot_address(link)
    }

    fn update(&mut self, code: &mut FunctionBuilder, updates: &[Update]) {
        let word = self.program.word;
        for &update in updates {
            let (address, offset, value) = match update {
                Update::Link => (self.link_address(code), 0, self.chain),
                Update::Count(count) => {
                    let count = code.int(word.integer(), (self.variable_words + count) as i64);
                    (self.link_address(code), word.bytes() as i32, count)
                }
                Update::Slot(index, value) => {
                    while self.slots.len() <= index {
                        let data =
                            SlotData { kind: SlotKind::Root, ..SlotData::new("root", Type::PTR) };
                        self.slots.push(code.body.slots.push(data));
                    }
                    (
                        code.slot_address(self.slots[index]),
                        0,
                        value.unwrap_or_else(|| code.null(Type::PTR)),
                    )
                }
            };
            code.store_at(access(code.type_of(value), offset, BOOKKEEPING), address, value);
        }
    }

    fn finish(self, code: &mut FunctionBuilder) {
        let id = code.function();
        if self.program.collects.has(id) {
            code.module.functions[id].signature.params.insert(0, Type::PTR);
            code.body.blocks[Block::ENTRY].params.insert(0, self.chain);
        }
        if let Some(global) = self.below_c {
            prepend(code, |code| {
                let address = code.global_address(global);
                let chain =
                    code.load_at(uncol_ir::Access::of(self.program.word.integer()), address);
                code.push(Some(self.chain), Op::Convert(ConvertOp::Cast, chain));
            });
        }
        if self.link.is_some() {
            prepend(code, |code| {
                for &variable in &self.variables {
                    code.body.slots[variable].kind = SlotKind::Root;
                    let (address, null) = (code.slot_address(variable), code.null(Type::PTR));
                    for index in 0..code.body.slots[variable].count {
                        let offset = (index * self.program.word.bytes()) as i32;
                        code.store_at(access(Type::PTR, offset, Region::ANY), address, null);
                    }
                }
            });
        }
    }
}

/// Whether each loop has one entry.
fn is_reducible(cfg: &Cfg) -> bool {
    let dominators = Dominators::new(cfg);
    cfg.order.iter().all(|&block| {
        let mut sources = cfg.predecessors[block].iter();
        sources.all(|&from| cfg.rank(from) < cfg.rank(block) || dominators.dominates(block, from))
    })
}
