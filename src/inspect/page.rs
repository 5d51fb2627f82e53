//! Gathers what the page of `uncol inspect --html` shows.

use std::collections::BTreeSet;
use std::path::Path;

use uncol_inspect::{Page, Pane};

use super::{BOARD, Subject};
use crate::{Emit, Program, Result, Target, output, targets};

impl Subject {
    /// One self-contained page of HTML about the file.
    pub fn page(&self) -> Result<String> {
        let title = &self.input.name();
        let Some(program) = &self.program else {
            let report = self.report()?;
            let instructions = report.functions.iter().flat_map(|function| &function.instructions);
            let sources =
                self.sources(instructions.filter_map(|it| Some(it.source.as_ref()?.file.as_str())));
            let (panes, reports) =
                ([Pane::of_code(&report.format, &report)], [(report.format.as_str(), &report)]);
            return Ok(Page {
                title,
                sources: &sources,
                panes: &panes,
                low: None,
                reports: &reports,
            }
            .to_string());
        };

        let chosen = program.target(self.target.as_deref())?;
        let low = program.compile(&*chosen, self.level)?;
        // Each back end's pane is for the chosen target if that is one of its own.
        let or_named = |fits: bool, name: &str| {
            if fits { program.target(self.target.as_deref()) } else { targets::named(name) }
        };
        let build = |target: Result<Box<dyn Target>>| Ok(self.build(program, &*target?)?.1);
        let bytecode: Result<_> = build(targets::named(targets::DEFAULT));
        let rv32 = build(or_named(chosen.board().is_some(), BOARD));
        let llvm = or_named(chosen.emits().contains(&Emit::LlvmIr), "native")
            .and_then(|it| self.llvm_ir(program, &*it));

        let panes = [
            Pane::of_ir("High IR", program.module()),
            Pane::of_ir(&format!("Low IR for {}", chosen.name()), &low),
            pane("Bytecode", bytecode.as_ref(), Pane::of_code),
            pane("LLVM IR", llvm.as_deref(), Pane::of_llvm),
            pane("RV32", rv32.as_ref(), Pane::of_code),
        ];
        let reports: Vec<_> = [("Bytecode", &bytecode), ("RV32", &rv32)]
            .into_iter()
            .filter_map(|(heading, report)| Some((heading, report.as_ref().ok()?)))
            .collect();
        let sources = self.sources(program.module().positions.files.values().map(String::as_str));
        Ok(Page { title, sources: &sources, panes: &panes, low: Some(&low), reports: &reports }
            .to_string())
    }

    /// Replaces the file at `path` with `page`, unless it is one that the page is about.
    pub fn save_page(&self, path: &Path, page: &str) -> Result<()> {
        let mut inputs =
            self.program.as_ref().map(|program| program.canonical_paths()).unwrap_or_default();
        inputs.extend(self.input.path().canonicalize());
        output::save(path, page.as_bytes(), false, &inputs)
    }

    fn llvm_ir(&self, program: &Program, target: &dyn Target) -> Result<String> {
        let mut low = program.compile(target, self.level)?.into_owned();
        low.debug = true;
        Ok(String::from_utf8_lossy(&target.emit(&low, Emit::LlvmIr, self.level)?).into_owned())
    }

    /// The name and text of those files that are at hand, each once.
    fn sources<'a>(&self, names: impl Iterator<Item = &'a str>) -> Vec<(String, String)> {
        let mut seen = BTreeSet::new();
        names
            .filter(|&name| seen.insert(name))
            .filter_map(|name| Some((name.to_owned(), self.source_text(name)?)))
            .collect()
    }
}

/// A back end that is missing, or that refuses the program, costs only its own pane.
fn pane<T: ?Sized>(
    title: &str,
    form: std::result::Result<&T, &crate::Error>,
    show: fn(&str, &T) -> Pane,
) -> Pane {
    match form {
        Ok(form) => show(title, form),
        Err(crate::Error::Usage { cause, advice }) => {
            Pane::missing(title, &format!("{cause}\n{advice}"))
        }
        Err(error) => Pane::missing(title, &error.to_string()),
    }
}
