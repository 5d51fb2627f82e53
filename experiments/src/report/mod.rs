//! What an experiment finds, and the files that are made of it.

mod html;
mod json;
mod table;
pub mod text;

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};

pub use self::table::{Cell, Table};
use crate::Experiment;
use crate::chart::Svg;
use crate::lab::Absent;
use crate::statistics::Estimate;

/// A listing with more lines than this is folded, so that the figures stay in view.
const OPEN_LINES: usize = 32;

/// What the data say of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They bear it out.
    Supported,
    /// They bear out a part of it.
    Mixed,
    /// They speak against it.
    Contradicted,
    /// There are too few of them, or their spread is too wide.
    Undecided,
}

impl Verdict {
    /// Supported if the claim `holds`, and otherwise contradicted.
    pub fn of(holds: bool) -> Self {
        Self::of_all([holds])
    }

    /// By whether the claim holds in all `cases`, in some or in none.
    pub fn of_all(cases: impl IntoIterator<Item = bool>) -> Self {
        let seen = |(yes, no), holds: bool| (yes || holds, no || !holds);
        match cases.into_iter().fold((false, false), seen) {
            (true, false) => Self::Supported,
            (true, true) => Self::Mixed,
            (false, true) => Self::Contradicted,
            (false, false) => Self::Undecided,
        }
    }

    /// Whether a figure is above `threshold`: undecided if its spread lies on both sides.
    pub fn above(figure: Estimate, threshold: f64) -> Self {
        match Self::of_all([figure.low > threshold, figure.high > threshold]) {
            Self::Mixed => Self::Undecided,
            clear => clear,
        }
    }

    /// Whether a figure is at most `threshold`, likewise.
    pub fn below(figure: Estimate, threshold: f64) -> Self {
        match Self::above(figure, threshold) {
            Self::Supported => Self::Contradicted,
            Self::Contradicted => Self::Supported,
            unclear => unclear,
        }
    }

    fn word(self) -> &'static str {
        match self {
            Self::Supported => "supported",
            Self::Mixed => "mixed",
            Self::Contradicted => "contradicted",
            Self::Undecided => "undecided",
        }
    }
}

struct Judgement {
    claim: String,
    verdict: Verdict,
    evidence: String,
}

enum Block {
    Paragraph(String),
    Figure(Svg),
    Table(Table),
    Listing { title: String, text: String, is_open: bool },
}

/// The results of an experiment, in the order that the report shows them. All texts are plain,
/// but that `backticks` mark code.
#[derive(Default)]
pub struct Findings {
    blocks: Vec<Block>,
    judgements: Vec<Judgement>,
    absent: Vec<Absent>,
}

impl Findings {
    /// Adds a paragraph.
    pub fn say(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    /// Adds a chart or a diagram.
    pub fn figure(&mut self, figure: Svg) {
        self.blocks.push(Block::Figure(figure));
    }

    /// Adds a table. Tables are what `results.json` holds, so every charted figure belongs in one.
    pub fn table(&mut self, table: Table) {
        self.blocks.push(Block::Table(table));
    }

    /// Adds a piece of code or of output.
    pub fn listing(&mut self, title: impl Into<String>, text: impl Into<String>) {
        let (title, text) = (title.into(), text.into());
        let is_open = text.lines().count() <= OPEN_LINES;
        self.blocks.push(Block::Listing { title, text, is_open });
    }

    /// The same, but folded however short it is.
    pub fn folded_listing(&mut self, title: impl Into<String>, text: impl Into<String>) {
        self.blocks.push(Block::Listing { title: title.into(), text: text.into(), is_open: false });
    }

    /// Gives the verdict on a `claim` of a few words, with the figures that decide it.
    pub fn judge(&mut self, claim: &str, verdict: Verdict, evidence: impl Into<String>) {
        self.judgements.push(Judgement { claim: claim.into(), verdict, evidence: evidence.into() });
    }

    /// Passes on a value or a failure, but notes what is [`Absent`] and gives `None` for it.
    pub fn unless_missing<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        let error = match outcome {
            Ok(value) => return Ok(Some(value)),
            Err(error) => error,
        };
        self.note(error.downcast()?);
        Ok(None)
    }

    /// Reports, once, what could not be measured.
    pub fn note(&mut self, absent: Absent) {
        if !self.absent.contains(&absent) {
            self.absent.push(absent);
        }
    }

    fn figures(&self) -> impl Iterator<Item = &Svg> {
        self.blocks
            .iter()
            .filter_map(|it| if let Block::Figure(svg) = it { Some(svg) } else { None })
    }
}

/// An experiment that has been run.
pub struct Section {
    /// Which one.
    pub experiment: &'static Experiment,
    /// What it found, up to a failure.
    pub findings: Findings,
    /// Why it stopped early.
    pub failure: Option<String>,
    /// How long it took by the clock.
    pub duration: Duration,
}

impl Section {
    /// The verdicts, what was left out and the time, for a terminal.
    pub fn summary(&self) -> Vec<String> {
        let verdicts =
            self.judgements().iter().map(|it| format!("{}: {}", it.verdict.word(), it.claim));
        let absent = self.findings.absent.iter().map(|it| format!("{}: {it}", heading(it)));
        let failure = self.failure.iter().map(|why| format!("FAILED: {why}"));
        let time = format!("took {:.1} s", self.duration.as_secs_f64());
        verdicts.chain(absent).chain(failure).chain([time]).collect()
    }

    /// An experiment that failed has judged nothing.
    fn judgements(&self) -> &[Judgement] {
        if self.failure.is_some() { &[] } else { &self.findings.judgements }
    }
}

fn heading(absent: &Absent) -> &'static str {
    match absent {
        Absent::Tool(_) => "missing",
        Absent::Unfit(_) => "left out",
    }
}

/// The processor and the number of its cores, as far as the system tells.
fn machine() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find(|line| line.starts_with("model name"));
    let model = model.and_then(|line| line.split_once(':')).map(|(_, name)| name.trim());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{}, {cores} cores", model.unwrap_or(std::env::consts::ARCH))
}

/// Writes `report.html`, `results.json` and each figure as `charts/NAME-N.svg` into `folder`.
pub fn write(folder: &Path, sections: &[Section], is_small: bool) -> Result<()> {
    let save = |name: &str, text: String| {
        let path = folder.join(name);
        let made = fs::create_dir_all(path.parent().unwrap_or(folder));
        made.and_then(|()| fs::write(&path, text))
            .with_context(|| format!("cannot write {}", path.display()))
    };
    for Section { experiment, findings, .. } in sections {
        for (index, figure) in findings.figures().enumerate() {
            save(&format!("charts/{}-{}.svg", experiment.name, index + 1), figure.to_string())?;
        }
    }
    save("results.json", format!("{:#}\n", json::results(sections, is_small)))?;
    save("report.html", html::page(sections, is_small))
}
