//! An executable among other processes: its seed, its limits and its signals.

use std::process::Command;

use crate::{Built, UNCOL, errors};

#[test]
fn uncol_does_not_load_llvm() {
    let libraries = |program| {
        let listing = Command::new("ldd").arg(program).output().unwrap();
        String::from_utf8(listing.stdout).unwrap()
    };
    assert!(libraries(env!("CARGO_BIN_EXE_uncol-llvm")).contains("libLLVM"));
    assert!(!libraries(UNCOL).contains("libLLVM"));
}

#[test]
fn the_seed_comes_from_the_environment() {
    let built = Built::new("write(random(0, maxint), ' ', random(0, maxint))");
    for seed in ["0", "7", "18446744073709551615"] {
        let wanted = built.printed(&format!("'{UNCOL}' run program.tri --seed {seed}"));
        assert_eq!(built.printed(&format!("UNCOL_SEED={seed} ./program")), wanted);
    }
    assert_ne!(built.printed("UNCOL_SEED= ./program"), built.printed("UNCOL_SEED= ./program"));
    for seed in ["x", "-1", "1.5", "18446744073709551616", "184467440737095516150"] {
        let output = built.shell(&format!("UNCOL_SEED={seed} ./program"));
        assert_eq!(output.status.code(), Some(2), "{seed}");
        assert!(errors(&output).starts_with("UNCOL_SEED must be a whole number"));
    }
}

#[test]
fn a_limit_on_address_space_shrinks_the_heap_and_the_stack() {
    let built = Built::new(
        "(+ Proc Down(n: Int) -> (Int) return Down(n + 1) + 1 end Down
            write(|Vector(0 | 1000000)|, eol)
            write(Down(0))
         +)",
    );
    let output = built.shell("ulimit -v 100000; ./program");
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(3), &b"1000000\n"[..]));
    assert!(errors(&output).starts_with("program.tri:1: stack overflow"), "{}", errors(&output));
}

#[test]
fn a_closed_pipe_ends_the_program_and_its_commands_quietly() {
    let built = Built::new(r#"system("yes | head -n 1") do true -> write("more", eol) od"#);
    let output = built.shell("./program | head -n 2");
    assert_eq!((&output.stdout[..], errors(&output)), (&b"y\nmore\n"[..], String::new()));
}

#[test]
fn a_c_compiler_links_the_object_with_its_chain_of_calls() {
    let built = Built::new("(+ Proc Fail\n abort\n end Fail\n Fail +)");
    built.printed(&format!("'{UNCOL}' build program.tri --target native --emit obj"));
    let (ours, theirs) = (built.shell("./program"), built.shell("cc program.o && ./a.out"));
    assert!(errors(&ours).contains("program.tri:4"), "{}", errors(&ours));
    assert_eq!((theirs.status.code(), errors(&theirs)), (Some(3), errors(&ours)));
}

#[test]
fn a_missing_linker_or_emulator_is_named() {
    let built = Built::new("skip");
    let output = built.shell(&format!("PATH=. '{UNCOL}' run program.tri --target native"));
    assert_eq!(output.status.code(), Some(2));
    assert!(errors(&output).contains("lld-19"), "{}", errors(&output));

    built.printed(r#"ln -s "$(command -v ld.lld-19)" ."#);
    let output = built.shell(&format!("PATH=. '{UNCOL}' run program.tri --target s390x-linux-gnu"));
    assert_eq!(output.status.code(), Some(2));
    assert!(errors(&output).contains("qemu-user"), "{}", errors(&output));
}
