//! What is known of integers at one point of a walk down the dominator tree: an interval for
//! each value, and bounds of the form `a <= b + k` between values.
//!
//! A value that is exactly another plus a constant shares that one's facts, so what is learnt of
//! `i + 1` holds for `i` too.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;
use uncol_ir::cfg::table;
use uncol_ir::{Body, CompareOp, Constant, Type, Value};

use super::interval::Interval;

/// The most bounds that one proof looks at. It keeps the time linear.
const MAX_PROOF_STEPS: usize = 12;

/// `below <= above + slack`, in a list of the bounds of `below`.
struct Bound {
    below: Value,
    above: Value,
    slack: i128,
    older: Option<u32>,
}

/// A state of [`Facts`] to go back to.
#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

pub struct Facts<'a> {
    body: &'a Body,
    /// For a value that is a root plus a constant, those two.
    sums: SecondaryMap<Value, Option<(Value, i32)>>,
    intervals: SecondaryMap<Value, Interval>,
    /// The intervals that narrowing has replaced.
    replaced: Vec<(Value, Interval)>,
    bounds: Vec<Bound>,
    newest_bound: SecondaryMap<Value, Option<u32>>,
}

impl<'a> Facts<'a> {
    pub fn new(body: &'a Body) -> Self {
        let mut intervals = table(body.values().len());
        for value in body.values() {
            intervals[value] = match body.constant_of(value) {
                Some(Constant::Int(number)) => Interval::exactly(number),
                Some(Constant::Float(bits)) if f64::from_bits(bits).is_finite() => Interval::FINITE,
                Some(Constant::Null) => Interval::exactly(0),
                Some(Constant::Slot(_) | Constant::Global(_)) => Interval::exactly(1),
                _ => Interval::of(body.type_of(value)),
            };
        }
        let (sums, newest_bound) = (table(body.values().len()), table(body.values().len()));
        let (replaced, bounds) = Default::default();
        Self { body, sums, intervals, replaced, bounds, newest_bound }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.replaced.len(), self.bounds.len())
    }

    /// Forgets what has been learnt since `mark`.
    pub fn restore(&mut self, mark: Mark) {
        for (value, interval) in self.replaced.drain(mark.0..).rev() {
            self.intervals[value] = interval;
        }
        for bound in self.bounds.drain(mark.1..).rev() {
            self.newest_bound[bound.below] = bound.older;
        }
    }

    fn split(&self, value: Value) -> (Value, i128) {
        self.sums[value].map_or((value, 0), |(root, offset)| (root, offset.into()))
    }

    /// The constant that has been added to another value to make `value`, if any.
    pub fn step(&self, value: Value) -> i128 {
        self.split(value).1
    }

    pub fn interval(&self, value: Value) -> Interval {
        let (root, offset) = self.split(value);
        self.intervals[root].shifted(offset)
    }

    pub fn define(&mut self, value: Value, interval: Interval) {
        if self.sums[value].is_some() {
            self.sums[value] = None;
        }
        self.intervals[value] = interval;
    }

    /// Defines `value` as `other + offset`, which does not wrap.
    pub fn define_sum(&mut self, value: Value, other: Value, offset: i128) {
        let (root, first) = self.split(other);
        match i32::try_from(first + offset) {
            Ok(offset) => self.sums[value] = Some((root, offset)),
            Err(_) => self.define(value, self.interval(other).shifted(offset)),
        }
    }

    /// Learns that `value` is in `interval`. If it cannot be, this code never runs, and nothing
    /// need be learnt.
    pub fn narrow(&mut self, value: Value, interval: Interval) {
        let (root, offset) = self.split(value);
        let old = self.intervals[root];
        if let Some(new) = old.intersection(interval.shifted(-offset)).filter(|&new| new != old) {
            self.replaced.push((root, old));
            self.intervals[root] = new;
        }
    }

    /// Learns that `a <= b + slack`.
    pub fn order(&mut self, a: Value, b: Value, slack: i128) {
        let (of_a, of_b) = (self.interval(a), self.interval(b));
        self.narrow(a, Interval::new(of_a.low, of_b.high + slack));
        self.narrow(b, Interval::new(of_a.low - slack, of_b.high));
        let ((below, below_offset), (above, above_offset)) = (self.split(a), self.split(b));
        if below != above && of_a.single().is_none() && of_b.single().is_none() {
            let older = self.newest_bound[below].replace(self.bounds.len() as u32);
            let slack = slack + above_offset - below_offset;
            self.bounds.push(Bound { below, above, slack, older });
        }
    }

    /// The least `k` for which `a <= b + k` can be shown.
    pub fn excess(&self, a: Value, b: Value) -> i128 {
        let ((start, start_offset), (goal, goal_offset)) = (self.split(a), self.split(b));
        if self.newest_bound[start].is_none() && start != goal {
            return self.intervals[start].high + start_offset
                - self.intervals[goal].low
                - goal_offset;
        }
        let mut reached = SmallVec::<[(Value, i128); MAX_PROOF_STEPS]>::new();
        reached.push((start, 0));
        let (mut least, mut next) = (i128::MAX, 0);
        while let Some(&(value, slack)) = reached.get(next) {
            next += 1;
            if value == goal {
                least = least.min(slack);
                continue;
            }
            least = least.min(self.intervals[value].high - self.intervals[goal].low + slack);
            let mut link = self.newest_bound[value];
            while let Some(index) = link.filter(|_| reached.len() < MAX_PROOF_STEPS) {
                let bound = &self.bounds[index as usize];
                reached.push((bound.above, slack + bound.slack));
                link = bound.older;
            }
        }
        least + start_offset - goal_offset
    }

    /// Whether intervals say anything of this comparison: addresses are known only as null or not.
    fn follows(&self, op: CompareOp, a: Value, b: Value) -> bool {
        let is_null = || self.body.constant_of(b) == Some(Constant::Null);
        !op.is_float() && (self.body.type_of(a) != Type::PTR || is_null())
    }

    /// Whether the comparison holds, if that is known.
    pub fn decide(&self, op: CompareOp, a: Value, b: Value) -> Option<bool> {
        if !self.follows(op, a, b) {
            return None;
        }
        let at_most = |a, b, slack: i128| match self.excess(a, b) <= slack {
            true => Some(true),
            false => (self.excess(b, a) < -slack).then_some(false),
        };
        match Relation::of(op, a, b) {
            Relation::Equal(is_wanted) => match (self.excess(a, b), self.excess(b, a)) {
                (..0, _) | (_, ..0) => Some(!is_wanted),
                (0, 0) => Some(is_wanted),
                _ => None,
            },
            Relation::Signed(a, b, slack) => at_most(a, b, slack),
            Relation::Unsigned(a, b, slack) => {
                let (of_a, of_b) = (self.interval(a), self.interval(b));
                match (of_a.low >= 0, of_b.low >= 0) {
                    (true, true) => at_most(a, b, slack),
                    (false, true) => (of_a.high < 0).then_some(false),
                    (true, false) => (of_b.high < 0).then_some(true),
                    (false, false) => None,
                }
            }
        }
    }

    /// Learns that the comparison holds.
    pub fn assume(&mut self, op: CompareOp, a: Value, b: Value) {
        if !self.follows(op, a, b) {
            return;
        }
        match Relation::of(op, a, b) {
            Relation::Equal(true) => {
                self.order(a, b, 0);
                self.order(b, a, 0);
            }
            Relation::Equal(false) => {
                if self.excess(a, b) == 0 {
                    self.order(a, b, -1);
                } else if self.excess(b, a) == 0 {
                    self.order(b, a, -1);
                }
            }
            Relation::Signed(a, b, slack) => self.order(a, b, slack),
            Relation::Unsigned(a, b, slack) if self.interval(b).low >= 0 => {
                self.narrow(a, Interval::new(0, i64::MAX.into()));
                self.order(a, b, slack);
            }
            Relation::Unsigned(..) => {}
        }
    }
}

/// A comparison of integers in one of three forms. The last two say `a <= b + slack`.
enum Relation {
    Equal(bool),
    Signed(Value, Value, i128),
    Unsigned(Value, Value, i128),
}

impl Relation {
    fn of(op: CompareOp, a: Value, b: Value) -> Self {
        match op {
            CompareOp::Eq | CompareOp::FEq => Self::Equal(true),
            CompareOp::Ne | CompareOp::FNe => Self::Equal(false),
            CompareOp::SLt | CompareOp::FLt => Self::Signed(a, b, -1),
            CompareOp::SLe | CompareOp::FLe => Self::Signed(a, b, 0),
            CompareOp::SGt => Self::Signed(b, a, -1),
            CompareOp::SGe => Self::Signed(b, a, 0),
            CompareOp::ULt => Self::Unsigned(a, b, -1),
            CompareOp::ULe => Self::Unsigned(a, b, 0),
            CompareOp::UGt => Self::Unsigned(b, a, -1),
            CompareOp::UGe => Self::Unsigned(b, a, 0),
        }
    }
}
