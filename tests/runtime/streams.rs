//! Input that arrives bit by bit, and output that nobody takes.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::{HOSTS, Scratch, UNCOL, run, targets};

/// A running program, on pipes. One that waits when it should not is ended, so its test fails.
struct Dialogue {
    child: Child,
    output: BufReader<ChildStdout>,
    _folder: Scratch,
}

impl Dialogue {
    fn start(source: &str, target: &str) -> Self {
        let folder = Scratch::new();
        folder.write("p.tri", source);
        let mut child = Command::new("timeout")
            .args(["120", UNCOL, "run", "--target", target])
            .arg(folder.path("p.tri"))
            .env_remove("UNCOL_SEED")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        Self { child, output, _folder: folder }
    }

    fn exchange(&mut self, said: &[u8], answer: &str) {
        self.child.stdin.as_mut().unwrap().write_all(said).unwrap();
        let mut line = String::new();
        self.output.read_line(&mut line).unwrap();
        assert_eq!(line, format!("{answer}\n"));
    }

    /// Closes both pipes, and expects a quiet end.
    fn finish(mut self) {
        drop((self.output, self.child.stdin.take()));
        let mut errors = String::new();
        self.child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        assert_eq!((self.child.wait().unwrap().code(), &*errors), (Some(0), ""));
    }
}

#[test]
fn a_read_waits_for_no_more_than_its_line() {
    let source = r#"(+ Var n: Int Var r: Real Var t: Text Var v: Vector
        write(trychar, eol) read[n] write(n, eol) read[r] write(r, eol)
        read[t] write(t, eol) read[v] write(v, eol) +)"#;
    for target in targets() {
        let mut dialogue = Dialogue::start(source, target);
        dialogue.exchange(b"", "?-Char");
        dialogue.exchange(b"1\n", "1");
        dialogue.exchange(b"2\r\n", "2.0");
        dialogue.exchange(b"bl\xE5\n", "blå");
        dialogue.exchange(b"list(\n3)\n", "List(3)");
        dialogue.finish();
    }
}

#[test]
fn processes_go_on_while_one_waits_for_input() {
    let source = r#"System S Chan c: Int
        Process Asks (+ Var n: Int Var t: Text
          c ! 0 read[n] c ! n read[t] write(t, eol) +) end Asks
        Proc Work (+ Var n, i: Int
          c ? n i := 0 do i < 50000 -> i := i + 1 od write("after ", n, eol) +) end Work
        Process Works Work Work end Works
        end S"#;
    for target in targets() {
        let mut dialogue = Dialogue::start(source, target);
        dialogue.exchange(b"\n ", "after 0");
        dialogue.exchange(b"5\nhalf a ", "after 5");
        dialogue.exchange(b"line\n", "half a line");
        dialogue.finish();
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for target in HOSTS {
        let mut dialogue = Dialogue::start("do true -> write(\"y\", eol) od", target);
        dialogue.exchange(b"", "y");
        dialogue.finish();
    }
}

#[test]
fn characters_survive_the_edges_of_buffers() {
    let source = "(+ Var t: Text read[t] do is(t) -> write(t, eol) read[t] od +)";
    let text = "aæ€😀\r\n".repeat(70_000) + &"x".repeat(70_000) + "\n";
    for target in targets() {
        let outcome = run(source, target, &[], text.as_bytes());
        assert!(outcome.output == text.replace('\r', "").as_bytes(), "on {target}");
    }
}

#[test]
fn files_are_decoded_by_their_marks() {
    let units = "\u{FEFF}blå 😀\r\n\nend".encode_utf16();
    let scratch = Scratch::new();
    scratch.write("little", units.clone().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    scratch.write("big", units.flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    scratch.write("mixed", b"\xEF\xBB\xBFbl\xE5 \xF0\x9F\x98\x80\r\n\nend\n");
    scratch.write(
        "p.tri",
        "(+ Var name: Text Var lines: List(Text) read[name]
            do is(name) -> loadpage[lines](name) write(lines) read[name] od +)",
    );
    for target in HOSTS {
        let outcome =
            scratch.run(UNCOL, &["run", "p.tri", "--target", target], b"little\nbig\nmixed");
        assert_eq!(outcome.output, r#"List("blå 😀","","end")"#.repeat(3).as_bytes());
    }
}
