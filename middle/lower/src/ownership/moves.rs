//! Decides, for each consumed operand, whether its object can be moved or must be copied.

use std::cell::OnceCell;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};
use uncol_ir::{Block, Body, HighOp, Inst, Op, Position, Terminator, Value, Values};
use uncol_optimise::Loops;

use super::Context;
use super::lifetimes::{Lifetimes, Point};
use super::loans::Loans;
use super::overwrite::is_given_up;
use super::place::Root;
use crate::edit::{operands, substitute, terminator_operands};

/// With more borrowers than this alive at once, a borrower is copied without a look at the others.
const MAX_BORROWERS: usize = 256;

/// What happens to one instruction or terminator.
#[derive(Default)]
struct Plan {
    /// The operands to copy first, by number.
    copies: Vec<usize>,
    /// It is a join or a copy whose first operand's object becomes its result's.
    reuses: bool,
}

/// The plans for one function.
pub(super) struct Moves {
    plans: Vec<(Block, Vec<Plan>)>,
    /// The borrowers that alone prevent a move in a loop, and are cheaper to copy.
    pub obstacles: FxHashSet<Value>,
}

impl Moves {
    pub(super) fn plan(
        context: &Context,
        body: &Body,
        lifetimes: &Lifetimes,
        loans: &Loans,
    ) -> Self {
        let mut planner = Planner {
            context,
            body,
            lifetimes,
            loans,
            loops: OnceCell::new(),
            carried: OnceCell::new(),
            borrowers: Vec::new(),
            uses: FxHashMap::default(),
            obstacles: FxHashSet::default(),
        };
        let plans =
            lifetimes.cfg.order.iter().map(|&block| (block, planner.plan_block(block))).collect();
        Self { plans, obstacles: planner.obstacles }
    }

    pub(super) fn carry_out(self, body: &mut Body) {
        let mut moved = FxHashMap::default();
        for (block, plans) in self.plans {
            carry_out(body, block, plans, &mut moved);
        }
        substitute(body, &moved);
    }
}

struct Planner<'a> {
    context: &'a Context<'a>,
    body: &'a Body,
    lifetimes: &'a Lifetimes,
    loans: &'a Loans,
    loops: OnceCell<Loops>,
    carried: OnceCell<FxHashSet<Value>>,
    /// The borrowers defined so far that may still be needed.
    borrowers: Vec<Value>,
    /// How often the present instruction uses each value, not counting the uses that get a copy.
    uses: FxHashMap<Value, usize>,
    obstacles: FxHashSet<Value>,
}

