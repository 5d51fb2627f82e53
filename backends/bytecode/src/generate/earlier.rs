//! The code that the units of a prompt leave behind.
//!
//! Every later unit loads it, so it is kept small: a unit leaves only the functions whose addresses
//! it takes and what those call, and of that only what is not there already, as most of the runtime is.

use rustc_hash::FxHashMap;

use crate::{Field, Function, Instruction, Opcode, Place, Program};

/// How many of the kept functions with a name are tried in the place of a new one.
const MAX_TRIED: usize = 8;

/// The code that a program has before that of the module at hand.
#[derive(Clone, Default)]
pub struct Earlier {
    pub files: Vec<String>,
    pub places: Vec<Place>,
    pub functions: Vec<Function>,
}

/// For each function of a unit, by its number, the kept ones that do the same.
type Twins = FxHashMap<u32, Vec<u32>>;

impl Earlier {
    /// Adds the functions of `program` that are `taken`, under their numbers, and what they need.
    pub fn keep(&mut self, program: &Program, taken: Vec<u32>) {
        let Some(mut last) = taken.iter().max().map(|&number| number as usize) else { return };
        let (first, twins) = (self.functions.len(), self.twins(program));
        let (mut wanted, mut kept) = (taken, FxHashMap::default());
        while let Some(number) = wanted.pop().map(|it| it as usize) {
            if number < first || kept.contains_key(&number) {
                continue;
            }
            let mut function = program.functions[number].clone();
            for call in function.code.iter_mut().filter(|it| it.opcode.has(Field::Function)) {
                call.callee =
                    *twins.get(&call.callee).and_then(|it| it.first()).unwrap_or(&call.callee);
                wanted.push(call.callee);
            }
            kept.insert(number, function);
            last = last.max(number);
        }
        let gap = || Function {
            code: vec![Instruction::new(Opcode::Unreachable)],
            ..Function::default()
        };
        self.functions
            .extend((first..=last).map(|number| kept.remove(&number).unwrap_or_else(gap)));
        (self.files, self.places) = (program.files.clone(), program.places.clone());
    }

    /// Takes all of one name for twins, and then strikes out those that differ, until none does.
    /// So functions that call each other are found too.
    fn twins(&self, program: &Program) -> Twins {
        let mut named: FxHashMap<&str, Vec<u32>> = FxHashMap::default();
        (0..)
            .zip(&self.functions)
            .for_each(|(number, it)| named.entry(&it.name).or_default().push(number));
        let own = (0..).zip(&program.functions).skip(self.functions.len());
        let latest =
            |name: &str| Some(named.get(name)?.iter().rev().take(MAX_TRIED).copied().collect());
        let mut twins: Twins =
            own.filter_map(|(number, it)| Some((number, latest(&it.name)?))).collect();
        loop {
            let assumed = twins.clone();
            for (&number, others) in &mut twins {
                let new = &program.functions[number as usize];
                others.retain(|&other| is_alike(new, &self.functions[other as usize], &assumed));
            }
            if twins == assumed {
                return twins;
            }
        }
    }
}

/// Whether two functions are the same, but for calling `twins`.
fn is_alike(new: &Function, old: &Function, twins: &Twins) -> bool {
    let outline = |it: &Function| {
        (it.place, it.params, it.registers, it.frame_size, it.is_recursive, it.code.len())
    };
    let is_same = |(new, old): (&Instruction, &Instruction)| {
        new == old
            || new.opcode.has(Field::Function)
                && twins.get(&new.callee).is_some_and(|it| it.contains(&old.callee))
                && Instruction { callee: old.callee, ..new.clone() } == *old
    };
    outline(new) == outline(old) && new.code.iter().zip(&old.code).all(is_same)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Adds a unit of functions that each call one of its own. The first has its address taken.
    fn add(earlier: &mut Earlier, unit: &[(&str, u32)]) -> Vec<(String, u32)> {
        let first = earlier.functions.len() as u32;
        let function = |&(name, callee): &(&str, u32)| Function {
            name: name.to_owned(),
            code: vec![Instruction {
                callee: first + callee,
                ..Instruction::new(Opcode::TailCall)
            }],
            ..Function::default()
        };
        let functions =
            earlier.functions.iter().cloned().chain(unit.iter().map(function)).collect();
        earlier.keep(&Program { functions, ..Program::default() }, vec![first]);
        let new = &earlier.functions[first as usize..];
        new.iter().map(|it| (it.name.clone(), it.code[0].callee)).collect()
    }

    #[test]
    fn only_new_code_that_can_be_reached_is_kept() {
        let earlier = &mut Earlier::default();
        assert_eq!(add(earlier, &[("f", 1), ("even", 2), ("odd", 1), ("main", 0)]).len(), 3);
        assert_eq!(add(earlier, &[("g", 2), ("odd", 2), ("even", 1)]), [("g".into(), 1)]);
        // This `even` looks like the first, but its `odd` differs.
        let kept = add(earlier, &[("h", 1), ("even", 2), ("odd", 2)]);
        assert_eq!(kept, [("h".into(), 5), ("even".into(), 6), ("odd".into(), 6)]);
    }
}
