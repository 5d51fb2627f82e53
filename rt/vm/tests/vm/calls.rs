//! Calls, traps, the stack and faults.

use uncol_vm::{Error, Fault, Settings};

use crate::harness::{Run, build, run, run_with};

#[track_caller]
fn fault_of(run: Run) -> (Fault, String) {
    match run.ending {
        Err(Error::Fault { fault, function, .. }) => (fault, function),
        other => panic!("no fault: {other:?}"),
    }
}

const DESCENT: &str = "
function @descend(%n: i32) -> i32 checks_stack at 10:1 {
    slot $kept: i32[20]
    store i32 $kept + 76, %n
    branch %n, deeper, bottom
deeper:
    %less: i32 = sub %n, 1
    %below: i32 = call @descend(%less) at 12:1
    %own: i32 = load i32 $kept + 76
    %sum: i32 = add %below, %own
    return %sum
bottom:
    return 0
}
function @main() {
    %sum: i32 = call @descend(1000000) at 20:1
    call @show(%sum)
    return
}";

#[test]
fn recursion_goes_a_million_deep_with_a_frame_for_each_call() {
    assert_eq!(run(DESCENT).shown(0), [500_000_500_000_i64 as i32]);
}

#[test]
fn a_full_stack_calls_the_handler_with_the_function_s_site() {
    let settings = Settings { stack: 80_000, ..Settings::default() };
    let shown = run_with(&build(DESCENT), &settings, b"").shown(3);
    assert_eq!(shown[0], 10);
    assert!((990..1010).contains(&shown[1]), "1,000 frames of 80 bytes fit, not {}", shown[1]);
    assert_eq!(shown[2..], [12; 4]);
}

#[test]
fn a_frame_larger_than_the_stack_is_an_overflow() {
    let program = build(
        "function @main() checks_stack at 7:1 {
            slot $large: i64[100000]
            store i64 $large, 1:i64
            return
        }",
    );
    let settings = Settings { stack: 1000, ..Settings::default() };
    assert_eq!(run_with(&program, &settings, b"").shown(3), [7, 0]);
}

#[test]
fn a_handler_that_overflows_too_is_a_fault() {
    let mut program = (*build(DESCENT)).clone();
    program.stack_overflow =
        program.functions.iter().position(|it| it.name == "descend").map(|it| it as u32);
    let handler = &mut program.functions[program.stack_overflow.unwrap() as usize];
    program.places[handler.place.unwrap().index()].line = 4_000_000;
    let settings = Settings { stack: 1000, ..Settings::default() };
    let run = run_with(&uncol_bytecode::verify(program).unwrap(), &settings, b"");
    assert_eq!(fault_of(run), (Fault::StackOverflow, "descend".into()));
}

#[test]
fn tail_calls_take_no_stack_and_permute_their_arguments() {
    let program = build(
        "function @turn(%n: i32, %a: i32, %b: i32, %next: i32) -> i32 checks_stack {
            branch %n, again, done
        again:
            %less: i32 = sub %n, 1
            tail_call indirect %next(%next, %b, %a, %less, 7)
        done:
            %scaled: i32 = mul %a, 10
            %both: i32 = add %scaled, %b
            return %both
        }
        function @bounce(%self: i32, %a: i32, %b: i32, %n: i32, %unused: i32) -> i32 checks_stack {
            tail_call @turn(%n, %a, %b, %self)
        }
        function @main() {
            %result: i32 = call @turn(3000001, 1, 2, @bounce)
            call @show(%result)
            return
        }",
    );
    let settings = Settings { stack: 1000, ..Settings::default() };
    assert_eq!(run_with(&program, &settings, b"").shown(0), [21]);
}

#[test]
fn a_trap_passes_its_site_and_values_and_the_chain_has_inlined_calls() {
    let run = run("
        function @fail(%site: i32, %value: i32, %constant: i32) no_return {
            call @show(%value)
            call @show(%constant)
            call @report(%site)
            unreachable
        }
        function @double(%n: i32) -> i32 {
            %twice: i32 = checked_add %n, %n else @fail(%n, -5) at 3:1 in 8:1
            return %twice
        }
        function @unplaced(%n: i32) -> i32 {
            %result: i32 = call @double(%n)
            return %result
        }
        function @main() {
            %result: i32 = call @unplaced(-1073741824) at 15:1
            return
        }");
    assert_eq!(run.shown(3), [-1_073_741_824, -5, 3, 3, 3, 8, 15]);
}

#[test]
fn a_primitive_can_be_called_through_its_address() {
    let run = run("
        function @main() {
            call indirect @rt.Sys.Exit(42)
            return
        }");
    assert_eq!(run.shown(42), []);
}

#[test]
fn an_indirect_call_must_fit_a_function() {
    for call in ["0(1)", "1000(1)", "-1(1)", "%show(1, 2)", "%show()"] {
        for (kind, end) in [("call", "return"), ("tail_call", "")] {
            let run = run(&format!(
                "function @main() {{
                    %show: i32 = add @show, 0
                    {kind} indirect {call}
                    {end}
                }}"
            ));
            assert_eq!(fault_of(run), (Fault::BadCall, "main".into()), "{kind} {call}");
        }
    }
}

