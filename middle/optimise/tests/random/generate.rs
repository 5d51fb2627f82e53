//! Writes random programs as a frontend would: variables in slots, and a check before all that
//! could be undefined.

use std::fmt::Write;

const FUNCTIONS: usize = 5;
const NUMBERS: [&str; 6] = ["$a", "$b", "$c", "$d", "@g", "@h"];
const LISTS: [&str; 3] = ["$p", "$q", "@list"];
const RELATIONS: [&str; 10] = ["eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"];
const OPERATORS: [&str; 9] = ["add", "sub", "mul", "and", "or", "xor", "shl", "lshr", "ashr"];
const EDGES: [i32; 9] = [i32::MIN, -i32::MAX, i32::MAX, i32::MAX - 1, 255, 256, 65536, -1, -4];
const LIST_CAPACITY: usize = 6;

const PRELUDE: &str = r#"uncol-ir 1
level lowering 32
file 0 "random"
entry @main
variable @g: i32
variable @h: i32
variable @list: ptr
function @rt.Sys.Write(i32, i32, i32) -> i32
function @rt.Sys.Exit(i32)
function @fail(%site: i32, %value: i32) {
    %g: i32 = load i32 @g region 4
    %status: i32 = call @rt.Sys.Write(%site, %value, %g)
    call @rt.Sys.Exit(3)
    return
}
"#;

pub struct Generator {
    state: u64,
    text: String,
    /// The count of names so far, which also serves as a line number.
    names: usize,
    function: usize,
    /// The labels that any statement may jump to, which makes loops with several entries.
    landings: Vec<String>,
}

impl Generator {
    pub fn program(seed: u64) -> String {
        let text = PRELUDE.to_owned();
        let mut this = Self { state: seed, text, names: 0, function: 0, landings: Vec::new() };
        (0..FUNCTIONS).for_each(|number| this.function(number));
        this.line("function @main() {\nslot $cell: i32\nstore i32 $cell, 1 region 4");
        for _ in 0..3 {
            let (callee, a, b) = (this.below(FUNCTIONS), this.number(), this.number());
            let list = this.new_list("5");
            let result = this.value("i32", format!("call @f{callee}({a}, {b}, {list}, $cell)"));
            this.value("i32", format!("call @rt.Sys.Write(0, {result}, 0)"));
        }
        this.line("return\n}");
        this.text
    }

    /// The next number of SplitMix64, reduced to `0..count`.
    fn below(&mut self, count: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % count as u64) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn line(&mut self, line: impl AsRef<str>) {
        writeln!(self.text, "{}", line.as_ref()).unwrap();
    }

    fn label(&mut self) -> String {
        self.names += 1;
        format!("b{}", self.names)
    }

    fn value(&mut self, ty: &str, op: String) -> String {
        let name = format!("%{}", self.label());
        self.line(format!("{name}: {ty} = {op} at {}:1", self.names));
        name
    }

    fn check(&mut self, test: String, shown: &str) {
        let holds = self.value("i32", test);
        self.line(format!("check {holds} else @fail({shown}) at {}:1", self.names));
    }

    fn function(&mut self, number: usize) {
        self.function = number;
        self.line(format!(
            "function @f{number}(%a: i32, %b: i32, %p: ptr, %r: ptr) -> i32 at 1:1 {{"
        ));
        self.line("slot $a: i32\nslot $b: i32\nslot $c: i32\nslot $d: i32\nslot $byte: i8");
        self.line(
            "slot $p: ptr\nslot $q: ptr\nstore ptr $p, %p region 5\nstore ptr $q, %p region 5",
        );
        let (c, d) = (self.number(), self.number());
        for (slot, first) in [("$a", "%a"), ("$b", "%b"), ("$c", &c), ("$d", &d)] {
            self.line(format!("store i32 {slot}, {first} region 4"));
        }
        self.line("store i8 $byte, %a region 6");
        self.landings.clear();
        let depth = self.below(4);
        self.statements(depth);
        let result = self.expression(2);
        self.line(format!("return {result}\n}}"));
    }

