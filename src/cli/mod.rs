//! Carries out a command with the library.

mod arguments;
mod build;
mod cross;
mod examples;
mod faults;
mod inspect;
mod interrupt;
mod machine;
mod manual;
mod picture;
mod repl;
mod report;
mod run;

use std::ffi::OsString;
use std::io::{self, Read, Write};

use clap::{CommandFactory, Parser};
use uncol::targets::{self, Readiness};
use uncol::{Error, Result};

use self::arguments::{Arguments, Command, Source};

/// Gives the exit status.
pub fn main() -> u8 {
    faults::catch();
    let Arguments { command, message_format } = Arguments::parse_from(words());
    report::set_format(message_format);
    let outcome = match command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Build(arguments) => build::build(&arguments).map(|()| 0),
        Command::Check(arguments) => check(&arguments).map(|()| 0),
        Command::Repl(arguments) => repl::run(&arguments).map(|()| 0),
        Command::Cross(arguments) => cross::run(&arguments),
        Command::Inspect(arguments) => inspect::inspect(&arguments).map(|()| 0),
        Command::Link(arguments) => build::link(&arguments).map(|()| 0),
        Command::Targets => list_targets().map(|()| 0),
        Command::Lsp { include, .. } => uncol::lsp::serve(&include),
        Command::Completions { shell } => print(&manual::completions(shell)).map(|()| 0),
        Command::Man => manual::page().and_then(|page| print(&page)).map(|()| 0),
        Command::Canvas => picture::serve(),
    };
    outcome.unwrap_or_else(|error| {
        report::error(&error);
        error.status()
    })
}

/// The command's words. For a script that starts with `#!/usr/bin/env uncol`, the system gives only
/// the script's path, which then stands for `run` of it.
fn words() -> Vec<OsString> {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    let is_script = |path: &OsString| {
        let mut start = [0; 2];
        std::path::Path::new(path).is_file()
            && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *b"#!"
            && Arguments::command().find_subcommand(path).is_none()
    };
    if words.get(1).is_some_and(is_script) {
        words.insert(1, "run".into());
    }
    words
}

fn check(source: &Source) -> Result<()> {
    report::diagnostics(source.load()?.check(&source.include)?.warnings());
    Ok(())
}

/// Each target has one line, which starts with its name.
fn list_targets() -> Result<()> {
    let all = targets::all()?;
    let name = all.iter().map(|target| target.name().len()).max().unwrap_or(0);
    let what = all.iter().map(|target| target.description().chars().count()).max().unwrap_or(0);
    let lines = all.iter().map(|target| {
        let state = match target.readiness() {
            Readiness::Ready => "ready".to_owned(),
            Readiness::WithoutQemu(command) => format!("ready; for --qemu: {command}"),
            Readiness::Lacking(command) => format!("needs: {command}"),
        };
        format!("{:name$}  {:what$}  {state}\n", target.name(), target.description())
    });
    print(lines.collect::<String>().as_bytes())
}

/// Refuses a wrong name before any work is done, so that errors in the source do not hide it.
fn known_target(name: Option<&str>) -> Result<Option<&str>> {
    name.map(|name| targets::named(name).map(|_| name)).transpose()
}

/// Writes to standard output. A reader that has gone wanted no more, which is no error.
fn print(bytes: &[u8]) -> Result<()> {
    let mut output = io::stdout().lock();
    match output.write_all(bytes).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::usage(
            format!("cannot write to standard output: {error}"),
            "send it somewhere else",
        )),
        _ => Ok(()),
    }
}
