//! Runs every test program on every target. `tests/README.md` gives their format.

mod case;
mod find;
#[path = "../support/mod.rs"]
mod support;

use std::sync::Arc;

use libtest_mimic::{Arguments, Failed, Trial};

use crate::case::{Case, Ending};

const TARGETS: [&str; 3] = ["bytecode", "native", "rv32-virt"];
const BOARD: &str = "rv32-virt";
/// One program in so many boots under QEMU.
const QEMU_SAMPLE: usize = 8;

/// One way to take a program from its source to a run.
#[derive(Clone, Copy)]
enum Route {
    /// Straight, with this flag.
    Direct(&'static str),
    /// By way of the text that `--emit` prints for this form.
    Printed(&'static str),
}

fn main() {
    let trials = find::cases().into_iter().flat_map(trials).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn trials(case: Case) -> Vec<Trial> {
    let targets: Vec<&str> =
        TARGETS.into_iter().filter(|&target| !(case.needs_host && target == BOARD)).collect();
    // Samples go by the name, so that adding a program changes no other's.
    let lot = case.name.bytes().map(usize::from).sum::<usize>();

    let mut routes = Vec::new();
    if matches!(case.ending, Ending::Refusal { .. }) {
        routes.push((TARGETS[0], Route::Direct("-O2")));
    } else {
        for &target in &targets {
            routes.extend([(target, Route::Direct("-O0")), (target, Route::Direct("-O2"))]);
        }
        routes.push((TARGETS[0], Route::Printed("ir")));
        routes.push((targets[lot % targets.len()], Route::Printed("low-ir")));
        if !case.needs_host && lot % QEMU_SAMPLE == 0 {
            routes.push((BOARD, Route::Direct("--qemu")));
        }
    }

    let case = Arc::new(case);
    let trial = |(target, route)| {
        let (Route::Direct(variant) | Route::Printed(variant)) = route;
        let name = format!("{}::{target}-{}", case.name, variant.trim_start_matches('-'));
        let case = Arc::clone(&case);
        Trial::test(name, move || run(&case, target, route))
            .with_ignored_flag(target == "native" && !cfg!(feature = "llvm"))
    };
    routes.into_iter().map(trial).collect()
}

fn run(case: &Case, target: &str, route: Route) -> Result<(), Failed> {
    let scratch = case.set_up()?;
    let arguments = match route {
        Route::Direct(flag) => vec![&case.file, "--target", target, flag],
        Route::Printed(form) => {
            let flags = ["--target", target, "--emit", form, "-o", "printed.uir"];
            let built = scratch.uncol(&[&["build", &case.file], &flags[..]].concat());
            if built.status != 0 {
                return Err(format!("status {}: {}", built.status, built.errors).into());
            }
            vec!["printed.uir"]
        }
    };
    let arguments = [&["run", "--seed", "1"], &arguments[..]].concat();
    Ok(case.judge(&scratch.run(support::UNCOL, &arguments, &case.input))?)
}
