//! What each instruction adds to the facts, and how the facts simplify it.

use uncol_ir::{
    Access, BinaryOp, Callee, CheckedOp, CompareOp, Constant, ConvertOp, HighOp, Inst, Op, Region,
    Type, UnaryOp, Value,
};

use super::interval::Interval;
use super::walk::Walk;
use super::{Change, Site};

/// How far `and` and `or` of conditions are taken apart.
const MAX_CONDITION_DEPTH: u32 = 3;

/// What a value says if it is taken as a condition.
#[derive(Clone, Copy, Default)]
pub enum Condition {
    #[default]
    Opaque,
    Compare(CompareOp, Value, Value),
    /// The double is of this kind.
    Within(Value, &'static Interval),
    /// Says nothing itself, but is the absolute value of the double.
    Magnitude(Value),
    /// Says nothing itself, but was loaded from the region.
    Content(Region),
    Both(Value, Value),
    Either(Value, Value),
}

impl Walk<'_> {
    /// Takes in `inst`, and tells whether the code after it can be reached.
    pub(super) fn instruction(&mut self, site: Site, inst: &Inst) -> bool {
        match (&inst.op, inst.result) {
            (&Op::Check(condition, _), _) => {
                let truth = self.truth(condition);
                self.changes.extend(truth.map(|truth| Change::Decided(site, truth)));
                if truth.is_none() {
                    self.assume(condition, true, 0);
                }
                return truth != Some(false);
            }
            (Op::Call(callee, args), result) => {
                let ty = result.map(|result| self.body.type_of(result));
                let Some(interval) = self.call(*callee, args, ty) else { return false };
                result.into_iter().for_each(|result| self.facts.define(result, interval));
            }
            (&Op::Store(access, address, value), _) => self.store(access, address, value),
            (op, Some(result)) => {
                self.facts.define(result, Interval::of(self.body.type_of(result)));
                self.define(site, op, result);
            }
            _ => {}
        }
        inst.result.into_iter().for_each(|result| self.note_if_constant(result));
        true
    }

    pub(super) fn note_if_constant(&mut self, value: Value) {
        if self.body.type_of(value).is_integer()
            && let Some(number) = self.facts.interval(value).single()
        {
            self.changes.push(Change::Constant(value, number as i64));
        }
    }

    fn define(&mut self, site: Site, op: &Op, result: Value) {
        match *op {
            Op::Binary(op, a, b) if !op.is_float() => self.binary(site, op, a, b, result),
            Op::Checked(op, a, b, _) => self.checked(site, op, a, b, result),
            Op::Unary(op @ (UnaryOp::FAbs | UnaryOp::FNeg), a) => {
                self.facts.define_sum(result, a, 0);
                if op == UnaryOp::FAbs {
                    self.conditions[result] = Condition::Magnitude(a);
                }
            }
            Op::Convert(ConvertOp::IntToFloat, _) => self.facts.define(result, Interval::FINITE),
            Op::Compare(op, a, b) => {
                self.conditions[result] = self.comparison(op, a, b);
                let truth = self.truth(result);
                self.facts.define(result, truth.map_or(Interval::BOOLEAN, Interval::exactly));
            }
            Op::Convert(op @ (ConvertOp::SResize | ConvertOp::UResize), a) => {
                self.resize(op, a, result);
            }
            Op::Load(access, address) => self.load(access, address, result),
            Op::High(HighOp::Allocate { .. }, _) => self.facts.define(result, Interval::exactly(1)),
            _ => {}
        }
    }

    fn comparison(&self, op: CompareOp, a: Value, b: Value) -> Condition {
        let infinity = Some(Constant::Float(f64::INFINITY.to_bits()));
        match (op, self.conditions[a]) {
            (CompareOp::FEq, _) if a == b => Condition::Within(a, &Interval::NUMBER),
            (CompareOp::FLt, Condition::Magnitude(of)) if self.body.constant_of(b) == infinity => {
                Condition::Within(of, &Interval::FINITE)
            }
            _ => Condition::Compare(op, a, b),
        }
    }

