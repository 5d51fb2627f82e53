//! Where the prompt's lines come from: a line editor on a terminal, and else the standard input.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal};
use std::rc::Rc;

use uncol::Session;

use super::editor::Editor;

pub enum Line {
    Text(String),
    Interrupted,
    End,
}

pub struct Console {
    editor: Option<Editor>,
    /// Lines that have been read, as a paste or an entry of the history brings several.
    waiting: VecDeque<String>,
    /// The number of the last line that was taken.
    pub line: u32,
}

impl Console {
    pub fn open(session: &Rc<RefCell<Session>>) -> Self {
        let is_terminal = io::stdin().is_terminal() && io::stdout().is_terminal();
        let editor = is_terminal.then(|| Editor::open(session)).flatten();
        Self { editor, waiting: VecDeque::new(), line: 0 }
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some() && self.waiting.is_empty()
    }

    /// The next line, which goes on with the `pending` text unless that is empty.
    pub fn next(&mut self, pending: &str) -> Line {
        if self.waiting.is_empty() {
            match self.editor.as_mut().map_or_else(read_piped, |editor| editor.read(pending)) {
                Line::Text(text) => self.waiting.extend(text.split('\n').map(str::to_owned)),
                other => return other,
            }
        }
        self.line += 1;
        self.waiting.pop_front().map_or(Line::End, Line::Text)
    }

    pub fn put_back(&mut self, line: String) {
        self.line -= 1;
        self.waiting.push_front(line);
    }

    pub fn remember(&mut self, entry: &str) {
        self.editor.iter_mut().for_each(|editor| editor.remember(entry));
    }
}

fn read_piped() -> Line {
    let mut bytes = Vec::new();
    match io::stdin().lock().read_until(b'\n', &mut bytes) {
        Ok(1..) => Line::Text(uncol_source::decode(&bytes).trim_end_matches('\n').to_owned()),
        _ => Line::End,
    }
}
