//! Deep, long and damaged sources.

use uncol_family::MAX_NESTING;

use crate::{BOA, COMM, OB, SUB, errors};

#[test]
fn nesting_is_accepted_to_a_thousand_levels_and_refused_past_the_limit() {
    let check = || {
        for (language, open, inner, close) in [
            (COMM, "while false do ", "skip", " done"),
            (COMM, "if true then skip else skip; ", "skip", " end"),
            (SUB, "{a = ", "1", "}"),
            (SUB, "let a = ", "1", " in a"),
            (BOA, "copy ", "1", ""),
            (BOA, "(fun x -> ", "this", ")"),
            (OB, "{method m : int = ", "1", "}#m"),
        ] {
            let nest = |depth| {
                errors(language, &[&open.repeat(depth), inner, &close.repeat(depth)].concat())
            };
            assert_eq!(nest(1000), "", "{open}");
            assert!(nest(MAX_NESTING + 2).contains("nested deeper"), "{open}");
        }
    };
    std::thread::Builder::new().stack_size(512 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn long_flat_programs_need_little_stack() {
    for (language, part, last) in [
        (COMM, "new x := 1 in print x; ", "skip"),
        (COMM, "if false then skip else ", "skip"),
        (SUB, "let a = 1 in ", "a"),
        (BOA, "1 with ", "2"),
        (BOA, "true and ", "true"),
        (OB, "1 as int ; ", "2"),
    ] {
        assert_eq!(errors(language, &(part.repeat(2 * MAX_NESTING) + last)), "", "{part}");
    }
}

/// Written out, the last types would have 2¹⁰⁰ members.
#[test]
fn types_that_share_parts_are_compared_once() {
    let level = |n| {
        let m = n - 1;
        format!(
            "type s{n} = {{val a : s{m} val b : s{m}}} type t{n} = {{val b : t{m} val a : t{m}}} "
        )
    };
    let types =
        "type s0 = int type t0 = int ".to_owned() + &(1..=100).map(level).collect::<String>();
    assert_eq!(errors(OB, &format!("{types} ;; (fun x : s100 -> x as t100) ; 1")), "");
    assert!(errors(OB, &format!("{types} ;; fun x : s100 -> 1")).contains("limit of 64 MiB"));
}

/// Every token is left out, doubled, and put in the place of another.
#[test]
fn damage_never_breaks_a_compiler() {
    for (language, program) in [
        (
            COMM,
            "new x := - 1 in while not ( x < 2 ) or true do if x = 1 then skip else x := x % 2 ; print x end done",
        ),
        (
            SUB,
            "let f = fun f ( r : { a : int , g : int -> { } } ) : { } is let b = r . a in r . g b ;; f { g = fun g ( n : int ) : { } is { } , a = 1 }",
        ),
        (
            BOA,
            "let o = { a = 1 , f = fun x -> this . a := x ; not x } ;; copy o with 2 ;; if o . f 1 or skip then o else 1 + o",
        ),
        (
            OB,
            "type t = { method m : int } let o = { val a = { } method m : int = this . a := this ; 1 } ;; ( fun x : t -> x # m ) ( o as t )",
        ),
    ] {
        assert_eq!(errors(language, program), "");
        let words: Vec<&str> = program.split(' ').collect();
        for at in 0..words.len() {
            let others = (1..4).map(|step| words[(at * 7 + step * 13) % words.len()].to_owned());
            for replacement in others.chain([String::new(), format!("{0} {0}", words[at])]) {
                errors(
                    language,
                    &[&words[..at], &[&*replacement], &words[at + 1..]].concat().join(" "),
                );
            }
        }
    }
}
