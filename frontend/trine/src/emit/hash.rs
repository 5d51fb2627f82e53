//! `Machine'Hash`, which lets the bundled catalog take keys of any type.
//!
//! Values that are `=` hash alike, and on every target. A catalog's `dump` holds its hashes, so
//! they must stay the same in every release.

use uncol_ir::{BinaryOp, ConvertOp, HighOp, Type, Value};

use super::Emitter;
use super::helpers::Helper;
use crate::check::tree::{Shape, ShapeData};

/// 2³² divided by the golden ratio.
const MULTIPLIER: i64 = 0x9E37_79B1;

impl Emitter<'_, '_> {
    /// `hash` with `value` mixed into it.
    pub(super) fn hash(&mut self, hash: Value, value: Value, shape: Shape) -> Value {
        match self.data(shape) {
            ShapeData::Int | ShapeData::Bool | ShapeData::Char => self.mix(hash, value),
            ShapeData::Real => {
                let is_proper = self.is_proper(value, shape);
                self.either(is_proper, |it| it.mix_real(hash, value), hash)
            }
            ShapeData::List(_) | ShapeData::Prod(_) | ShapeData::Sum(_) => {
                let helper = self.helper(Helper::Hash(shape));
                self.call_for_value(helper, &[hash, value])
            }
            ShapeData::Pointer(_) => {
                let mix_key = |it: &mut Self| {
                    let key = it.code.high(Type::I32, HighOp::PointerKey, &[value]);
                    it.mix(hash, key)
                };
                let is_proper = self.is_proper(value, shape);
                self.either(is_proper, mix_key, hash)
            }
            _ => hash,
        }
    }

    fn mix(&mut self, hash: Value, int: Value) -> Value {
        let sum = self.code.binary(BinaryOp::Add, hash, int);
        let sum = self.code.binary_with(BinaryOp::Add, sum, 1);
        let product = self.code.binary_with(BinaryOp::Mul, sum, MULTIPLIER);
        let high = self.code.binary_with(BinaryOp::LShr, product, 15);
        self.code.binary(BinaryOp::Xor, product, high)
    }

    fn mix_real(&mut self, hash: Value, real: Value) -> Value {
        // Adding zero makes the two zeros one.
        let zero = self.code.f64(0.0);
        let real = self.code.binary(BinaryOp::FAdd, real, zero);
        let bits = self.code.convert(ConvertOp::Cast, Type::I64, real);
        let high = self.code.binary_with(BinaryOp::LShr, bits, 32);
        [high, bits].into_iter().fold(hash, |hash, half| {
            let half = self.resize(half, Type::I32, false);
            self.mix(hash, half)
        })
    }

    /// The body of the function that hashes a List, a Prod or a Sum.
    pub(super) fn define_hash(&mut self, shape: Shape) {
        let (start, value) = (self.code.param(0), self.code.param(1));
        let is_present = self.code.is_present(value);
        self.return_unless(is_present, |_| Some(start));

        let total = self.code.variable("hash", Type::I32);
        let add = |it: &mut Self, part: Value, shape: Shape| {
            let so_far = it.code.load(total);
            let mixed = it.hash(so_far, part, shape);
            it.code.store(total, mixed);
        };
        let data = self.data(shape);
        let head = match data {
            ShapeData::List(_) => self.code.length(value),
            ShapeData::Sum(_) => self.tag(value),
            _ => self.code.i32(0),
        };
        let mixed = self.mix(start, head);
        self.code.store(total, mixed);
        match data {
            ShapeData::List(part) => {
                self.for_each_element(value, |it, element, _| add(it, element, *part))
            }
            ShapeData::Sum(parts) => self.for_case(head, parts.len(), |it, number| {
                let payload = it.code.payload(value, number as u32);
                add(it, payload, parts[number]);
            }),
            _ => {
                for (number, &part) in (0..).zip(data.parts()) {
                    let field = self.code.field(value, number);
                    add(self, field, part);
                }
            }
        }
        let result = self.code.load(total);
        self.code.ret(Some(result));
    }
}