    fn load(&mut self, access: Access, address: Value, result: Value) {
        let is_length = access.ty == Type::I32 && access.region.holds_lengths();
        let known =
            if is_length { Some(Interval::LENGTH) } else { self.ranges.contents.of(access.region) };
        self.facts.define(result, known.unwrap_or(Interval::of(access.ty)));
        self.conditions[result] = Condition::Content(access.region);
        if !access.volatile {
            self.facts.narrow(address, Interval::exactly(1));
        }
    }

    fn store(&mut self, access: Access, address: Value, value: Value) {
        self.facts.narrow(address, Interval::exactly(1));
        let stays =
            matches!(self.conditions[value], Condition::Content(from) if from == access.region);
        if !stays && self.ranges.contents.wants(access.region) {
            let (given, all) = (self.facts.interval(value), Interval::of(access.ty));
            self.stored.push((access.region, if given.is_within(all) { given } else { all }));
        }
    }

    fn resize(&mut self, op: ConvertOp, operand: Value, result: Value) {
        let (from, to) = (self.body.type_of(operand), self.body.type_of(result));
        let interval = self.facts.interval(operand);
        if op == ConvertOp::UResize && (from, to) == (Type::I32, Type::I64) && interval.low < 0 {
            self.facts.define(result, Interval::new(0, u32::MAX.into()));
        } else if interval.is_within(Interval::of(to)) {
            self.facts.define_sum(result, operand, 0);
        }
    }

    /// The results of `op` before they wrap.
    fn exact(&self, op: BinaryOp, a: Value, b: Value) -> Option<Interval> {
        if op == BinaryOp::Sub {
            return Some(Interval::new(-self.facts.excess(b, a), self.facts.excess(a, b)))
                .filter(|difference| difference.low <= difference.high);
        }
        Interval::binary(op, self.facts.interval(a), self.facts.interval(b), self.body.type_of(a))
    }

    fn checked(&mut self, site: Site, op: CheckedOp, a: Value, b: Value, result: Value) {
        let floor = |value| i32::try_from(self.facts.interval(value).low).unwrap_or(i32::MIN);
        self.floors.push((result, [a, b].map(floor)));
        let exact = self.exact(op.wrapping(), a, b);
        if exact.is_some_and(|exact| exact.is_within(Interval::CHECKED)) {
            self.changes.push(Change::Replace(site, Op::Binary(op.wrapping(), a, b)));
        }
        match exact.and_then(|exact| exact.intersection(Interval::CHECKED)) {
            Some(interval) => self.define_exact(op.wrapping(), a, b, result, interval),
            None => self.facts.define(result, Interval::CHECKED),
        }
    }

    fn binary(&mut self, site: Site, op: BinaryOp, a: Value, b: Value, result: Value) {
        match op {
            BinaryOp::And => self.conditions[result] = Condition::Both(a, b),
            BinaryOp::Or => self.conditions[result] = Condition::Either(a, b),
            BinaryOp::SRem | BinaryOp::URem => {
                self.greatest_remainder = self.facts.interval(b).high - 1;
            }
            _ => {}
        }
        let fits = |exact: &Interval| exact.is_within(Interval::of(self.body.type_of(result)));
        let Some(interval) = self.exact(op, a, b).filter(fits) else { return };
        self.define_exact(op, a, b, result, interval);

        let of_a = self.facts.interval(a);
        let is_power = |number: i128| number > 0 && number.count_ones() == 1;
        let number = self.body.int_of(b).map(i128::from);
        let change = match op {
            _ if of_a.low < 0 => return,
            BinaryOp::And if number.is_some_and(|mask| is_power(mask + 1) && of_a.high <= mask) => {
                Change::Same(result, a)
            }
            BinaryOp::SRem | BinaryOp::URem if self.facts.excess(a, b) < 0 => {
                Change::Same(result, a)
            }
            // Unsigned division is the simpler one, above all by a constant.
            BinaryOp::SDiv if self.facts.interval(b).low >= 0 => {
                Change::Replace(site, Op::Binary(BinaryOp::UDiv, a, b))
            }
            BinaryOp::SRem if self.facts.interval(b).low >= 0 => {
                Change::Replace(site, Op::Binary(BinaryOp::URem, a, b))
            }
            _ => return,
        };
        self.changes.push(change);
    }

