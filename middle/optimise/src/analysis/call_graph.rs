//! Which function calls which, and the cycles among them.

use cranelift_entity::SecondaryMap;
use uncol_ir::cfg::table;
use uncol_ir::{Body, Callee, Constant, Contents, Datum, FuncId, HighOp, Module, Op, Terminator};

#[derive(Clone, Debug, Default)]
struct Node {
    callees: Vec<FuncId>,
    call_sites: u32,
    calls_unknown: bool,
    is_address_taken: bool,
    is_handler: bool,
    component: u32,
}

/// The direct calls of a module. Tail calls and traps count as calls.
#[derive(Clone, Debug)]
pub struct CallGraph {
    nodes: SecondaryMap<FuncId, Node>,
    components: Vec<Vec<FuncId>>,
}

impl CallGraph {
    /// The graph of `module`.
    pub fn new(module: &Module) -> Self {
        let nodes = table(module.functions.len());
        let mut graph = Self { nodes, components: Vec::new() };
        for (id, function) in &module.functions {
            function.body.iter().for_each(|body| graph.add_body(id, body));
        }
        for global in module.globals.values() {
            let Contents::Constant(data) = &global.contents else { continue };
            for datum in data {
                if let Datum::Function(id) = datum {
                    graph.nodes[*id].is_address_taken = true;
                }
            }
        }
        graph.find_components(module);
        graph
    }

    /// The functions that `id` calls by name or traps to, each once.
    pub fn callees(&self, id: FuncId) -> &[FuncId] {
        &self.nodes[id].callees
    }

    /// Whether `id` calls a closure or an address, or resumes a task.
    pub fn calls_unknown(&self, id: FuncId) -> bool {
        self.nodes[id].calls_unknown
    }

    /// Whether `id` is used as an address, a closure or a task, so that it has unknown callers.
    pub fn is_address_taken(&self, id: FuncId) -> bool {
        self.nodes[id].is_address_taken
    }

    /// Whether some trap names `id`.
    pub fn is_handler(&self, id: FuncId) -> bool {
        self.nodes[id].is_handler
    }

    /// How many calls and traps name `id`.
    pub fn call_sites(&self, id: FuncId) -> u32 {
        self.nodes[id].call_sites
    }

    /// The strongly connected components, each after all that it calls.
    pub fn components(&self) -> &[Vec<FuncId>] {
        &self.components
    }

    /// The number in [`Self::components`] of the component of `id`.
    pub fn component_of(&self, id: FuncId) -> usize {
        self.nodes[id].component as usize
    }

    /// Whether `id` can reach itself by direct calls.
    pub fn is_recursive(&self, id: FuncId) -> bool {
        self.components[self.component_of(id)].len() > 1
            || self.callees(id).binary_search(&id).is_ok()
    }

    fn add_body(&mut self, id: FuncId, body: &Body) {
        let nodes = &mut self.nodes;
        let mut callees = Vec::new();
        for block in body.blocks.values() {
            for inst in &block.insts {
                match &inst.op {
                    Op::Call(Callee::Direct(callee), _) => callees.push(*callee),
                    Op::Call(..) | Op::High(HighOp::Resume, _) => nodes[id].calls_unknown = true,
                    Op::Check(_, trap) | Op::Checked(.., trap) => {
                        nodes[trap.handler].is_handler = true;
                        callees.push(trap.handler);
                    }
                    Op::High(HighOp::MakeClosure(named) | HighOp::Spawn(named), _) => {
                        nodes[*named].is_address_taken = true;
                    }
                    _ => {}
                }
            }
            callees.extend(block.terminator.function());
            match &block.terminator {
                Terminator::Trap(trap) => nodes[trap.handler].is_handler = true,
                Terminator::TailCall(Callee::Indirect(_) | Callee::Closure(_), _) => {
                    nodes[id].calls_unknown = true;
                }
                _ => {}
            }
        }
        body.for_each_operand(|&value| {
            if let Some(Constant::Function(named)) = body.constant_of(value) {
                nodes[named].is_address_taken = true;
            }
        });
        callees.iter().for_each(|&callee| nodes[callee].call_sites += 1);
        callees.sort_unstable();
        callees.dedup();
        nodes[id].callees = callees;
    }

    /// Tarjan's algorithm, with a stack of its own, as call chains can be long.
    fn find_components(&mut self, module: &Module) {
        const DONE: usize = usize::MAX;
        // For an open function, the lowest place in `open` that it is known to reach.
        let mut lowest = SecondaryMap::<FuncId, Option<usize>>::new();
        let (mut open, mut path) = (Vec::new(), Vec::new());
        // Functions whose address is taken come early, in case calls of them turn out to be direct.
        let mut roots: Vec<FuncId> = module.functions.keys().collect();
        roots.sort_by_key(|&id| !self.is_address_taken(id));
        for root in roots {
            if lowest[root].is_some() {
                continue;
            }
            path.push((root, 0, 0));
            while let Some(&mut (id, place, ref mut visited)) = path.last_mut() {
                if lowest[id].is_none() {
                    lowest[id] = Some(place);
                    open.push(id);
                }
                match self.nodes[id].callees.get(*visited) {
                    Some(&callee) if lowest[callee].is_none() => path.push((callee, open.len(), 0)),
                    Some(&callee) => {
                        lowest[id] = lowest[id].min(lowest[callee]);
                        *visited += 1;
                    }
                    None => {
                        path.pop();
                        if lowest[id] == Some(place) {
                            let members = open.split_off(place);
                            for &member in &members {
                                lowest[member] = Some(DONE);
                                self.nodes[member].component = self.components.len() as u32;
                            }
                            self.components.push(members.into_iter().rev().collect());
                        }
                    }
                }
            }
        }
    }
}
