//! An order of the functions in which many can be optimised at once.

use cranelift_entity::{EntitySet, SecondaryMap};
use uncol_ir::FuncId;

use crate::CallGraph;

/// Groups the functions so that each is in a later group than those that it calls, except round a
/// cycle, whose members follow one another. No function calls another of its own group.
pub fn waves(graph: &CallGraph) -> Vec<Vec<FuncId>> {
    let mut waves: Vec<Vec<FuncId>> = Vec::new();
    // The first wave that a caller of each function can be in.
    let mut after = SecondaryMap::<FuncId, usize>::new();
    // An indirect call may turn out to be direct, so its possible targets are awaited too.
    let (mut after_addresses, mut near_unknown) = (0, EntitySet::new());
    for component in graph.components() {
        let is_near = |&id: &FuncId| {
            graph.calls_unknown(id) || graph.callees(id).iter().any(|&it| near_unknown.contains(it))
        };
        let mut wave = 0;
        if component.iter().any(is_near) {
            near_unknown.extend(component.iter().copied());
            wave = after_addresses;
        }
        for &id in component {
            let callees = graph.callees(id).iter().map(|&callee| after[callee]);
            wave = callees.fold(wave, usize::max);
            waves.resize_with(waves.len().max(wave + 1), Vec::new);
            waves[wave].push(id);
            wave += 1;
        }
        component.iter().for_each(|&id| after[id] = wave);
        if component.iter().any(|&id| graph.is_address_taken(id)) {
            after_addresses = after_addresses.max(wave);
        }
    }
    waves
}
