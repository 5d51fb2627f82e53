//! Writes one large program in TRINE and in Pascal, to time the two compilers on.
//!
//! The program is made of parts. Each has a record type and eight procedures of 10 to 40 lines:
//! arithmetic, loops over lists, a sort, texts, recursion and updates of records. Their statements
//! are drawn from a fixed seed. All of them run, and all feed the number that is printed.

use fastrand::Rng;

/// The parts that one procedure of the main program calls.
const PARTS_IN_A_GROUP: usize = 20;

/// A program of at least `lines` lines of TRINE, and the same in Pascal. Both read a number from
/// 0 to 1,000,000, and print the same line.
pub fn program(lines: usize) -> (String, String) {
    let mut code = Writer { trine: String::new(), pascal: String::new(), lines: 0, depth: 0 };
    code.line("(+", "program Large; {$mode objfpc}{$H+}");
    code.pascal.push_str("type Vector = array of Integer;\n");
    let mut random = Rng::with_seed(40_000);
    let (mut parts, mut groups) = (0, 0);
    while code.lines < lines || groups == 0 {
        let first = parts;
        while parts == first || (code.lines < lines && parts - first < PARTS_IN_A_GROUP) {
            Part { code: &mut code, random: &mut random, number: parts }.write();
            parts += 1;
        }
        code.function(&format!("Group{groups}"), "", "x: Int", "", |code| {
            (first..parts).for_each(|part| code.set("x", &format!("(x + Run{part}(x)) mod 9973")));
            code.give("x");
        });
        groups += 1;
    }
    code.line("Var x: Int", "var x: Integer; begin");
    code.line("read [x]", "ReadLn(x);");
    code.set("x", "x mod 9973");
    (0..groups).for_each(|group| code.set("x", &format!("Group{group}(x)")));
    code.line("write(x, eol)", "WriteLn(x);");
    code.line("+)", "end.");
    (code.trine, code.pascal)
}

/// Writes both texts in step. Expressions are given in Pascal, and declarations in TRINE.
struct Writer {
    trine: String,
    pascal: String,
    lines: usize,
    depth: usize,
}

fn in_trine(expression: &str) -> String {
    let text = expression.replace('[', ".(").replace(']', ")").replace(" div ", " / ");
    text.replace("Length(v)", "|v|").replace("Length(t)", "|t|")
}

fn in_pascal(declaration: &str) -> String {
    declaration.replace("Int", "Integer").replace("Text", "String")
}

fn around(before: &str, text: &str, after: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{before}{text}{after}") }
}

impl Writer {
    fn line(&mut self, trine: &str, pascal: &str) {
        for (text, line) in [(&mut self.trine, trine), (&mut self.pascal, pascal)] {
            text.extend(["  ".repeat(self.depth).as_str(), line, "\n"]);
        }
        self.lines += 1;
    }

    fn indented(&mut self, inside: impl FnOnce(&mut Self)) {
        self.depth += 1;
        inside(self);
        self.depth -= 1;
    }

    fn set(&mut self, variable: &str, value: &str) {
        let statement = format!("{variable} := {value}");
        self.line(&in_trine(&statement), &format!("{statement};"));
    }

    fn give(&mut self, value: &str) {
        self.line(&format!("return {}", in_trine(value)), &format!("Exit({value});"));
    }

    /// Calls `name` with a `variable` and `values`, and assigns the result to `target`.
    fn call(&mut self, target: &str, name: &str, variable: &str, values: &str) {
        self.line(
            &format!("{target} := {name}[{variable}]({})", in_trine(values)),
            &format!("{target} := {name}({variable}, {values});"),
        );
    }

    fn repeat(&mut self, test: &str, inside: impl FnOnce(&mut Self)) {
        self.line(&format!("do {} ->", in_trine(test)), &format!("while {test} do begin"));
        self.indented(inside);
        self.line("od", "end;");
    }

    fn count(&mut self, counter: &str, limit: &str, inside: impl FnOnce(&mut Self)) {
        self.set(counter, "0");
        self.repeat(&format!("{counter} < {limit}"), |code| {
            inside(code);
            code.set(counter, &format!("{counter} + 1"));
        });
    }

    /// Runs the arm with the number of the first of `tests` that holds.
    fn choose(&mut self, tests: &[&str], mut arm: impl FnMut(&mut Self, usize)) {
        for (number, test) in tests.iter().enumerate() {
            let (trine, pascal) = if number == 0 { ("if", "if") } else { ("&", "end else if") };
            let pascal = match *test {
                "true" => "end else begin".to_owned(),
                _ => format!("{pascal} {test} then begin"),
            };
            self.line(&format!("{trine} {} ->", in_trine(test)), &pascal);
            self.indented(|code| arm(code, number));
        }
        self.line("fi", "end;");
    }

