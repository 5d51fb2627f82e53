//! Turns each slot that is only loaded and stored whole into SSA values.
//!
//! The iterated dominance frontier of a slot's stores says where a block parameter may be
//! needed. One is made only when a load turns out to depend on it, so the form is pruned without
//! a liveness analysis, and the cost does not grow with the blocks that a value merely passes.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use uncol_ir::{BinaryOp, Block, Body, Op, Slot, SlotKind, Type, Value};

use super::crowd::spare_crowd;
use crate::analysis::flow::Flow;
use crate::edit::aliases::Aliases;
use crate::edit::slots::slot_of;

/// How one slot is used, by blocks in preorder.
#[derive(Clone, Default)]
struct Accesses {
    /// The value that each block leaves in it.
    stores: Vec<(Block, Value)>,
    /// The loads that no store precedes in their block.
    loads: Vec<(Block, Value)>,
}

pub fn has_candidates(body: &Body) -> bool {
    candidates(body).iter().next().is_some()
}

/// All blocks of `body` must be reachable.
pub fn promote_slots(body: &mut Body, flow: &Flow) {
    let candidates = candidates(body);
    if candidates.is_empty() {
        return;
    }
    let mut aliases = Aliases::with_room(body.values().len());
    let accesses = remove_accesses(body, flow, &candidates, &mut aliases);
    let frontiers = dominance_frontiers(body, flow);
    for (slot, accesses) in accesses.iter().filter(|(_, accesses)| !accesses.loads.is_empty()) {
        let ty = body.slots[slot].ty.widened();
        let mut variable = Variable::new(ty, flow, &frontiers, accesses);
        for &(block, result) in &accesses.loads {
            aliases.set(result, variable.at_start(body, block));
        }
        variable.fill_edges(body);
    }
    aliases.apply(body);
}

/// The slots that are used, and only as the address of whole, plain accesses.
fn candidates(body: &Body) -> EntitySet<Slot> {
    let mut accessed = EntitySet::new();
    if body.slots.is_empty() {
        return accessed;
    }
    let mut exposed = EntitySet::new();
    let mut expose = |value: &Value| exposed.extend(slot_of(body, *value));
    for data in body.blocks.values() {
        for inst in &data.insts {
            if let Op::Load(access, address) | Op::Store(access, address, _) = &inst.op
                && let Some(slot) = slot_of(body, *address)
                && let data = &body.slots[slot]
                && (data.ty, data.count, data.kind) == (access.ty, 1, SlotKind::Plain)
                && (access.offset, access.volatile) == (0, false)
            {
                accessed.insert(slot);
                if let Op::Store(.., value) = &inst.op {
                    expose(value);
                }
            } else {
                inst.op.for_each_operand(&mut expose);
            }
        }
        data.terminator.for_each_operand(&mut expose);
    }
    let mut candidates = EntitySet::new();
    candidates.extend(accessed.iter().filter(|&slot| !exposed.contains(slot)));
    spare_crowd(body, &mut candidates);
    candidates
}

/// Takes out the loads and stores, and settles each load that follows a store in its block.
fn remove_accesses(
    body: &mut Body,
    flow: &Flow,
    candidates: &EntitySet<Slot>,
    aliases: &mut Aliases,
) -> SecondaryMap<Slot, Accesses> {
    let mut accesses = SecondaryMap::<Slot, Accesses>::new();
    for &block in &flow.preorder {
        let mut insts = std::mem::take(&mut body.blocks[block].insts);
        insts.retain_mut(|inst| {
            let (Op::Load(access, address) | Op::Store(access, address, _)) = inst.op else {
                return true;
            };
            let Some(slot) = slot_of(body, address).filter(|&slot| candidates.contains(slot))
            else {
                return true;
            };
            let Accesses { stores, loads } = &mut accesses[slot];
            match (&inst.op, inst.result) {
                (&Op::Store(.., mut value), _) => {
                    if let Some(mask) = mask_of(access.ty) {
                        inst.op = Op::Binary(BinaryOp::And, value, body.int(Type::I32, mask));
                        value = *inst.result.insert(body.new_value(Type::I32));
                    }
                    stores.pop_if(|(home, _)| *home == block);
                    stores.push((block, value));
                    return inst.result.is_some();
                }
                (_, Some(result)) => match stores.last() {
                    Some(&(home, value)) if home == block => aliases.set(result, value),
                    _ => loads.push((block, result)),
                },
                _ => {}
            }
            false
        });
        body.blocks[block].insts = insts;
    }
    accesses
}

