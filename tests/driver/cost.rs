//! The cost model, by the steps that a program takes on `bytecode`.

use crate::folder;

const TURNS: usize = 5000;

/// Far more than a turn takes, and far less than a copy of the values that it works on.
const STEPS_FOR_A_TURN: usize = 1000;

/// Runs `turn` as often as the values are long, between `before` and the writing of `result`.
fn takes_linear_time(before: &str, turn: &str, result: &str, expected: &str) {
    let source = format!(
        "(+ Type Chain = Prod(n: Int, rest: Chain)
            Proc Work[chain: Chain, rows: List(List(Text)), k: Int](turns: Int)
              (+ Var old: Chain
                 Var row: List(Text)
                 Var i: Int
                 {before}
                 i := 0
                 do i < turns -> {turn}  i := i + 1 od
                 write({result})
              +)
            end Work
            Var chain: Chain
            Var rows: List(List(Text))
            Var k: Int
            k := 0
            do k < {TURNS} -> chain, k := Chain(k, chain), k + 1 od
            rows, chain.n, k := List(List(\"a\" | {TURNS})), 7, 0
            rows.(0, 0, 0) := 'b'
            Work[chain, rows, k]({TURNS})
         +)"
    );
    let command = format!("run p.tri --fuel {}", TURNS * STEPS_FOR_A_TURN);
    folder(&[("p.tri", &source)]).command(&command).prints(expected);
}

#[test]
fn an_old_value_that_outlives_a_loop_is_copied_once() {
    takes_linear_time("old := chain", "chain := chain.rest", "old.n, is(chain)", "7false");
    let append = "rows.(0) := rows.(0) ++ List(\"c\")";
    takes_linear_time("row := rows.(0)", append, "|row|, ' ', |rows.(0)|", "5000 10000");
}

#[test]
fn an_element_grows_in_place_whatever_its_index() {
    for index in ["k", "|rows| - 1"] {
        let append = format!("rows.({index}) := rows.({index}) ++ List(rows.(k, i))");
        takes_linear_time("skip", &append, "|rows.(0)|, rows.(0, turns)", "10000b");
    }
}

#[test]
fn a_value_that_is_kept_in_one_turn_is_copied_once() {
    let keep = "if i = 2 -> row := rows.(0) fi";
    let append = "rows.(0) := rows.(0) ++ List(\"c\")";
    takes_linear_time("skip", &format!("{append} {keep}"), "|row|", "5003");
    let grow = "chain := Chain(i, chain)  if i = 2 -> old := chain fi";
    takes_linear_time("skip", grow, "old.n, ' ', chain.n", "2 4999");
}
