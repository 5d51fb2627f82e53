//! What the lazy languages promise about memory.

use crate::{folder, on_targets};

/// `head` ends the run by closing the pipe. Kept whole, the list would fill any of these heaps.
fn an_endless_list_prints_in_bounded_memory(target: &str) {
    let scratch = folder(&[("p.sasl", "[[n * n, NL] ; n <- 1... ; n rem 2 = 0] ?")]);
    let heap = if target == "rv32-hifive1" { "" } else { "--heap 256K" };
    for level in ["-O0", "-O2"] {
        let run = format!("\"$0\" run p.sasl --target {target} {level} {heap}");
        let outcome = scratch.shell(&format!("{run} | head -n 20000 | tail -n 1"));
        outcome.prints(&format!("{}\n", 40000 * 40000));
    }
}
on_targets!(an_endless_list_prints_in_bounded_memory: bytecode, native, rv32_hifive1);

/// The sums are halves of pairs, so no analysis can evaluate them early.
fn a_million_thunks_in_a_chain_evaluate(target: &str) {
    let scratch = folder(&[
        (
            "p.poly",
            "fst ((rec count is fun n => fun p =>
               if n = 0 then p else count (n - 1) (fst p + 1, true)) 1000000 (0, true))",
        ),
        ("p.sasl", "iterate (plus 1) 0 1000001 ?"),
    ]);
    scratch.command(&format!("run p.poly --target {target}")).prints("- : int = 1000000\n");
    scratch.command(&format!("run p.sasl --target {target}")).prints("1000000\n");
}
on_targets!(a_million_thunks_in_a_chain_evaluate: bytecode, native);

#[test]
fn a_sasl_program_gets_only_what_it_uses_of_the_prelude() {
    let scratch = folder(&[("p.sasl", "reverse [1, 2] ?")]);
    let code = String::from_utf8(scratch.command("build p.sasl --emit ir -o -").output).unwrap();
    assert!(code.contains("onto") && !code.contains("justify"), "{code}");
}

#[test]
fn each_level_has_its_combinators() {
    let scratch = folder(&[("p.sasl", "def suc x = 1 + x ; mean a b = (a + b) div 2 ?")]);
    for (level, words) in [
        ("-O0", "suc = S (S (K plus) (K 1)) I\n"),
        ("-O1", "suc = plus 1\nmean = C (B C (B (B div) plus)) 2\n"),
        ("-O2", "suc = plus 1\nmean = C (B' C' div plus) 2\n"),
    ] {
        let code = scratch.command(&format!("build p.sasl --emit combinators -o - {level}")).output;
        let code = String::from_utf8(code).unwrap();
        assert!(code.starts_with(words), "{code}");
    }
}

#[test]
fn a_forced_suspension_keeps_nothing_alive() {
    let source = "dfvar i, s. i := 0; s := delay 0;
        while i less 100000 do (df old = s. s := delay (force old + 1)); force s; i := i + 1 od;
        force s";
    folder(&[("p.ass", source)]).command("run p.ass --heap 1M").prints("100000\n");
}

#[test]
fn fuel_ends_an_endless_list_at_the_same_place_each_time() {
    let scratch = folder(&[("p.sasl", "[[n, NL] ; n <- 1...] ?")]);
    let [first, second] = [(); 2].map(|()| scratch.command("run p.sasl --fuel 20000000"));
    assert_eq!(first.status, 3);
    assert!(first.output.len() > 10_000 && first.output == second.output);
}
