//! What a build system needs: rules for Make, and outputs that depend on the sources alone.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::support::{ROOT, Scratch, UNCOL};
use crate::{folder, on_targets};

const PROJECT: [(&str, &str); 3] = [
    ("src/p.tri", "(+ @\"parts/a #$.tri\" @\"b.tri\" @\"set.tri\" A B +)"),
    ("src/parts/a #$.tri", "Proc A write(1.5) end A"),
    ("lib/b.tri", "Proc B\n  write(1 / 0)\nend B"),
];

fn set_age(scratch: &Scratch, name: &str, hours: u64) {
    let time = SystemTime::now() - Duration::from_secs(3600 * hours);
    File::open(scratch.path(name)).unwrap().set_modified(time).unwrap();
}

#[test]
fn the_rule_names_the_sources_on_disk_and_the_board() {
    let scratch = folder(&PROJECT);
    fs::copy(format!("{ROOT}/rt/bare/boards/rv32-virt.toml"), scratch.path("my.toml")).unwrap();
    scratch.command("build src/p.tri -I lib --target my.toml --deps p.d").prints("");
    let inputs = ["src/parts/a\\ \\#$$.tri", "lib/b.tri", "my.toml"];
    let rule = format!("p.elf: src/p.tri {}\n\n{}:\n", inputs.join(" "), inputs.join(":\n\n"));
    assert_eq!(String::from_utf8(scratch.read("p.d")).unwrap(), rule);
    scratch.command("build src/p.tri -I lib --target my.toml -o my.toml").stops(2, &["overwrite"]);
}

#[test]
fn make_rebuilds_when_an_include_changes_or_goes() {
    let scratch = folder(&PROJECT);
    let recipe = format!("'{UNCOL}' build src/p.tri -I lib --deps p.d");
    scratch.write("Makefile", format!("p.ubc:\n\t@echo built; {recipe}\n-include p.d\n"));
    let make = || scratch.run("env", &["-u", "MAKEFLAGS", "make", "--silent"], b"");
    PROJECT.iter().for_each(|(name, _)| set_age(&scratch, name, 3));
    make().prints("built\n");
    make().prints("");

    set_age(&scratch, "p.ubc", 2);
    set_age(&scratch, PROJECT[1].0, 1);
    make().prints("built\n");
    fs::rename(scratch.path("lib/b.tri"), scratch.path("src/b.tri")).unwrap();
    make().prints("built\n");
}

#[test]
fn the_rule_overwrites_neither_an_input_nor_the_output() {
    let scratch = folder(&[("p.miniml", "1"), ("bad.miniml", "1 +"), ("p.d", "older")]);
    scratch.command("build p.miniml --deps p.miniml").stops(2, &["overwrite an input"]);
    scratch.command("build p.miniml --deps ./p.ubc").stops(2, &["both the output and its rule"]);
    scratch.command("build bad.miniml --deps p.d").stops(1, &[]);
    assert_eq!(scratch.read("p.d"), b"older");
}

on_targets!(the_same_sources_give_the_same_bytes_from_any_folder);
fn the_same_sources_give_the_same_bytes_from_any_folder(target: &str) {
    let (here, there) = (folder(&PROJECT), folder(&PROJECT));
    PROJECT.iter().for_each(|(name, _)| set_age(&there, name, 1000));
    let [source, library] = ["src/p.tri", "lib"].map(|name| there.path(name).display().to_string());
    for form in ["low-ir", "asm", "exe"] {
        let flags = ["--target", target, "--emit", form, "-o"];
        here.uncol(&[&["build", "src/p.tri", "-I", "lib"], &flags[..], &["a"]].concat()).prints("");
        let elsewhere = Scratch::new();
        let build =
            [&["TZ=Asia/Tokyo", UNCOL, "build", &source, "-I", &library], &flags[..], &["b"]];
        elsewhere.run("env", &build.concat(), b"").prints("");
        assert!(here.read("a") == elsewhere.read("b"), "the two builds of {form} differ");
    }
    assert!(here.command("run a").errors.starts_with("b.tri:2: division by zero"));
}

#[test]
fn a_diagnostic_of_a_build_keeps_the_path_as_given() {
    let scratch = folder(&[("src/p.tri", "skip\nsystem(\"true\")")]);
    scratch.command("build src/p.tri --target rv32-virt").stops(1, &["┌─ src/p.tri:2:1"]);
}
