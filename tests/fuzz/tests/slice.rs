//! A quick, seeded slice of the hunt, on the targets that need no other tools.

use std::process::Command;

fn hunt(language: &str, count: usize) {
    let hunted = Command::new(env!("CARGO_BIN_EXE_uncol-fuzz"))
        .args(["--language", language, "--count", &count.to_string(), "--max-differences=1"])
        .args(["--shrink-attempts=300", "--found", env!("CARGO_TARGET_TMPDIR")])
        .arg("--on=bytecode-O0/2,bytecode-O2,rv32-virt-O0/3,rv32-hifive1-O2/2")
        .arg("--on=bytecode-O2-stress/3,rv32-hifive1-Os/5")
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&hunted.stdout);
    assert!(hunted.status.success(), "{report}{}", String::from_utf8_lossy(&hunted.stderr));
    assert!(report.contains(&format!(" {count} runs on bytecode-O2")), "{report}");
}

#[test]
fn random_trine_programs_do_as_they_must() {
    hunt("trine", 30);
}

#[test]
fn random_miniml_programs_do_as_they_must() {
    hunt("miniml", 12);
}

#[test]
fn random_lazy_programs_do_as_they_must() {
    hunt("minihaskell", 12);
    hunt("sasl", 12);
}