#[test]
fn unreachable_code_is_a_fault() {
    let run = run("function @main() {\n unreachable\n }");
    assert_eq!(fault_of(run), (Fault::Unreachable, "main".into()));
}

#[test]
fn a_handler_or_an_entry_that_returns_is_a_fault() {
    let mut program = (*build("function @main() {\n trap @report()\n }")).clone();
    let number = |name| program.functions.iter().position(|it| it.name == name).unwrap();
    let (main, show, ready) = (number("main"), number("show"), number("rt.Sys.Ready"));
    program.functions[main].code[0].callee = show as u32;
    for (entry, culprit) in [(main, "show"), (ready, "rt.Sys.Ready")] {
        program.entry = entry as u32;
        let program = uncol_bytecode::verify(program.clone()).unwrap();
        let run = run_with(&program, &Settings::default(), b"");
        assert_eq!(fault_of(run), (Fault::Returned, culprit.into()));
    }
}

#[test]
fn every_address_is_within_the_memory() {
    let run = run("
        function @main() {
            %last: ptr = cast -8
            store i64 %last + 7, 0x0102030405060708:i64
            %byte: i32 = load i8 %last + 7
            call @show(%byte)
            store i32 %last + 12, 9
            %low: ptr = cast 4
            %wrapped: i32 = load i32 %low
            call @show(%wrapped)
            return
        }");
    assert_eq!(run.shown(0), [8, 9]);
}

#[test]
fn addresses_wrap_in_a_small_memory() {
    let program = build(
        "function @main() {
            %far: ptr = cast 0x40000008
            store i32 %far, 9
            %near: ptr = cast 8
            %wrapped: i32 = load i32 %near
            call @show(%wrapped)
            call @rt.Sys.Clear(0x40000000, 1)
            return
        }",
    );
    let run = run_with(&program, &Settings { heap: 1000, stack: 1000, ..Settings::default() }, b"");
    assert_eq!(run.output, 9_i32.to_le_bytes());
    assert_eq!(fault_of(run), (Fault::OutsideMemory, "main".into()));
}

#[test]
fn a_primitive_cannot_reach_past_the_memory() {
    for call in [
        "call @rt.Sys.Copy(-4, 64, 5)",
        "call @rt.Sys.Copy(64, -4, 5)",
        "call @rt.Sys.Clear(2, -1)",
        "%count: i32 = call @rt.Sys.Read(0, -4, 5)",
        "%status: i32 = call @rt.Sys.Write(1, -4, 5)",
        "%stream: i32 = call @rt.Sys.Open(-1, 0)",
    ] {
        let run = run(&format!(
            "function @main() {{
                %last: ptr = cast -1
                store i8 %last, 65
                {call}
                return
            }}"
        ));
        assert_eq!(fault_of(run), (Fault::OutsideMemory, "main".into()), "{call}");
    }
}

#[test]
fn settings_reach_the_program_or_are_refused() {
    let program = build(
        "function @main() {
            %size: i32 = call @rt.Sys.HeapSize()
            call @show(%size)
            %is_seeded: i32 = call @rt.Sys.IsSeeded()
            call @show(%is_seeded)
            %seed: i64 = call @rt.Sys.Seed()
            %shifted: i64 = lshr %seed, 32:i64
            %high: i32 = uresize %shifted
            call @show(%high)
            return
        }",
    );
    let run = |settings| run_with(&program, &settings, b"");
    assert_eq!(run(Settings::default()).shown(0), [2047 << 20, 0, 0]);
    assert_eq!(
        run(Settings { seed: Some(5 << 32), heap: 1001, stack: 0, ..Settings::default() }).shown(0),
        [1000, 1, 5]
    );
    let greedy = run(Settings { stack: u64::MAX, ..Settings::default() });
    assert!(matches!(greedy.ending, Err(Error::TooLarge(_))));
}
