//! Copy placement leaves exactly the copies that a program could tell from the lack of one.

use uncol::{Input, OptLevel};
use uncol_ir::{HighOp, Module, Op};

/// Definitions that make every type below one that is updated in place.
const PRELUDE: &str = "
    Type Tree = Prod(key: Int, left, right: Tree)
    Type Table = List(Vector)
    Proc Touch[t: Tree, m: Table] t.key := 1  m.(0, 0) := 1 end Touch
    Proc First(v: Vector) -> (Int) return v.(0) end First
    Proc Fresh -> (Vector) return Vector(0 | 9) end Fresh";

/// The copies and the joins that are not in place, in the procedure `P` of `definition`.
fn cost(definition: &str, call: &str) -> usize {
    let source = format!(
        "(+ {PRELUDE} {definition} Var t: Tree Var m: Table Var v, w: Vector Var n: Int
            read[t, m, v, w, n] Touch[t, m] {call} write(t, m, v, w) +)"
    );
    let program = Input::new("copies.tri", source).check(&[]).unwrap();
    let runtime = uncol_runtime::library().unwrap();
    let target = uncol::targets::named("bytecode").unwrap().machine();
    let mut found = None;
    let mut observe = |stage: &str, module: &Module| {
        if stage == "copies" {
            let body = module.functions[module.function_named("P").unwrap()].body.as_ref().unwrap();
            let costly = |op: &Op| matches!(op, Op::High(HighOp::Copy | HighOp::Concat, _));
            found = Some(body.insts().filter(|inst| costly(&inst.op)).count());
        }
    };
    uncol_lower::lower(program.module().clone(), &[&runtime], &target, OptLevel::O0, &mut observe)
        .unwrap();
    found.unwrap()
}

#[test]
fn a_value_that_is_only_read_is_borrowed() {
    assert_eq!(cost("Proc P[v: Vector] v.(0) := First(v) end P", "P[v]"), 0);
    assert_eq!(
        cost("Proc P[m: Table] (+ Var r: Vector r := m.(0) write(r.(0), r.(1)) +) end P", "P[m]"),
        0
    );
    assert_eq!(cost("Proc P(t: Tree) do is(t) -> write(t.key) t := t.left od end P", "P(t)"), 0);
}

#[test]
fn a_value_is_copied_before_its_variable_changes() {
    assert_eq!(
        cost(
            "Proc P[v: Vector] (+ Var old: Vector old := v v.(0) := 1 write(old) +) end P",
            "P[v]"
        ),
        1
    );
}

#[test]
fn only_parameters_that_may_overlap_force_a_copy() {
    let definition =
        "Proc P[a, b: Vector] (+ Var old: Vector old := a b.(0) := 1 write(old) +) end P";
    assert_eq!(cost(definition, "P[v, w]"), 0);
    assert_eq!(cost(definition, "P[m.(0), m.(1)]"), 0);
    assert_eq!(cost(definition, "P[m.(0), m.(n)]"), 1);
}

#[test]
fn temporaries_and_last_uses_move() {
    assert_eq!(
        cost(
            "Proc P -> (Vector) (+ Var v: Vector v := Fresh v.(0) := 1 return v +) end P",
            "v := P"
        ),
        0
    );
    assert_eq!(cost("Proc P[m: Table] m := Table(Fresh, Fresh) end P", "P[m]"), 0);
    assert_eq!(cost("Proc P[v: Vector] -> (Vector) return v end P", "w := P[v]"), 1);
}

#[test]
fn a_part_moves_out_of_a_variable_that_is_overwritten() {
    assert_eq!(cost("Proc P[t: Tree] t := t.left end P", "P[t]"), 0);
    assert_eq!(cost("Proc P[t: Tree] t := Tree(0, t.right, t.left) end P", "P[t]"), 0);
    assert_eq!(cost("Proc P[t: Tree] t.left := t end P", "P[t]"), 1);
    let rotate =
        "Proc P[t: Tree] (+ Var l: Tree l := t.left t.left := l.right l.right := t t := l +) end P";
    assert_eq!(cost(rotate, "P[t]"), 0);
}

#[test]
fn a_variable_grows_in_place() {
    assert_eq!(cost("Proc P[v: Vector] v := v ++ List(|v|) ++ Fresh end P", "P[v]"), 0);
    assert_eq!(cost("Proc P[m: Table](i: Int) m.(i) := m.(i) ++ List(i) end P", "P[m](n)"), 0);
    assert_eq!(cost("Proc P[m: Table] m := m ++ List(Fresh) end P", "P[m]"), 0);
    assert_eq!(cost("Proc P[v, w: Vector] w := v ++ List(1) end P", "P[v, w]"), 1);
}

#[test]
fn a_type_that_never_changes_is_shared() {
    let definition =
        "Type Pair = Prod(a, b: Pair) Proc P(p: Pair) -> (Pair) return Pair(p, p) end P";
    assert_eq!(cost(definition, "write(P(P(?-Pair)))"), 0);
}
