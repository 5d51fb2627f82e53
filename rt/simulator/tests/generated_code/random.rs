//! Random programs whose values are all known. Each stays alive to the end, where it is checked,
//! so that registers run out, and calls and joins must move them about.

use std::fmt::Write;

use proptest::prelude::{Rng, RngExt};
use proptest::test_runner::{RngAlgorithm, TestRng};

const EDGES: [i64; 16] = [
    0,
    1,
    -1,
    2,
    31,
    32,
    33,
    63,
    2047,
    2048,
    -2048,
    -2049,
    1 << 31,
    (1 << 31) - 1,
    1 << 32,
    i64::MIN,
];

/// An operand with its value, which for an `i32` is extended with its sign.
#[derive(Clone)]
struct Known {
    text: String,
    value: i64,
    is_wide: bool,
}

fn type_name(is_wide: bool) -> &'static str {
    if is_wide { "i64" } else { "i32" }
}

fn wrap(value: i64, is_wide: bool) -> i64 {
    if is_wide { value } else { (value as i32).into() }
}

impl Known {
    fn constant(value: i64, is_wide: bool) -> Self {
        let value = wrap(value, is_wide);
        Self { text: format!("{value}:{}", type_name(is_wide)), value, is_wide }
    }

    fn unsigned(&self) -> u64 {
        if self.is_wide { self.value as u64 } else { (self.value as u32).into() }
    }
}

struct Generator {
    random: TestRng,
    values: Vec<Known>,
    body: String,
    others: String,
}

