//! Tells the user what went wrong, on standard error.

use std::env;
use std::io::{self, IsTerminal, Write};

use uncol::{Colour, Diagnostics, Error};

pub fn diagnostics(diagnostics: &Diagnostics) {
    if !diagnostics.list().is_empty() {
        write(&diagnostics.render(colour()));
    }
}

pub fn error(error: &Error) {
    let (cause, advice) = match error {
        Error::Refused(refusal) => return diagnostics(refusal),
        Error::Invalid(cause) => (cause.clone(), None),
        Error::Usage { cause, advice } => (cause.clone(), Some(advice.as_str())),
        Error::Internal(cause) => (
            format!("internal fault in uncol {}: {cause}", env!("CARGO_PKG_VERSION")),
            Some("please report it, with this message, the command and the program"),
        ),
    };
    let word = if colour() == Colour::Always { "\x1b[1;91merror\x1b[0m" } else { "error" };
    let advice = advice.map(|advice| format!("  = {advice}\n")).unwrap_or_default();
    write(&format!("{word}: {cause}\n{advice}"));
}

fn colour() -> Colour {
    let is_declined = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|name| name == "dumb");
    if io::stderr().is_terminal() && !is_declined { Colour::Always } else { Colour::Never }
}

fn write(text: &str) {
    // If standard error is closed there is no one left to tell.
    let _ = io::stderr().write_all(text.as_bytes());
}