impl Planner<'_> {
    /// A plan for each instruction of `block`, and last for its terminator.
    fn plan_block(&mut self, block: Block) -> Vec<Plan> {
        let data = &self.body.blocks[block];
        self.borrowers = self.loans.borrowers_entering(self.body, self.lifetimes, block);
        let mut plans = Vec::with_capacity(data.insts.len() + 1);
        for (index, inst) in data.insts.iter().enumerate() {
            plans.push(self.plan_op(&inst.op, Point { block, index }));
            self.borrowers.extend(inst.result.filter(|&result| self.loans.is_borrower(result)));
        }
        let (body, loans, conventions) = (self.body, self.loans, self.context.conventions);
        let consumes = |index: usize| match &data.terminator {
            Terminator::Jump(edge) => loans.is_owner(body.blocks[edge.block].params[index]),
            other => conventions.exit_consumes(other, index),
        };
        let point = Point { block, index: data.insts.len() };
        let copies = self.unmovable(&terminator_operands(&data.terminator), point, consumes);
        plans.push(Plan { copies, reuses: false });
        plans
    }

    fn plan_op(&mut self, op: &Op, point: Point) -> Plan {
        let Context { sharing, conventions, .. } = *self.context;
        let Op::High(kind @ (HighOp::Concat | HighOp::Append | HighOp::Copy), operands) = op else {
            let copies =
                self.unmovable(&operands(op), point, |index| conventions.op_consumes(op, index));
            return Plan { copies, reuses: false };
        };
        let ty = self.body.type_of(operands[0]);
        if !sharing.is_unique(ty) {
            Plan::default()
        } else if *kind != HighOp::Copy && sharing.has_unique_elements(ty) {
            // A join takes over its operands' elements, so both must be its own.
            Plan { copies: self.unmovable(operands, point, |_| true), reuses: true }
        } else {
            Plan {
                copies: Vec::new(),
                reuses: self.unmovable(operands, point, |index| index == 0).is_empty(),
            }
        }
    }

    /// The numbers of the consumed operands that cannot move.
    fn unmovable(
        &mut self,
        operands: &Values,
        point: Point,
        consumes: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let needs_object = |&index: &usize| {
            let value = operands[index];
            self.context.sharing.is_unique(self.body.type_of(value))
                && self.body.constant_of(value).is_none()
                && consumes(index)
        };
        let mut consumed: Vec<usize> = (0..operands.len()).filter(needs_object).collect();
        if !consumed.is_empty() {
            self.borrowers.retain(|&value| self.lifetimes.is_live_at(value, point));
            self.uses = FxHashMap::default();
            operands.iter().for_each(|&value| *self.uses.entry(value).or_default() += 1);
        }
        consumed.retain(|&index| {
            let value = operands[index];
            self.uses.entry(value).and_modify(|uses| *uses -= 1);
            let moves = self.can_move(value, point);
            self.uses.entry(value).and_modify(|uses| *uses += usize::from(moves));
            !moves
        });
        consumed
    }

    fn is_needed(&self, value: Value, point: Point) -> bool {
        self.uses.get(&value).is_some_and(|&uses| uses > 0)
            || self.lifetimes.is_live_after(value, point)
    }

    fn can_move(&mut self, value: Value, point: Point) -> bool {
        let [place] = self.loans.of(value) else { return false };
        if !place.is_exact || self.is_needed(value, point) || self.borrowers.len() > MAX_BORROWERS {
            return false;
        }
        let Context { sharing, aliases, .. } = *self.context;
        let objects = sharing.within(self.body.type_of(value));
        let is_lent_to = |&other: &Value| {
            self.is_needed(other, point)
                && aliases.any_overlap(self.loans.of(other), self.loans.of(value))
                && !objects.is_disjoint(sharing.within(self.body.type_of(other)))
        };
        let obstacles: Vec<Value> = self.borrowers.iter().copied().filter(is_lent_to).collect();
        let is_free = obstacles.iter().all(|&other| self.is_cheaper_to_copy(other, point.block))
            && match place.root {
                Root::Owner(owner) => !self.is_needed(owner, point),
                _ => is_given_up(self.context, self.body, self.lifetimes, self.loans, value, point),
            };
        if is_free {
            self.obstacles.extend(&obstacles);
        }
        is_free && obstacles.is_empty()
    }

    /// Whether `borrower` gets its value before the loop around `block`, or only in some turns.
    fn is_cheaper_to_copy(&self, borrower: Value, block: Block) -> bool {
        let loops = self.loops.get_or_init(|| Loops::of(self.body));
        let Some(header) = loops.around(block) else { return false };
        self.lifetimes.live_in(header).contains(&borrower)
            || self.carried.get_or_init(|| carried_params(self.body)).contains(&borrower)
    }
}

/// The parameters of blocks through which a value can go round a loop unchanged.
fn carried_params(body: &Body) -> FxHashSet<Value> {
    let edges = body.blocks.values().flat_map(|block| block.terminator.edges());
    let passed = edges.flat_map(|edge| edge.args.iter().zip(&body.blocks[edge.block].params));
    let graph = DiGraph::<(), ()>::from_edges(passed.map(|(a, b)| (a.as_u32(), b.as_u32())));
    let cycles = kosaraju_scc(&graph).into_iter().filter(|cycle| cycle.len() > 1);
    cycles.flatten().map(|node| Value::from_u32(node.index() as u32)).collect()
}

fn carry_out(body: &mut Body, block: Block, plans: Vec<Plan>, moved: &mut FxHashMap<Value, Value>) {
    let mut plans = plans.into_iter();
    for (mut inst, plan) in
        std::mem::take(&mut body.blocks[block].insts).into_iter().zip(&mut plans)
    {
        inst.op.for_each_operand_mut(copier(body, block, &plan, inst.position));
        match (&mut inst.op, inst.result) {
            (Op::High(HighOp::Copy, operands), Some(result)) if plan.reuses => {
                moved.insert(result, operands[0]);
                continue;
            }
            (Op::High(kind @ (HighOp::Concat | HighOp::Append), _), _) => {
                *kind = if plan.reuses { HighOp::Append } else { HighOp::Concat };
            }
            _ => {}
        }
        body.blocks[block].insts.push(inst);
    }
    let plan = plans.next().unwrap_or_default();
    let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
    let position = body.blocks[block].end_position;
    terminator.for_each_operand_mut(copier(body, block, &plan, position));
    body.blocks[block].terminator = terminator;
}

/// A visitor of operands that replaces those which `plan` names by copies, appended to `block`.
fn copier(
    body: &mut Body,
    block: Block,
    plan: &Plan,
    position: Option<Position>,
) -> impl FnMut(&mut Value) {
    let mut wanted = plan.copies.iter().peekable();
    let mut numbers = 0..;
    move |operand| {
        let number = numbers.next();
        if wanted.next_if(|&&index| Some(index) == number).is_some() {
            let copy = body.new_value(body.type_of(*operand));
            let op = Op::High(HighOp::Copy, [std::mem::replace(operand, copy)][..].into());
            body.blocks[block].insts.push(Inst { result: Some(copy), op, position });
        }
    }
}
