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
fn session(flags: &str, commands: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("p.tri", PROGRAM);
    scratch.ok(&format!("uncol build p.tri --target rv32-hifive1 -g {flags}"));
    let qemu =
        "qemu-system-riscv32 -M sifive_e -nodefaults -display none -kernel p.elf -S -gdb stdio";
    scratch.write("script", format!("target remote | exec {qemu}\n{commands}\nkill\n"));
    let outcome = scratch.feed("gdb-multiarch -nx -batch -x script p.elf", b"");
    assert_eq!(outcome.status, 0, "{}", outcome.errors);
    String::from_utf8(outcome.output).unwrap()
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
    let said = session("-O0", "break p.tri:4\ncontinue\nbacktrace\nnext\nbacktrace 1");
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
    let said = session("-O2", "break 'rt.Sys.Write'\ncontinue\nbacktrace");
    let frames = frames(&said);
    assert!(frames.first().is_some_and(|frame| frame.ends_with("p.tri:4")), "{said}");
    assert!(frames.last().is_some_and(|frame| frame.ends_with("p.tri:9")), "{said}");
}
