//! What the ranges say of the checked arithmetic that remains. A machine without a flag for
//! overflow can check with fewer instructions where an operand cannot be negative.

use rustc_hash::FxHashMap;
use uncol_ir::{FuncId, Module, Value};

use super::walk::Walk;
use super::{Findings, Ranges};
use crate::CallGraph;
use crate::analysis::attention::Attention;
use crate::analysis::outside::Outside;

/// For each checked operation that can be reached, by its function and result, the least values
/// that its two operands can have. A change anywhere in `module` may make them wrong.
pub fn operand_floors(module: &Module) -> FxHashMap<(FuncId, Value), [i32; 2]> {
    let (graph, outside) = (CallGraph::new(module), Outside::new(module, &[]));
    let attention = Attention::new(module, &graph, &outside);
    let (mut ranges, mut all) = (Ranges::default(), FxHashMap::default());
    for component in graph.components().iter().rev() {
        let members = component.iter().filter(|&&id| attention.reaches_checks(id));
        let bodies = members.filter_map(|&id| Some((id, module.functions[id].body.as_ref()?)));
        for (id, body) in bodies.clone().filter(|_| component.len() > 1) {
            ranges.record([(id, Some(ranges.survey(module, id, body)))]);
        }
        for (id, body) in bodies {
            let params =
                ranges.arguments[id].as_deref().filter(|_| outside.has_known_callers(&graph, id));
            let function = (id, module.functions[id].signature.result);
            let Walk { floors, passed, returned, stored, .. } =
                Walk::settle(body, function, params, &ranges);
            all.extend(floors.into_iter().map(|(result, floors)| ((id, result), floors)));
            ranges.record([(id, Some(Findings { returned, passed, stored }))]);
        }
    }
    all
}
