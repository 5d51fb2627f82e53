//! Tells the user what went wrong, on standard error: in words, or as a line of JSON each.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

use serde_json::{Value, json};
use uncol::{Colour, Diagnostics, Error};
use uncol_source::{Label, Sources, Span};

/// How messages are written.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Human,
    Json,
}

static FORMAT: OnceLock<Format> = OnceLock::new();

pub fn set_format(format: Format) {
    FORMAT.get_or_init(|| format);
}

fn is_json() -> bool {
    FORMAT.get() == Some(&Format::Json)
}

pub fn diagnostics(diagnostics: &Diagnostics) {
    if !is_json() && !diagnostics.list().is_empty() {
        return write(&diagnostics.render(colour()));
    }
    let sources = diagnostics.sources();
    for diagnostic in diagnostics.in_order() {
        let mut object = place(sources, &diagnostic.primary);
        object["severity"] = if diagnostic.is_error() { "error" } else { "warning" }.into();
        object["message"] = diagnostic.message.clone().into();
        object["notes"] = diagnostic.notes.clone().into();
        object["related"] = diagnostic.secondary.iter().map(|it| place(sources, it)).collect();
        write(&format!("{object}\n"));
    }
}

fn place(sources: &Sources, Label { span, message }: &Label) -> Value {
    let (start, end) =
        (sources.location(*span), sources.location(Span { start: span.end, ..*span }));
    json!({
        "file": sources[span.file].name(),
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
        "label": message,
    })
}

pub fn error(error: &Error) {
    match error {
        Error::Refused(refusal) => diagnostics(refusal),
        Error::Invalid(cause) => say("error", cause, None),
        Error::Usage { cause, advice } => say("error", cause, Some(advice)),
        Error::Internal(cause) => say(
            "error",
            &format!("internal fault in uncol {}: {cause}", env!("CARGO_PKG_VERSION")),
            Some("please report it, with this message, the command and the program"),
        ),
    }
}

/// Tells something that is no fault.
pub fn note(message: &str) {
    say("note", message, None);
}

/// Tells a person how far a long job has come.
pub fn progress(message: &str) {
    if !is_json() {
        write(&format!("{message}\n"));
    }
}

/// A message that has no place in a source.
fn say(severity: &str, message: &str, advice: Option<&str>) {
    if is_json() {
        let notes = advice.as_slice();
        return write(&format!(
            "{}\n",
            json!({ "severity": severity, "message": message, "notes": notes })
        ));
    }
    let style = if severity == "error" { "1;91" } else { "1" };
    let word = match colour() {
        Colour::Always => format!("\x1b[{style}m{severity}\x1b[0m"),
        Colour::Never => severity.to_owned(),
    };
    let advice = advice.map(|advice| format!("  = {advice}\n")).unwrap_or_default();
    write(&format!("{word}: {message}\n{advice}"));
}

fn colour() -> Colour {
    let is_declined = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|name| name == "dumb");
    if io::stderr().is_terminal() && !is_declined { Colour::Always } else { Colour::Never }
}

pub fn write(text: &str) {
    // If standard error is closed there is no one left to tell.
    let _ = io::stderr().write_all(text.as_bytes());
}
