//! Register allocation. Registers never run out, so its aims are few moves and small frames.
//!
//! A block's parameter and an argument for it share a register unless their lives overlap; edges
//! in the deepest loops choose first. A linear scan then gives each group the lowest free register.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::draft::Draft;
use super::layout::loop_depths;
use super::liveness::{Life, lives};
use crate::Register;

/// Puts real registers in the place of virtual ones, and gives one that is left unused.
pub fn allocate(draft: &mut Draft) -> Register {
    let mut groups = Groups { leaders: (0..draft.registers).collect(), lives: lives(draft) };
    for (param, arg) in copies_by_weight(draft) {
        groups.join_if_disjoint(param, arg);
    }
    let (real, spare) = scan(&groups, &draft.blocks[0].params);
    draft.rename(|register| real[groups.leader(register)]);
    spare
}

/// Each parameter with each register that an edge passes to it, the most often passed first.
fn copies_by_weight(draft: &Draft) -> impl Iterator<Item = (Register, Register)> {
    let depths = loop_depths(draft);
    let mut edges: Vec<_> = (draft.blocks.iter().enumerate())
        .flat_map(|(from, block)| block.end.edges().iter().map(move |edge| (from, edge)))
        .collect();
    edges.sort_by_key(|&(from, edge)| {
        Reverse((depths[from].min(depths[edge.block]), edge.block <= from))
    });
    (edges.into_iter())
        .flat_map(|(_, edge)| draft.blocks[edge.block].params.iter().zip(&edge.args))
        .filter_map(|(&param, arg)| Some((param, arg.register()?)))
}

/// Virtual registers that will share a real one, as a union-find forest.
struct Groups {
    leaders: Vec<u32>,
    /// The life of a whole group, at its leader; empty at the other members.
    lives: Vec<Life>,
}

impl Groups {
    /// Joining by size keeps this walk logarithmic.
    fn leader(&self, register: Register) -> usize {
        let mut member = register.index();
        while self.leaders[member] as usize != member {
            member = self.leaders[member] as usize;
        }
        member
    }

    fn join_if_disjoint(&mut self, a: Register, b: Register) {
        let mut pair = [self.leader(a), self.leader(b)];
        pair.sort_by_key(|&leader| self.lives[leader].pieces());
        let [small, large] = pair;
        if small != large && !self.lives[large].overlaps(&self.lives[small]) {
            let life = std::mem::take(&mut self.lives[small]);
            self.lives[large].absorb(life);
            self.leaders[small] = large as u32;
        }
    }
}

/// The real register of each group's leader, and the first register that none has.
fn scan(groups: &Groups, params: &[Register]) -> (Vec<Register>, Register) {
    // Parameters start at the first point, so in this order they get the first registers.
    let mut rank = vec![usize::MAX; groups.lives.len()];
    params.iter().enumerate().for_each(|(index, &param)| rank[groups.leader(param)] = index);
    let mut hulls: Vec<_> = (groups.lives.iter().enumerate())
        .filter_map(|(leader, life)| Some((leader, life.hull()?)))
        .collect();
    hulls.sort_by_key(|(leader, hull)| (hull.start, rank[*leader]));

    let mut real = vec![Register(0); groups.lives.len()];
    let mut busy = BinaryHeap::<Reverse<(u32, Register)>>::new();
    let mut free = BinaryHeap::new();
    for (leader, hull) in hulls {
        while let Some(&Reverse((_, register))) = busy.peek().filter(|it| it.0.0 <= hull.start) {
            busy.pop();
            free.push(Reverse(register));
        }
        real[leader] = free.pop().map_or(Register(busy.len() as u32), |lowest| lowest.0);
        busy.push(Reverse((hull.end, real[leader])));
    }
    (real, Register((busy.len() + free.len()) as u32))
}
