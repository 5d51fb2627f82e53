//! The shells' completions and the man page, which are made from the table of arguments.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use uncol::{Error, Result, targets};

use super::arguments::Arguments;

pub fn completions(shell: Shell) -> Vec<u8> {
    // The parser takes any word for these, as a target may be a file and a language an extension.
    let all = targets::all().unwrap_or_default();
    let targets: Vec<&str> = all.iter().map(|target| &*target.name().to_owned().leak()).collect();
    let languages: Vec<&str> =
        uncol::languages().map(|(name, _)| &*name.to_lowercase().leak()).collect();
    let offer = |argument: clap::Arg| match argument.get_long() {
        Some("target") => argument.value_parser(targets.clone()),
        Some("language") => argument.value_parser(languages.clone()),
        _ => argument,
    };
    let mut command = Arguments::command().mut_subcommands(|command| command.mut_args(offer));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "uncol", &mut script);
    script
}

/// One page, with a section for each command.
pub fn page() -> Result<Vec<u8>> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    let whole = Man::new(command.clone());
    let mut write = || -> io::Result<()> {
        whole.render_title(&mut page)?;
        whole.render_name_section(&mut page)?;
        whole.render_synopsis_section(&mut page)?;
        for part in command.get_subcommands().filter(|part| !part.is_hide_set()) {
            writeln!(page, ".SH \"UNCOL {}\"", part.get_name().to_uppercase())?;
            let (man, mut text) = (Man::new(part.clone()), Vec::new());
            let usage = part.clone().render_usage().to_string();
            writeln!(text, ".B {}", usage.trim_start_matches("Usage: ").replace('-', "\\-"))?;
            man.render_description_section(&mut text)?;
            man.render_options_section(&mut text)?;
            let text = String::from_utf8_lossy(&text);
            for line in text.lines().filter(|line| !line.contains(".ds Aq")) {
                writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
            }
            page.extend(verbatim(part, ".SS").bytes());
        }
        page.write_all(verbatim(&command, ".SH").as_bytes())
    };
    write().map_err(Error::internal)?;
    Ok(page)
}

/// What the help of `command` ends with: headings, each with indented lines that keep their layout.
fn verbatim(command: &clap::Command, level: &str) -> String {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let section = |section: &str| {
        let (heading, body) = section.split_once(":\n")?;
        let body = body.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
        Some(format!("{level} \"{}\"\n.nf\n{}\n.fi\n", heading.to_uppercase(), body.trim_end()))
    };
    text.split("\n\n").filter_map(section).collect()
}