    /// A procedure that gives an Int. Its `locals` are groups with `; ` between them.
    fn function(
        &mut self,
        name: &str,
        variables: &str,
        values: &str,
        locals: &str,
        inside: impl FnOnce(&mut Self),
    ) {
        let all = around("var ", variables, "; ") + values;
        self.line(
            &format!("Proc {name}{}({values}) -> (Int)", around("[", variables, "]")),
            &format!("function {name}({}): Integer;", in_pascal(&all)),
        );
        if locals.is_empty() {
            self.pascal.push_str("begin\n");
            self.indented(inside);
        } else {
            let pascal = format!("var {}; begin", in_pascal(locals));
            self.line(&format!("(+ Var {}", locals.replace("; ", " Var ")), &pascal);
            self.indented(inside);
            self.trine.push_str("+)\n");
            self.lines += 1;
        }
        self.line(&format!("end {name}"), "end;");
    }
}

/// The writer of one part. Between statements every number is from 0 to 9999, so none overflows.
struct Part<'a> {
    code: &'a mut Writer,
    random: &'a mut Rng,
    number: usize,
}

fn pick<'a>(random: &mut Rng, names: &[&'a str]) -> &'a str {
    names[random.usize(..names.len())]
}

/// An expression over `names`.
fn expression(random: &mut Rng, names: &[&str]) -> String {
    let [a, b, c] = [(); 3].map(|()| pick(random, names));
    let (small, large) = (random.u32(2..40), random.u32(1000..10_000));
    match random.u32(..7) {
        0 => format!("({a} * {small} + {b}) mod {large}"),
        1 => format!("({a} + {b} + {c}) div 3"),
        2 => format!("({a} * {b} + {small}) mod {large}"),
        3 => format!("abs({a} - {large})"),
        4 => format!("{a} div 2 + {small}"),
        5 => format!("({a} + {large}) div 2"),
        _ => format!("{a} mod {small} + {b} div 2"),
    }
}

fn condition(random: &mut Rng, names: &[&str]) -> String {
    let [a, b] = [(); 2].map(|()| pick(random, names));
    let (small, large) = (random.u32(2..9), random.u32(1000..9000));
    match random.u32(..4) {
        0 => format!("{a} < {large}"),
        1 => format!("{a} mod {small} = 0"),
        2 => format!("({a} > {large}) and ({b} <> {small})"),
        _ => format!("{a} + {small} >= {b} * 2"),
    }
}

/// Up to `most` assignments and choices, which read `names` and update `targets`.
fn statements(code: &mut Writer, random: &mut Rng, most: u32, targets: &[&str], names: &[&str]) {
    for _ in 0..random.u32(most.div_ceil(2)..=most) {
        if most > 2 && random.u32(..3) == 0 {
            let (first, second) = (condition(random, names), condition(random, names));
            let shapes: [&[&str]; 3] = [&[&first], &[&first, "true"], &[&first, &second, "true"]];
            let tests = shapes[random.usize(..3)];
            code.choose(tests, |code, _| statements(code, random, 2, targets, names));
        } else {
            // The old value is among the operands, so that few assignments are dead.
            let target = pick(random, targets);
            let operands = [target, pick(random, names), target];
            code.set(target, &expression(random, &operands));
        }
    }
}

