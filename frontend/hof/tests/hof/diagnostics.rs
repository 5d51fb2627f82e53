//! `cargo insta review` refreshes the snapshots.

use uncol_hof::Language::{self, Ass, Hof};

fn errors(language: Language, sources: &[&str]) -> String {
    sources.iter().map(|source| crate::compile(source, language).unwrap_err()).collect()
}

#[test]
fn syntax() {
    let sources = [
        "fn x.1",
        "if 1 eqn 1 thne 2 else 3",
        "if 1 = 1 then 2 else 3",
        "df f x = x. f",
        "df name = 1. name",
        "(fn x. x) hd nil",
        "(1, 2)",
        "1 / 2",
        "9223372036854775808",
        "\"open\n\"",
        "1 { a { b } c }",
        "",
    ];
    insta::assert_snapshot!(errors(Hof, &sources));
}

#[test]
fn forms_of_ass_in_hof() {
    insta::assert_snapshot!(errors(
        Hof,
        &["1; 2", "if true then 1 fi", "fn (var x). x", "print 1"]
    ));
}

#[test]
fn one_run_reports_all_but_syntax() {
    let source = "df count = fn (a, a). count a,\n   other = cuont.\n\
        dfrec f = 1, g = mod export 1 end.\n\
        export (mod 1) end;\n\
        (mod export 1 end + export 2 end);\n\
        dfloc c, c. new c; dfvar x = c?. ohter";
    insta::assert_snapshot!(errors(Ass, &[source]));
}