    /// Defines the `result` of an operation that does not wrap, and relates it to its operands.
    fn define_exact(
        &mut self,
        op: BinaryOp,
        a: Value,
        b: Value,
        result: Value,
        interval: Interval,
    ) {
        let (of_a, of_b) = (self.facts.interval(a), self.facts.interval(b));
        match (op, self.body.int_of(b)) {
            (BinaryOp::Add, Some(number)) => self.facts.define_sum(result, a, number.into()),
            (BinaryOp::Sub, Some(number)) => self.facts.define_sum(result, a, -i128::from(number)),
            _ => {
                self.facts.define(result, interval);
                match op {
                    BinaryOp::Sub if of_b.low >= 0 => self.facts.order(result, a, -of_b.low),
                    BinaryOp::SRem | BinaryOp::URem if of_b.low >= 0 => {
                        self.facts.order(result, b, -1)
                    }
                    BinaryOp::And if of_b.low >= 0 => self.facts.order(result, b, 0),
                    BinaryOp::SDiv | BinaryOp::UDiv | BinaryOp::LShr | BinaryOp::AShr
                        if of_a.low >= 0 =>
                    {
                        self.facts.order(result, a, 0);
                    }
                    _ => {}
                }
            }
        }
        self.facts.narrow(result, interval);
    }

    /// Notes a call, and gives the interval of its result, whose type is `ty`. Gives none if the
    /// call is not yet known to return.
    pub(super) fn call(
        &mut self,
        callee: Callee,
        args: &[Value],
        ty: Option<Type>,
    ) -> Option<Interval> {
        let anything = Interval::of(ty.unwrap_or(Type::I32));
        match callee {
            Callee::Direct(id) if id == self.function => self.recurse(args, ty),
            Callee::Direct(id) => {
                self.passed.push((id, args.iter().map(|&arg| self.facts.interval(arg)).collect()));
                Some(self.ranges.results[id].unwrap_or(anything))
            }
            _ => Some(anything),
        }
    }

    /// Whether `condition` is known to be zero or not.
    pub(super) fn truth(&self, condition: Value) -> Option<bool> {
        let interval = self.facts.interval(condition);
        match self.conditions[condition] {
            _ if !interval.has(0) => Some(true),
            _ if interval.single().is_some() => Some(false),
            Condition::Compare(op, a, b) => self.facts.decide(op, a, b),
            Condition::Within(value, &kind) => {
                self.facts.interval(value).is_within(kind).then_some(true)
            }
            _ => None,
        }
    }

    /// Learns that `condition` is not zero, or if not `truth`, that it is.
    pub(super) fn assume(&mut self, condition: Value, truth: bool, depth: u32) {
        let Interval { low, high } = self.facts.interval(condition);
        let rest = Interval::new(low + i128::from(low == 0), high - i128::from(high == 0));
        self.facts.narrow(condition, if truth { rest } else { Interval::exactly(0) });
        match (self.conditions[condition], truth) {
            (Condition::Compare(op, a, b), _) => {
                let holding = if truth { Some(op) } else { op.negated() };
                holding.into_iter().for_each(|op| self.facts.assume(op, a, b));
            }
            (Condition::Within(value, &kind), true) => self.facts.narrow(value, kind),
            (Condition::Both(a, b), true) | (Condition::Either(a, b), false)
                if depth < MAX_CONDITION_DEPTH =>
            {
                self.assume(a, truth, depth + 1);
                self.assume(b, truth, depth + 1);
            }
            _ => {}
        }
    }
}