impl Part<'_> {
    fn write(&mut self) {
        let n = self.number;
        self.code.line(
            &format!("Type Item{n} = Prod(key, weight, uses{n}: Int)"),
            &format!("type Item{n} = record key, weight, uses{n}: Integer end;"),
        );
        self.arithmetic();
        self.fill();
        self.scan();
        self.sort();
        self.text();
        self.recursion();
        self.update();
        self.run();
    }

    fn arithmetic(&mut self) {
        let Self { code, random, number: n } = self;
        code.function(&format!("Mix{n}"), "", "x, y: Int", "a, b: Int", |code| {
            code.set("a", &expression(random, &["x", "y"]));
            code.set("b", &expression(random, &["x", "y", "a"]));
            statements(code, random, 9, &["a", "b", "x"], &["a", "b", "x", "y"]);
            code.give("(a + b + x) mod 9973");
        });
    }

    fn fill(&mut self) {
        let Self { code, random, number: n } = self;
        code.function(&format!("Fill{n}"), "v: Vector", "x: Int", "i, a: Int", |code| {
            code.set("a", &expression(random, &["x"]));
            code.count("i", "Length(v)", |code| {
                statements(code, random, 3, &["a", "x"], &["a", "x", "i"]);
                code.set("v[i]", &format!("Mix{n}(a, x)"));
            });
            code.give("a");
        });
    }

    fn scan(&mut self) {
        let Self { code, random, number: n } = self;
        code.function(&format!("Scan{n}"), "v: Vector", "x: Int", "i, best, total: Int", |code| {
            code.set("best", "0");
            code.set("total", "x");
            code.count("i", "Length(v)", |code| {
                code.choose(&["v[i] > v[best]"], |code, _| code.set("best", "i"));
                statements(code, random, 5, &["total", "x"], &["total", "x", "v[i]"]);
            });
            code.give("(total + v[best] + x) mod 9973");
        });
    }

    /// An insertion sort or a bubble sort, which gives the number of its moves.
    fn sort(&mut self) {
        let Self { code, random, number: n } = self;
        let order = pick(random, &["<", ">"]);
        let locals = "i, j, held, moves: Int";
        code.function(&format!("Sort{n}"), "v: Vector", "x: Int", locals, |code| {
            code.set("moves", "x mod 10");
            code.count("i", "Length(v)", |code| {
                if random.bool() {
                    code.set("held", "v[i]");
                    code.set("j", "i");
                    code.repeat(&format!("(j > 0) and (v[j - 1] {order} held)"), |code| {
                        code.set("v[j]", "v[j - 1]");
                        code.set("j", "j - 1");
                        code.set("moves", "moves + 1");
                    });
                    code.set("v[j]", "held");
                } else {
                    code.count("j", "Length(v) - i - 1", |code| {
                        code.choose(&[&format!("v[j] {order} v[j + 1]")], |code, _| {
                            code.set("held", "v[j]");
                            code.set("v[j]", "v[j + 1]");
                            code.set("v[j + 1]", "held");
                            code.set("moves", "moves + 1");
                        });
                    });
                }
            });
            code.give("moves");
        });
    }

    fn text(&mut self) {
        let Self { code, random, number: n } = self;
        code.function(&format!("Spell{n}"), "", "x: Int", "t: Text; i, hash: Int", |code| {
            code.line(&format!("t := \"part {n}: \""), &format!("t := 'part {n}: ';"));
            let base = random.u32(3..17);
            code.repeat("x > 0", |code| {
                code.line(
                    &format!("t := t ++ Text(ic(ci('a') + x mod {base}))"),
                    &format!("t := t + Chr(Ord('a') + x mod {base});"),
                );
                code.set("x", &format!("x div {base}"));
            });
            code.set("hash", "0");
            code.count("i", "Length(t)", |code| {
                code.line("x := ci(t.(i))", "x := Ord(t[i + 1]);");
                statements(code, random, 3, &["hash"], &["hash", "x"]);
                code.set("hash", "(hash * 31 + x) mod 9973");
            });
            code.give("hash");
        });
    }

    fn recursion(&mut self) {
        let Self { code, random, number: n } = self;
        code.function(&format!("Descend{n}"), "", "x, depth: Int", "a: Int", |code| {
            code.choose(&["depth = 0"], |code, _| code.give(&expression(random, &["x"])));
            code.set("a", &format!("Descend{n}({}, depth - 1)", expression(random, &["x"])));
            statements(code, random, 5, &["a", "x"], &["a", "x", "depth"]);
            code.give("(a + x) mod 9973");
        });
    }

    fn update(&mut self) {
        let Self { code, random, number: n } = self;
        let (item, uses) = (format!("item: Item{n}"), format!("item.uses{n}"));
        code.function(&format!("Update{n}"), &item, "x: Int", "", |code| {
            let fields = ["item.key", "item.weight"];
            statements(code, random, 7, &fields, &["item.key", "item.weight", "x"]);
            code.set(&uses, &format!("{uses} + 1"));
            code.give(&format!("Mix{n}(item.key, item.weight)"));
        });
    }

    /// Calls the others, and two of an earlier part.
    fn run(&mut self) {
        let Self { code, random, number: n } = self;
        let locals = format!("v: Vector; item: Item{n}; i, a, b: Int");
        code.function(&format!("Run{n}"), "", "x: Int", &locals, |code| {
            let length = format!("x mod {} + 4", random.u32(5..30));
            code.line(&format!("v := Vector(0 | {length})"), &format!("SetLength(v, {length});"));
            code.line(
                &format!("item := Item{n}(x, 1, 0)"),
                &format!("item.key := x; item.weight := 1; item.uses{n} := 0;"),
            );
            code.call("a", &format!("Fill{n}"), "v", "x");
            code.call("b", &format!("Sort{n}"), "v", "a");
            code.count("i", "3", |code| {
                code.call("a", &format!("Update{n}"), "item", "(a + v[i]) div 2");
                statements(code, random, 3, &["a", "b"], &["a", "b", "x"]);
            });
            code.call("b", &format!("Scan{n}"), "v", "b");
            code.call("x", &format!("Scan{}", random.usize(..=*n)), "v", "x");
            code.set("a", &format!("Descend{n}(a, b mod 5)"));
            code.set("b", &format!("(Spell{n}(b) + Spell{}(a)) div 2", random.usize(..=*n)));
            code.give(&format!("(a + b + x + item.uses{n}) mod 9973"));
        });
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_program_is_about_as_long_as_asked_and_always_the_same() {
        let (trine, pascal) = super::program(4000);
        for text in [&trine, &pascal] {
            assert!((3800..4400).contains(&text.lines().count()), "{}", text.lines().count());
        }
        assert_eq!(super::program(4000), (trine, pascal));
    }
}
