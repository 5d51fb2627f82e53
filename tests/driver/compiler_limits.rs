//! Past a limit of the compiler, the refusal names it and takes little memory.
//! The frontends' own tests go to the edge of each limit.

use std::fs::File;

use crate::folder;
use crate::support::Scratch;

/// Checks `file` in 2 GB of address space.
#[track_caller]
fn assert_refused(scratch: &Scratch, file: &str, words: &str) {
    scratch.shell(&format!("ulimit -v 2000000; exec \"$0\" check {file}")).stops(1, &[words]);
}

#[test]
fn a_million_levels_are_too_deep() {
    let nest = |open: &str, core| open.repeat(1_000_000) + core + &")".repeat(1_000_000);
    let scratch = folder(&[
        ("p.tri", &format!("write{}", nest("(", "1"))),
        ("p.uir", &format!("uncol-ir 1\nlevel high\nvariable @x: {}", nest("ref(", "i8"))),
    ]);
    assert_refused(&scratch, "p.tri", "limit of 2500 levels");
    assert_refused(&scratch, "p.uir", "limit of 64 levels");
    for (_, extension) in uncol::languages().filter(|it| !["tri", "uir"].contains(&it.1)) {
        let file = format!("p.{extension}");
        scratch.write(&file, nest("(", if extension == "comm" { "skip" } else { "1" }));
        let limit = if ["hof", "ass"].contains(&extension) { 4000 } else { 2000 };
        assert_refused(&scratch, &file, &format!("limit of {limit} levels"));
    }
}

#[test]
fn inference_is_limited_where_no_type_is_printed() {
    let doubled = |n| format!("(fun x => {}x{}) ", "d (".repeat(n), ")".repeat(n));
    let uses = "(fun u => 0) wide + ".repeat(10_000);
    let source = format!("let d = fun x => x :: [] let wide = {} ;; {uses} 0", doubled(900));
    assert_refused(&folder(&[("p.poly", &source)]), "p.poly", "limit of 4000000");
}

#[test]
fn includes_are_limited_in_depth_and_size() {
    let scratch = folder(&[("self.tri", "(+ @\"self.tri\" skip +)")]);
    assert_refused(&scratch, "self.tri", "includes itself");
    (0..600).for_each(|n| scratch.write(format!("{n}.tri"), format!("@\"{}.tri\"", n + 1)));
    assert_refused(&scratch, "0.tri", "limit of 512 source files");

    let includes = ["a.tri", "b.tri"];
    includes.iter().for_each(|name| scratch.write(name, " ".repeat(9 << 20)));
    scratch.write("p.tri", "(+ @\"a.tri\" @\"b.tri\" skip +)");
    assert_refused(&scratch, "p.tri", "limit of 16 MiB in all");
}

#[test]
fn files_are_limited_in_size() {
    let scratch = Scratch::new();
    for (file, size, words) in
        [("p.tri", 17 << 20, "limit of 16 MiB"), ("p.uir", 2 << 30, "limit of 1 GiB")]
    {
        File::create(scratch.path(file)).unwrap().set_len(size).unwrap();
        assert_refused(&scratch, file, words);
    }
}

#[test]
fn running_out_of_memory_is_no_crash() {
    let scratch = folder(&[("p.miniml", &"1 ;; ".repeat(3_000_000))]);
    let outcome = scratch.shell("ulimit -v 150000; exec \"$0\" check p.miniml");
    assert_eq!(outcome.status, 70, "{}", outcome.errors);
    assert!(outcome.errors.contains("ran out of memory"), "{}", outcome.errors);
}
