//! Checked arithmetic has a sequence for each kind of operand; all must trap at the same values.

use std::fmt::Write;

const EDGES: [i32; 15] = [
    i32::MIN,
    -i32::MAX,
    -(1 << 30),
    -46341,
    -2049,
    -2,
    -1,
    0,
    1,
    2,
    3,
    2048,
    46341,
    1 << 30,
    i32::MAX,
];

/// A program that tries `op` on all pairs of edges. A trap cannot return, so its handler checks
/// that it was due and then starts the next case.
fn program(
    op: &str,
    exact: fn(i64, i64) -> i64,
    form: [bool; 2],
    in_loop: bool,
    blame: bool,
) -> String {
    let mut text = String::from("stack_overflow @overflow\n");
    let pairs = EDGES.iter().flat_map(|&a| EDGES.map(|b| (a, b)));
    for (case, (a, b)) in pairs.enumerate() {
        let result = exact(a.into(), b.into());
        let traps = i32::from(result.abs() > i32::MAX.into());
        let operand = |is_constant, name: &str, value: i32| {
            if is_constant { value.to_string() } else { name.to_owned() }
        };
        let (x, y) = (operand(form[0], "%a", a), operand(form[1], "%b", b));
        let (blamed_a, blamed_b) = (operand(!blame, "%a", a), operand(!blame, "%b", b));
        let end = if in_loop { "branch %again, body(0), done" } else { "jump done" };
        let (next, wrapped, is_fine) = (case + 1, result as i32, 1 - traps);
        write!(
            text,
            "function @case{case}() no_return {{
                tail_call @try{case}({a}, {b})
            }}
            function @try{case}(%a: i32, %b: i32) no_return {{
                jump body(1)
            body(%again: i32):
                %r: i32 = {op} {x}, {y} else @trap{case}({blamed_b}, {blamed_a})
                %same: i32 = eq %r, {wrapped}
                check %same else @fail(1)
                {end}
            done:
                check {is_fine} else @fail(2)
                tail_call @case{next}()
            }}
            function @trap{case}(%site: i32, %b: i32, %a: i32) no_return {{
                check {traps} else @fail(3)
                %same_a: i32 = eq %a, {a}
                %same_b: i32 = eq %b, {b}
                %same: i32 = and %same_a, %same_b
                check %same else @fail(4)
                tail_call @case{next}()
            }}\n"
        )
        .unwrap();
    }
    let last = EDGES.len().pow(2);
    text + &format!(
        "function @case{last}() no_return {{\n trap @fail(100)\n }}
        function @overflow(%site: i32) no_return {{\n trap @fail(5)\n }}
        function @main() no_return {{\n tail_call @case0()\n }}\n"
    )
}

fn check(op: &str, exact: fn(i64, i64) -> i64) {
    for variant in 0..16 {
        let [left, right, in_loop, blame] = [1, 2, 4, 8].map(|bit| variant & bit != 0);
        let text = program(op, exact, [left, right], in_loop, blame);
        assert_eq!(super::status(&text), 100, "variant {variant:04b}");
    }
}

#[test]
fn sums() {
    check("checked_add", |a, b| a + b);
}

#[test]
fn differences() {
    check("checked_sub", |a, b| a - b);
}

#[test]
fn products() {
    check("checked_mul", |a, b| a * b);
}
