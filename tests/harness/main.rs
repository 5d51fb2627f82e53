//! Runs every test program on every target. `tests/README.md` gives their format.

mod case;
mod find;
mod in_c;
#[path = "../support/mod.rs"]
mod support;

use std::env;
use std::sync::Arc;

use libtest_mimic::{Arguments, Failed, Trial};

use crate::case::{Case, Ending};

const TARGETS: [&str; 3] = ["bytecode", "native", "rv32-virt"];
const BOARD: &str = "rv32-virt";
/// A program may run out of memory here.
const SMALL_BOARD: &str = "rv32-hifive1";
/// A program may take one of these ways too.
const SAMPLED: [(&str, &str); 8] = [
    ("aarch64-linux-gnu", "-O2"),
    ("arm-linux-gnueabihf", "-O2"),
    ("s390x-linux-gnu", "-O2"),
    ("riscv64-linux-gnu", "-O2"),
    (BOARD, "--qemu"),
    (SMALL_BOARD, "-O0"),
    (SMALL_BOARD, "-O2"),
    (SMALL_BOARD, "--qemu"),
];

/// And one of these at `-Os`. Only the small board has the compressed instructions.
const SMALL: [&str; 7] =
    [SMALL_BOARD, BOARD, SMALL_BOARD, "bytecode", SMALL_BOARD, BOARD, "native"];

/// And one of these in the stress mode. Roots are placed alike for all targets, so the one that
/// compiles fastest gets the most.
const STRESSED: [(&str, &str); 7] = [
    ("bytecode", "-O2"),
    ("bytecode", "-O0"),
    (BOARD, "-O2"),
    ("bytecode", "-O2"),
    ("bytecode", "-O0"),
    ("native", "-O0"),
    ("bytecode", "-O2"),
];

/// One way to take a program from its source to a run.
#[derive(Clone, Copy)]
enum Route {
    /// Straight, with this flag.
    Direct(&'static str),
    /// The same in the stress mode, which tapers off for the sake of large heaps.
    Stressed(&'static str),
    /// By way of the text that `--emit` prints for this form.
    Printed(&'static str),
    /// As bytecode, on the interpreter in C.
    InC,
}

fn main() {
    let trials = find::cases().into_iter().flat_map(trials).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn routes(case: &Case) -> Vec<(&'static str, Route)> {
    let bytecode = TARGETS[0];
    if matches!(case.ending, Ending::Refusal { .. }) {
        return vec![(bytecode, Route::Direct("-O2"))];
    }
    let suits = |target: &str| !(case.needs_host && target.starts_with("rv32-"));
    let targets = TARGETS.into_iter().filter(|target| suits(target));
    let stressed = STRESSED.into_iter().filter(|(target, _)| suits(target));
    let small = SMALL.into_iter().filter(|target| suits(target));
    let sampled = SAMPLED.into_iter().filter(|(target, _)| suits(target));
    // Samples go by the name, so that adding a program changes no other's.
    let lot = case.name.bytes().map(usize::from).sum::<usize>();

    let mut routes: Vec<_> = targets.clone().map(|target| (target, Route::Direct("-O2"))).collect();
    routes
        .extend([Route::Direct("-O0"), Route::Printed("ir"), Route::InC].map(|it| (bytecode, it)));
    routes.extend(stressed.cycle().nth(lot).map(|(target, flag)| (target, Route::Stressed(flag))));

    let costly = [
        targets.clone().skip(1).cycle().nth(lot).map(|target| (target, Route::Direct("-O0"))),
        targets.cycle().nth(lot).map(|target| (target, Route::Printed("low-ir"))),
        small.cycle().nth(lot).map(|target| (target, Route::Direct("-Os"))),
        sampled.cycle().nth(lot).map(|(target, flag)| (target, Route::Direct(flag))),
    ];
    let count = if env::var_os("UNCOL_TEST_ALL_WAYS").is_some() { costly.len() } else { 2 };
    routes.extend(costly.into_iter().cycle().skip(lot / SAMPLED.len()).take(count).flatten());
    routes
}

fn trials(case: Case) -> Vec<Trial> {
    let routes = routes(&case);
    let case = Arc::new(case);
    let trial = |(target, route)| {
        let variant = match route {
            Route::Direct(variant) | Route::Printed(variant) => variant.to_owned(),
            Route::Stressed(flag) => format!("stress{flag}"),
            Route::InC => "in-c".to_owned(),
        };
        let name = format!("{}::{target}-{}", case.name, variant.trim_start_matches('-'));
        let needs_llvm = target == "native" || str::contains(target, "-linux-");
        let case = Arc::clone(&case);
        Trial::test(name, move || run(&case, target, route))
            .with_ignored_flag(needs_llvm && !cfg!(feature = "llvm"))
    };
    routes.into_iter().map(trial).collect()
}

fn run(case: &Case, target: &str, route: Route) -> Result<(), Failed> {
    let scratch = case.set_up()?;
    let build = |form, file| {
        let flags = ["--target", target, "--emit", form, "-o", file];
        let built = scratch.uncol(&[&["build", &case.file], &flags[..]].concat());
        let failure = format!("status {}: {}", built.status, built.errors);
        if built.status == 0 { Ok(file) } else { Err(failure) }
    };
    let arguments = match route {
        Route::Direct(flag) => vec![&case.file, "--target", target, flag],
        Route::Stressed(flag) => vec![&case.file, "--target", target, flag, "--stress=tapering"],
        Route::Printed(form) => vec![build(form, "printed.uir")?],
        Route::InC => {
            let arguments = [build("exe", "program.ubc")?, "--seed", "1"];
            return Ok(case.judge(&scratch.run(&in_c::UBC_RUN, &arguments, &case.input))?);
        }
    };
    let arguments = [&["run", "--seed", "1"], &arguments[..]].concat();
    let outcome = scratch.run(support::UNCOL, &arguments, &case.input);
    if target == SMALL_BOARD && case.is_clean_exhaustion(&outcome) {
        return Ok(());
    }
    Ok(case.judge(&outcome)?)
}
