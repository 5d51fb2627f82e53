//! Checks, and arithmetic whose result must lie within ±(2³¹ - 1).

use regalloc2::{Operand, OperandConstraint, OperandKind, OperandPos};
use smallvec::smallvec;
use uncol_ir::{BinaryOp, CheckedOp, FuncId, Trap, Value};

use super::compare::Condition;
use super::{Fact, Selector, ZERO};
use crate::codegen::abi::Arguments;
use crate::codegen::machine::{Fatal, Kind, Operands, Word};
use crate::isa::Opcode;

const LEAST: Word = Word::Int(i32::MIN);

impl Fatal {
    /// Operands that keep the arguments alive, in a register or in the frame.
    pub(super) fn operands(&self, position: OperandPos) -> impl Iterator<Item = Operand> {
        self.args.iter().filter_map(move |&(_, word)| match word {
            Word::Virtual(register) if self.recovered != Some(register) => {
                Some(Operand::new(register, OperandConstraint::Any, OperandKind::Use, position))
            }
            _ => None,
        })
    }
}

impl Selector<'_> {
    pub(super) fn trap(&mut self, trap: &Trap) -> Box<Fatal> {
        self.fatal(trap.handler, Some(Word::Int(self.site.0 as i32)), &trap.args)
    }

    /// A call of `callee`, which never returns, with `first` before the `rest`.
    pub(super) fn fatal(
        &mut self,
        callee: FuncId,
        first: Option<Word>,
        rest: &[Value],
    ) -> Box<Fatal> {
        let mut locations = Arguments::default();
        let mut args = Vec::new();
        args.extend(locations.next(first.iter().len()).zip(first));
        for &value in rest {
            args.extend(locations.next(self.width(value)).zip(self.words(value)));
        }
        self.outgoing = self.outgoing.max(locations.stack);
        Box::new(Fatal { callee, args, recovered: None })
    }

    fn fail_if(&mut self, condition: Condition, fatal: Box<Fatal>) {
        let (op, mut operands) = self.test(condition);
        operands.extend(fatal.operands(OperandPos::Early));
        self.effect(Kind::FailIf(op, fatal), operands);
    }

    pub(super) fn check(&mut self, truth: Word, fatal: Box<Fatal>) {
        if let Some(Fact::Both(first, second)) = self.fact(truth) {
            self.fail_if(first.negated(), fatal.clone());
            self.fail_if(second.negated(), fatal);
        } else if !matches!(truth, Word::Int(number) if number != 0) {
            self.fail_if(self.condition(truth).negated(), fatal);
        }
    }

    /// The operands are known not to lie below their `floors`.
    pub(super) fn checked(
        &mut self,
        op: CheckedOp,
        [a, b]: [Word; 2],
        floors: [i32; 2],
        fatal: Box<Fatal>,
    ) -> Word {
        let [a_floor, b_floor] = floors;
        let only_rises = a_floor.saturating_add(b_floor) > i32::MIN;
        match (op, a, b) {
            (CheckedOp::Add | CheckedOp::Mul, Word::Int(_), Word::Virtual(_)) => {
                self.checked(op, [b, a], [b_floor, a_floor], fatal)
            }
            (CheckedOp::Add, _, Word::Int(number)) => self.checked_step(a, a_floor, number, fatal),
            (CheckedOp::Sub, _, Word::Int(number)) if number != i32::MIN => {
                self.checked_step(a, a_floor, -number, fatal)
            }
            (CheckedOp::Sub, ZERO, _) => {
                self.fail_if(Condition(Opcode::Beq, b, LEAST), fatal);
                self.binary(BinaryOp::Sub, a, b)
            }
            (CheckedOp::Add, ..) if only_rises && (a_floor >= 0 || b_floor >= 0) => {
                let (a, b) = if a_floor >= 0 { (a, b) } else { (b, a) };
                self.checked_sum(Kind::Rising, a, b, fatal)
            }
            (CheckedOp::Add | CheckedOp::Sub, ..) => {
                let op = if op == CheckedOp::Add { Opcode::Add } else { Opcode::Sub };
                self.checked_sum(|fatal| Kind::Checked(op, fatal), a, b, fatal)
            }
            (CheckedOp::Mul, ..) if a_floor >= 0 && b_floor >= 0 => {
                self.natural_product(a, b, fatal)
            }
            (CheckedOp::Mul, ..) => self.checked_product(a, b, fatal),
        }
    }

    /// `a`, which is at least `floor`, plus a constant. That takes one comparison.
    fn checked_step(&mut self, a: Word, floor: i32, step: i32, mut fatal: Box<Fatal>) -> Word {
        if step == 1 || step == -1 && floor > i32::MIN {
            // Only one value fails, so the handler does not need `a` to stay alive.
            let failing = Word::Int(i32::MIN.wrapping_sub(step));
            fatal.args.iter_mut().filter(|arg| arg.1 == a).for_each(|arg| arg.1 = failing);
            let sum = self.add(a, Word::Int(step));
            self.fail_if(Condition(Opcode::Beq, sum, LEAST), fatal);
            sum
        } else if step <= 0 {
            self.fail_if(Condition(Opcode::Bge, Word::Int(i32::MIN.wrapping_sub(step)), a), fatal);
            self.add(a, Word::Int(step))
        } else if self.can_hoist() {
            // Testing first lets the sum take the register of `a`.
            self.fail_if(Condition(Opcode::Blt, Word::Int(i32::MAX - step), a), fatal);
            self.add(a, Word::Int(step))
        } else {
            let sum = self.add(a, Word::Int(step));
            self.fail_if(Condition(Opcode::Blt, sum, a), fatal);
            sum
        }
    }

    fn checked_sum(
        &mut self,
        kind: impl FnOnce(Box<Fatal>) -> Kind,
        a: Word,
        b: Word,
        mut fatal: Box<Fatal>,
    ) -> Word {
        if let Word::Virtual(left) = a
            && a != b
            && fatal.args.iter().any(|arg| arg.1 == a)
        {
            fatal.recovered = Some(left);
        }
        let result = self.new_register();
        // `b` is read again after the result is written.
        let (a, b) = (self.input(a), Operand::reg_use_at_end(self.shared(b)));
        let mut operands: Operands = smallvec![Operand::reg_def(result), a, b];
        operands.extend(fatal.operands(OperandPos::Late));
        self.effect(kind(fatal), operands);
        Word::Virtual(result)
    }

    /// The product of two words that are not negative.
    fn natural_product(&mut self, a: Word, b: Word, fatal: Box<Fatal>) -> Word {
        if let Word::Int(factor @ 1..) = b {
            let too_much = Word::Int((i32::MAX / factor).wrapping_add(1));
            self.fail_if(Condition(Opcode::Bgeu, a, too_much), fatal);
            return self.binary(BinaryOp::Mul, a, b);
        }
        let (high, low) = (self.on_registers(Opcode::Mulh, a, b), self.binary(BinaryOp::Mul, a, b));
        self.fail_if(Condition(Opcode::Bne, high, ZERO), fatal.clone());
        self.fail_if(Condition(Opcode::Blt, low, ZERO), fatal);
        low
    }

    fn checked_product(&mut self, a: Word, b: Word, fatal: Box<Fatal>) -> Word {
        match b {
            ZERO => return ZERO,
            Word::Int(factor) if self.can_hoist() => {
                let most = i32::MAX as u32 / factor.unsigned_abs();
                let shifted = self.add(a, Word::Int(most as i32));
                self.fail_if(Condition(Opcode::Bltu, Word::Int((2 * most) as i32), shifted), fatal);
                return self.binary(BinaryOp::Mul, a, b);
            }
            _ => {}
        }
        let product = self.binary(BinaryOp::Mul, a, b);
        let (found, wanted) = match b {
            Word::Int(factor @ 1..) if factor.count_ones() == 1 => {
                (self.shift(BinaryOp::AShr, product, factor.ilog2() as i32), a)
            }
            _ => (self.on_registers(Opcode::Mulh, a, b), self.shift(BinaryOp::AShr, product, 31)),
        };
        self.fail_if(Condition(Opcode::Bne, found, wanted), fatal.clone());
        self.fail_if(Condition(Opcode::Beq, product, LEAST), fatal);
        product
    }
}
