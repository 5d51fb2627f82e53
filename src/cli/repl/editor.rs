//! Line editing, history and completion on a terminal.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context};
use uncol::Session;

use super::commands;
use super::console::Line;

const MAX_HISTORY: usize = 2000;

pub struct Editor {
    editor: rustyline::Editor<Names, FileHistory>,
    language: String,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn open(session: &Rc<RefCell<Session>>) -> Option<Self> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(MAX_HISTORY).ok()?.build();
        let mut editor = rustyline::Editor::with_config(config).ok()?;
        editor.set_helper(Some(Names { session: session.clone(), pending: String::new() }));
        let (name, version) = (session.borrow().language(), env!("CARGO_PKG_VERSION"));
        let language = name.to_lowercase();
        // Without a place for it, the history lasts only as long as the session.
        let folder = uncol::user_folder("XDG_STATE_HOME", ".local/state");
        let folder = folder.filter(|folder| std::fs::create_dir_all(folder).is_ok());
        let history = folder.map(|folder| folder.join(format!("history-{language}")));
        history.iter().for_each(|file| _ = editor.load_history(file));
        super::print(format!("{name} on uncol {version}. Type :help for help.\n").as_bytes())
            .ok()?;
        Some(Self { editor, language, history })
    }

    /// Both prompts have one width, as SASL's layout counts columns.
    pub fn read(&mut self, pending: &str) -> Line {
        self.editor.helper_mut().into_iter().for_each(|it| pending.clone_into(&mut it.pending));
        let label = if pending.is_empty() { &self.language } else { "..." };
        match self.editor.readline(&format!("{label:>0$}> ", self.language.len().max(3))) {
            Ok(line) => Line::Text(line),
            Err(ReadlineError::Interrupted) => Line::Interrupted,
            Err(_) => Line::End,
        }
    }

    /// It is saved at once, so that no way of ending loses it.
    pub fn remember(&mut self, entry: &str) {
        if self.editor.add_history_entry(entry).is_ok_and(|is_new| is_new) {
            self.history.iter().for_each(|file| _ = self.editor.append_history(file));
        }
    }
}

struct Names {
    session: Rc<RefCell<Session>>,
    /// The earlier lines of the phrase at hand.
    pending: String,
}

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = &line[..end];
        let (before, text) = match typed.split_once(' ') {
            None if typed.starts_with(':') => {
                let names = commands::ALL.iter().map(|it| it.0).filter(|it| it.starts_with(typed));
                return Ok((0, names.map(|name| format!("{name} ")).collect()));
            }
            Some((word, _)) if commands::is_command(word) && ":load".starts_with(word) => {
                let (start, paths) = FilenameCompleter::new().complete_path(line, end)?;
                return Ok((start, paths.into_iter().map(|path| path.replacement).collect()));
            }
            Some((word, operand)) if commands::is_command(word) => ("", operand),
            _ if typed.trim().is_empty() => return Ok((end, vec!["  ".to_owned()])),
            _ => (self.pending.as_str(), typed),
        };
        let whole = format!("{before}\n{text}");
        let (start, words) = self.session.borrow_mut().complete(&whole);
        Ok((end - (whole.len() - start), words))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}

impl rustyline::validate::Validator for Names {}

impl rustyline::Helper for Names {}
