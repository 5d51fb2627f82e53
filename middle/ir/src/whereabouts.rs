//! Remembers what a thread last worked on, for the report of a fault in the compiler.

use std::cell::RefCell;

use crate::{Function, Module};

/// Its texts are reused, so that noting allocates nothing. What is unknown is empty.
#[derive(Default)]
struct Note {
    function: String,
    file: String,
    line: Option<u32>,
}

thread_local! {
    static LAST: RefCell<Note> = RefCell::default();
}

fn keep(function: &str, file: &str, line: Option<u32>) {
    LAST.with_borrow_mut(|note| {
        function.clone_into(&mut note.function);
        file.clone_into(&mut note.file);
        note.line = line;
    });
}

/// Notes that this thread turns to `function` of `module`.
pub fn note(module: &Module, function: &Function) {
    let position = function.position.map(|at| module.positions[at]);
    let file = position.and_then(|at| module.positions.files.get(at.file));
    keep(&function.name, file.map_or("", String::as_str), position.map(|at| at.line));
}

/// Notes that this thread turns to a file, or to a line of it.
pub fn note_source(file: &str, line: Option<u32>) {
    keep("", file, line);
}

/// What this thread noted last, as in " in `P` at p.tri:2". It is empty if there is no note.
pub fn last() -> String {
    let describe = |Note { function, file, line }: &Note| {
        let mut words = String::new();
        if !function.is_empty() {
            words += &format!(" in `{function}`");
        }
        if !file.is_empty() {
            words += &format!(" at {file}");
            words.extend(line.map(|line| format!(":{line}")));
        }
        words
    };
    LAST.with(|note| note.try_borrow().map(|note| describe(&note)).unwrap_or_default())
}
