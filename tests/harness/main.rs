//! Runs every test program on every target. `tests/README.md` gives their format.

mod case;
mod find;
mod in_c;
#[path = "../support/mod.rs"]
mod support;

use std::sync::Arc;

use libtest_mimic::{Arguments, Failed, Trial};

use crate::case::{Case, Ending};

const TARGETS: [&str; 3] = ["bytecode", "native", "rv32-virt"];
const BOARD: &str = "rv32-virt";
/// A program may run out of memory here.
const SMALL_BOARD: &str = "rv32-hifive1";
/// Each program takes one of these ways too.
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

fn trials(case: Case) -> Vec<Trial> {
    let suits = |target: &str| !(case.needs_host && target.starts_with("rv32-"));
    let targets: Vec<&str> = TARGETS.into_iter().filter(|target| suits(target)).collect();
    // Samples go by the name, so that adding a program changes no other's.
    let lot = case.name.bytes().map(usize::from).sum::<usize>();

    let mut routes = Vec::new();
    if matches!(case.ending, Ending::Refusal { .. }) {
        routes.push((TARGETS[0], Route::Direct("-O2")));
    } else {
        for (index, &target) in targets.iter().enumerate() {
            // The back ends for processors take most of the time, so one of them does `-O0`.
            let does_both = index == 0 || index == 1 + lot % 2;
            routes.extend(does_both.then_some((target, Route::Direct("-O0"))));
            routes.push((target, Route::Direct("-O2")));
        }
        routes.extend([(TARGETS[0], Route::Printed("ir")), (TARGETS[0], Route::InC)]);
        routes.push((targets[lot % targets.len()], Route::Printed("low-ir")));
        let stressed = STRESSED.into_iter().filter(|(target, _)| suits(target));
        routes.extend(
            stressed.cycle().nth(lot).map(|(target, flag)| (target, Route::Stressed(flag))),
        );
        let small = SMALL.into_iter().filter(|target| suits(target));
        routes.extend(small.cycle().nth(lot).map(|target| (target, Route::Direct("-Os"))));
        let sampled: Vec<_> = SAMPLED.into_iter().filter(|(target, _)| suits(target)).collect();
        let (target, flag) = sampled[lot % sampled.len()];
        routes.push((target, Route::Direct(flag)));
    }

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
