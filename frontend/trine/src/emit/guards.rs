//! `if` and `do`: the choice among the true guards of a group.

use uncol_ir::{BinaryOp, Block, CompareOp, Value};

use super::Emitter;
use super::exclusion::{Exclusion, exclusion};
use super::runtime::Query;
use crate::check::tree::{Expr, Guarded};

type Group = Vec<Guarded<Expr>>;

/// A shortcut gives each body two ways in, which makes the dominance frontiers of a group quadratic
/// in size. So a larger group than this gets none.
const MOST_SHORTCUTS: usize = 32;

impl<'p> Emitter<'_, 'p> {
    pub(super) fn if_statement(&mut self, groups: &'p [Group]) {
        let after = self.code.block(&[]);
        self.guarded_commands(groups, after);
        self.code.jump(after, &[]);
        self.code.switch_to(after);
    }

    pub(super) fn do_statement(&mut self, groups: &'p [Group]) {
        let head = self.code.block(&[]);
        self.code.jump(head, &[]);
        self.code.switch_to(head);
        self.tick(Query::LoopTick);
        self.guarded_commands(groups, head);
    }

    /// Runs the statements of one true guard and goes to `then`. With none, it goes on.
    fn guarded_commands(&mut self, groups: &'p [Group], then: Block) {
        for group in groups {
            let bodies: Vec<Block> = group.iter().map(|_| self.code.block(&[])).collect();
            self.choose(group, &bodies);
            let otherwise = self.code.current_block();
            for (guarded, body) in group.iter().zip(bodies) {
                self.code.switch_to(body);
                self.statements(&guarded.body);
                self.code.jump(then, &[]);
            }
            self.code.switch_to(otherwise);
        }
    }

    /// Goes to the one of `bodies` whose guard is chosen. With no true guard, it goes on.
    fn choose(&mut self, group: &'p Group, bodies: &[Block]) {
        let exclusion = exclusion(group.iter().map(|guarded| &guarded.guard));
        if exclusion == Exclusion::FirstDecides {
            for (guarded, &body) in group.iter().zip(bodies) {
                let next = self.code.block(&[]);
                self.branch_on(&guarded.guard, body, next);
                self.code.switch_to(next);
            }
            return;
        }
        let truths = group.iter().map(|guarded| self.proper(&guarded.guard));
        let Ok(truths) = truths.collect::<Result<Vec<Value>, _>>() else { return };
        match exclusion {
            Exclusion::Unknown if truths.len() > MOST_SHORTCUTS => {
                self.choose_by_count(&truths, bodies);
            }
            Exclusion::Unknown => self.choose_by_chance(&truths, bodies),
            _ => truths.iter().zip(bodies).for_each(|(&truth, &body)| self.leave_if(truth, body)),
        }
    }

    /// Goes to `block` if `condition` holds, and else goes on.
    pub(super) fn leave_if(&mut self, condition: Value, block: Block) {
        let next = self.code.block(&[]);
        self.code.branch(condition, block, next);
        self.code.switch_to(next);
    }

    /// The first true guard is taken at once, unless a later one is true too.
    fn choose_by_chance(&mut self, truths: &[Value], bodies: &[Block]) {
        let mut any_later = vec![None; truths.len()];
        for number in (1..truths.len()).rev() {
            let with_later = |later| self.code.binary(BinaryOp::Or, truths[number], later);
            any_later[number - 1] = Some(any_later[number].map_or(truths[number], with_later));
        }
        let draw = self.code.block(&[]);
        for ((&truth, &body), any_later) in truths.iter().zip(bodies).zip(any_later) {
            let Some(any_later) = any_later else {
                self.leave_if(truth, body);
                continue;
            };
            let (first, next) = (self.code.block(&[]), self.code.block(&[]));
            self.code.branch(truth, first, next);
            self.code.switch_to(first);
            self.code.branch(any_later, draw, body);
            self.code.switch_to(next);
        }
        let otherwise = self.code.current_block();
        self.code.switch_to(draw);
        let count = self.count(truths);
        let drawn = self.ask(Query::Choose, &[count]);
        self.count_down(drawn, truths, bodies);
        self.code.switch_to(otherwise);
    }

    fn choose_by_count(&mut self, truths: &[Value], bodies: &[Block]) {
        let (count, zero) = (self.count(truths), self.code.i32(0));
        let (some, otherwise) = (self.code.block(&[]), self.code.block(&[]));
        let has_some = self.code.compare_with(CompareOp::SGt, count, 0);
        self.code.branch(has_some, some, otherwise);
        self.code.switch_to(some);
        let has_choice = self.code.compare_with(CompareOp::SGt, count, 1);
        let drawn = self.either(has_choice, |it| it.ask(Query::Choose, &[count]), zero);
        self.count_down(drawn, truths, bodies);
        self.code.switch_to(otherwise);
    }

    fn count(&mut self, truths: &[Value]) -> Value {
        let sum = truths.iter().copied().reduce(|sum, it| self.code.binary(BinaryOp::Add, sum, it));
        sum.unwrap_or_else(|| self.code.i32(0))
    }

    /// Goes to the body of the true guard that has `left` true ones before it.
    fn count_down(&mut self, mut left: Value, truths: &[Value], bodies: &[Block]) {
        let Some((&last, others)) = bodies.split_last() else { return };
        for (&truth, &body) in truths.iter().zip(others) {
            left = self.code.binary(BinaryOp::Sub, left, truth);
            let is_chosen = self.code.compare_with(CompareOp::SLt, left, 0);
            self.leave_if(is_chosen, body);
        }
        self.code.jump(last, &[]);
    }
}
