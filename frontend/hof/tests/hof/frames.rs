//! A variable stays in its frame unless it can escape.

use uncol_hof::Language;
use uncol_ir::{HighOp, Module, Op};

fn compile(source: &str) -> Module {
    crate::compile(source, Language::Ass).unwrap()
}

/// The variables that go to the heap when `body` is that of a function.
fn moved(body: &str) -> Vec<String> {
    let module = compile(&format!("df outer = fn (). ({body}). outer ()"));
    module.escapes.into_iter().map(|escape| escape.variable).collect()
}

fn count(module: &Module, op: &HighOp) -> usize {
    let insts = module.functions.values().flat_map(|it| &it.body).flat_map(|body| body.insts());
    insts.filter(|inst| matches!(&inst.op, Op::High(own, _) if own == op)).count()
}

#[test]
fn what_is_only_passed_down_stays() {
    for body in [
        "dfvar n. df up = fn (). n := n + 1. n := 0; up (); n",
        "dfvar n. (fnvar v. v := 1) n; n",
        "dfvar n. n := 1; (fnname t. t + t) (n * 2)",
        "dfvar n. (fn f. f 1) (fn x. n := x); n",
        "dfvar n. (fn fs. fs.1 (fs.2 1)) <fn x. n := x, fn x. x>; n",
        "dfheap c. (fn d. (d := 1; 0)) c; c?",
        "df add = fn a b. a + b. add 1 2",
        "dfvar n. inv up = (mod dfvar k. k := 0; export fn (). k := k + 1 end). n := up ()",
    ] {
        assert_eq!(moved(body), [""; 0], "{body}");
    }
}

#[test]
fn what_can_escape_moves_and_nothing_else() {
    for (body, expected) in [
        ("df a = 1, b = 2; f = fn (). b. f (); fn (). a", "a"),
        ("df a = 1; f = fn (). a. fn (). f ()", "a"),
        ("df a = 1. 0 : <0, delay a>", "a"),
        ("df a = 1. input := fn (). a", "a"),
        ("df a = 1. (fn f. f) (fn (). a); 0", "a"),
        ("df a = 1. (hd ((fn f. input := f) : nil)) (fn (). a)", "a"),
        ("dfloc c, d. d := 1; c := 1", "c"),
        ("df add = fn a b. a + b. add 1", "a"),
    ] {
        assert_eq!(moved(body), [expected], "{body}");
    }
}

#[test]
fn the_reason_names_the_user_and_the_way_out() {
    let module = compile("df make = fn ().\n dfheap c.\n fn (). c?.\nmake ()");
    let [escape] = &module.escapes[..] else { panic!("{:?}", module.escapes) };
    assert_eq!((escape.line, &*escape.frame), (2, "`make`"));
    assert_eq!(
        escape.reason,
        "the closure on line 3 uses it, and can escape through the result of `make`"
    );
}

#[test]
fn integers_and_shared_variables_need_no_heap() {
    let module = compile(
        "df fib rec= fn n. if n less 2 then n else fib (n - 1) + fib (n - 2). print (fib 9)",
    );
    assert_eq!(count(&module, &HighOp::MakeObject), 0);
    let module = compile("(fn (). dfvar v. (fn (). v := nil) (); v) ()");
    assert_eq!((count(&module, &HighOp::MakeObject), count(&module, &HighOp::FrameObject)), (0, 2));
}

#[test]
fn a_program_that_never_raises_never_catches() {
    let catches = |body| count(&compile(&format!("(fn (). {body}) () [=> 1]")), &HighOp::Catch);
    assert_eq!((catches("0"), catches("T")), (0, 1));
}
