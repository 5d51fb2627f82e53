//! Loads and stores, with as much of the address as possible in the instruction.

use smallvec::smallvec;
use uncol_ir::{Access, Type};

use super::{Fact, Pair, Selector, ZERO, is_wide_type};
use crate::codegen::machine::{Kind, Place, Word};
use crate::isa::{Opcode, is_short, split};

impl Selector<'_> {
    pub(super) fn load(&mut self, access: Access, address: Word) -> Pair {
        let op = match access.ty {
            Type::I8 => Opcode::Lbu,
            Type::I16 => Opcode::Lhu,
            _ => Opcode::Lw,
        };
        let mut half = |skip| {
            let (kind, base) = self.access(op, address, access.offset.wrapping_add(skip));
            self.pure(kind, base.as_slice(), !access.volatile)
        };
        [half(0), if is_wide_type(access.ty) { half(4) } else { ZERO }]
    }

    pub(super) fn store(&mut self, access: Access, address: Word, value: Pair) {
        let op = match access.ty {
            Type::I8 => Opcode::Sb,
            Type::I16 => Opcode::Sh,
            _ => Opcode::Sw,
        };
        self.store_word(op, address, access.offset, value[0]);
        if is_wide_type(access.ty) {
            self.store_word(op, address, access.offset.wrapping_add(4), value[1]);
        }
    }

    pub(super) fn store_word(&mut self, op: Opcode, address: Word, offset: i32, value: Word) {
        let (kind, base) = self.access(op, address, offset);
        let operands = match base {
            Some(base) => smallvec![self.input(base), self.input(value)],
            None => smallvec![self.input(value)],
        };
        self.effect(kind, operands);
    }

    /// The instruction for an access at `offset` from `address`, and its base if it needs one.
    fn access(&mut self, op: Opcode, address: Word, offset: i32) -> (Kind, Option<Word>) {
        let (base, offset) = match (address, self.fact(address)) {
            (Word::Address(Place(area, start)), _) => {
                return (Kind::At(op, Place(area, start.wrapping_add(offset))), None);
            }
            (Word::Int(number), _) => (ZERO, number.wrapping_add(offset)),
            (_, Some(Fact::Sum(base, more))) if is_short(offset.wrapping_add(more)) => {
                (Word::Virtual(base), offset.wrapping_add(more))
            }
            _ => (address, offset),
        };
        let low = split(offset).1;
        (Kind::Plain(op, low), Some(self.add(base, Word::Int(offset.wrapping_sub(low)))))
    }
}
