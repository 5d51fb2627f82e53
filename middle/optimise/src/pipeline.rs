//! The order of the passes.

use cranelift_entity::EntitySet;
use uncol_ir::{Body, Callee, FuncId, Module};

use crate::analysis::attention::Attention;
use crate::analysis::effects::Effects;
use crate::analysis::outside::Outside;
use crate::analysis::waves::waves;
use crate::edit::{bodies, with_bodies, with_body};
use crate::passes::entry_checks::move_entry_checks;
use crate::passes::finite::merge_finite_checks;
use crate::passes::globals::remove_idle_globals;
use crate::passes::inline::{Policy, inline_base_case, inline_calls, unroll_recursion};
use crate::passes::loops::{has_loops, hoist_invariants, peel_loops, rotate_loops, version_loops};
use crate::passes::no_return::infer_no_return;
use crate::passes::parameters::remove_parameters;
use crate::passes::prune::prune_functions;
use crate::passes::ranges::{Contents, Findings, Ranges};
use crate::passes::split::split_objects;
use crate::passes::tail_loops::make_tail_loops;
use crate::passes::thread::thread_jumps;
use crate::switches::runs;
use crate::tidy::{Surroundings, tidy_within};
use crate::{CallGraph, Regions, prune, tidy};

/// How hard to optimise. Levels compare by their effort for speed, so `Os` lies just below `O2`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum OptLevel {
    /// Only tidies, so that the code follows the source.
    O0,
    /// Runs the passes that hardly make the code larger.
    O1,
    /// Also inlines for speed, and copies parts of loops.
    #[default]
    O2,
    /// Makes the code small, where need be at the cost of speed.
    Os,
}

impl Ord for OptLevel {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        let rank =
            |level| [Self::O0, Self::O1, Self::Os].iter().take_while(|&it| it != level).count();
        rank(self).cmp(&rank(other))
    }
}

impl PartialOrd for OptLevel {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// Optimises a module below high IR, and drops what it does not reach.
///
/// The functions and globals named in `keep` stay as they are seen from outside, for code that
/// is added later. `observe` gets the name of each stage, and the module after it.
pub fn optimise(
    module: &mut Module,
    level: OptLevel,
    keep: &[&str],
    observe: &mut dyn FnMut(&str, &Module),
) {
    optimise_knowing(module, level, keep, &Knowledge::default(), observe);
}

/// What the optimiser cannot see in a module.
#[derive(Default)]
pub struct Knowledge {
    /// What lies in its regions.
    pub regions: Regions,
    /// Whether the target has room for loops in two versions, and cheap 64-bit arithmetic.
    pub affords_versions: bool,
}

/// As [`optimise`], with more to go on.
pub fn optimise_knowing(
    module: &mut Module,
    level: OptLevel,
    keep: &[&str],
    knowledge: &Knowledge,
    observe: &mut dyn FnMut(&str, &Module),
) {
    prune(module, keep);
    infer_no_return(module);
    if level == OptLevel::O0 || module.level.word().is_none() {
        with_bodies(module, module.functions.keys(), |_, _, body| tidy(body));
        prune(module, keep);
        return observe("tidy", module);
    }

    if level == OptLevel::Os {
        shrink(module, keep);
    }
    let mut ranges = Ranges::default();
    Program::new(module, level, keep).inline_bottom_up(module, &mut ranges);
    let mut ranges = ranges.renumbered(&prune_functions(module, keep));
    infer_no_return(module);
    if runs(module, "entry_checks") {
        move_entry_checks(module, &CallGraph::new(module), &Outside::new(module, keep));
    }
    observe("inline", module);

    let program = Program::new(module, level, keep);
    let mut untidy = EntitySet::new();
    program.remove_idle(module, &mut untidy);
    // Now that calls are inlined, more is known of what the rest of them write.
    let returns = |id: &FuncId| !module.functions[*id].attributes.no_return;
    untidy.extend(module.functions.keys().filter(|&id| {
        program.attention.reaches_checks(id) && program.graph.callees(id).iter().any(returns)
    }));
    with_bodies(module, untidy.iter(), |module, id, body| program.tidy(module, id, body));
    observe("parameters", module);

    if runs(module, "contents") && runs(module, "ranges") {
        ranges.contents = Contents::new(&knowledge.regions);
    }
    program.narrow_top_down(module, &mut ranges);
    program.complete_contents(module, &mut ranges);
    observe("ranges", module);

    if knowledge.affords_versions && runs(module, "version") {
        program.version_loops(module, &knowledge.regions);
    }
    program.reshape_cycles(module, &mut ranges);
    infer_no_return(module);
    prune(module, keep);
    observe("loops", module);

    if runs(module, "finite") {
        merge_finite_checks(module, level >= OptLevel::O2);
    }
    observe("finite", module);
}

/// Drops the parts of the runtime that this program has no use for. A constant parameter or an idle
/// variable leaves dead code, whose removal can make others constant or idle.
fn shrink(module: &mut Module, keep: &[&str]) {
    const MAX_ROUNDS: usize = 6;
    for _ in 0..MAX_ROUNDS {
        let program = Program::new(module, OptLevel::Os, keep);
        let mut untidy = EntitySet::new();
        program.remove_idle(module, &mut untidy);
        let mut policy = Policy::for_trifles(module, &program.graph, &program.outside);
        for &id in program.graph.components().iter().flatten() {
            with_body(module, id, |module, body| {
                let inlines = runs(module, "inline") && inline_calls(module, &mut policy, id, body);
                if inlines || untidy.contains(id) {
                    untidy.insert(id);
                    program.tidy(module, id, body);
                }
            });
            policy.offer(module, id);
        }
        prune(module, keep);
        if untidy.is_empty() {
            break;
        }
    }
}

/// What the passes over single functions know of the whole module.
struct Program {
    level: OptLevel,
    graph: CallGraph,
    outside: Outside,
    effects: Effects,
    attention: Attention,
    /// The functions of one wave are optimised side by side, each unaware of the others.
    waves: Vec<Vec<FuncId>>,
}

impl Program {
    fn new(module: &Module, level: OptLevel, keep: &[&str]) -> Self {
        let (graph, outside) = (CallGraph::new(module), Outside::new(module, keep));
        let effects = Effects::new(module, &graph, &outside);
        let attention = Attention::new(module, &graph, &outside);
        Self { level, waves: waves(&graph), graph, outside, effects, attention }
    }

