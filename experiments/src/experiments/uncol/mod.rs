//! Every language on every target, and the lines that this takes.

mod agreement;
mod dialects;
mod parts;

use anyhow::Result;

use crate::lab::Lab;
use crate::report::Findings;
use crate::{Claim, Experiment, Need};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "uncol",
    title: "One intermediate language",
    question: "Can one intermediate language take every language to every machine, and what does it save?",
    claims: &[
        Claim {
            author: "Klint",
            section: "§0",
            text: "The UNCOL of 1958 was to take every language to every machine. It failed, since \
                it had to suit them all efficiently. A program deserves to be called portable if moving it costs less than a tenth \
                of what it cost to write.",
        },
        Claim {
            author: "Boom",
            section: "§3",
            text: "An intermediate language brings the compilers for n languages and m machines down \
                from n × m to n + m. But each language wants some operations of its own, so in \
                practice there will be dialects, with a small bridge for each pair.",
        },
    ],
    method: &[
        "The examples of each language are built for every target and run, and must print their \
        recorded output byte for byte. A program is passed over where the target lacks a feature \
        that it uses, or where a board runs out of memory after a correct start. The byte order is \
        read from each executable's ELF header.",
        "Lines stand in for cost. They are those of Rust, TRINE and board files, without comments, \
        blank lines and tests. A back end counts with its own runtime and its interpreter or \
        simulator; LLVM and the other libraries do not count, nor does the driver. Nobody has \
        written the n × m compilers, so their size is an estimate, between two bounds: each pair \
        has its frontend and its back end and nothing else, or a copy of all shared code too.",
    ],
    needs: Need::all_targets,
    run,
};

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    agreement::measure(lab, findings)?;
    parts::measure(findings)?;
    dialects::measure(lab, findings)
}
