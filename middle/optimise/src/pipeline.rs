//! The order of the passes.

use cranelift_entity::EntitySet;
use uncol_ir::{Body, Callee, FuncId, Module, Op, Terminator};

use crate::analysis::attention::Attention;
use crate::analysis::effects::Effects;
use crate::analysis::outside::Outside;
use crate::edit::{bodies_mut, with_body};
use crate::passes::entry_checks::move_entry_checks;
use crate::passes::finite::merge_finite_checks;
use crate::passes::globals::remove_idle_globals;
use crate::passes::inline::{Policy, inline_calls, unroll_recursion};
use crate::passes::loops::{has_loops, hoist_invariants, peel_loops, rotate_loops};
use crate::passes::no_return::infer_no_return;
use crate::passes::parameters::remove_parameters;
use crate::passes::prune::prune_functions;
use crate::passes::ranges::Ranges;
use crate::passes::split::split_objects;
use crate::passes::tail_loops::make_tail_loops;
use crate::passes::thread::thread_jumps;
use crate::switches::runs;
use crate::tidy::{Surroundings, tidy_within};
use crate::{CallGraph, prune, tidy};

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
    prune(module, keep);
    infer_no_return(module);
    if level == OptLevel::O0 || module.level.word().is_none() {
        bodies_mut(module).for_each(tidy);
        prune(module, keep);
        return observe("tidy", module);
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
    if runs(module, "globals") {
        remove_idle_globals(module, &program.effects, &mut untidy);
    }
    if runs(module, "parameters") {
        remove_parameters(module, &program.graph, &program.outside, &mut untidy);
    }
    // Now that calls are inlined, more is known of what the rest of them write.
    let returns = |id: &FuncId| !module.functions[*id].attributes.no_return;
    untidy.extend(module.functions.keys().filter(|&id| {
        program.attention.reaches_checks(id) && program.graph.callees(id).iter().any(returns)
    }));
    untidy
        .iter()
        .for_each(|id| with_body(module, id, |module, body| program.tidy(module, id, body)));
    observe("parameters", module);

    program.narrow_top_down(module, &mut ranges);
    observe("ranges", module);

    for id in module.functions.keys().filter(|&id| !program.attention.is_final(id)) {
        with_body(module, id, |module, body| program.reshape_cycles(module, &mut ranges, id, body));
    }
    infer_no_return(module);
    prune(module, keep);
    observe("loops", module);

    if runs(module, "finite") {
        merge_finite_checks(module);
    }
    observe("finite", module);
}

/// What the passes over single functions know of the whole module.
struct Program {
    level: OptLevel,
    graph: CallGraph,
    outside: Outside,
    effects: Effects,
    attention: Attention,
}

impl Program {
    fn new(module: &Module, level: OptLevel, keep: &[&str]) -> Self {
        let (graph, outside) = (CallGraph::new(module), Outside::new(module, keep));
        let effects = Effects::new(module, &graph, &outside);
        let attention = Attention::new(module, &graph, &outside);
        Self { level, graph, outside, effects, attention }
    }

    fn tidy(&self, module: &Module, id: FuncId, body: &mut Body) {
        if !runs(module, "memory") {
            return tidy(body);
        }
        let result = module.functions[id].signature.result;
        tidy_within(body, Surroundings { module, effects: &self.effects, result });
    }

    /// Simplifies each function before its callers, which so see its true size and its result.
    fn inline_bottom_up(&self, module: &mut Module, ranges: &mut Ranges) {
        let mut policy = Policy::new(module, self.level, &self.graph, &self.outside);
        for &id in self.graph.components().iter().flatten() {
            with_body(module, id, |module, body| {
                self.inline(module, &mut policy, id, body);
                if runs(module, "split")
                    && module.level.word().is_some_and(|word| split_objects(body, word))
                {
                    self.tidy(module, id, body);
                }
                // What no caller can gain from waits for the way down.
                let can_wait = self.attention.reaches_checks(id)
                    && module.functions[id].signature.result.is_none()
                    && !policy.may_shrink_to_fit(body);
                if !self.attention.is_final(id) && !can_wait {
                    self.narrow(module, ranges, id, body, false);
                }
            });
            policy.offer(id, &module.functions[id]);
        }
    }

    /// Inlines again as long as that makes indirect calls direct, as for a curried function.
    fn inline(&self, module: &mut Module, policy: &mut Policy, id: FuncId, body: &mut Body) {
        const MAX_ROUNDS: usize = 4;
        for _ in 0..MAX_ROUNDS {
            if runs(module, "inline") {
                inline_calls(module, policy, id, body);
            }
            if runs(module, "tail_loops") {
                make_tail_loops(body, id);
            }
            let before = indirect_calls(body);
            self.tidy(module, id, body);
            if indirect_calls(body) == before {
                break;
            }
        }
    }

    /// Simplifies each function after its callers, for the arguments that they pass. Whatever
    /// calls a function that reaches a check reaches it too, so none of those calls is missed.
    fn narrow_top_down(&self, module: &mut Module, ranges: &mut Ranges) {
        let components = self.graph.components().iter().rev();
        for component in components.filter(|members| self.attention.reaches_checks(members[0])) {
            for &id in component.iter().filter(|_| component.len() > 1) {
                with_body(module, id, |module, body| ranges.survey(module, id, body));
            }
            for &id in component {
                let has_seen_all_calls = self.outside.has_known_callers(&self.graph, id);
                with_body(module, id, |module, body| {
                    self.narrow(module, ranges, id, body, has_seen_all_calls);
                });
            }
        }
    }

    fn narrow(
        &self,
        module: &Module,
        ranges: &mut Ranges,
        id: FuncId,
        body: &mut Body,
        has_seen_all_calls: bool,
    ) {
        if runs(module, "thread") && thread_jumps(body) {
            self.tidy(module, id, body);
        }
        if runs(module, "ranges") && ranges.simplify(module, id, body, has_seen_all_calls) {
            self.tidy(module, id, body);
            if runs(module, "thread") && thread_jumps(body) {
                self.tidy(module, id, body);
            }
        }
    }

    fn reshape_cycles(
        &self,
        module: &mut Module,
        ranges: &mut Ranges,
        id: FuncId,
        body: &mut Body,
    ) {
        // The runtime is in every image, so it is not copied for speed.
        let may_grow = self.level >= OptLevel::O2 && module.functions[id].position.is_some();
        let is_unrolled = may_grow && runs(module, "unroll") && unroll_recursion(module, id, body);
        if is_unrolled {
            self.tidy(module, id, body);
        }
        let has_loops = has_loops(body);
        if has_loops {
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
        // A copy for the first turn, or for an inner call, knows more than its original did.
        if (is_unrolled || has_loops) && self.attention.reaches_checks(id) {
            self.narrow(module, ranges, id, body, self.outside.has_known_callers(&self.graph, id));
        }
    }
}

fn indirect_calls(body: &Body) -> usize {
    let calls = body.insts().filter(|inst| matches!(inst.op, Op::Call(Callee::Indirect(_), _)));
    let ends = body.blocks.values().map(|data| &data.terminator);
    calls.count()
        + ends.filter(|end| matches!(end, Terminator::TailCall(Callee::Indirect(_), _))).count()
}
