//! Turns moves that happen all at once into moves that happen one after another.

use rustc_hash::FxHashMap;

use crate::{Operand, Register};

/// An assignment to a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    /// The register that is written.
    pub to: Register,
    /// What it gets.
    pub from: Operand,
}

/// Orders `moves`, whose destinations differ, so that none overwrites what a later one reads.
/// A cycle is broken through `spare`, which none of them mentions. Takes linear time.
pub fn sequence_moves(moves: impl IntoIterator<Item = Move>, spare: Register) -> Vec<Move> {
    let moves: Vec<Move> = moves.into_iter().filter(|it| it.from != it.to.into()).collect();
    if moves.len() < 2 {
        return moves;
    }
    let writer_of: FxHashMap<Register, usize> =
        moves.iter().enumerate().map(|(index, it)| (it.to, index)).collect();
    // The move that must wait for this one, because it overwrites this one's source.
    let waiter = |index: usize| writer_of.get(&moves[index].from.register()?).copied();
    let mut awaited = vec![0_u32; moves.len()];
    (0..moves.len()).filter_map(waiter).for_each(|index| awaited[index] += 1);

    let mut sequence = Vec::with_capacity(moves.len());
    let mut done = vec![false; moves.len()];
    for first in 0..moves.len() {
        let mut next = Some(first);
        while let Some(index) = next.filter(|&index| !done[index] && awaited[index] == 0) {
            done[index] = true;
            sequence.push(moves[index]);
            next = waiter(index).inspect(|&waiter| awaited[waiter] -= 1);
        }
    }
    // Only cycles are left.
    for first in 0..moves.len() {
        if done[first] {
            continue;
        }
        let saved = Operand::from(moves[first].to);
        sequence.push(Move { to: spare, from: saved });
        let mut next = Some(first);
        while let Some(index) = next.filter(|&index| !done[index]) {
            done[index] = true;
            let Move { to, from } = moves[index];
            sequence.push(Move { to, from: if from == saved { spare.into() } else { from } });
            next = waiter(index);
        }
    }
    sequence
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_assignment_of_five_registers_acts_at_once() {
        const COUNT: u32 = 5;
        const CHOICES: u32 = COUNT + 1;
        for case in 0..CHOICES.pow(COUNT) {
            let source = |to: u32| match case / CHOICES.pow(to) % CHOICES {
                COUNT => Operand::Constant(99),
                from => Register(from).into(),
            };
            let read = |registers: &[u64], operand| match operand {
                Operand::Register(register) => registers[register.index()],
                Operand::Constant(bits) => bits,
            };
            let mut registers = [10, 11, 12, 13, 14, 0];
            let expected: Vec<u64> = (0..COUNT).map(|to| read(&registers, source(to))).collect();
            let moves = (0..COUNT).map(|to| Move { to: Register(to), from: source(to) });
            for Move { to, from } in sequence_moves(moves, Register(COUNT)) {
                registers[to.index()] = read(&registers, from);
            }
            assert_eq!(registers[..COUNT as usize], expected, "case {case}");
        }
    }
}