impl Generator {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())].clone()
    }

    fn constant(&mut self, is_wide: bool) -> Known {
        let value =
            if self.random.random() { self.pick(&EDGES) } else { self.random.next_u64() as i64 };
        Known::constant(value, is_wide)
    }

    fn operand(&mut self, is_wide: bool) -> Known {
        let fitting: Vec<_> =
            self.values.iter().filter(|it| it.is_wide == is_wide).cloned().collect();
        match self.random.random_range(0..4) {
            _ if fitting.is_empty() => self.constant(is_wide),
            0 => self.constant(is_wide),
            1 => fitting[fitting.len() - 1].clone(),
            _ => self.pick(&fitting),
        }
    }

    fn name(&mut self, value: i64, is_wide: bool) -> String {
        let text = format!("%v{}", self.values.len());
        self.values.push(Known { text: text.clone(), value: wrap(value, is_wide), is_wide });
        format!("{text}: {}", type_name(is_wide))
    }

    fn define(&mut self, value: i64, is_wide: bool, instruction: String) {
        let name = self.name(value, is_wide);
        writeln!(self.body, "{name} = {instruction}").unwrap();
    }

    fn binary(&mut self, is_wide: bool) {
        let (a, b) = (self.operand(is_wide), self.operand(is_wide));
        let (x, y, count) = (a.value, b.value, b.value & if is_wide { 63 } else { 31 });
        let mut choices = vec![
            ("add", x.wrapping_add(y)),
            ("sub", x.wrapping_sub(y)),
            ("mul", x.wrapping_mul(y)),
            ("and", x & y),
            ("or", x | y),
            ("xor", x ^ y),
            ("shl", x << count),
            ("lshr", (a.unsigned() >> count) as i64),
            ("ashr", x >> count),
        ];
        if !is_wide && y != 0 && y != -1 {
            let (u, v) = (a.unsigned() as i64, b.unsigned() as i64);
            choices.extend([("sdiv", x / y), ("srem", x % y), ("udiv", u / v), ("urem", u % v)]);
        }
        let (op, value) = self.pick(&choices);
        self.define(value, is_wide, format!("{op} {}, {}", a.text, b.text));
    }

    fn compare(&mut self, is_wide: bool) {
        let (a, b) = (self.operand(is_wide), self.operand(is_wide));
        let (sign, order) =
            self.pick(&[("s", a.value.cmp(&b.value)), ("u", a.unsigned().cmp(&b.unsigned()))]);
        let (sign, op, holds) = self.pick(&[
            ("", "eq", order.is_eq()),
            ("", "ne", order.is_ne()),
            (sign, "lt", order.is_lt()),
            (sign, "le", order.is_le()),
            (sign, "gt", order.is_gt()),
            (sign, "ge", order.is_ge()),
        ]);
        self.define(holds.into(), false, format!("{sign}{op} {}, {}", a.text, b.text));
    }

    fn resize(&mut self, is_wide: bool) {
        let a = self.operand(!is_wide);
        let (op, value) = self.pick(&[("sresize", a.value), ("uresize", a.unsigned() as i64)]);
        self.define(value, is_wide, format!("{op} {}", a.text));
    }

    fn through_memory(&mut self, is_wide: bool) {
        let a = self.operand(is_wide);
        let narrow = [("i8", 0xFF), ("i16", 0xFFFF), ("i32", -1)];
        let (ty, mask) = if is_wide { ("i64", -1) } else { self.pick(&narrow) };
        let base = self.pick(&["$area", "@area", "%area"]);
        let (offset, id) = (self.pick(&[0, 8, 2040, 2048, 4792]), self.values.len());
        writeln!(self.body, "store {ty} {base} + {offset}, {}", a.text).unwrap();
        writeln!(self.body, "%p{id}: ptr = offset {base}, {}", offset - 8).unwrap();
        self.define(a.value & mask, is_wide, format!("load {ty} %p{id} + 8"));
    }

    /// Calls a function that gives back one of its many arguments.
    fn call(&mut self) {
        let count = self.random.random_range(1..14);
        let any = |_| {
            let is_wide = self.random.random();
            self.operand(is_wide)
        };
        let args: Vec<Known> = (0..count).map(any).collect();
        let (chosen, id) = (self.random.random_range(0..count), self.values.len());
        let param =
            |(index, arg): (usize, &Known)| format!("%a{index}: {}", type_name(arg.is_wide));
        let params = args.iter().enumerate().map(param).collect::<Vec<_>>().join(", ");
        let Known { value, is_wide, .. } = args[chosen];
        let result = type_name(is_wide);
        writeln!(self.others, "function @f{id}({params}) -> {result} {{\nreturn %a{chosen}\n}}")
            .unwrap();
        let args = args.into_iter().map(|arg| arg.text).collect::<Vec<_>>().join(", ");
        let way = self.pick(&["call", "call indirect"]);
        self.define(value, is_wide, format!("{way} @f{id}({args})"));
    }

    /// Branches to one block by both edges, with the arguments exchanged.
    fn join(&mut self, is_wide: bool) {
        let (test, a, b) = (self.operand(false), self.operand(is_wide), self.operand(is_wide));
        let (label, x, y) = (format!("join{}", self.values.len()), &a.text, &b.text);
        let values = if test.value != 0 { [a.value, b.value] } else { [b.value, a.value] };
        let params = values.map(|value| self.name(value, is_wide)).join(", ");
        let edges = format!("{label}({x}, {y}), {label}({y}, {x})");
        writeln!(self.body, "branch {}, {edges}\n{label}({params}):", test.text).unwrap();
    }

    /// Runs some steps twice, in a loop.
    fn repeat(&mut self) {
        let id = self.body.len();
        writeln!(self.body, "jump loop{id}(1)\nloop{id}(%again{id}: i32):").unwrap();
        (0..self.random.random_range(1..8)).for_each(|_| self.step());
        writeln!(self.body, "branch %again{id}, loop{id}(0), after{id}\nafter{id}:").unwrap();
    }

    fn step(&mut self) {
        let is_wide = self.random.random();
        match self.random.random_range(0..24) {
            0..9 => self.binary(is_wide),
            9..14 => self.compare(is_wide),
            14..16 => self.resize(is_wide),
            16..19 => self.through_memory(is_wide),
            19 => self.call(),
            20..23 => self.join(is_wide),
            _ => self.repeat(),
        }
    }
}

fn program(seed: u32) -> String {
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8));
    let mut it =
        Generator { random, values: Vec::new(), body: String::new(), others: String::new() };
    (0..seed % 60).for_each(|_| it.step());
    for (index, known) in it.values.iter().enumerate() {
        let wanted = Known::constant(known.value, known.is_wide).text;
        writeln!(it.body, "%ok{index}: i32 = eq {}, {wanted}", known.text).unwrap();
        writeln!(it.body, "check %ok{index} else @fail({})", index + 1).unwrap();
    }
    format!(
        "variable @area: i64[600]\nvariable @other: i64[600]\n{}
        function @test(%area: ptr) {{\nslot $area: i64[600]\n{}return\n}}
        function @main() no_return {{\ncall @test(@other)\ntrap @fail(0)\n}}\n",
        it.others, it.body
    )
}

#[test]
fn every_value_is_right() {
    for seed in 0..400 {
        let text = program(seed);
        assert_eq!(super::status(&text), 0, "one more than the wrong value's number, in\n{text}");
    }
}
