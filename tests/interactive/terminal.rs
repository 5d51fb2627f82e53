//! The prompt and the messages on a terminal, which `script` provides.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use crate::support::Scratch;

struct Terminal {
    child: Child,
    /// What has been shown since the last thing that was awaited.
    shown: String,
}

impl Terminal {
    fn start(scratch: &Scratch, command: &str) -> Self {
        let mut script = Command::new("timeout");
        script.args(["40", "script", "-qefc", &format!("exec {command}"), "/dev/null"]);
        script.env("PATH", crate::search_path()).env("TERM", "xterm").env("SHELL", "/bin/sh");
        script.env("XDG_STATE_HOME", scratch.path("state")).env_remove("NO_COLOR");
        let child =
            script.current_dir(scratch.path("")).stdin(Stdio::piped()).stdout(Stdio::piped());
        Self { child: child.spawn().unwrap(), shown: String::new() }
    }

    #[track_caller]
    fn awaits(&mut self, text: &str) -> &mut Self {
        while !self.shown.contains(text) {
            let mut bytes = [0; 4096];
            let count = self.child.stdout.as_mut().unwrap().read(&mut bytes).unwrap();
            assert!(count > 0, "no {text:?} in {:?}", self.shown);
            self.shown += &String::from_utf8_lossy(&bytes[..count]);
        }
        self.shown = self.shown.split_once(text).unwrap().1.to_owned();
        self
    }

    fn presses(&mut self, keys: &str) -> &mut Self {
        self.child.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Types a line at the next prompt.
    #[track_caller]
    fn enters(&mut self, keys: &str) -> &mut Self {
        self.awaits("> ").presses(keys).presses("\r").awaits("\n")
    }

    fn quits(&mut self) {
        self.awaits("> ").presses("\x04");
        assert!(self.child.wait().unwrap().success());
    }
}

#[test]
fn ctrl_c_loses_nothing() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, "uncol repl");
    terminal.enters("Var v: Vector  Var i: Int  v, i := Vector(), 0");
    terminal.enters(
        "do true -> if i < 5 -> v := v ++ Vector(i)  i := i + 1 & i = 5 -> i := 6 trace[i] fi od",
    );
    terminal.awaits("i = 6").presses("\x03").awaits("<prompt>:2: interrupted");
    terminal.enters("write(7 * 11) read[i]").awaits("77").presses("\x03").awaits("interrupted");
    terminal.enters("Vector(5 | 30000000)").awaits("5,5").presses("\x03").awaits("\ninterrupted");
    terminal.enters("Proc Unfinished").awaits("...> ").presses("\x03");
    terminal.enters("v ++ Vector(i)").awaits("List(0,1,2,3,4,6)").quits();
}

#[test]
fn an_interrupted_lazy_value_can_be_asked_for_again() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, "uncol repl --language sasl");
    terminal.enters("def xs = 6 * 7 : NL : length (1...) : [] ?");
    for _ in 0..2 {
        terminal.enters("xs").awaits("42").presses("\x03").awaits("interrupted");
    }
    terminal.enters("hd xs + 1").awaits("43").quits();
}

#[test]
fn names_complete_and_the_history_lasts() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, "uncol repl");
    terminal.enters("Var højde: Prod(meter: Int)").enters("hø\t := Prod(12)");
    terminal
        .enters("højde.m\t * 12")
        .awaits("144")
        .enters("2 +")
        .enters("3 * 111")
        .awaits("335")
        .quits();
    Terminal::start(&scratch, "uncol repl").enters("\x1b[A").awaits("335").quits();
}

#[test]
fn lines_that_arrive_together_are_all_taken() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, "uncol repl");
    terminal.awaits("> ").presses("Var x: Int\rx := 11\rx * x\r").awaits("121").quits();
}

#[test]
fn a_menu_asks_and_a_drawing_is_saved_on_ctrl_c() {
    let source = "(+ @\"menu.tri\" @\"graphics.tri\" Var m: Menu'Data
        Menu'Init[m] Menu'Item[m](\"gold\") setcolor(Menu'Show[m]) moveto(9, 9)
        system(\"echo drawn\") do true -> skip od +)";
    let scratch = Scratch::with(&[("p.tri", source)]);
    let mut terminal = Terminal::start(&scratch, "uncol run p.tri");
    terminal.awaits("1  gold").awaits("Choose one: ").presses("1\r");
    terminal.awaits("drawn").presses("\x03").awaits("the picture is in p.png");
    assert_eq!(terminal.child.wait().unwrap().code(), Some(130));
    assert!(scratch.read("p.png").starts_with(b"\x89PNG"));
}

#[test]
fn colour_needs_a_terminal_and_no_objection() {
    let scratch = Scratch::with(&[("bad.tri", "write(x)")]);
    for command in ["uncol check bad.tri", "uncol check none.tri", "uncol --help", "uncol --bad"] {
        let has_colour = |line: &str| {
            scratch.says(&format!("export TERM=xterm; {line} || true")).contains('\x1b')
        };
        let on_terminal = format!("script -qec '{command}' /dev/null");
        assert!(has_colour(&on_terminal), "{command}");
        assert!(
            !has_colour(command) && !has_colour(&format!("NO_COLOR=1 {on_terminal}")),
            "{command}"
        );
    }
}