    fn tidy(&self, module: &Module, id: FuncId, body: &mut Body) {
        if !runs(module, "memory") {
            return tidy(body);
        }
        let result = module.functions[id].signature.result;
        tidy_within(body, Surroundings { module, effects: &self.effects, result });
    }

    /// Drops idle globals and parameters, and notes the functions that this leaves `untidy`.
    fn remove_idle(&self, module: &mut Module, untidy: &mut EntitySet<FuncId>) {
        if runs(module, "globals") {
            remove_idle_globals(module, &self.effects, untidy);
        }
        if runs(module, "parameters") {
            remove_parameters(module, &self.graph, &self.outside, untidy);
        }
    }

    /// Simplifies each function before its callers, which so see its true size and its result.
    fn inline_bottom_up(&self, module: &mut Module, ranges: &mut Ranges) {
        let mut policy = Policy::new(module, self.level, &self.graph, &self.outside);
        for wave in &self.waves {
            self.inline(module, &mut policy, wave);
            let found = with_bodies(module, wave.iter().copied(), |module, id, body| {
                if runs(module, "split")
                    && module.level.word().is_some_and(|word| split_objects(body, word))
                {
                    self.tidy(module, id, body);
                }
                // What no caller can gain from waits for the way down.
                let can_wait = self.attention.reaches_checks(id)
                    && module.functions[id].signature.result.is_none()
                    && !policy.may_shrink_to_fit(body);
                (!self.attention.is_final(id) && !can_wait)
                    .then(|| self.narrow(module, ranges, id, body, false))?
            });
            ranges.record(found);
            wave.iter().for_each(|&id| policy.offer(module, id));
        }
    }

    /// Inlines again as long as that makes indirect calls direct, as for a curried function.
    fn inline(&self, module: &mut Module, policy: &mut Policy, wave: &[FuncId]) {
        const MAX_ROUNDS: usize = 4;
        let mut pending = wave.to_vec();
        for _ in 0..MAX_ROUNDS {
            for &id in &pending {
                if runs(module, "inline") {
                    with_body(module, id, |module, body| {
                        _ = inline_calls(module, policy, id, body)
                    });
                }
            }
            let gains = with_bodies(module, pending, |module, id, body| {
                if runs(module, "tail_loops") {
                    make_tail_loops(body, id);
                }
                let before = indirect_calls(body);
                self.tidy(module, id, body);
                before > 0 && indirect_calls(body) != before
            });
            pending = gains.into_iter().filter_map(|(id, gains)| gains.then_some(id)).collect();
        }
    }

    /// Simplifies each function after its callers, for the arguments that they pass. Whatever
    /// calls a function that reaches a check reaches it too, so none of those calls is missed.
    fn narrow_top_down(&self, module: &mut Module, ranges: &mut Ranges) {
        let matters = |id: &FuncId| self.attention.reaches_checks(*id);
        let cycles = self.graph.components().iter().filter(|members| members.len() > 1);
        let members = cycles.flatten().copied().filter(matters);
        let found =
            with_bodies(module, members, |module, id, body| Some(ranges.survey(module, id, body)));
        ranges.record(found);
        for wave in self.waves.iter().rev() {
            let found =
                with_bodies(module, wave.iter().copied().filter(matters), |module, id, body| {
                    let has_seen_all_calls = self.outside.has_known_callers(&self.graph, id);
                    self.narrow(module, ranges, id, body, has_seen_all_calls)
                });
            ranges.record(found);
        }
    }

