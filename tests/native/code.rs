//! Hand-written low IR, on every triple and at every level.

use std::io::{self, Write};
use std::process::{Command, Stdio};

use uncol::{Emit, OptLevel, RunOptions, Streams, Target, targets};
use uncol_ir::{Module, WordSize};
use uncol_llvm::Triple;

const LEVELS: [OptLevel; 3] = [OptLevel::O0, OptLevel::O1, OptLevel::O2];

fn module(text: &str, target: &dyn Target) -> Module {
    let bits = target.machine().word.bytes() * 8;
    let text = format!("{}{text}", include_str!("ir/prelude.uir.in"));
    let text = text.replace("WORD", &format!("i{bits}")).replace("BITS", &bits.to_string());
    uncol_ir::text::parse_verified(&text).unwrap()
}

fn status(text: &str, target: &dyn Target, level: OptLevel) -> u8 {
    let executable = target.emit(&module(text, target), Emit::Exe, level).unwrap();
    let (input, output, errors) = (&mut io::empty(), &mut io::sink(), &mut io::stderr());
    let streams = Streams::Given { input, output, errors };
    target.run(&executable, &RunOptions::default(), streams).unwrap()
}

fn triples() -> impl Iterator<Item = Box<dyn Target>> {
    Triple::ALL.iter().map(|triple| targets::named(triple.name).unwrap())
}

#[track_caller]
fn check_everywhere(text: &str, wanted: u8) {
    for target in triples() {
        for level in LEVELS {
            let status = status(text, target.as_ref(), level);
            assert_eq!(status, wanted, "on {} at {level:?}", target.name());
        }
    }
}

#[test]
fn tail_calls_take_no_stack() {
    check_everywhere(include_str!("ir/tail-calls.uir.in"), 0);
}

#[test]
fn endless_recursion_overflows() {
    check_everywhere(include_str!("ir/endless-recursion.uir.in"), 3);
}

#[test]
fn the_chain_of_calls_is_exact() {
    check_everywhere(include_str!("ir/call-chain.uir.in"), 0);
}

/// Such a program goes through another code generator of LLVM's.
#[test]
fn a_program_with_a_huge_function_works() {
    let stores = "store i32 @cell, 1 volatile\n".repeat(30_001);
    let huge = format!("function @huge() {{\n{stores}return\n}}\n");
    for target in triples() {
        // On 32-bit ARM that generator keeps frame pointers, at which a walk ends.
        let text = match target.machine().word {
            WordSize::Bits32 => include_str!("ir/tail-calls.uir.in"),
            WordSize::Bits64 => include_str!("ir/call-chain.uir.in"),
        };
        let status = status(&format!("{text}{huge}"), target.as_ref(), OptLevel::O0);
        assert_eq!(status, 0, "on {}", target.name());
    }
}

#[test]
fn arithmetic_is_the_irs() {
    check_everywhere(include_str!("ir/arithmetic.uir.in"), 0);
}

/// Each case is a function that goes on to the next, from its handler if it ought to trap.
#[test]
fn checked_arithmetic_traps_exactly_out_of_range() {
    const MAX: i64 = i32::MAX as i64;
    let numbers = [-MAX - 1, -MAX, -(1 << 30), -2, -1, 0, 1, 2, 1 << 30, MAX - 1, MAX];
    let mut text = String::new();
    let mut next = 0;
    for (a, b) in numbers.iter().flat_map(|&a| numbers.map(|b| (a, b))) {
        for (op, exact) in [("add", a + b), ("sub", a - b), ("mul", a * b)] {
            for operands in ["%a, %b".to_owned(), format!("%a, {b}"), format!("{a}, %b")] {
                let (case, go_on) = (next, format!("@case{}(0)", next + 1));
                next += 1;
                let (handler, ending) = if exact.abs() > MAX {
                    (format!("@case{next}()"), "trap @fail(10)".to_owned())
                } else {
                    let check = format!("%ok: i32 = eq %r, {exact}\ncheck %ok else @fail(11)");
                    ("@fail(12)".to_owned(), format!("{check}\ncall {go_on}\nunreachable"))
                };
                text += &format!(
                    "function @case{case}(%site: i32) no_return {{\n\
                     %a: i32 = call @opaque({a})\n%b: i32 = call @opaque({b})\n\
                     %r: i32 = checked_{op} {operands} else {handler}\n{ending}\n}}\n"
                );
            }
        }
    }
    text += &format!("function @case{next}(%site: i32) no_return {{\ntrap @fail(42)\n}}\n");
    text += "function @main() no_return {\ntrap @case0()\n}\n";
    assert_eq!(status(&text, targets::named("native").unwrap().as_ref(), OptLevel::O0), 42);
}

#[test]
fn llvm_reads_back_the_ir() {
    for target in triples() {
        let module = module(include_str!("ir/call-chain.uir.in"), target.as_ref());
        for level in [OptLevel::O0, OptLevel::O2] {
            let text = target.emit(&module, Emit::LlvmIr, level).unwrap();
            let mut command = Command::new("llvm-as-19");
            command.arg("--disable-output").stdin(Stdio::piped()).stderr(Stdio::piped());
            let mut child = command.spawn().unwrap();
            child.stdin.take().unwrap().write_all(&text).unwrap();
            let outcome = child.wait_with_output().unwrap();
            assert_eq!((outcome.status.code(), crate::errors(&outcome)), (Some(0), String::new()));
        }
    }
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    for target in triples() {
        let module = module(include_str!("ir/call-chain.uir.in"), target.as_ref());
        let build = || target.emit(&module, Emit::Exe, OptLevel::O2).unwrap();
        assert!(build() == build(), "on {}", target.name());
    }
}

#[test]
fn a_tail_call_with_too_many_arguments_is_refused() {
    let text = "function @wide(%a: i32, %b: i32, %c: i32, %d: i32, %e: i32) {\n\
        tail_call @wide(%b, %c, %d, %e, %a)\n}\n\
        function @main() no_return {\ncall @wide(1, 2, 3, 4, 5)\nunreachable\n}\n";
    let target = targets::named("s390x-linux-gnu").unwrap();
    let error = target.emit(&module(text, target.as_ref()), Emit::Asm, OptLevel::O0).unwrap_err();
    assert_eq!(error.status(), 1);
    assert!(error.to_string().contains("tail call from `wide`"), "{error}");
}
