//! Carries out `uncol repl`: gathers lines into phrases, and has a [`Session`] run them.

mod commands;
mod console;
mod editor;
mod streams;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use uncol::{Ending, Phrase, Result, RunOptions, Session, Streams};

use self::console::{Console, Line};
use self::streams::{ProgramErrors, ProgramInput, ProgramOutput};
use super::arguments::{Limits, Repl};
use super::picture::{Easel, NAMELESS};
use super::{interrupt, machine, print, report};

/// What may end a phrase that is whole without it.
const ENDS: [&str; 3] = [";;", "?", "end"];

struct Prompt {
    /// The line editor asks it for completions.
    session: Rc<RefCell<Session>>,
    console: Console,
    easel: Easel,
}

pub fn run(Repl { file, language, include, limits, window }: &Repl) -> Result<()> {
    let Limits { seed, heap, stack } = *limits;
    let options = machine::fit(RunOptions { seed, heap, stack, ..RunOptions::default() });
    let extension = file.as_ref().and_then(|file| file.extension()?.to_str());
    let session =
        Session::new(language.as_deref().or(extension).unwrap_or("trine"), include, &options)?;
    let session = Rc::new(RefCell::new(session));
    let easel = Easel::new(window, NAMELESS.as_ref())?;
    let mut prompt = Prompt { console: Console::open(&session), session, easel };

    interrupt::catch();
    if let Some(file) = file {
        let phrases = prompt.session.borrow_mut().load(file)?;
        prompt.run_all(&phrases).unwrap_or_else(|error| report::error(&error));
    }
    loop {
        match prompt.turn() {
            Ok(true) => {}
            Ok(false) => return Ok(()),
            Err(error) => report::error(&error),
        }
    }
}

impl Prompt {
    /// Takes a command, or phrases. Tells whether to go on.
    fn turn(&mut self) -> Result<bool> {
        let first = match self.console.next("") {
            Line::Text(line) => line,
            Line::Interrupted => return Ok(true),
            Line::End => return Ok(false),
        };
        let line = self.console.line;
        if commands::is_command(&first) {
            self.console.remember(&first);
            return self.command(&first, line);
        }
        if !first.trim().is_empty() {
            let advice = commands::meant_by(&first);
            let phrases = self.gather(first, line)?;
            self.run_all(&phrases).map_err(|error| advice.unwrap_or(error))?;
        }
        Ok(true)
    }

    /// Reads on until `text`, which starts at `line`, is whole; and gives its phrases.
    fn gather(&mut self, mut text: String, line: u32) -> Result<Vec<Phrase>> {
        let phrases = loop {
            let (phrases, ending) = self.session.borrow_mut().cut(&Phrase::typed(&text, line))?;
            // Someone who types one whole line wants its answer. A pipe can be asked what follows.
            let is_brief = self.console.is_terminal() && !text.contains('\n');
            if ending == Ending::Closed || ending == Ending::Open && is_brief {
                break phrases;
            }
            match self.console.next(&text) {
                Line::Text(next) if self.belongs(&next, ending) => text = text + "\n" + &next,
                Line::Text(next) => {
                    self.console.put_back(next);
                    break phrases;
                }
                Line::Interrupted => break Vec::new(),
                Line::End => break phrases,
            }
        };
        self.console.remember(&text);
        Ok(phrases)
    }

    /// Whether `line` goes on with a text that ends so.
    fn belongs(&self, line: &str, ending: Ending) -> bool {
        let first = line.split_whitespace().next().map(|it| if it == "end;" { "end" } else { it });
        let is_marked = line.starts_with([' ', '\t']) || first.is_some_and(|it| ENDS.contains(&it));
        !commands::is_command(line)
            && (ending == Ending::Unfinished
                || !line.trim().is_empty() && (is_marked || self.console.is_terminal()))
    }

    /// Stops at the first phrase that is refused or fails.
    fn run_all(&mut self, phrases: &[Phrase]) -> Result<()> {
        interrupt::IS_WANTED.store(false, Ordering::Relaxed);
        for phrase in phrases {
            let mut session = self.session.borrow_mut();
            let step = session.compile(phrase)?;
            report::diagnostics(step.warnings());
            let (mut input, mut output, mut errors) =
                (ProgramInput::default(), ProgramOutput, ProgramErrors);
            let streams =
                Streams::Given { input: &mut input, output: &mut output, errors: &mut errors };
            let status = session.run(&step, streams, &self.easel.picture, &interrupt::IS_WANTED);
            streams::end_line();
            self.console.line += input.lines;
            self.easel.save()?;
            if matches!(status, Ok(uncol_vm::Interrupt::STATUS)) {
                report::write("interrupted\n");
            }
            if status? != 0 {
                break;
            }
        }
        Ok(())
    }

    fn say(&self, text: &str) -> Result<bool> {
        print(format!("{}\n", text.trim_end()).as_bytes()).map(|()| true)
    }
}
