//! Code for a block on a machine with few registers: by a rule, or by trying every choice.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::blocks::Block;

/// How to choose the value that must leave its register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Belady,
    LeastRecent,
    Random,
}

impl Rule {
    pub const ALL: [Self; 3] = [Self::Belady, Self::LeastRecent, Self::Random];

    pub fn name(self) -> &'static str {
        ["Belady's rule", "least recently used", "random"][self as usize]
    }
}

/// An instruction of the generated code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Load {
        value: usize,
        register: usize,
    },
    Store {
        value: usize,
        register: usize,
    },
    /// Does the block's next step, with its result, if any, in this register.
    Step(Option<usize>),
}

/// The loads and the stores in some code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub loads: u64,
    pub stores: u64,
}

impl Cost {
    pub fn total(self) -> u64 {
        self.loads + self.stores
    }
}

impl std::ops::AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        *self = Self { loads: self.loads + other.loads, stores: self.stores + other.stores };
    }
}

/// Code that is being generated.
#[derive(Clone)]
struct Draft {
    /// For each register its value, and whether memory lacks that.
    registers: Vec<Option<(usize, bool)>>,
    code: Vec<Event>,
    cost: Cost,
}

/// One need for a register, at the step with this number.
#[derive(Clone, Copy)]
enum Demand {
    Read(usize, usize),
    Finish(usize),
}

fn demands(block: &Block) -> impl Iterator<Item = Demand> {
    block.steps.iter().enumerate().flat_map(|(at, step)| {
        step.reads.iter().map(move |&value| Demand::Read(at, value)).chain([Demand::Finish(at)])
    })
}

impl Draft {
    fn new(registers: usize) -> Self {
        Self { registers: vec![None; registers], code: Vec::new(), cost: Cost::default() }
    }

    /// The registers that could meet `demand`: none if it needs none, and a free one if there is one.
    fn choices(&mut self, block: &Block, demand: Demand) -> Vec<usize> {
        let (from, pinned, is_needed) = match demand {
            Demand::Read(at, value) => (
                at,
                &block.steps[at].reads[..],
                !self.registers.iter().flatten().any(|it| it.0 == value),
            ),
            Demand::Finish(at) => (at + 1, &[][..], block.steps[at].writes.is_some()),
        };
        for register in &mut self.registers {
            register.take_if(|(value, _)| block.next_read(*value, from).is_none());
        }
        let may_leave =
            |&register: &usize| self.registers[register].is_some_and(|it| !pinned.contains(&it.0));
        match self.registers.iter().position(Option::is_none) {
            _ if !is_needed => Vec::new(),
            Some(free) => vec![free],
            None => (0..self.registers.len()).filter(may_leave).collect(),
        }
    }

    fn meet(&mut self, block: &Block, demand: Demand, choice: Option<usize>) {
        if let Some(register) = choice {
            self.save(register);
        }
        match (demand, choice) {
            (Demand::Read(..), None) => {}
            (Demand::Read(_, value), Some(register)) => {
                self.registers[register] = Some((value, false));
                self.code.push(Event::Load { value, register });
                self.cost.loads += 1;
            }
            (Demand::Finish(at), _) => {
                self.code.push(Event::Step(choice));
                if let Some((register, value)) = choice.zip(block.steps[at].writes) {
                    self.registers[register] = Some((value, true));
                    // It must be stored once anyway, and no moment is better than now.
                    if block.steps[at].is_kept {
                        self.save(register);
                    }
                }
            }
        }
    }

    fn save(&mut self, register: usize) {
        if let Some((value, true)) = self.registers[register] {
            self.registers[register] = Some((value, false));
            self.code.push(Event::Store { value, register });
            self.cost.stores += 1;
        }
    }
}

