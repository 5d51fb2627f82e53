//! The HET machine.

use std::sync::LazyLock;

use crate::Tool;

static HET: LazyLock<Tool> = LazyLock::new(|| Tool::new("het/het.tri"));

#[test]
fn each_symbol_does_its_work() {
    for (input, stack) in [
        ("", ""),
        ("a(b(+)c)", "a\n(b (+) c)\n"),
        ("a b ;", "a\n"),
        ("v n ↓ n ↑", "v\nv\n"),
        ("v (a b) : ; w (a) : ; (b) a + ^", "v\n"),
        ("(y) x +", "(x y)\n"),
        ("(x y) /", "(y)\nx\n"),
        ("(a (b)) (a (b)) = (ab) (a b) =", "t\nf\n"),
        ("(a b (c)) ! d ! () !", "a\nb\n(c)\nd\n"),
        ("kept lost (;) / s ↓ ; ; s ↑ !", "kept\n"),
        ("x-1 < (o k) >", "(x - 1)\nok\n"),
        ("a ? () ? (!) / ?", "w\nl\n()\ns\n"),
        ("a b = #steps", "3 steps\nf\n"),
        ("v n ↓ #trace ; #trace a", "program:\nwork:\nmemory: n:v\n\na\n"),
    ] {
        assert_eq!(HET.output(input), stack, "{input}");
    }
}

#[test]
fn the_quine_gives_itself() {
    let source = include_str!("../../examples/het/quine.het");
    let program = source.lines().last().unwrap().strip_suffix(" !").unwrap();
    assert_eq!(HET.output(source), format!("{program}\n"));
}

#[test]
fn names_the_line_and_the_cause_of_an_error() {
    HET.refuses(&[
        ("a\n=", "= finds too little on the work stack"),
        ("a ↑", "↑ needs a name that has a value, and got a"),
        ("a b +", "+ needs a list under the new head, and got a"),
        ("() /", "/ needs a list that is not empty, and got ()"),
        ("(a) <", "< needs a word, and got (a)"),
        ("(a bc) >", "> needs a list of one or more letters, and got (a bc)"),
        ("() >", "> needs a list of one or more letters"),
        ("a\n(b (c)", "a ( is never closed"),
        ("a)", "a ) closes no ("),
        ("(\nA)", "A is neither a letter"),
        ("#help", "there is no #help"),
        (&"(".repeat(10_001), "lists are nested over 10000 deep"),
    ]);
}
