//! `gdb` on an image built with `-g`, through QEMU's stub.

use crate::Scratch;

const PROGRAM: &str = "(+
  Proc Factorial(n: Int) -> (Int)
    if n = 0 ->
      write(\"bottom\", eol)
      return 1
    fi
    return n * Factorial(n - 1)
  end Factorial
  write(Factorial(2), eol)
+)
";

/// What `gdb` says to `commands`, with QEMU at the other end of a pipe.
fn session(program: &str, flags: &str, commands: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("p.tri", program);
    scratch.ok(&format!("uncol build p.tri --target rv32-hifive1 -g {flags}"));
    let qemu = "qemu-system-riscv32 -M sifive_e -semihosting -nodefaults -display none";
    scratch.write(
        "script",
        format!("target remote | exec {qemu} -kernel p.elf -S -gdb stdio\n{commands}\nkill\n"),
    );
    let outcome = scratch.feed("gdb-multiarch -nx -batch -x script p.elf", b"");
    // The status says nothing: QEMU may be gone before `gdb` has finished with `kill`.
    String::from_utf8(outcome.output).unwrap() + &outcome.errors
}

/// The function and the place of each frame in the backtraces of a session.
fn frames(session: &str) -> Vec<String> {
    let frame = |line: &str| {
        let (call, place) = line.strip_prefix('#')?.split_once(" () at ")?;
        Some(format!("{} {place}", call.rsplit(' ').next()?))
    };
    session.lines().filter_map(frame).collect()
}

#[test]
fn it_breaks_at_a_line_steps_and_shows_the_calls() {
    let said = session(PROGRAM, "-O0", "break p.tri:4\ncontinue\nbacktrace\nnext\nbacktrace 1");
    let expected = [
        "Factorial p.tri:4",
        "Factorial p.tri:7",
        "Factorial p.tri:7",
        "main p.tri:9",
        "Factorial p.tri:5",
    ];
    assert_eq!(frames(&said), expected, "{said}");
}

#[test]
fn it_finds_the_program_from_within_the_optimised_runtime() {
    // The drivers wait for input in a function that is never inlined.
    let program = PROGRAM.replace("write(\"bottom\", eol)", "wait");
    for level in ["-O2", "-Os"] {
        let said = session(&program, level, "break 'rt.Board.Sleep'\ncontinue\nbacktrace");
        let frames = frames(&said);
        assert!(frames.first().is_some_and(|frame| frame.ends_with("p.tri:4")), "{said}");
        assert!(frames.last().is_some_and(|frame| frame.ends_with("p.tri:9")), "{said}");
    }
}
