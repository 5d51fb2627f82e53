//! Which variables are busy at the same time, and the merging of those that only copy each other.

use std::collections::{BTreeMap, BTreeSet};

use super::Routine;
use crate::experiments::machines::code::{Action, Instruction, Operand};

type Variables = BTreeSet<u32>;

pub fn variable(operand: &Operand) -> Option<u32> {
    if let Operand::Variable(number) = operand { Some(*number) } else { None }
}

/// Shows `visit` each instruction's index and the variables that are busy after it.
pub fn walk_backward(code: &[Instruction], mut visit: impl FnMut(usize, &Variables)) {
    let mut at_label: BTreeMap<i32, Variables> = BTreeMap::new();
    let mut sweep = |visit: &mut dyn FnMut(usize, &Variables)| {
        let (mut busy, mut has_changed) = (Variables::new(), false);
        for (index, Instruction { action, result, inputs, literal }) in
            code.iter().enumerate().rev()
        {
            if action.is_final() {
                busy.clear();
            }
            if action.has_target() {
                busy.extend(at_label.get(literal).into_iter().flatten());
            }
            visit(index, &busy);
            result.iter().filter_map(variable).for_each(|it| _ = busy.remove(&it));
            busy.extend(inputs.iter().filter_map(variable));
            if *action == Action::Label {
                has_changed |= at_label.insert(*literal, busy.clone()).as_ref() != Some(&busy);
            }
        }
        has_changed
    };
    while sweep(&mut |_, _| {}) {}
    sweep(&mut visit);
}

/// For each variable, those that cannot share its cell or its register.
pub struct Conflicts(Vec<Variables>);

impl Conflicts {
    pub fn new(routine: &Routine) -> Self {
        let mut conflicts = Self(vec![Variables::new(); routine.variables as usize]);
        for parameter in 0..routine.parameters {
            (0..parameter).for_each(|other| conflicts.add(parameter, other));
        }
        walk_backward(&routine.code, |index, busy| {
            let Instruction { action, result, inputs, .. } = &routine.code[index];
            let copied = inputs.first().and_then(variable).filter(|_| *action == Action::Move);
            if let Some(written) = result.as_ref().and_then(variable) {
                let others = busy.iter().filter(|&&it| it != written && Some(it) != copied);
                others.for_each(|&other| conflicts.add(written, other));
            }
        });
        conflicts
    }

    fn add(&mut self, a: u32, b: u32) {
        self.0[a as usize].insert(b);
        self.0[b as usize].insert(a);
    }

    /// The first of `choices` that none of the rivals of `variable` has among `given`.
    pub fn first_free<T: Ord + Copy>(
        &self,
        variable: u32,
        given: &BTreeMap<u32, T>,
        mut choices: impl Iterator<Item = T>,
    ) -> Option<T> {
        let taken: BTreeSet<&T> =
            self.0[variable as usize].iter().filter_map(|it| given.get(it)).collect();
        choices.find(|choice| !taken.contains(choice))
    }
}

/// Drops results that nothing reads, and the moves that leaving SSA form does not really need.
pub fn coalesce(routine: &mut Routine) {
    while drop_unread(&mut routine.code) {}
    let mut conflicts = Conflicts::new(routine);
    let mut merged: Vec<u32> = (0..routine.variables).collect();
    let find = |merged: &[u32], mut it: u32| {
        while merged[it as usize] != it {
            it = merged[it as usize];
        }
        it
    };
    // From the end, since the moves that close a loop run most often.
    for instruction in routine.code.iter().rev().filter(|it| it.action == Action::Move) {
        let ends: Vec<u32> = instruction.operands().filter_map(|it| variable(&it)).collect();
        let [a, b] = ends[..] else { continue };
        let (a, b) = (find(&merged, a), find(&merged, b));
        // The lower number stays, so that a parameter keeps its own.
        let (kept, gone) = (a.min(b), a.max(b));
        if kept != gone && !conflicts.0[kept as usize].contains(&gone) {
            merged[gone as usize] = kept;
            std::mem::take(&mut conflicts.0[gone as usize])
                .into_iter()
                .for_each(|it| conflicts.add(kept, it));
        }
    }
    for operand in routine.code.iter_mut().flat_map(Instruction::operands_mut) {
        *operand = variable(operand).map_or(*operand, |it| Operand::Variable(find(&merged, it)));
    }
    routine.code.retain(|it| it.action != Action::Move || it.result != Some(it.inputs[0]));
}

/// Tells whether it dropped any.
fn drop_unread(code: &mut Vec<Instruction>) -> bool {
    let read: Variables = code.iter().flat_map(|it| &it.inputs).filter_map(variable).collect();
    let before = code.len();
    code.retain(|it| {
        let is_unread = it.result.as_ref().and_then(variable).is_some_and(|it| !read.contains(&it));
        !is_unread || matches!(it.action, Action::Checked(_))
    });
    code.len() < before
}
