//! Decides which calls to inline: those that are no larger for it, and at `O2` small functions
//! where they run often. Sizes count instructions and blocks.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use uncol_ir::{Block, Body, Callee, FuncId, Function, Module, Positions, Terminator};

use crate::analysis::flow::Flow;
use crate::analysis::loops::Loops;
use crate::analysis::outside::Outside;
use crate::edit::size;
use crate::{CallGraph, OptLevel};

/// What a call takes beside its arguments. A callee of this size is always inlined.
const CALL_SIZE: usize = 4;
/// The same where size counts most.
const SMALL_CALL_SIZE: usize = 2;
/// The largest function that is inlined into its only caller. A chain of such functions is
/// optimised again at each link, so the time grows with this bound.
const MAX_SOLE_SIZE: usize = 200;
/// The same for code without a position, which would mostly bring its slow paths along.
const MAX_SOLE_RUNTIME_SIZE: usize = 40;
/// The largest function of the program that is inlined where it runs often.
const MAX_HOT_SIZE: usize = 60;
/// The same for code without a position: the runtime, which every image carries.
const MAX_HOT_RUNTIME_SIZE: usize = 14;
/// How much a function may grow by inlining for speed, beyond its own size.
const GROWTH: usize = 400;
/// The most slots, by count, that inlining brings into a frame, which recursion may multiply.
const MAX_SLOTS: u64 = 8;
/// The most calls within one another that inlined code stands for. Its positions list them all, so
/// a chain of tiny functions would otherwise cost the square of its length.
const MAX_DEPTH: usize = 10;

#[derive(Clone, Copy)]
struct Candidate {
    size: usize,
    has_position: bool,
    returns: bool,
}

impl Candidate {
    fn max_hot_size(self) -> usize {
        if self.has_position { MAX_HOT_SIZE } else { MAX_HOT_RUNTIME_SIZE }
    }

    fn max_sole_size(self) -> usize {
        if self.has_position { MAX_SOLE_SIZE } else { MAX_SOLE_RUNTIME_SIZE }
    }
}

pub struct Policy<'a> {
    level: OptLevel,
    /// Whether it inlines only what is no larger than its call.
    is_timid: bool,
    graph: &'a CallGraph,
    outside: &'a Outside,
    /// The functions that may be called over and over.
    hot: EntitySet<FuncId>,
    /// The optimised functions that can be inlined.
    candidates: SecondaryMap<FuncId, Option<Candidate>>,
    /// The functions whose calls inlining may have multiplied.
    copied: EntitySet<FuncId>,
}

/// The function that is being inlined into.
pub struct Caller {
    id: FuncId,
    is_rare: bool,
    /// How often each block runs.
    heat: SecondaryMap<Block, Heat>,
    budget: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Heat {
    /// It ends the program.
    Final,
    /// As often as the function, at most.
    #[default]
    Plain,
    Loop,
}

fn heat(body: &Body) -> SecondaryMap<Block, Heat> {
    let loops = (body.blocks.len() > 1).then(|| Loops::new(&Flow::new(body)));
    let mut heat = SecondaryMap::new();
    for (block, data) in &body.blocks {
        if matches!(data.terminator, Terminator::Trap(_) | Terminator::Unreachable) {
            heat[block] = Heat::Final;
        } else if loops.as_ref().is_some_and(|loops| loops.around(block).is_some()) {
            heat[block] = Heat::Loop;
        }
    }
    heat
}

fn is_deep(body: &Body, positions: &Positions) -> bool {
    let ends = body.blocks.values().map(|data| data.end_position);
    let mut all = body.insts().map(|inst| inst.position).chain(ends).flatten();
    all.any(|position| positions.chain(position).nth(MAX_DEPTH).is_some())
}

fn callees(body: &Body) -> impl Iterator<Item = (Block, FuncId)> {
    body.blocks.iter().flat_map(|(block, data)| {
        data.calls().filter_map(move |call| match call.callee {
            Callee::Direct(id) => Some((block, id)),
            _ => None,
        })
    })
}

impl<'a> Policy<'a> {
    pub fn new(
        module: &Module,
        level: OptLevel,
        graph: &'a CallGraph,
        outside: &'a Outside,
    ) -> Self {
        let mut hot = EntitySet::new();
        for &id in graph.components().iter().rev().flatten() {
            let function = &module.functions[id];
            let is_called_from_afar = outside.functions.contains(id) || graph.is_address_taken(id);
            if function.attributes.no_return || function.attributes.cold {
                hot.remove(id);
            } else if is_called_from_afar || graph.is_recursive(id) {
                hot.insert(id);
            }
            let Some(body) = function.body.as_ref().filter(|_| !graph.callees(id).is_empty())
            else {
                continue;
            };
            let (heat, is_hot) = (heat(body), hot.contains(id));
            let often = callees(body).filter(|&(block, _)| runs_often(heat[block], is_hot));
            hot.extend(often.map(|(_, callee)| callee));
        }
        Self {
            level,
            is_timid: false,
            graph,
            outside,
            hot,
            candidates: SecondaryMap::new(),
            copied: EntitySet::new(),
        }
    }

