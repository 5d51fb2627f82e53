//! Which parts of memory each function and each loop may write.
//!
//! Memory is sorted into 128 classes, so that a set of them is one integer. The regions share
//! the lower half. The upper half is for *private* globals, whose address is only ever loaded
//! from and stored to, so that no other access can touch them. Sharing a class loses only
//! precision.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;
use uncol_ir::cfg::table;
use uncol_ir::{
    Access, Block, BlockData, Body, Callee, Constant, Contents, Datum, FuncId, Global, HighOp,
    Module, Op, Primitive, Region, Terminator, Value,
};

use super::flow::Flow;
use super::loops::Loops;
use super::outside::Outside;
use crate::CallGraph;
use crate::edit::slots::slot_of;

/// A set of classes.
pub type Classes = u128;

/// The class of the accesses to [`Region::ANY`].
const RAW: Classes = 1;
/// The class of [`Region::FIXED`], which neither raw accesses nor unknown code change.
const FIXED: Classes = 2 << Region::FIXED.0;
const REGIONS: Classes = u64::MAX as Classes & !FIXED;
const GLOBALS: Classes = Classes::MAX << 64;
const EVERYTHING: Classes = REGIONS | GLOBALS;

pub struct Effects {
    private: EntitySet<Global>,
    writes: SecondaryMap<FuncId, Classes>,
    allocators: EntitySet<FuncId>,
    /// An allocation leaves the program's data alone, but changes the collector's.
    allocation: Classes,
}

impl Effects {
    pub fn new(module: &Module, graph: &CallGraph, outside: &Outside) -> Self {
        let private = private_globals(module, outside);
        let mut allocators = EntitySet::new();
        allocators.extend(
            module.functions.keys().filter(|&id| module.functions[id].attributes.allocates),
        );
        let kept = outside.functions.iter().filter(|&id| Some(id) != module.entry);
        let collector = kept.chain(allocators.iter()).collect();
        let writes = table(module.functions.len());
        let mut effects = Self { private, writes, allocators, allocation: RAW };
        effects.allocation |= effects.globals_written_from(module, graph, collector);
        for component in graph.components() {
            let written = component.iter().map(|&id| effects.of_function(module, id));
            let written = written.fold(0, |all, classes| all | classes);
            component.iter().for_each(|&id| effects.writes[id] = written);
        }
        effects
    }

    /// Whether the result of `op`, if it is a `ptr`, is a new object.
    pub fn allocates(&self, op: &Op) -> bool {
        match op {
            Op::Call(Callee::Direct(id), _) => self.allocators.contains(*id),
            _ => matches!(op, Op::High(HighOp::Allocate { .. }, _)),
        }
    }

    pub fn is_private(&self, global: Global) -> bool {
        self.private.contains(global)
    }

    /// The one class that an access belongs to.
    pub fn class(&self, body: &Body, access: Access, address: Value) -> Classes {
        match body.constant_of(address) {
            Some(Constant::Global(global)) if self.is_private(global) => {
                1 << (64 + global.index().wrapping_add((access.offset / 8) as usize) % 64)
            }
            _ if access.region == Region::ANY => RAW,
            _ if access.region == Region::STEADY_LENGTH => RAW << 1,
            _ if access.region.0 <= Region::FIXED.0 => 2 << access.region.0,
            _ => FIXED << (1 + access.region.0 % 59),
        }
    }

    /// The classes that a store in `class` may change.
    pub fn overlapping(class: Classes) -> Classes {
        match class {
            RAW => REGIONS,
            _ if class & REGIONS != 0 => class | RAW,
            _ => class,
        }
    }

    /// The classes that `op` may change.
    pub fn of_op(&self, body: &Body, op: &Op) -> Classes {
        match op {
            Op::Store(access, address, _) => Self::overlapping(self.class(body, *access, *address)),
            Op::Call(callee, _) => self.of_call(*callee),
            Op::High(HighOp::Allocate { .. } | HighOp::Spawn(_), _) => self.allocation,
            Op::High(..) => EVERYTHING,
            _ => 0,
        }
    }

    fn of_call(&self, callee: Callee) -> Classes {
        match callee {
            Callee::Direct(id) => self.writes[id],
            _ => EVERYTHING,
        }
    }

