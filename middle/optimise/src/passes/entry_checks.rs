//! Moves the checks with which a recursive function starts to its callers.
//!
//! Its own calls mostly pass values that are known to be good, so range analysis then leaves
//! only the check before the outermost call. Positions are chained as for inlining.

use cranelift_entity::SecondaryMap;
use uncol_ir::{
    Block, Body, Callee, FuncId, Inst, Module, Op, Position, Positions, Terminator, Type, Value,
};

use crate::CallGraph;
use crate::analysis::outside::Outside;
use crate::edit::with_body;

/// The most calls that get a copy of the checks.
const MAX_CALL_SITES: u32 = 8;
/// The most instructions that move.
const MAX_MOVED: usize = 6;

/// Instructions that have left a function, and the body whose values they name.
#[derive(Clone)]
struct Moved {
    insts: Vec<Inst>,
    origin: Body,
}

pub fn move_entry_checks(module: &mut Module, graph: &CallGraph, outside: &Outside) {
    let mut moved = SecondaryMap::<FuncId, Option<Moved>>::new();
    for (id, function) in &mut module.functions {
        let is_suitable = graph.is_recursive(id)
            && outside.has_known_callers(graph, id)
            && graph.call_sites(id) <= MAX_CALL_SITES;
        let can_leave = |body: &&mut Body| is_suitable && body.slots.is_empty();
        let Some(body) = function.body.as_mut().filter(can_leave) else { continue };
        let insts = take_leading_checks(body);
        moved[id] = (!insts.is_empty()).then(|| Moved { insts, origin: body.clone() });
    }
    for id in module.functions.keys() {
        if graph.callees(id).iter().any(|&callee| moved[callee].is_some()) {
            with_body(module, id, |module, body| {
                check_before_calls(body, &moved, &mut module.positions)
            });
        }
    }
}

/// Gives the comparisons and checks at the start of `body`, and makes the checks there hold.
fn take_leading_checks(body: &mut Body) -> Vec<Inst> {
    let holds = body.int(Type::I32, 1);
    let insts = &mut body.blocks[Block::ENTRY].insts;
    let is_test = |inst: &&Inst| matches!(inst.op, Op::Compare(..) | Op::Check(..));
    let mut taken: Vec<Inst> = insts.iter().take(MAX_MOVED).take_while(is_test).cloned().collect();
    while taken.pop_if(|inst| inst.result.is_some()).is_some() {}
    for inst in &mut insts[..taken.len()] {
        if let Op::Check(condition, _) = &mut inst.op {
            *condition = holds;
        }
    }
    taken
}

fn check_before_calls(
    body: &mut Body,
    moved: &SecondaryMap<FuncId, Option<Moved>>,
    positions: &mut Positions,
) {
    for block in body.blocks.keys() {
        let mut data = std::mem::take(&mut body.blocks[block]);
        let mut code = Vec::with_capacity(data.insts.len());
        for inst in data.insts {
            if let Op::Call(Callee::Direct(callee), args) = &inst.op
                && let Some(moved) = &moved[*callee]
            {
                code.extend(moved.copy(body, args, inst.position, positions));
            }
            code.push(inst);
        }
        if let Terminator::TailCall(Callee::Direct(callee), args) = &data.terminator
            && let Some(moved) = &moved[*callee]
        {
            code.extend(moved.copy(body, args, data.end_position, positions));
        }
        data.insts = code;
        body.blocks[block] = data;
    }
}

impl Moved {
    /// The instructions as they stand in `body`, before a call with `args`.
    fn copy(
        &self,
        body: &mut Body,
        args: &[Value],
        call: Option<Position>,
        positions: &mut Positions,
    ) -> Vec<Inst> {
        let mut values = SecondaryMap::<Value, Option<Value>>::new();
        self.origin.params().iter().zip(args).for_each(|(&param, &arg)| values[param] = Some(arg));
        let mut rename = |value: &mut Value| {
            let ty = self.origin.type_of(*value);
            *value = *values[*value].get_or_insert_with(|| match self.origin.constant_of(*value) {
                Some(constant) => body.constant(ty, constant),
                None => body.new_value(ty),
            });
        };
        let mut insts = self.insts.clone();
        for inst in &mut insts {
            inst.op.for_each_operand_mut(&mut rename);
            inst.result.iter_mut().for_each(&mut rename);
            inst.position = positions.inlined(inst.position, call);
        }
        insts
    }
}