    /// The policy that inlines only what is no larger than its call.
    pub fn for_trifles(module: &Module, graph: &'a CallGraph, outside: &'a Outside) -> Self {
        Self { is_timid: true, ..Self::new(module, OptLevel::Os, graph, outside) }
    }

    /// Offers the function `id`, now that it is optimised, to its callers.
    pub fn offer(&mut self, module: &Module, id: FuncId) {
        let function = &module.functions[id];
        let Some(body) = &function.body else { return };
        let slots: u64 = body.slots.values().map(|slot| u64::from(slot.count)).sum();
        let returns = !function.attributes.no_return;
        let is_barred = !returns && self.level != OptLevel::Os
            || function.attributes.cold
            || function.attributes.allocates
            || slots > MAX_SLOTS
            || callees(body).any(|(_, callee)| callee == id)
            || is_deep(body, &module.positions);
        let has_position = function.position.is_some();
        self.candidates[id] =
            (!is_barred).then(|| Candidate { size: size(body), has_position, returns });
        // What it still calls was refused once, and may now be copied along with it.
        self.copied.extend(callees(body).map(|(_, callee)| callee));
    }

    /// Whether `body` might be small enough to inline once its checks are gone.
    pub fn may_shrink_to_fit(&self, body: &Body) -> bool {
        size(body) <= 2 * MAX_SOLE_SIZE
    }

    /// Gives none if `body` calls nothing that could be inlined.
    pub(super) fn caller(
        &self,
        functions: &PrimaryMap<FuncId, Function>,
        id: FuncId,
        body: &Body,
    ) -> Option<Caller> {
        callees(body).find(|&(_, callee)| self.candidates[callee].is_some())?;
        let attributes = functions[id].attributes;
        let is_rare = attributes.no_return || attributes.cold;
        Some(Caller { id, is_rare, heat: heat(body), budget: size(body) + GROWTH })
    }

    pub(super) fn accepts(
        &self,
        caller: &mut Caller,
        block: Block,
        id: FuncId,
        args: usize,
    ) -> bool {
        let Some(callee) = self.candidates[id] else { return false };
        let is_small = self.level == OptLevel::Os;
        if callee.size <= if is_small { SMALL_CALL_SIZE + args / 2 } else { CALL_SIZE + args } {
            return true;
        }
        let heat = caller.heat[block];
        let is_sole = self.graph.call_sites(id) == 1
            && self.outside.has_known_callers(self.graph, id)
            && !self.copied.contains(id);
        if is_small {
            // A function that never returns saves no registers, unless it joins one that does.
            let is_burden = !callee.returns && !caller.is_rare
                || callee.size > MAX_HOT_SIZE && self.graph.is_recursive(caller.id);
            return is_sole && callee.size <= MAX_SOLE_SIZE && !is_burden && !self.is_timid;
        }
        // Back ends take a rare function for cold. A large body would also make a recursive
        // caller's frame large, and keep a small caller from being inlined in turn.
        let is_burden = caller.is_rare
            || callee.size > MAX_HOT_SIZE && self.graph.is_recursive(caller.id)
            || callee.size > callee.max_hot_size() && self.graph.call_sites(caller.id) > 1;
        if is_sole && callee.size <= callee.max_sole_size() && (heat == Heat::Loop || !is_burden) {
            return true;
        }
        let is_worthwhile = self.level >= OptLevel::O2
            && runs_often(heat, self.hot.contains(caller.id))
            && callee.size <= callee.max_hot_size().min(caller.budget);
        caller.budget -= if is_worthwhile { callee.size } else { 0 };
        is_worthwhile
    }
}

fn runs_often(heat: Heat, is_in_hot_function: bool) -> bool {
    heat == Heat::Loop || heat == Heat::Plain && is_in_hot_function
}