    /// What each loop may change of the memory that exists before it.
    pub fn of_loops(
        &self,
        body: &Body,
        flow: &Flow,
        loops: &Loops,
    ) -> SecondaryMap<Block, Classes> {
        let mut written = table(body.blocks.len());
        for &block in &flow.preorder {
            if let Some(header) = loops.around(block) {
                written[header] |= self.of_block(body, block, &mut FxHashSet::default());
            }
        }
        for &header in &loops.headers {
            if let Some(parent) = loops.parent(header) {
                written[parent] |= written[header];
            }
        }
        written
    }

    /// Leaves out the stores to the addresses in `own`, to which it adds those of new objects.
    fn of_block(&self, body: &Body, block: Block, own: &mut FxHashSet<Value>) -> Classes {
        let mut written = 0;
        for inst in &body.blocks[block].insts {
            match inst.op {
                Op::Store(_, address, _) if own.contains(&address) => continue,
                Op::Offset(base, _) if own.contains(&base) => own.extend(inst.result),
                _ if self.allocates(&inst.op) => own.extend(inst.result),
                _ => {}
            }
            written |= self.of_op(body, &inst.op);
        }
        written
    }

    /// What a caller may find changed when `id` returns.
    fn of_function(&self, module: &Module, id: FuncId) -> Classes {
        use Primitive::{Canvas, Clear, Copy, Read};
        let function = &module.functions[id];
        let body = match (&function.body, Primitive::named(&function.name)) {
            _ if function.attributes.no_return => return 0,
            _ if function.attributes.allocates => return self.allocation,
            (Some(body), _) => body,
            (None, Some(Read | Copy | Clear | Canvas)) => return REGIONS,
            (None, Some(_)) => return 0,
            (None, None) => return EVERYTHING,
        };
        let mut own = FxHashSet::default();
        if !body.slots.is_empty() {
            own.extend(body.values().filter(|&value| slot_of(body, value).is_some()));
        }
        let of_block = |(block, data): (Block, &BlockData)| match data.terminator {
            Terminator::Trap(_) | Terminator::Unreachable => 0,
            Terminator::TailCall(to, _) => self.of_call(to) | self.of_block(body, block, &mut own),
            _ => self.of_block(body, block, &mut own),
        };
        body.blocks.iter().map(of_block).fold(0, |all, classes| all | classes)
    }

    /// The private globals that the functions `pending`, and those that they call, store to.
    fn globals_written_from(
        &self,
        module: &Module,
        graph: &CallGraph,
        mut pending: Vec<FuncId>,
    ) -> Classes {
        let (mut seen, mut written) = (EntitySet::new(), 0);
        while let Some(id) = pending.pop() {
            let function = &module.functions[id];
            let Some(body) = &function.body else { continue };
            if function.attributes.no_return || !seen.insert(id) {
                continue;
            }
            pending.extend(graph.callees(id));
            let stores = body.insts().filter(|inst| matches!(inst.op, Op::Store(..)));
            stores.for_each(|inst| written |= self.of_op(body, &inst.op));
        }
        written & GLOBALS
    }
}

fn private_globals(module: &Module, outside: &Outside) -> EntitySet<Global> {
    let mut exposed = outside.globals.clone();
    for global in module.globals.values() {
        let Contents::Constant(data) = &global.contents else { continue };
        for datum in data {
            if let Datum::Global(id) = datum {
                exposed.insert(*id);
            }
        }
    }
    for body in module.functions.values().filter_map(|function| function.body.as_ref()) {
        let mut expose = |value: &Value| {
            if let Some(Constant::Global(id)) = body.constant_of(*value) {
                exposed.insert(id);
            }
        };
        for data in body.blocks.values() {
            data.insts.iter().for_each(|inst| match &inst.op {
                Op::Load(access, _) if !access.volatile => {}
                Op::Store(access, _, value) if !access.volatile => expose(value),
                op => op.for_each_operand(&mut expose),
            });
            data.terminator.for_each_operand(&mut expose);
        }
    }
    let mut private = EntitySet::new();
    private.extend(module.globals.keys().filter(|&id| !exposed.contains(id)));
    private
}
