//! Times our programs beside the same algorithms in other languages.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::peers::{self, Peer};
use super::race::{Contender, Cost, agreement, race};
use super::report::{Comparison, Goal, Unit};
use super::{Bench, name_of};
use crate::packages;

const TARGETS: [&str; 2] = ["native", "bytecode"];
const NATIVE: usize = 0;
const BYTECODE: usize = 1;

struct Language {
    name: &'static str,
    extension: &'static str,
    /// If not, the size is the constant `size` in the source, ours and the peer's.
    reads_input: bool,
    /// A target, its peer, and the ratio that we aim for.
    matches: &'static [(usize, Peer, Goal)],
}

const LANGUAGES: &[Language] = &[
    Language {
        name: "TRINE",
        extension: "tri",
        reads_input: true,
        matches: &[
            (NATIVE, peers::GCC, Goal::mean(1.15).and_each(2.0)),
            (NATIVE, peers::FPC, Goal::each(1.0)),
            (BYTECODE, peers::LUA, Goal::mean(0.5).and_each(1.0)),
            (BYTECODE, peers::LUAJIT, Goal::mean(1.0)),
        ],
    },
    Language {
        name: "MiniML",
        extension: "miniml",
        reads_input: false,
        matches: &[
            (NATIVE, peers::OCAMLOPT, Goal::mean(1.0)),
            (BYTECODE, peers::OCAMLRUN, Goal::mean(1.0)),
        ],
    },
    Language {
        name: "MiniHaskell",
        extension: "mhs",
        reads_input: false,
        matches: &[
            (NATIVE, peers::GHC, Goal::mean(2.0)),
            (BYTECODE, peers::RUNGHC, Goal::mean(1.0)),
        ],
    },
];

/// A program's usual size and its small one: the two lines of its `.in` file.
pub fn sizes(program: &Path) -> Result<[String; 2]> {
    let path = program.with_extension("in");
    let text = std::fs::read_to_string(&path);
    let text = text.with_context(|| format!("cannot read {}", path.display()))?;
    let lines: Vec<_> = text.lines().map(|line| format!("{line}\n")).collect();
    lines.try_into().ok().with_context(|| format!("{} needs two lines", path.display()))
}

pub(super) fn measure(bench: &Bench) -> Result<Vec<Comparison>> {
    let mut all = Vec::new();
    for language in LANGUAGES {
        let mut comparisons =
            Vec::from_iter(language.matches.iter().map(|(target, peer, goal)| {
                let ours = format!("{}, {}", language.name, TARGETS[*target]);
                Comparison::new(ours, peer.name, Unit::Seconds, *goal)
            }));
        for program in bench.programs("speed", language.extension)? {
            eprintln!("Timing {}", name_of(&program));
            let costs = language.race(bench, &program)?;
            let (ours, peers) = costs.split_at(TARGETS.len());
            for (index, (target, ..)) in language.matches.iter().enumerate() {
                let (ours, peer) = (&ours[*target].seconds, &peers[index].seconds);
                comparisons[index].add(name_of(&program), ours, peer);
            }
        }
        all.extend(comparisons);
    }
    Ok(all)
}

impl Language {
    /// The costs on our targets, and then those of the peers.
    fn race(&self, bench: &Bench, program: &Path) -> Result<Vec<Cost>> {
        let [usual, small] = sizes(program)?;
        let size = if bench.is_small { &small } else { &usual };
        let mut contenders = self.ours(bench, program, size)?;
        for (_, peer, _) in self.matches {
            packages::require(std::slice::from_ref(&peer.package))?;
            let source = self.sized(bench, &peer.source_beside(program)?, size)?;
            let command = peer.prepare(&source, &bench.folder)?;
            contenders.push(Contender { command, input: size.clone() });
        }
        let costs = race(contenders, bench.repeat, agreement())?;

        // A compiler could work out the answer to a constant, and then nothing would be measured.
        if !self.reads_input && !bench.is_small {
            let smaller = race(self.ours(bench, program, &small)?, bench.repeat, agreement())?;
            for ((small, usual), target) in smaller.iter().zip(&costs).zip(TARGETS) {
                let grows = usual.seconds.least() > 2.0 * small.seconds.least();
                ensure!(grows, "on {target}, {} is as fast at both sizes", name_of(program));
            }
        }
        Ok(costs)
    }

    fn ours(&self, bench: &Bench, program: &Path, size: &str) -> Result<Vec<Contender>> {
        let source = self.sized(bench, program, size)?;
        let contender = |target| {
            Ok(Contender {
                command: bench.compile(&source, target)?.command(1),
                input: size.into(),
            })
        };
        TARGETS.into_iter().map(contender).collect()
    }

    /// `source` itself if it reads its size, or else a copy with `size` as its constant.
    fn sized(&self, bench: &Bench, source: &Path, size: &str) -> Result<PathBuf> {
        if self.reads_input {
            return Ok(source.to_owned());
        }
        let text = std::fs::read_to_string(source)?;
        let (before, after) = (text.split_once("size = "))
            .with_context(|| format!("{} has no `size = N`", source.display()))?;
        let after = after.trim_start_matches(|c: char| c.is_ascii_digit());
        let folder = bench.folder.join("sized");
        std::fs::create_dir_all(&folder)?;
        let copy = folder.join(source.file_name().unwrap_or_default());
        std::fs::write(&copy, format!("{before}size = {}{after}", size.trim()))?;
        Ok(copy)
    }
}
