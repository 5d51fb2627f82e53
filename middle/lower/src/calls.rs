//! Who calls whom, and facts that spread along calls.

use cranelift_entity::{EntitySet, SecondaryMap};
use uncol_ir::{Body, Call, Callee, Constant, Contents, Datum, FuncId, Global, Module, Op};
use uncol_optimise::CallGraph;

/// The functions that have a body.
pub(crate) fn bodies(module: &Module) -> impl Iterator<Item = (FuncId, &Body)> {
    module.functions.iter().filter_map(|(id, function)| Some((id, function.body.as_ref()?)))
}

/// The functions whose addresses `body` takes, itself or through the constant data not yet `seen`.
fn addresses_in(module: &Module, body: &Body, seen: &mut EntitySet<Global>) -> Vec<FuncId> {
    let (mut functions, mut globals) = (Vec::new(), Vec::new());
    body.for_each_operand(|&operand| match body.constant_of(operand) {
        Some(Constant::Function(function)) => functions.push(function),
        Some(Constant::Global(global)) => globals.push(global),
        _ => {}
    });
    while let Some(global) = globals.pop() {
        let Contents::Constant(data) = &module.globals[global].contents else { continue };
        if seen.insert(global) {
            data.iter().for_each(|datum| match *datum {
                Datum::Function(function) => functions.push(function),
                Datum::Global(global) => globals.push(global),
                Datum::Scalars(..) | Datum::Zeros(_) => {}
            });
        }
    }
    functions
}

/// The functions that `body` calls, traps to or takes the address of. It looks at constant data
/// only once for each set of the globals `seen`.
pub(crate) fn functions_named_in(
    module: &Module,
    body: &Body,
    seen: &mut EntitySet<Global>,
) -> Vec<FuncId> {
    let mut functions = addresses_in(module, body, seen);
    functions.extend(body.insts().filter_map(|inst| inst.op.function()));
    functions.extend(body.blocks.values().filter_map(|block| block.terminator.function()));
    functions
}

/// Calls `update` on callees before callers, and around cycles until it reports no change.
pub(crate) fn settle_bottom_up(graph: &CallGraph, mut update: impl FnMut(FuncId) -> bool) {
    graph.components().iter().for_each(|component| settle(graph, component, &mut update));
}

/// Calls `update` on callers before callees, and around cycles until it reports no change.
pub(crate) fn settle_top_down(graph: &CallGraph, mut update: impl FnMut(FuncId) -> bool) {
    graph.components().iter().rev().for_each(|component| settle(graph, component, &mut update));
}

fn settle(graph: &CallGraph, component: &[FuncId], update: &mut impl FnMut(FuncId) -> bool) {
    while component.iter().filter(|&&id| update(id)).count() > 0 && graph.is_recursive(component[0])
    {
    }
}

/// The functions that can come, by calls, to code with some property.
pub(crate) struct Reach {
    functions: EntitySet<FuncId>,
    /// Whether an indirect call can.
    indirectly: bool,
}

impl Reach {
    /// Spreads from the functions that `starts` selects to their callers, except to those for which
    /// `stops` holds. Traps are not calls.
    pub(crate) fn new(
        module: &Module,
        graph: &CallGraph,
        starts: impl Fn(FuncId) -> bool,
        stops: impl Fn(FuncId) -> bool,
    ) -> Self {
        let mut callers = SecondaryMap::<FuncId, Vec<FuncId>>::new();
        let mut indirect_callers = Vec::new();
        for (caller, body) in bodies(module) {
            for Call { callee, .. } in body.calls() {
                match callee {
                    Callee::Direct(callee) => callers[callee].push(caller),
                    _ => indirect_callers.push(caller),
                }
            }
        }
        // In a unit, an indirect call may lead to any code of another.
        let mut reach = Self { functions: EntitySet::new(), indirectly: module.unit.is_some() };
        let mut pending: Vec<FuncId> = module.functions.keys().filter(|&id| starts(id)).collect();
        if reach.indirectly {
            pending.append(&mut indirect_callers);
        }
        while let Some(id) = pending.pop() {
            if !stops(id) && reach.functions.insert(id) {
                pending.append(&mut callers[id]);
                if graph.is_address_taken(id) {
                    reach.indirectly = true;
                    pending.append(&mut indirect_callers);
                }
            }
        }
        reach
    }

    /// Whether an indirect call can come there.
    pub(crate) fn is_indirect(&self) -> bool {
        self.indirectly
    }

    /// Whether `function` can come there.
    pub(crate) fn has(&self, function: FuncId) -> bool {
        self.functions.contains(function)
    }

    /// Whether a call of `callee` can come there.
    pub(crate) fn through(&self, callee: Callee) -> bool {
        match callee {
            Callee::Direct(function) => self.has(function),
            _ => self.indirectly,
        }
    }
}

/// Whether `function` has an instruction for which `test` holds.
pub(crate) fn has_op(module: &Module, function: FuncId, test: impl Fn(&Op) -> bool) -> bool {
    module.functions[function].body.iter().flat_map(Body::insts).any(|inst| test(&inst.op))
}
