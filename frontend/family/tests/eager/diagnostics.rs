//! `cargo insta review` refreshes the snapshots.

use crate::{BOA, COMM, OB, SUB, errors};

#[test]
fn comm() {
    let sources = [
        "new count := 1 in\nwhile count do cuont := (1 < 2) done",
        "print 1;",
        "prnit 1",
        "while 1 <> 2 do skip done",
        "while true do print 1 print 2 done",
    ];
    insta::assert_snapshot!(sources.map(|source| errors(COMM, source)).concat());
}

#[test]
fn sub() {
    let source = "let f = fun f (r : {width : int}) : int is r.widht ;;\n\
        f {height = 1} ;;\nf {width = true} ;;\n{a = 1, a = 2} ;;\n1 <= 2 ;;\n\
        let a = 1 let b = 2 in b";
    insta::assert_snapshot!(errors(SUB, source));
}

#[test]
fn boa() {
    insta::assert_snapshot!(errors(
        BOA,
        "x := 1 ;;\n{a : 1} ;;\nlet a = 1 let b = 2 ;;\na with fun x -> x"
    ));
}

#[test]
fn ob() {
    let source = "let o = {val n = {val a = 1} method m : int = this.m} ;;\n\
        o#n ;;\no as {val n : {}} ;;\no.n := 1 ;;\nthis ;;\ntype t = {val next : t} ;;\n\
        if true then o.n ; 1 else 2 ;;\n(* open";
    insta::assert_snapshot!(errors(OB, source));
}
