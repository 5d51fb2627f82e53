//! `cargo xtask cross` on a make-believe machine, whose only programs are a few scripts.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

const CARGO: &str = r#"echo '{"target": {"name": "uncol"}, "executable": "'"$PATH"'/uncol"}'"#;

/// Its programs print the first line of their input and their seed, but `rv32-odd` adds a word.
const UNCOL: &str = r#"
case $1 in
targets) printf 'bytecode a\nnative b\nrv32-virt c\nrv32-odd d\n' ;;
build) echo image > "$5" ;;
run) read -r line; echo "$line"; [ "$3" = rv32-odd ] && printf 'odd '; echo "$5" ;;
esac"#;

/// Gives whether the task succeeded, and all that it printed.
fn cross(user: u32, arguments: &str) -> (bool, String) {
    let machine = tempfile::tempdir().unwrap();
    let folder = machine.path();
    let id = format!("echo {user}");
    let scripts = [
        ("cargo", CARGO),
        ("uncol", UNCOL),
        ("id", &id),
        ("env", "shift; exec \"$@\""),
        ("apt-get", "echo \"called apt-get $*\""),
    ];
    for (name, text) in scripts {
        // `install` makes the script, since one that this process had open might still be busy.
        fs::write(folder.join("p.tri"), format!("#!/bin/sh\n{text}\n")).unwrap();
        let installed = Command::new("install").args(["p.tri", name]).current_dir(folder).status();
        assert!(installed.unwrap().success());
    }

    let mut task = Command::new(env!("CARGO_BIN_EXE_xtask"));
    task.args(["cross", "p.tri", "--run", "--out", "out"]).args(arguments.split_whitespace());
    task.env("PATH", folder).env("CARGO", folder.join("cargo"));
    task.current_dir(folder).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = task.spawn().unwrap();
    // The pipe stays open, which must not hold the task up. A task that fails may never read it.
    let mut input = child.stdin.take().unwrap();
    let _ = input.write_all(b"given\n");
    let done = child.wait_with_output().unwrap();
    (done.status.success(), String::from_utf8([done.stderr, done.stdout].concat()).unwrap())
}

#[test]
fn without_the_right_to_install_it_gives_the_command_and_goes_on() {
    let (succeeded, said) = cross(1000, "");
    assert!(succeeded && !said.contains("called apt-get"), "{said}");
    assert!(said.contains("sudo apt-get install lld-19 llvm-19-dev qemu-system-misc"), "{said}");
    assert!(said.contains("Going on without native"), "{said}");
    assert_eq!(said.matches("| agree").count(), 2, "{said}");
}

#[test]
fn on_debian_root_installs_after_saying_so() {
    let (_, said) = cross(0, "");
    let call = said.find("called apt-get -q install --yes --no-install-recommends lld-19 llvm-19");
    let notice = said.find("Installing the Debian packages");
    let is_debian = fs::exists("/etc/debian_version").unwrap();
    assert_eq!(notice.zip(call).map(|(notice, call)| notice < call), is_debian.then_some(true));
}

#[test]
fn a_named_target_is_not_left_out() {
    let (succeeded, said) = cross(1000, "--target bytecode --target native");
    assert!(!succeeded && said.contains("needs lld-19, llvm-19-dev"), "{said}");
}

#[test]
fn all_get_one_input_and_seed_and_a_difference_fails() {
    let (succeeded, said) = cross(1000, "--all --seed 9");
    assert!(!succeeded, "{said}");
    assert!(said.contains("Line 2 of the output differs:\n  bytecode  \"9\\n\""), "{said}");
    assert_eq!((said.matches("| agree").count(), said.matches("| DIFFER").count()), (2, 1));
}
