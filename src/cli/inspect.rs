//! Carries out `uncol inspect`.

use std::path::Path;

use uncol::inspect::{Selection, Subject, narrow};
use uncol::{Error, Result, targets};

use super::arguments::Inspect;
use super::{known_target, print, report};

pub fn inspect(Inspect { compile, json, function, all, stage, html }: &Inspect) -> Result<()> {
    let target = known_target(compile.target.as_deref())?;
    let subject =
        Subject::new(compile.source.load()?, &compile.source.include, target, compile.level)?;
    subject.program().iter().for_each(|program| report::diagnostics(program.warnings()));

    let text = match (stage.as_deref(), html) {
        (Some("list"), _) => subject.stages()?.join("\n") + "\n",
        (Some(stage), _) => subject.stage(stage, function.as_deref())?,
        (None, Some(path)) if path == Path::new("-") => subject.page()?,
        (None, Some(path)) => {
            uncol::spare_inputs(path, target.and_then(targets::board_file).as_slice())?;
            return subject.save_page(path, &subject.page()?);
        }
        (None, None) => {
            let mut report = subject.report()?;
            function.iter().try_for_each(|name| narrow(&mut report, name))?;
            match (json, function, all) {
                (true, ..) => {
                    serde_json::to_string_pretty(&report).map_err(Error::internal)? + "\n"
                }
                (_, Some(_), _) => report.display(Selection::Functions).to_string(),
                (.., true) => report.display(Selection::Everything).to_string(),
                _ => report.display(Selection::Program).to_string(),
            }
        }
    };
    print(text.as_bytes())
}
