//! Code for a stack: expressions are put together again, and written in postfix order.

use std::collections::BTreeSet;

use crate::experiments::machines::code::Operand::{self, Stack, Top};
use crate::experiments::machines::code::{Action, Instruction};

/// Code that leaves on the stack the value that is meant for `result`, if there is one.
struct Tree {
    code: Vec<Instruction>,
    result: Option<Operand>,
}

pub fn translate(code: &[Instruction], temporaries: &BTreeSet<Operand>) -> Vec<Instruction> {
    let mut trees: Vec<Tree> = Vec::new();
    for mut instruction in code.iter().cloned() {
        if let [.., below, above] = &trees[..]
            && instruction.inputs.iter().copied().map(Some).eq([above.result, below.result])
        {
            instruction.try_swap();
        }
        // Only the trees just before can become branches, so no effects change their order.
        let mut branches = Vec::new();
        for index in (0..instruction.inputs.len()).rev() {
            let input = instruction.inputs[index];
            if input.is_immediate() && instruction.is_address(index) {
                continue;
            }
            let branch =
                trees.pop_if(|tree| tree.result == Some(input) && temporaries.contains(&input));
            branches.push(
                branch.map_or_else(|| vec![Instruction::moving(Stack, input)], |tree| tree.code),
            );
            instruction.inputs[index] = Stack;
        }
        let mut code: Vec<Instruction> = branches.into_iter().rev().flatten().collect();
        let result = instruction.result.as_mut().map(|it| std::mem::replace(it, Stack));
        code.extend(Some(instruction).filter(|it| it.action != Action::Move));
        trees.push(Tree { code, result });
    }
    let finish = |tree: Tree| {
        tree.code.into_iter().chain(tree.result.map(|it| Instruction::moving(it, Stack)))
    };
    trees.into_iter().flat_map(finish).collect()
}

/// Stores without popping where the same value would be pushed at once.
pub fn keep_what_is_needed_next(mut code: Vec<Instruction>) -> Vec<Instruction> {
    code.dedup_by(|push, pop| {
        let cell =
            pop.result.filter(|&it| it.is_in_memory() && *pop == Instruction::moving(it, Stack));
        let is_pushed_again = cell.is_some_and(|it| *push == Instruction::moving(Stack, it));
        if is_pushed_again {
            pop.inputs[0] = Top;
        }
        is_pushed_again
    });
    code
}
