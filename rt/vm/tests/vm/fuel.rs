//! Programs that run out of fuel.

use uncol_vm::{Error, Fault, Settings};

use crate::harness::{Run, build, run_with};

fn run_on(fuel: u64, items: &str) -> Run {
    run_with(&build(items), &Settings { fuel: Some(fuel), ..Settings::default() }, b"")
}

/// The site that the handler gets when the fuel ends at `line`.
fn dry_at(line: i32) -> i32 {
    i32::MIN | line
}

#[test]
fn a_loop_stops_after_as_many_turns_as_the_fuel_pays_for() {
    let counter = "
        function @main() {
            jump turn(0)
        turn(%i: i32):
            %next: i32 = add %i, 1 at 5:1
            call @show(%next) at 6:1
            jump turn(%next)
        }";
    let turns = |fuel| {
        let shown = run_on(fuel, counter).shown(3);
        let (counts, report) = shown.split_at(shown.len() - 3);
        assert_eq!(report, [dry_at(5), 1, 5]);
        counts.len()
    };
    // A turn has three instructions, and `show` has three more.
    assert_eq!(turns(0), 0);
    assert_eq!(turns(1200) - turns(600), 100);
}

#[test]
fn code_without_places_is_stopped_too_and_reported_at_its_caller() {
    let run = run_on(
        100,
        "function @spin() {
            tail_call @spin()
        }
        function @main() {
            call @spin() at 9:1
            return
        }",
    );
    assert_eq!(run.shown(3), [dry_at(9), 1, 9]);
}

#[test]
fn clearing_costs_by_its_size() {
    let clear = "
        function @main() {
            %heap: i32 = call @rt.Sys.HeapStart()
            call @rt.Sys.Clear(%heap, 160000) at 4:1
            return
        }";
    assert_eq!(run_on(10_100, clear).shown(0), []);
    assert_eq!(run_on(10_000, clear).shown(3), [dry_at(4), 1, 4]);
}

#[test]
fn a_handler_that_never_ends_is_a_fault() {
    let mut program = (*build(
        "function @spin(%site: i32) {
            tail_call @spin(%site) at 2:1
        }
        function @main() {
            tail_call @spin(0)
        }",
    ))
    .clone();
    program.stack_overflow =
        program.functions.iter().position(|it| it.name == "spin").map(|it| it as u32);
    let settings = Settings { fuel: Some(100), ..Settings::default() };
    let run = run_with(&uncol_bytecode::verify(program).unwrap(), &settings, b"");
    assert!(matches!(run.ending, Err(Error::Fault { fault: Fault::OutOfFuel, .. })));
}