    fn number(&mut self) -> String {
        if self.below(10) == 0 { self.pick(&EDGES).to_string() } else { self.below(7).to_string() }
    }

    fn new_list(&mut self, length: &str) -> String {
        let list = self.value("ptr", format!("allocate[{}, 0, 0]", 8 + 4 * LIST_CAPACITY));
        self.line(format!("store i32 {list}, {length} region 1"));
        for index in 0..LIST_CAPACITY {
            self.line(format!("store i32 {list} + {}, {index} region 4", 8 + 4 * index));
        }
        list
    }

    fn list(&mut self) -> String {
        let variable = if self.below(8) == 0 { self.pick(&LISTS) } else { self.pick(&LISTS[..2]) };
        let list = self.value("ptr", format!("load ptr {variable} region 5"));
        self.check(format!("ne {list}, null"), "0");
        list
    }

    fn length(&mut self, list: &str) -> String {
        self.value("i32", format!("load i32 {list} region 1"))
    }

    /// The address of an `i32` variable.
    fn place(&mut self) -> String {
        match self.below(8) {
            0 => "%r".to_owned(),
            1 | 2 => {
                let (list, mut index) = (self.list(), self.expression(0));
                let length = self.length(&list);
                if self.below(2) == 0 {
                    index = self.value("i32", format!("and {index}, 3"));
                }
                self.check(format!("ult {index}, {length}"), &index);
                let bytes = self.value("i32", format!("mul {index}, 4"));
                let element = self.value("ptr", format!("offset {list}, {bytes}"));
                self.value("ptr", format!("offset {element}, 8"))
            }
            _ => self.pick(&NUMBERS).to_owned(),
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        let kind = self.below(if depth == 0 { 5 } else { 17 });
        let mut operands = || (self.expression(depth - 1), self.expression(depth - 1));
        match kind {
            0 | 1 => self.number(),
            2..=6 => {
                let place = if depth == 0 { self.pick(&NUMBERS).to_owned() } else { self.place() };
                let value = self.value("i32", format!("load i32 {place} region 4"));
                if self.below(2) == 0 {
                    self.check(format!("ne {value}, {}", i32::MIN), "1");
                }
                value
            }
            7..=9 => {
                let ((a, b), op) = (operands(), self.pick(&["add", "add", "sub", "mul"]));
                self.value("i32", format!("checked_{op} {a}, {b} else @fail({a})"))
            }
            10 | 11 => {
                let ((a, b), op) = (operands(), self.pick(&OPERATORS));
                self.value("i32", format!("{op} {a}, {b}"))
            }
            12 => {
                let ((a, b), op) = (operands(), self.pick(&["sdiv", "srem", "udiv", "urem"]));
                self.check(format!("ne {a}, {}", i32::MIN), "2");
                self.check(format!("ne {b}, 0"), "3");
                self.value("i32", format!("{op} {a}, {b}"))
            }
            13 => {
                let ((a, b), op) = (operands(), self.pick(&OPERATORS));
                let [a, b] = [a, b].map(|narrow| {
                    let resize = self.pick(&["sresize", "uresize"]);
                    self.value("i64", format!("{resize} {narrow}"))
                });
                let wide = self.value("i64", format!("{op} {a}, {b}"));
                let shift = self.pick(&[0, 1, 32]);
                let shifted = self.value("i64", format!("lshr {wide}, {shift}:i64"));
                self.value("i32", format!("uresize {shifted}"))
            }
            14 => self.value("i32", "load i8 $byte region 6".to_owned()),
            15 => self.condition(depth - 1),
            _ => {
                let call = self.call(false);
                self.value("i32", format!("call {call}"))
            }
        }
    }

    fn call(&mut self, is_tail: bool) -> String {
        let may_recurse = self.function == 0 || self.below(6) == 0;
        let callee = self.below(if may_recurse { FUNCTIONS } else { self.function });
        let (a, b) = (self.expression(1), self.expression(0));
        let list = self.value("ptr", "load ptr $q region 5".to_owned());
        let cell = if is_tail { "%r" } else { self.pick(&["%r", "%r", "$d", "@h"]) };
        let way = if self.below(12) == 0 { "indirect " } else { "" };
        format!("{way}@f{callee}({a}, {b}, {list}, {cell})")
    }

    fn condition(&mut self, depth: usize) -> String {
        if depth == 0 || self.below(2) == 0 {
            let (a, b, op) = (self.expression(depth), self.expression(0), self.pick(&RELATIONS));
            return self.value("i32", format!("{op} {a}, {b}"));
        }
        let (first, second, join) = (self.condition(depth - 1), self.label(), self.label());
        let edges = [format!("{second}, {join}(0)"), format!("{join}(1), {second}")];
        let edges = &edges[self.below(2)];
        self.line(format!("branch {first}, {edges}\n{second}:"));
        let last = self.condition(depth - 1);
        self.line(format!("jump {join}({last})\n{join}(%{join}: i32):"));
        format!("%{join}")
    }

    fn statements(&mut self, depth: usize) {
        (0..=self.below(3)).for_each(|_| self.statement(depth));
    }

    fn statement(&mut self, depth: usize) {
        match self.below(if depth == 0 { 9 } else { 18 }) {
            0..=3 => {
                let (value, place) = (self.expression(2), self.place());
                self.line(format!("store i32 {place}, {value} region 4"));
            }
            4 | 5 => {
                let (a, b) = (self.expression(1), self.expression(1));
                self.value("i32", format!("call @rt.Sys.Write(1, {a}, {b})"));
            }
            6 => {
                let value = self.expression(1);
                self.line(format!("store i8 $byte, {value} region 6"));
            }
            7 => {
                let length = self.pick(&["4", "6", "6", "1"]);
                let list = if self.below(2) == 0 { self.new_list(length) } else { self.list() };
                let variable = self.pick(&LISTS);
                self.line(format!("store ptr {variable}, {list} region 5"));
            }
            8 => {
                let landing = self.label();
                self.line(format!("jump {landing}\n{landing}:"));
                self.landings.push(landing);
            }
            9..=13 => self.choice(depth),
            _ => self.counting_loop(depth),
        }
    }

    fn choice(&mut self, depth: usize) {
        let (holds, yes, no, join) = (self.condition(1), self.label(), self.label(), self.label());
        self.line(format!("branch {holds}, {yes}, {no}\n{yes}:"));
        self.statements(depth - 1);
        let end = match self.below(12) {
            0 => format!("return {}", self.expression(1)),
            1 => format!("tail_call {}", self.call(true)),
            2..=4 if !self.landings.is_empty() => {
                let landing = self.below(self.landings.len());
                format!("jump {}", self.landings[landing])
            }
            _ => format!("jump {join}"),
        };
        self.line(format!("{end}\n{no}:"));
        if self.below(2) == 0 {
            self.statements(depth - 1);
        }
        self.line(format!("jump {join}\n{join}:"));
    }

    fn counting_loop(&mut self, depth: usize) {
        let (counter, head, turn, done) =
            (self.pick(&NUMBERS), self.label(), self.label(), self.label());
        let (op, step) = self.pick(&[("slt", 1), ("slt", 1), ("sle", 2), ("sgt", -1), ("sge", -1)]);
        if self.below(2) == 0 {
            let first = self.expression(0);
            self.line(format!("store i32 {counter}, {first} region 4"));
        }
        self.line(format!("jump {head}\n{head}:"));
        let count = self.value("i32", format!("load i32 {counter} region 4"));
        let list = (step > 0 && self.below(2) == 0).then(|| self.list());
        let limit = if let Some(list) = list { self.length(&list) } else { self.expression(0) };
        let goes_on = self.value("i32", format!("{op} {count}, {limit}"));
        self.line(format!("branch {goes_on}, {turn}, {done}\n{turn}:"));
        self.statements(depth - 1);
        let count = self.value("i32", format!("load i32 {counter} region 4"));
        let next = self.value("i32", format!("checked_add {count}, {step} else @fail({count})"));
        self.line(format!("store i32 {counter}, {next} region 4\njump {head}\n{done}:"));
    }
}
