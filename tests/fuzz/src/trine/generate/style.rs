//! The leanings of one program.
//!
//! A program that uses everything leaves a compiler little to remove. So each leaves out much, and
//! presses on the rest.

use crate::dice::Dice;

pub struct Style {
    /// About how many statements a procedure has.
    pub length: usize,
    pub procedures: usize,
    /// How many groups of types it defines. With none, it is about numbers and Vectors.
    pub type_groups: usize,
    pub boxes: usize,
    pub has_pointers: bool,
    pub has_reals: bool,
    pub has_texts: bool,
    pub has_chance: bool,
    pub has_processes: bool,
    /// It has more variables and parameters than a machine has registers.
    pub is_wide: bool,
    /// The weight of calls among expressions and statements.
    pub calls: usize,
    pub litter: usize,
    pub loops: usize,
    pub swaps: usize,
    pub writes: usize,
    /// The percentage of Int constants that lie at a boundary.
    pub boundary_share: usize,
    pub standard_share: usize,
    /// The percentage of variables that are written when their block ends.
    pub shown_share: usize,
    /// The percentage of statements that test whether they can succeed.
    pub guarded_share: usize,
    /// The percentage of variables that are reached from one named just before.
    pub alias_share: usize,
    /// The percentage of types whose parts are never changed.
    pub frozen_share: usize,
}

impl Style {
    pub fn new(dice: &mut Dice) -> Self {
        let type_groups = dice.pick([0, 0, 1, 1, 2, 2, 3, 4]);
        Self {
            length: dice.pick([3, 5, 7, 10]),
            procedures: dice.pick([0, 2, 2, 3, 3, 4, 6]),
            type_groups,
            boxes: dice.pick([0, 0, 0, 0, 1, 2]),
            has_pointers: dice.percent(40),
            has_reals: dice.percent(if type_groups == 0 { 40 } else { 12 }),
            has_texts: dice.percent(35),
            has_chance: dice.percent(6),
            has_processes: dice.percent(10),
            is_wide: dice.percent(15),
            calls: dice.pick([5, 12, 25]),
            litter: dice.pick([0, 4, 12, 20]),
            loops: dice.pick([3, 8, 14]) + if type_groups == 0 { 8 } else { 0 },
            swaps: dice.pick([0, 4, 12]),
            writes: dice.pick([4, 12, 25]),
            boundary_share: dice.pick([0, 5, if type_groups == 0 { 40 } else { 10 }]),
            standard_share: dice.pick([0, 0, 2, 6]),
            shown_share: dice.pick([50, 75, 100]),
            guarded_share: dice.pick([10, 50, 85]),
            alias_share: dice.pick([20, 50, 75]),
            frozen_share: dice.pick([0, 0, 30, 70]),
        }
    }
}
