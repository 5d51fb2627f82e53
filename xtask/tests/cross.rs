//! `cargo xtask cross` on a make-believe machine, whose only programs are a few scripts.

use std::fs;
use std::process::Command;

const CARGO: &str = r#"echo '{"target": {"name": "uncol"}, "executable": "'"$PATH"'/uncol"}'"#;

const UNCOL: &str = r#"echo "called uncol $*"; [ "$4" = p.tri ]"#;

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
    task.arg("cross").args(arguments.split_whitespace());
    task.env("PATH", folder).env("CARGO", folder.join("cargo"));
    let done = task.current_dir(folder).output().unwrap();
    (done.status.success(), String::from_utf8([done.stderr, done.stdout].concat()).unwrap())
}

#[test]
fn without_the_right_to_install_it_gives_the_command_and_goes_on() {
    let (succeeded, said) = cross(1000, "p.tri --run");
    assert!(succeeded && !said.contains("called apt-get"), "{said}");
    assert!(said.contains("sudo apt-get install lld-19 llvm-19-dev qemu-system-misc"), "{said}");
    assert!(
        said.contains("called uncol cross --out ") && said.ends_with(" p.tri --run\n"),
        "{said}"
    );
}

#[test]
fn on_debian_root_installs_after_saying_so() {
    let (_, said) = cross(0, "p.tri");
    let call = said.find("called apt-get -q install --yes --no-install-recommends lld-19 llvm-19");
    let notice = said.find("Installing the Debian packages");
    let is_debian = fs::exists("/etc/debian_version").unwrap();
    assert_eq!(notice.zip(call).map(|(notice, call)| notice < call), is_debian.then_some(true));
}

#[test]
fn a_named_target_is_not_left_out() {
    let (succeeded, said) = cross(1000, "p.tri --target bytecode --target=native");
    assert!(!succeeded && said.contains("needs lld-19, llvm-19-dev"), "{said}");
}

#[test]
fn it_fails_if_uncol_does() {
    assert!(!cross(1000, "other.tri").0);
}
