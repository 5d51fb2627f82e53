//! The prompt's own commands, which start with a colon.

use std::path::PathBuf;

use uncol::{Error, Phrase, Result};

use super::Prompt;

/// Each command with its operand, and what it does. Its first letters will do.
pub const ALL: [(&str, &str, &str); 6] = [
    (":help", "", "shows this"),
    (":load", "FILE", "runs a file, and keeps its definitions"),
    (":type", "NAME", "tells what a name is, or an expression's type"),
    (":ir", "NAME", "shows the IR of a name, or of a phrase"),
    (":code", "NAME", "shows its bytecode"),
    (":quit", "", "ends the session, as Ctrl-D does"),
];

const KEYS: &str = "Ctrl-C stops what runs or is being typed. Tab completes a name, and the arrows \
                    bring back earlier input.";

/// A continuation may start with `:=`, `::` or SASL's `:`, but none has a letter right after that.
pub fn is_command(line: &str) -> bool {
    line.strip_prefix(':')
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || c == '?'))
}

/// What to say if a `line` is refused that other prompts take as a command.
pub fn meant_by(line: &str) -> Option<Error> {
    let command = match line.trim().trim_end_matches([';', '(', ')']) {
        "exit" | "quit" => ":quit",
        "help" => ":help",
        _ => return None,
    };
    let cause = format!("`{}` means nothing here", line.trim());
    Some(Error::usage(cause, format!("the prompt's commands start with a colon, as `{command}`")))
}

/// `~` stands for the home folder, as no shell has seen the path.
fn path_of(operand: &str) -> PathBuf {
    let path = operand.trim().trim_matches('"');
    let at_home = path.strip_prefix("~/").zip(std::env::home_dir());
    at_home.map_or_else(|| path.into(), |(rest, home)| home.join(rest))
}

/// Something to try in each language.
fn example(language: &str) -> &'static str {
    match language {
        "TRINE" => {
            "Var x: Int\n  x := 6\n  Proc Twice(n: Int) -> (Int) return 2 * n end Twice\n  Twice(x) + 1"
        }
        "SASL" => "def twice n = 2 * n ?\n  twice 6 + 1",
        "Comm" => "new x := 6\n  x := 2 * x\n  x + 1",
        _ => "let x = 6 ;;\n  2 * x + 1",
    }
}

impl Prompt {
    /// Carries out the command in `text`, which is on `line`. Tells whether to go on.
    pub(super) fn command(&mut self, text: &str, line: u32) -> Result<bool> {
        let (word, operand) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let word = if word == ":?" { ":help" } else { word.trim_end_matches(';') };
        let Some(&(name, wanted, _)) = ALL.iter().find(|(name, ..)| name.starts_with(word)) else {
            return Err(Error::usage(
                format!("there is no command `{word}`"),
                "`:help` lists them",
            ));
        };
        if !wanted.is_empty() && operand.trim().is_empty() {
            return Err(Error::usage(
                format!("`{name}` needs an operand"),
                format!("write `{name} {wanted}`"),
            ));
        }
        // The blanks keep the operand in its columns.
        let margin = " ".repeat(text.chars().count() - operand.chars().count());
        let phrase = Phrase::typed(&(margin + operand), line);
        let session = self.session.clone();
        match name {
            ":quit" => Ok(false),
            ":load" => {
                let phrases = session.borrow_mut().load(&path_of(operand))?;
                self.run_all(&phrases).map(|()| true)
            }
            ":type" => self.say(&session.borrow_mut().describe(&phrase)?),
            ":ir" => self.say(&session.borrow_mut().ir(&phrase)?),
            ":code" => self.say(&session.borrow_mut().code(&phrase)?),
            _ => {
                let lines = ALL.map(|(name, operand, what)| {
                    format!("  {:12}{what}\n", format!("{name} {operand}"))
                });
                let (example, lines) = (example(session.borrow().language()), lines.concat());
                self.say(&format!("Enter definitions, statements and expressions, such as:\n  {example}\n\nCommands:\n{lines}\n{KEYS}"))
            }
        }
    }
}
