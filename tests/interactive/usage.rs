//! Ways to give a source, messages for tools, `uncol cross`, and what tells about the commands.

use serde_json::{Value, json};

use crate::support::{Scratch, UNCOL};

#[test]
fn a_source_may_come_from_the_standard_input() {
    let scratch = Scratch::with(&[("part.tri", "Proc P write(7) end P")]);
    assert_eq!(scratch.says("echo '(+ @\"part.tri\" P +)' | uncol run - --language TRINE"), "7");
    let built = "echo 1+2 | uncol build - --language mhs -o p.ubc; uncol run p.ubc";
    assert_eq!(scratch.says(built), "- : int = 3\n");
    for (line, status, words) in [
        ("echo x | uncol check - --language poly", 1, "<stdin>:1:1"),
        ("uncol run -", 2, "--language"),
        ("uncol run - --language algol", 2, "choose one of trine"),
        ("uncol build - --language trine", 2, "`-o`"),
    ] {
        let ended = scratch.shell(line);
        assert!(ended.status == status && ended.errors.contains(words), "{line}: {}", ended.errors);
    }
}

#[test]
fn a_source_may_be_a_script() {
    let scratch = Scratch::with(&[
        ("plain", "#!/usr/bin/env uncol\nwrite(1)\r\nabort"),
        ("other", "#!/usr/bin/env -S uncol run --language sasl\n2 ?"),
        ("named.boa", "#!/usr/bin/env uncol\n3"),
    ]);
    let said = scratch.says("for it in *; do install $it $it.x; mv $it.x $it; done; ./other; ./named.boa; ./plain || true");
    assert!(said.starts_with("2\n3\n1./plain:3: "), "{said}");
    assert_eq!(scratch.says("uncol run other"), "2\n");
}

#[test]
fn messages_can_be_json() {
    let scratch = Scratch::with(&[("p.tri", "(+ Var ø, ø: Int\n <<\"x\">> +)")]);
    let messages = |file| -> Vec<Value> {
        let errors = scratch.uncol(&["check", file, "--message-format", "json"]).errors;
        errors.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let found = messages("p.tri");
    let first = json!({ "file": "p.tri", "line": 1, "column": 8, "end_line": 1, "end_column": 9, "label": "the first definition" });
    let twice = json!({
        "severity": "error", "message": "`ø` is defined twice", "notes": ["rename one of them"], "related": [first],
        "file": "p.tri", "line": 1, "column": 11, "end_line": 1, "end_column": 12, "label": "",
    });
    assert_eq!((&found[0], &found[1]["severity"], found.len()), (&twice, &json!("warning"), 2));
    assert!(messages("none.tri")[0]["message"].as_str().unwrap().starts_with("cannot read"));
}

#[test]
fn targets_tell_what_they_lack() {
    let scratch = Scratch::new();
    let said = scratch.says(&format!("cp '{UNCOL}' alone; PATH=/nowhere ./alone targets"));
    let state = |name: &str| {
        said.lines().find(|it| it.starts_with(name)).unwrap().rsplit("  ").next().unwrap()
    };
    assert_eq!(state("bytecode"), "ready");
    assert_eq!(state("rv32-virt"), "ready; for --qemu: sudo apt-get install qemu-system-misc");
    let install = "needs: sudo apt-get install llvm-19-dev lld-19";
    assert_eq!(state("native"), format!("{install} && cargo install --path . --features llvm"));
    assert!(state("s390x").starts_with(install) && state("s390x").contains("qemu-user"));

    scratch.write("p.tri", "write(1)");
    let said = scratch.says("PATH=/nowhere ./alone cross p.tri --run");
    assert!(
        said.contains("going on without native") && said.matches("| agree").count() == 2,
        "{said}"
    );
}

#[test]
fn cross_gives_all_one_input_and_seed_and_fails_on_a_difference() {
    let scratch = Scratch::with(&[
        ("echo.tri", "(+ Var n: Int read[n] write(n, random(0, 99999)) +)"),
        ("big.tri", "(+ Var n: Int read[n] write(1, eol) write(Vector(7 | n).(n / 2)) +)"),
        ("host.tri", "system(\"true\")"),
    ]);
    let cross = "echo 100000 | uncol cross --run --target bytecode --target rv32-hifive1";
    let said = scratch.says(&format!("{cross} echo.tri --out o; ls o/*/*"));
    assert!(
        said.matches("| agree").count() == 2 && said.ends_with("o/rv32-hifive1/echo.elf\n"),
        "{said}"
    );

    scratch.write("zero.tri", "(+ Proc P write(1 / 0) end P P +)");
    let said = scratch.says(&format!("{cross} zero.tri"));
    assert!(said.ends_with("Each run ends with: zero.tri:1: division by zero\n"), "{said}");

    let ended = scratch.shell(&format!("{cross} big.tri host.tri"));
    let tables = String::from_utf8(ended.output).unwrap();
    assert!(tables.contains("Line 2 of the output differs:\n  bytecode      \"7\""), "{tables}");
    assert!(ended.status == 1 && tables.contains("| rv32-hifive1 | NOT BUILT"), "{tables}");
}

#[test]
#[cfg_attr(not(feature = "llvm"), ignore = "needs the feature llvm")]
fn the_examples_in_the_help_work() {
    let scratch = Scratch::with(&[
        ("hello.tri", "write(1)"),
        ("tree.tri", "(+ @\"graphics.tri\" move(9) +)"),
    ]);
    let overview = scratch.says("uncol --help");
    let commands =
        overview.split("\n\n").find_map(|part| part.strip_prefix("Commands:\n")).unwrap();
    let names = commands.lines().filter_map(|line| line.split_whitespace().next());
    let helps: Vec<String> =
        names.map(|name| scratch.says(&format!("uncol help {name}"))).collect();
    let examples =
        helps.iter().chain([&overview]).filter_map(|help| help.split_once("Examples:\n"));
    let scripts: Vec<&str> = examples.filter_map(|(_, rest)| rest.split("\n\n").next()).collect();
    assert_eq!(scripts.len(), 10);
    scripts.into_iter().for_each(|script| _ = scratch.says(script));
}

#[test]
fn bash_completes_and_the_man_page_has_every_flag() {
    let scratch = Scratch::new();
    let ask = "COMP_WORDS=(uncol run --target rv32-h); COMP_CWORD=3; _uncol uncol rv32-h --target";
    let script = format!("uncol completions bash > c; bash -c '. ./c; {ask}; echo $COMPREPLY'");
    assert_eq!(scratch.says(&script), "rv32-hifive1\n");
    let page = scratch.says("uncol man").replace("\\-", "-");
    for words in [
        ".TH uncol 1",
        "UNCOL REPL",
        "--picture-size",
        "--emit",
        "EXIT STATUS",
        "uncol check hello.tri",
    ] {
        assert!(page.contains(words), "{words}");
    }
}
