//! The claims of the 1976 colloquium on programming languages, tested on this toolchain.
//! `docs/experiments.md` says how to run the experiments and how to add one.
//!
//! An [`Experiment`] measures in a [`lab::Lab`], and gives [`report::Findings`]: tables, figures
//! drawn by [`chart`], and verdicts. [`report::write`] makes the files of them.

pub mod chart;
pub mod experiments;
pub mod lab;
pub mod reducer;
pub mod report;
pub mod statistics;

use crate::lab::Lab;
use crate::report::Findings;

/// A question, and the way to its answer. In its texts, `backticks` mark code.
pub struct Experiment {
    /// What the command line calls it.
    pub name: &'static str,
    /// A heading.
    pub title: &'static str,
    /// What it asks.
    pub question: &'static str,
    /// What the colloquium says, in our words.
    pub claims: &'static [Claim],
    /// How it measures, a paragraph each.
    pub method: &'static [&'static str],
    /// What xtask should install first.
    pub needs: fn() -> Vec<Need>,
    /// Measures. An error, such as a wrong output, fails the experiment and the command.
    pub run: fn(&Lab, &mut Findings) -> anyhow::Result<()>,
}

/// A statement of one of the speakers.
pub struct Claim {
    /// Who made it.
    pub author: &'static str,
    /// Where in the paper, such as `§1.2`.
    pub section: &'static str,
    /// What it says.
    pub text: &'static str,
}

/// Something to install.
pub enum Need {
    /// What it takes to build for this target and to run the result.
    Target(String),
    /// A Debian package.
    Package {
        /// Its name.
        name: String,
        /// A program that it provides, or the whole path of one of its files.
        sign: String,
    },
}

impl Need {
    /// The Debian package `name`, which provides the program or file `sign`.
    pub fn package(name: &str, sign: &str) -> Self {
        Self::Package { name: name.to_owned(), sign: sign.to_owned() }
    }

    /// The needs of every target in the driver's table.
    pub fn all_targets() -> Vec<Self> {
        let targets = uncol::targets::all().unwrap_or_default();
        targets.iter().map(|target| Self::Target(target.name().to_owned())).collect()
    }
}