    /// Gathers the stores of the functions that the way down has left out.
    fn complete_contents(&self, module: &mut Module, ranges: &mut Ranges) {
        let rest = module.functions.keys().filter(|&id| !self.attention.reaches_checks(id));
        let found = with_bodies(module, rest, |module, id, body| {
            ranges.contents.wants_stores_of(body).then(|| ranges.survey(module, id, body))
        });
        ranges.record(found);
        ranges.contents.complete();
    }

    fn narrow(
        &self,
        module: &Module,
        ranges: &Ranges,
        id: FuncId,
        body: &mut Body,
        has_seen_all_calls: bool,
    ) -> Option<Findings> {
        if runs(module, "thread") && thread_jumps(body) {
            self.tidy(module, id, body);
        }
        if !runs(module, "ranges") {
            return None;
        }
        let (has_changed, findings) = ranges.simplify(module, id, body, has_seen_all_calls);
        if has_changed {
            self.tidy(module, id, body);
            if runs(module, "thread") && thread_jumps(body) {
                self.tidy(module, id, body);
            }
        }
        Some(findings)
    }

    /// A large program gets versions only in some functions, so that it is not much slower to build.
    fn version_loops(&self, module: &mut Module, regions: &Regions) {
        const MAX_TOTAL_SIZE: usize = 8000;
        let mut total = 0;
        let chosen: Vec<FuncId> = bodies(module)
            .filter(|&(id, body)| {
                self.may_grow(module, id) && !self.attention.is_final(id) && has_loops(body)
            })
            .take_while(|(_, body)| {
                let has_room = total < MAX_TOTAL_SIZE;
                total += body.size();
                has_room
            })
            .map(|(id, _)| id)
            .collect();
        with_bodies(module, chosen, |module, id, body| {
            if module
                .level
                .word()
                .is_some_and(|word| version_loops(body, &self.effects, regions, word))
            {
                self.tidy(module, id, body);
            }
        });
    }

    fn reshape_cycles(&self, module: &mut Module, ranges: &mut Ranges) {
        let is_common = |id: &FuncId| !self.attention.is_final(*id);
        let mut unrolled = EntitySet::new();
        for id in module.functions.keys().filter(is_common) {
            with_body(module, id, |module, body| {
                if !(self.may_grow(module, id) && self.graph.is_recursive(id)) {
                    return;
                }
                if runs(module, "unroll") && unroll_recursion(module, id, body) {
                    unrolled.insert(id);
                }
                if runs(module, "base_case") && inline_base_case(module, id, body) {
                    unrolled.insert(id);
                }
            });
        }
        for wave in &self.waves {
            let common = wave.iter().copied().filter(is_common);
            let found = with_bodies(module, common, |module, id, body| {
                let is_unrolled = unrolled.contains(id);
                if is_unrolled {
                    self.tidy(module, id, body);
                }
                let has_loops = has_loops(body);
                if has_loops {
                    self.reshape_loops(module, id, body);
                }
                // A copy for the first turn, or for an inner call, knows more than its original did.
                let has_seen_all_calls = self.outside.has_known_callers(&self.graph, id);
                ((is_unrolled || has_loops) && self.attention.reaches_checks(id))
                    .then(|| self.narrow(module, ranges, id, body, has_seen_all_calls))?
            });
            ranges.record(found);
        }
    }

    /// The runtime is in every image, so it is not copied for speed.
    fn may_grow(&self, module: &Module, id: FuncId) -> bool {
        self.level >= OptLevel::O2 && module.functions[id].position.is_some()
    }

    fn reshape_loops(&self, module: &Module, id: FuncId, body: &mut Body) {
        // Even what is hoisted takes a register, which small code can ill spare.
        if self.level == OptLevel::Os {
            return;
        }
        let may_grow = self.may_grow(module, id);
        if runs(module, "rotate") && rotate_loops(body, if may_grow { 24 } else { 4 }) {
            self.tidy(module, id, body);
        }
        if runs(module, "hoist") {
            hoist_invariants(body, &self.effects);
        }
        if may_grow && runs(module, "peel") {
            peel_loops(body, &self.effects);
        }
        self.tidy(module, id, body);
    }
}

fn indirect_calls(body: &Body) -> usize {
    body.calls().filter(|call| matches!(call.callee, Callee::Indirect(_))).count()
}
