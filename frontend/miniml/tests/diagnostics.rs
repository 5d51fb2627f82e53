//! What MiniML says about wrong programs. `cargo insta review` refreshes the snapshots.

use uncol_source::{Colour, Sources, render};

fn errors(source: &str) -> String {
    let mut sources = Sources::default();
    let file = sources.add("test.miniml", source.as_bytes()).unwrap();
    let compiled = uncol_miniml::compile(&sources, file);
    assert!(compiled.module.is_none(), "the program was accepted");
    render(&sources, &compiled.diagnostics, Colour::Never)
}

macro_rules! snapshots {
    ($($name:ident: $($line:literal)+;)*) => {$(
        #[test]
        fn $name() {
            let source = [$($line),+].join("\n");
            insta::with_settings!({ omit_expression => true }, {
                insta::assert_snapshot!(errors(&source));
            });
        }
    )*};
}

snapshots! {
    mismatched_types:
        "let twice = fun t (f : int -> int) : int is f (f 0) ;;"
        "1 + true ;;"
        "true = false ;;"
        "twice 3 ;;"
        "if 1 then 2 else 3 ;;"
        "if true then false else if true then 1 else 2 ;;"
        "fun f (x : int) : bool is x ;;"
        "twice -1 ;;";
    application_of_no_function:
        "let one = fun f (x : int) : int is 1 ;;"
        "one 1 2 ;;"
        "one one 2 ;;"
        "2 (3 + 4) ;;"
        "let a = 1"
        "a + 1 ;;";
    unknown_names:
        "let counter = 1 ;;"
        "conuter + conuter ;;"
        "if ture then 1 else width ;;"
        "let sum = fun f (n : int) : int is sum n ;;"
        "f 1 ;;";
    habits_from_other_languages:
        "1 > 2 ;;"
        "1 <= 2 ;;"
        "1 == 2 ;;"
        "(* a comment *) 1 ;;"
        "1 ; 2 ;;"
        "true and false ;;"
        "let x = 1 in x + 1 ;;"
        "let rec f = 1 ;;"
        "1 + let y = 2 ;;";
    syntax_errors:
        "1 < 2 < 3 ;;"
        "- x ;;"
        "f if true then 1 else 2 ;;"
        "if true then 1 ;;"
        "if true then 1 esle 2 ;;"
        "fun f (x : Int) : int is x ;;"
        "fun f x is x ;;"
        ";;"
        "1 let z = 2 ;;"
        "(1 + 2"
        "";
    strange_characters:
        "1 − 2 ;;"
        "let højre = 1 ;;"
        "1 $ 2 ;;";
    numbers_out_of_range:
        "9223372036854775808 ;;"
        "-9223372036854775809 ;;";
    a_wrong_definition_causes_no_more_errors:
        "let a = 1 + ;;"
        "let b = (let c = 2 ;;"
        "let d = unknown 1 ;;"
        "let e = fun f (x : int) : int is true ;;"
        "if a then b c else d (e 1) ;;";
}