/// The bits that a store of `ty` keeps, if it cuts its value.
pub fn mask_of(ty: Type) -> Option<i64> {
    match ty {
        Type::I8 => Some(0xFF),
        Type::I16 => Some(0xFFFF),
        _ => None,
    }
}

type Frontiers = PrimaryMap<Block, SmallVec<[Block; 2]>>;

fn dominance_frontiers(body: &Body, flow: &Flow) -> Frontiers {
    let mut frontiers: Frontiers = body.blocks.keys().map(|_| SmallVec::new()).collect();
    for &join in &flow.preorder {
        let end = flow.dominators.parent(join);
        for &from in flow.predecessors(join) {
            let mut runner = Some(from);
            while let Some(block) = runner
                && runner != end
                && frontiers[block].last() != Some(&join)
            {
                frontiers[block].push(join);
                runner = flow.dominators.parent(block);
            }
        }
    }
    frontiers
}

/// One slot on its way into SSA form.
struct Variable<'a> {
    ty: Type,
    flow: &'a Flow,
    stored: FxHashMap<Block, Value>,
    /// The blocks where different values may meet, each with its parameter once that is made.
    joins: FxHashMap<Block, Option<Value>>,
    /// From each of these preorder numbers on, the nearest dominator that stores or joins.
    nearest: Vec<(u32, Option<Block>)>,
    /// The blocks whose new parameter lacks its arguments.
    unfilled: Vec<Block>,
}

impl<'a> Variable<'a> {
    fn new(ty: Type, flow: &'a Flow, frontiers: &Frontiers, accesses: &Accesses) -> Self {
        // If one store dominates all loads, the slot is dead outside that store's subtree.
        let encloses = |home: Block, block: Block| home != block && flow.dominates(home, block);
        let first = accesses.stores.first().map(|&(block, _)| block);
        let scope = first.filter(|&home| accesses.loads.iter().all(|load| encloses(home, load.0)));

        let stored: FxHashMap<Block, Value> = accesses.stores.iter().copied().collect();
        let mut definers: Vec<Block> = accesses.stores.iter().map(|&(block, _)| block).collect();
        let mut joins = FxHashMap::default();
        let mut next = 0;
        while let Some(&block) = definers.get(next) {
            next += 1;
            for &join in &frontiers[block] {
                let matters = scope.is_none_or(|home| encloses(home, join));
                if matters && joins.insert(join, None).is_none() && !stored.contains_key(&join) {
                    definers.push(join);
                }
            }
        }
        let nearest = nearest_dominators(flow, definers);
        Self { ty, flow, stored, joins, nearest, unfilled: Vec::new() }
    }

    fn at_start(&mut self, body: &mut Body, block: Block) -> Value {
        match (self.joins.get_mut(&block), self.flow.dominators.parent(block)) {
            (Some(param), _) => *param.get_or_insert_with(|| {
                let param = body.new_value(self.ty);
                body.blocks[block].params.push(param);
                self.unfilled.push(block);
                param
            }),
            (None, Some(parent)) => self.at_end(body, parent),
            (None, None) => body.zero(self.ty),
        }
    }

    fn at_end(&mut self, body: &mut Body, block: Block) -> Value {
        let number = self.flow.number(block);
        let after = self.nearest.partition_point(|&(from, _)| from <= number);
        let Some(definer) = self.nearest[after - 1].1 else { return body.zero(self.ty) };
        self.stored.get(&definer).copied().unwrap_or_else(|| self.at_start(body, definer))
    }

    fn fill_edges(&mut self, body: &mut Body) {
        while let Some(join) = self.unfilled.pop() {
            for same in self.flow.predecessors(join).chunk_by(Block::eq) {
                let value = self.at_end(body, same[0]);
                let edges = body.blocks[same[0]].terminator.edges_mut().iter_mut();
                edges.filter(|edge| edge.block == join).for_each(|edge| edge.args.push(value));
            }
        }
    }
}

/// Cuts the preorder into stretches whose blocks have the same nearest dominator in `marked`.
fn nearest_dominators(flow: &Flow, mut marked: Vec<Block>) -> Vec<(u32, Option<Block>)> {
    marked.sort_unstable_by_key(|&block| flow.number(block));
    let mut stretches = vec![(0, None)];
    let mut open: Vec<Block> = Vec::new();
    for next in marked.into_iter().map(Some).chain([None]) {
        let is_over = |outer: &mut Block| next.is_none_or(|next| !flow.dominates(*outer, next));
        while let Some(closed) = open.pop_if(is_over) {
            stretches.push((flow.dominators.subtree(closed).end, open.last().copied()));
        }
        stretches.extend(next.map(|block| (flow.number(block), next)));
        open.extend(next);
    }
    stretches
}
