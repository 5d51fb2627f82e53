//! What the emitted code leaves out, which no program's output can show.

use crate::{compile, compile_runtime};

fn calls(source: &str, import: &str) -> bool {
    let outcome = compile(source);
    outcome.module.expect(&outcome.messages).function_named(import).is_some()
}

fn draws(guards: &[&str]) -> bool {
    let definitions = "Proc F -> (Int) return 1 end F
        Var a, b: Int  Var c, d: Bool  Var r: Real  Var v: Vector  Var s: Sum(f, g: Int)";
    let source = format!("(+ {definitions} if {} -> skip fi +)", guards.join(" -> skip | "));
    calls(&source, "rt.Chance.Choose")
}

#[test]
fn exclusive_guards_draw_no_chance() {
    for guards in [
        &["a < b", "a >= b"][..],
        &["a < b", "b < a", "a = b"],
        &["a = b", "a <> b"],
        &["a = 1", "2 = a", "a > 2", "a <= 0"],
        &["a mod 2 = 0", "a mod 2 = 1"],
        &["c", "not c"],
        &["c and d", "c and not d", "not c"],
        &["0 <= a < 5", "5 <= a < 9"],
        &["r < 0", "not (r < 0)"],
        &["v.(a) < |v|", "v.(a) > |v|"],
        &["is(s, f)", "is(s, g)"],
        &["is(s)", "not is(s)"],
    ] {
        assert!(!draws(guards), "{guards:?}");
    }
}

#[test]
fn guards_that_may_both_hold_draw() {
    for guards in [
        &["a <= b", "a >= b"][..],
        &["a < b", "b > a"],
        &["a = 1", "b = 2"],
        &["a < 2", "1 <= a"],
        &["a <> 1", "a <> 2"],
        &["a = 1", "a = 2", "c"],
        &["c and d", "not (c and not d)"],
        &["c or d", "not c"],
        &["v.(a) < 0", "v.(b) > 0"],
        &["a - b < 0", "a + b > 0"],
        &["F = 1", "F = 2"],
        &["random(0, 2) = 0", "random(0, 2) = 1"],
        &["readchar = 'a'", "readchar = 'b'"],
    ] {
        assert!(draws(guards), "{guards:?}");
    }
}

#[test]
fn only_processes_that_can_be_interrupted_tick() {
    let spin = |name| format!("Process {name} do true -> skip od end {name}");
    let ticks = |source: &str| calls(source, "rt.Scheduler.LoopTick");
    assert!(!ticks(&spin("A")));
    assert!(ticks(&format!("System S {} {} end S", spin("A"), spin("B"))));
}

#[test]
fn values_that_cannot_be_standard_are_not_checked() {
    assert!(!calls("write((1 + 2) * |\"abc\"|)", "rt.Error.StandardInt"));
    assert!(calls("write((1 + 2) * Vector(1).(0))", "rt.Error.StandardInt"));
}

#[test]
fn the_dialect_has_no_checks_and_no_positions() {
    let source = "Box B
        Var mask: Word
        Proc Write(a: Word) Machine'External end Write
        Proc Low(v: Vector, n: Int) -> (Word) return Word(v.(n) / n) band (mask shl 0x4) end Low
      end B";
    let outcome = compile_runtime(source);
    insta::assert_snapshot!(outcome.module.expect(&outcome.messages).to_string());
}
