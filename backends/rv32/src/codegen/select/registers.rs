//! Appends machine instructions, and brings words into registers.

use regalloc2::{Operand, RegClass, VReg};
use smallvec::smallvec;

use super::Selector;
use crate::codegen::abi::{LEAST_INT, physical};
use crate::codegen::machine::{Kind, MachineInst, Operands, Word};
use crate::isa::{Opcode, Reg};

/// The allocator spills a constant instead of making it anew, so only a few are kept alive.
const MAX_HOISTED: usize = 10;
const MAX_RECENT: usize = 3;

impl Selector<'_> {
    pub(super) fn new_register(&mut self) -> VReg {
        self.facts.push(None);
        VReg::new(self.facts.len() - 1, RegClass::Int)
    }

    /// Appends an instruction that must run.
    pub(super) fn effect(&mut self, kind: Kind, operands: Operands) {
        let inst = MachineInst { kind, operands, is_pure: false, site: self.site };
        self.blocks[self.current].insts.push(inst);
    }

    /// Appends an instruction that only computes a word from `inputs`.
    pub(super) fn pure(&mut self, kind: Kind, inputs: &[Word], is_removable: bool) -> Word {
        let result = self.new_register();
        let mut operands: Operands = smallvec![Operand::reg_def(result)];
        operands.extend(inputs.iter().map(|&word| self.input(word)));
        let inst = MachineInst { kind, operands, is_pure: is_removable, site: self.site };
        self.blocks[self.current].insts.push(inst);
        Word::Virtual(result)
    }

    /// An operation on two registers.
    pub(super) fn on_registers(&mut self, op: Opcode, a: Word, b: Word) -> Word {
        self.pure(Kind::Plain(op, 0), &[a, b], true)
    }

    /// An operation on a register and a number that fits the instruction.
    pub(super) fn on_immediate(&mut self, op: Opcode, a: Word, imm: i32) -> Word {
        self.pure(Kind::Plain(op, imm), &[a], true)
    }

    /// An operand that reads `word` from any register.
    pub(super) fn input(&mut self, word: Word) -> Operand {
        match word {
            Word::Int(0) => Operand::fixed_nonallocatable(physical(Reg::ZERO)),
            Word::Int(i32::MIN) => Operand::fixed_nonallocatable(physical(LEAST_INT)),
            _ => Operand::reg_use(self.shared(word)),
        }
    }

    /// Whether a constant needed here would be computed outside the loop.
    pub(super) fn can_hoist(&self) -> bool {
        let header = self.loops.hoisting_loop[self.source].filter(|_| !self.options.is_small);
        header.is_some_and(|header| {
            self.hoisted.get(&header).is_none_or(|kept| kept.len() < MAX_HOISTED)
        })
    }

    /// A register with `word`, which other instructions may read too.
    pub(super) fn shared(&mut self, word: Word) -> VReg {
        if let Word::Virtual(register) = word {
            return register;
        }
        let header = self.loops.hoisting_loop[self.source];
        let hoisted = header.and_then(|header| self.hoisted.get(&header)).into_iter().flatten();
        if let Some(known) = hoisted.chain(&self.recent).find(|known| known.0 == word) {
            return known.1;
        }
        let register = self.private(word);
        if let Some(header) = header
            && self.can_hoist()
            && let Some(before) = self.entered_from[header]
            && let Some(inst) = self.blocks[self.current].insts.pop()
        {
            let insts = &mut self.blocks[before].insts;
            insts.insert(insts.len() - 1, inst);
            self.hoisted.entry(header).or_default().push((word, register));
        } else {
            self.recent.insert(0, (word, register));
            self.recent.truncate(MAX_RECENT);
        }
        register
    }

    /// A register with `word`. A constant is made anew, so that it lands where it is wanted.
    pub(super) fn private(&mut self, word: Word) -> VReg {
        let kind = match word {
            Word::Virtual(register) => return register,
            Word::Int(number) => Kind::Number(number),
            Word::Address(place) => Kind::At(Opcode::Addi, place),
        };
        let made = self.pure(kind, &[], true);
        self.private(made)
    }
}
