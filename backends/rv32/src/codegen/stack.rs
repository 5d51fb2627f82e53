//! Decides which functions check the stack, and how much room the others need below its limit.
//!
//! A function's *depth* is the most stack that a call of it can use without passing a check.
//! After a check, `sp` is at or above the limit, so the reserve below it is the greatest depth
//! of anything that a checked function calls.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use uncol_ir::{FuncId, Function, Module};

use super::emit::{CallKind, Emitted};
use super::{CompileError, Unsupported};

/// A larger frame is checked in any function, which keeps the reserve small.
const MAX_UNCHECKED_FRAME: i32 = 256;

/// The stack that a function of C may use, with all that it calls in C.
const FOREIGN_DEPTH: u64 = 1024;

/// When a function checks the stack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Guard {
    #[default]
    Never,
    /// When it makes its frame, which it does before any call but a fatal one.
    WithFrame,
    /// Before it does anything.
    OnEntry,
}

pub(super) struct Plan {
    pub guards: SecondaryMap<FuncId, Guard>,
    /// The bytes to keep below the limit.
    pub reserve: u32,
    /// The smallest stack that is safe.
    pub least: u32,
}

/// The node of the call graph that calls every function whose address is taken.
fn indirect_node(module: &Module) -> FuncId {
    module.functions.next_key()
}

pub(super) fn plan(
    module: &Module,
    emitted: &PrimaryMap<FuncId, Option<Emitted>>,
) -> Result<Plan, CompileError> {
    let indirect = indirect_node(module);
    let functions = || emitted.iter().filter_map(|(id, function)| Some((id, function.as_ref()?)));
    let mut guards = SecondaryMap::new();
    // For each node, what it calls without a check, and the bytes that it holds meanwhile.
    let mut edges = vec![Vec::new(); indirect.index() + 1];
    let foreign = |function: &Function| if function.symbol.is_some() { FOREIGN_DEPTH } else { 0 };
    let mut depths: Vec<u64> = module.functions.values().map(foreign).chain([0]).collect();
    for (id, function) in functions() {
        let size = function.frame.size;
        let is_checked = module.stack_overflow.is_some()
            && (module.functions[id].attributes.checks_stack || size > MAX_UNCHECKED_FRAME);
        guards[id] = if is_checked { Guard::WithFrame } else { Guard::Never };
        let held = if is_checked { 0 } else { size as u64 };
        depths[id.index()] = held;
        for &(kind, callee) in &function.calls {
            if !is_checked || kind == CallKind::Fatal {
                let held = if kind == CallKind::Tail { 0 } else { held };
                edges[id.index()].push((callee.unwrap_or(indirect).index(), held));
            }
        }
    }
    edges[indirect.index()] = module.address_taken().iter().map(|id| (id.index(), 0)).collect();

    // What lies on a cycle, or leads to one, has no depth unless it checks at once.
    let is_bounded = add_depths(&edges, &mut depths);
    for (id, _) in functions().filter(|(id, _)| !is_bounded[id.index()]) {
        if module.stack_overflow.is_none() {
            let lack = Unsupported("recursion without a handler for stack overflow");
            return Err(lack.in_symbol(&module.functions[id].name));
        }
        (guards[id], depths[id.index()]) = (Guard::OnEntry, 0);
    }
    let targets = edges[indirect.index()].iter().map(|edge| depths[edge.0]);
    depths[indirect.index()] = targets.max().unwrap_or(0);

    let checked = functions().filter(|&(id, _)| guards[id] != Guard::Never);
    let callees = checked.flat_map(|(_, function)| &function.calls);
    let reserve = callees.map(|call| depths[call.1.unwrap_or(indirect).index()]).max().unwrap_or(0);
    let starts = module.entry.into_iter().chain(module.stack_overflow);
    let least = starts.map(|id| depths[id.index()]).fold(reserve, u64::max);
    let [reserve, least] = [reserve, least].map(|bytes| u32::try_from(bytes).unwrap_or(u32::MAX));
    Ok(Plan { guards, reserve, least })
}

/// Raises each node's depth to cover its callees, from the leaves up, and tells which it reached.
fn add_depths(edges: &[Vec<(usize, u64)>], depths: &mut [u64]) -> Vec<bool> {
    let mut callers = vec![Vec::new(); edges.len()];
    for (caller, calls) in edges.iter().enumerate() {
        calls.iter().for_each(|&(callee, held)| callers[callee].push((caller, held)));
    }
    let mut waiting: Vec<usize> = edges.iter().map(Vec::len).collect();
    let mut ready: Vec<usize> = (0..edges.len()).filter(|&node| waiting[node] == 0).collect();
    while let Some(callee) = ready.pop() {
        for &(caller, held) in &callers[callee] {
            depths[caller] = depths[caller].max(held + depths[callee]);
            waiting[caller] -= 1;
            if waiting[caller] == 0 {
                ready.push(caller);
            }
        }
    }
    waiting.into_iter().map(|count| count == 0).collect()
}
