//! The standard streams over one UART, with framing and without.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use crate::support::UNCOL;
use crate::{BOARDS, Scratch};

/// Copies the input to the output, and then writes three bytes to the standard error.
/// It is low IR that only declares the primitives, as another compiler's would.
const COPY: &str = "uncol-ir 1
level low 32
entry @main
variable @buffer: i8[300]
constant @done {
    i8 [255, 4, 33]
}
function @rt.Sys.Read(i32, i32, i32) -> i32
function @rt.Sys.Write(i32, i32, i32) -> i32
function @rt.Sys.Exit(i32) no_return
function @main() no_return {
    %buffer: i32 = cast @buffer
    jump again
again:
    %count: i32 = call @rt.Sys.Read(0, %buffer, 300)
    %written: i32 = call @rt.Sys.Write(1, %buffer, %count)
    branch %count, again, end
end:
    %done: i32 = cast @done
    %said: i32 = call @rt.Sys.Write(2, %done, 3)
    call @rt.Sys.Exit(9)
    unreachable
}
";

const DOUBLE: &str = "(+ Var n: Int  do true -> write(\"?\", eol) read [n] write(2 * n, eol) od +)";

fn each_way(test: impl Fn(&str)) {
    for board in BOARDS {
        test(&format!("--target {board}"));
        test(&format!("--target {board} --qemu"));
    }
}

/// Starts `uncol run` with pipes.
fn start(scratch: &Scratch, source: &str, flags: &str) -> Child {
    scratch.write("p.tri", source);
    let mut command = Command::new(UNCOL);
    command.arg("run").arg(scratch.path("p.tri")).args(flags.split(' '));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
}

#[test]
fn with_framing_every_byte_passes() {
    let scratch = Scratch::new();
    scratch.write("copy.uir", COPY);
    let input: Vec<u8> = (0..=255).chain([255, 255, 1]).cycle().take(6000).collect();
    each_way(|flags| {
        let outcome = scratch.feed(&format!("uncol run copy.uir {flags}"), &input);
        assert_eq!((outcome.status, &*outcome.errors), (9, "\u{FFFD}\u{4}!"), "{flags}");
        assert!(outcome.output == input, "{flags}");
    });
}

#[test]
fn as_built_an_image_is_plain_and_the_byte_4_ends_its_input() {
    let scratch = Scratch::new();
    scratch.write("copy.uir", COPY);
    for (board, machine) in BOARDS.into_iter().zip(["virt -bios none", "sifive_e -semihosting"]) {
        scratch.ok(&format!("uncol build copy.uir --target {board}"));
        let options = "-display none -monitor none -serial stdio -kernel copy.elf";
        let outcome = scratch
            .feed(&format!("qemu-system-riscv32 -M {machine} {options}"), b"early\xFF\x04late");
        assert_eq!((outcome.status, &*outcome.output), (9, &b"early\xFF\xFF\x04!"[..]), "{board}");
    }
}

#[test]
fn a_prompt_appears_before_its_answer_is_given() {
    each_way(|flags| {
        let scratch = Scratch::new();
        let mut child = start(&scratch, DOUBLE, flags);
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        for number in [21, 4] {
            assert_eq!(lines.next().unwrap(), "?");
            writeln!(child.stdin.as_ref().unwrap(), "{number}").unwrap();
            assert_eq!(lines.next().unwrap(), (2 * number).to_string());
        }
        child.kill().and_then(|()| child.wait()).unwrap();
    });
}

#[test]
fn a_closed_output_ends_the_program_quietly() {
    each_way(|flags| {
        let scratch = Scratch::new();
        let mut child = start(&scratch, "do true -> write(\"y\") od", flags);
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(0), "{flags}");
    });
}

#[test]
#[cfg(target_os = "linux")]
fn qemu_does_not_outlive_a_killed_uncol() {
    let scratch = Scratch::new();
    let mut child = start(&scratch, DOUBLE, "--target rv32-virt --qemu");
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 2]).unwrap();
    let stat = |entry: std::io::Result<std::fs::DirEntry>| Some(entry.ok()?.path().join("stat"));
    let state = |path: &PathBuf| std::fs::read_to_string(path).unwrap_or_default();
    let is_child = |path: &PathBuf| state(path).split(' ').nth(3) == Some(&child.id().to_string());
    let qemu = std::fs::read_dir("/proc").unwrap().filter_map(stat).find(is_child).unwrap();
    let is_running = || state(&qemu).contains("qemu") && !state(&qemu).contains(") Z ");
    assert!(is_running());
    child.kill().and_then(|()| child.wait()).unwrap();
    let lingers = |_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        is_running()
    };
    assert!(!(0..3000).all(lingers));
}

#[test]
fn runs_differ_unless_they_are_seeded() {
    let scratch = Scratch::new();
    scratch.write("p.tri", "write(random(0, maxint), ' ', random(0, maxint))");
    scratch.ok("uncol build p.tri --target rv32-hifive1");
    assert_ne!(scratch.ok("uncol run p.elf"), scratch.ok("uncol run p.elf"));
    let seed = "--seed 18446744073709551610";
    scratch.boots(&format!("p.elf {seed}"), &scratch.ok(&format!("uncol run p.tri {seed}")));
}

#[test]
fn the_clock_advances_with_the_host_and_with_the_timer() {
    let scratch = Scratch::new();
    scratch.write("p.tri", "do clock < 30 -> skip od write(\"later\")");
    scratch.ok("uncol build p.tri --target rv32-hifive1");
    scratch.boots("p.elf", "later");

    let image = uncol_rv32::image::Image::from_elf(scratch.read("p.elf")).unwrap();
    let board = uncol_bare::Board::of_image(&image).unwrap().unwrap();
    let mut machine = uncol_simulator::Machine::new(&image, &board).unwrap();
    assert_eq!(machine.run(10_000_000), uncol_simulator::Stop::Exited(0));
    // The simulator's timer counts 100,000 instructions to the millisecond.
    assert_eq!(machine.instructions() / 100_000, 30);
}
