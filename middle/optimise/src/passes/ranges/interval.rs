//! Intervals of integers, and what the operators make of them.
//!
//! A value is read with its sign. An address counts as 0 if it is null, and else as 1.
//! A double counts as 0 if it is a NaN, as 1 if it is infinite, and else as 2.

use uncol_ir::{BinaryOp, Type};

/// The integers from `low` to `high`. The bounds are wide enough for any exact product.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const BOOLEAN: Self = Self::new(0, 1);
    /// What checked arithmetic can give.
    pub const CHECKED: Self = Self::new(-(i32::MAX as i128), i32::MAX as i128);
    pub const LENGTH: Self = Self::new(0, i32::MAX as i128);

    pub const NUMBER: Self = Self::new(1, 2);
    pub const FINITE: Self = Self::new(2, 2);

    pub const fn new(low: i128, high: i128) -> Self {
        Self { low, high }
    }

    pub fn exactly(number: impl Into<i128>) -> Self {
        let number = number.into();
        Self::new(number, number)
    }

    /// All values of a variable of type `ty`.
    pub fn of(ty: Type) -> Self {
        match ty {
            Type::I8 => Self::new(0, u8::MAX.into()),
            Type::I16 => Self::new(0, u16::MAX.into()),
            Type::I32 => Self::new(i32::MIN.into(), i32::MAX.into()),
            Type::PTR => Self::BOOLEAN,
            Type::F64 => Self::new(0, 2),
            _ => Self::new(i64::MIN.into(), i64::MAX.into()),
        }
    }

    pub fn single(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn has(self, number: i128) -> bool {
        (self.low..=self.high).contains(&number)
    }

    pub fn is_within(self, outer: Self) -> bool {
        outer.low <= self.low && self.high <= outer.high
    }

    pub fn shifted(self, by: i128) -> Self {
        Self::new(self.low + by, self.high + by)
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        let both = Self::new(self.low.max(other.low), self.high.min(other.high));
        (both.low <= both.high).then_some(both)
    }

    /// The union, with each bound that moves sent on to one of a few, so that a loop's values
    /// settle in a few rounds. They keep a value a boolean, not negative, or not the least one.
    pub fn widened(self, other: Self, ty: Type) -> Self {
        let all = Self::of(ty);
        let low = [0, all.low + 1].into_iter().find(|&low| low <= other.low).unwrap_or(all.low);
        let high = if other.high <= 1 { 1 } else { all.high };
        Self::new(
            if other.low < self.low { low } else { self.low },
            if other.high > self.high { high } else { self.high },
        )
    }

    /// The results of `op` before they wrap, where they are easy to bound.
    pub fn binary(op: BinaryOp, a: Self, b: Self, ty: Type) -> Option<Self> {
        let corners = |combine: fn(i128, i128) -> i128, b: Self| {
            let ends = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
            ends.into_iter().map(|(x, y)| Self::exactly(combine(x, y))).reduce(Self::union)
        };
        let bits = if ty == Type::I32 { 32 } else { 64 };
        let counts = if b.is_within(Self::new(0, bits - 1)) { b } else { Self::new(0, bits - 1) };
        let is_natural = a.low >= 0 && b.low >= 0;
        let magnitude = |of: Self| of.high.max(-of.low);
        match op {
            BinaryOp::Add => Some(Self::new(a.low + b.low, a.high + b.high)),
            BinaryOp::Sub => Some(Self::new(a.low - b.high, a.high - b.low)),
            BinaryOp::Mul => corners(|x, y| x * y, b),
            BinaryOp::SDiv if !b.has(0) => corners(|x, y| x / y, b),
            BinaryOp::UDiv if is_natural && b.low > 0 => corners(|x, y| x / y, b),
            BinaryOp::SDiv | BinaryOp::UDiv if is_natural => Some(Self::new(0, a.high)),
            BinaryOp::SDiv => Some(Self::new(-magnitude(a), magnitude(a))),
            BinaryOp::SRem => {
                let most = (magnitude(b) - 1).max(0);
                Some(Self::new(a.low.clamp(-most, 0), a.high.clamp(0, most)))
            }
            BinaryOp::URem if is_natural => Some(Self::new(0, a.high.min(b.high - 1).max(0))),
            BinaryOp::URem if b.low >= 0 => Some(Self::new(0, (b.high - 1).max(0))),
            BinaryOp::And => {
                let highs = [a, b].into_iter().filter(|of| of.low >= 0).map(|of| of.high);
                highs.min().map(|high| Self::new(0, high))
            }
            BinaryOp::Or | BinaryOp::Xor if is_natural => {
                Some(Self::new(0, (a.high.max(b.high) as u128 + 1).next_power_of_two() as i128 - 1))
            }
            BinaryOp::Shl => corners(|x, count| x << count, counts),
            BinaryOp::AShr => corners(|x, count| x >> count, counts),
            BinaryOp::LShr if a.low >= 0 => corners(|x, count| x >> count, counts),
            BinaryOp::LShr => Some(Self::new(0, ((1 << bits) - 1) >> counts.low)),
            _ => None,
        }
    }
}
