//! Removes needless jumps and labels.

use std::collections::{BTreeMap, BTreeSet};

use crate::experiments::machines::code::{Action, Instruction};

pub fn straighten(code: &mut Vec<Instruction>) {
    loop {
        let before = code.len();
        skip_relays(code);
        drop_unreached(code);
        fall_through(code);
        if code.len() == before {
            return;
        }
    }
}

/// Leads a jump to a jump, or to the first of two labels, one step further.
fn skip_relays(code: &mut [Instruction]) {
    let is_relay = |[label, next]: &&[Instruction; 2]| {
        label.action == Action::Label && matches!(next.action, Action::Jump | Action::Label)
    };
    let relays: BTreeMap<i32, i32> = code
        .array_windows()
        .filter(is_relay)
        .map(|[label, next]| (label.literal, next.literal))
        .collect();
    for jump in code.iter_mut().filter(|it| it.action.has_target()) {
        jump.literal = relays.get(&jump.literal).copied().unwrap_or(jump.literal);
    }
}

fn drop_unreached(code: &mut Vec<Instruction>) {
    let targets: BTreeSet<i32> =
        code.iter().filter(|it| it.action.has_target()).map(|it| it.literal).collect();
    let mut is_reached = true;
    code.retain(|it| {
        let stays =
            if it.action == Action::Label { targets.contains(&it.literal) } else { is_reached };
        if stays {
            is_reached = !it.action.is_final();
        }
        stays
    });
}

/// Drops a jump to the next instruction, and turns round a branch that only passes a jump.
fn fall_through(code: &mut Vec<Instruction>) {
    for next in std::mem::take(code) {
        if next.action == Action::Label {
            code.pop_if(|last| last.action == Action::Jump && last.literal == next.literal);
            if let [.., branch, jump] = &mut code[..]
                && let (Action::Branch(test), Action::Jump) = (branch.action, jump.action)
                && branch.literal == next.literal
            {
                (branch.action, branch.literal) = (Action::Branch(test.negated()), jump.literal);
                code.pop();
            }
        }
        code.push(next);
    }
}