/// The code that `rule` gives with so many `registers`, at least two.
pub fn by_rule(
    block: &Block,
    registers: usize,
    rule: Rule,
    chance: &mut fastrand::Rng,
) -> Vec<Event> {
    let mut draft = Draft::new(registers);
    let mut last_use = vec![0; block.values];
    for (time, demand) in demands(block).enumerate() {
        let (at, used) = match demand {
            Demand::Read(at, value) => (at, Some(value)),
            Demand::Finish(at) => (at + 1, block.steps[at].writes),
        };
        let choices = draft.choices(block, demand).into_iter();
        let held = |register: usize| draft.registers[register];
        let choice = match rule {
            // Of two that are needed equally late, one that memory has already is cheaper to drop.
            Rule::Belady => choices.max_by_key(|&it| {
                held(it).map(|(value, is_new)| (block.next_read(value, at), !is_new))
            }),
            Rule::LeastRecent => {
                choices.min_by_key(|&it| held(it).map(|(value, _)| last_use[value]))
            }
            Rule::Random => chance.choice(choices),
        };
        draft.meet(block, demand, choice);
        used.into_iter().for_each(|value| last_use[value] = time);
    }
    draft.code
}

/// The code with the least `measure` of all that any choices give.
pub fn by_search(block: &Block, registers: usize, measure: fn(Cost) -> u64) -> Vec<Event> {
    let mut drafts = vec![Draft::new(registers)];
    for demand in demands(block) {
        // Of the drafts that hold the same values, only the cheapest can lead to the best.
        let mut best: BTreeMap<BTreeSet<_>, Draft> = BTreeMap::new();
        for mut draft in drafts {
            let choices = draft.choices(block, demand);
            for choice in (0..choices.len().max(1)).map(|index| choices.get(index).copied()) {
                let mut next = draft.clone();
                next.meet(block, demand, choice);
                let held = next.registers.iter().flatten().copied().collect();
                if best.get(&held).is_none_or(|rival| measure(next.cost) < measure(rival.cost)) {
                    best.insert(held, next);
                }
            }
        }
        drafts = best.into_values().collect();
    }
    drafts
        .into_iter()
        .min_by_key(|draft| measure(draft.cost))
        .map_or_else(Vec::new, |draft| draft.code)
}

/// Runs `code` on names in place of numbers, fails unless it does the block's work, and counts.
pub fn replay(block: &Block, registers: usize, code: &[Event]) -> Result<Cost> {
    let mut in_memory = vec![true; block.values];
    block.steps.iter().filter_map(|step| step.writes).for_each(|value| in_memory[value] = false);
    let (mut held, mut steps, mut cost) =
        (vec![None; registers], block.steps.iter(), Cost::default());
    for &event in code {
        let is_right = match event {
            Event::Load { value, register } => {
                (held[register], cost.loads) = (Some(value), cost.loads + 1);
                in_memory[value]
            }
            Event::Store { value, register } => {
                (in_memory[value], cost.stores) = (true, cost.stores + 1);
                held[register] == Some(value)
            }
            Event::Step(result) => steps.next().is_some_and(|step| {
                let has_inputs = step.reads.iter().all(|&value| held.contains(&Some(value)));
                result.into_iter().for_each(|register| held[register] = step.writes);
                has_inputs && result.is_some() == step.writes.is_some()
            }),
        };
        ensure!(is_right, "wrong code at {event:?} for {block:?}");
    }
    let mut kept = block.steps.iter().filter(|step| step.is_kept).filter_map(|step| step.writes);
    ensure!(
        steps.next().is_none() && kept.all(|value| in_memory[value]),
        "unfinished code for {block:?}"
    );
    Ok(cost)
}

#[cfg(test)]
mod tests {
    use super::super::blocks::Step;
    use super::*;

    /// Reads these values in turn.
    fn reading(values: &[usize]) -> Block {
        let steps = values.iter().map(|&it| Step { reads: vec![it], writes: None, is_kept: false });
        Block { steps: steps.collect(), values: 3 }
    }

    #[test]
    fn a_cycle_is_the_worst_case_of_the_least_recently_used() {
        let block = reading(&[0, 1, 2, 0, 1, 2, 0, 1, 2]);
        let loads = |code: Vec<Event>| replay(&block, 2, &code).unwrap().loads;
        let by = |rule| loads(by_rule(&block, 2, rule, &mut fastrand::Rng::with_seed(1)));
        assert_eq!((by(Rule::Belady), by(Rule::LeastRecent)), (6, 8));
        assert_eq!(loads(by_search(&block, 2, Cost::total)), 6);
    }

    #[test]
    fn the_replay_refuses_a_step_without_its_operand() {
        let code = [Event::Load { value: 1, register: 0 }, Event::Step(None)];
        assert!(replay(&reading(&[1]), 2, &code).is_ok());
        assert!(replay(&reading(&[0]), 2, &code).is_err());
    }
}
