//! Where included files are sought.

use crate::folder;

fn says(word: &str) -> String {
    format!("Proc Say write(\"{word}\") end Say")
}

#[test]
fn the_order_is_beside_then_the_folders_then_the_library() {
    let scratch = folder(&[
        ("src/p.tri", "(+ @\"set.tri\" Say +)"),
        ("set.tri", &says("the current folder")),
        ("a/set.tri", &says("a")),
        ("b/set.tri", &says("b")),
    ]);
    scratch.command("check src/p.tri").stops(1, &["`Say`"]);
    scratch.command("run src/p.tri -I absent -I b -I a").prints("b");
    scratch.write("src/set.tri", says("beside"));
    scratch.command("run src/p.tri -I b").prints("beside");
}

#[test]
fn a_file_reached_by_two_paths_is_included_once() {
    let scratch = folder(&[
        ("p.tri", "(+ @\"lib/say.tri\" @\"lib/more.tri\" Say +)"),
        ("lib/more.tri", "@\"../lib/say.tri\""),
        ("lib/say.tri", &says("once")),
    ]);
    scratch.command("run p.tri").prints("once");
}

#[test]
fn errors_name_the_file_that_they_are_in() {
    let scratch = folder(&[
        ("p.tri", "(+ @\"lib/fail.tri\" Fail +)"),
        ("lib/fail.tri", "Proc Fail\n  write(1 / 0)\nend Fail"),
        ("missing.tri", "\n(+ @\"absent.tri\" skip +)"),
        ("folder.tri", "(+ @\"lib\" skip +)"),
    ]);
    assert!(scratch.command("run p.tri").errors.starts_with("lib/fail.tri:2: division by zero"));
    scratch.command("check missing.tri").stops(1, &["missing.tri:2:", "absent.tri"]);
    scratch.command("check folder.tri").stops(1, &["is a directory"]);
}
