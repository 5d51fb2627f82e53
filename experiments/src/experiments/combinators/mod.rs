//! SASL as combinators on a graph reducer, by three sets of rules, beside our compiled code.

mod growth;
mod running;

use anyhow::{Result, anyhow};
use uncol::combinators::{Code, Rules};

use crate::lab::Program;
use crate::{Claim, Experiment, Need};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "combinators",
    title: "Combinators",
    question: "What does it cost to run a lazy language without variables, as combinators?",
    claims: &[
        Claim {
            author: "Nökel and Reibold",
            section: "§2.4.2",
            text: "`B`, `C` and two rewrites make the code of `S`, `K` and `I` much shorter, but it \
                still grows with the square of the number of variables. With `S'`, `B'` and `C'` \
                it grows only linearly.",
        },
        Claim {
            author: "Nökel and Reibold",
            section: "§4.2.1",
            text: "No combinator is reduced more often than `B`.",
        },
    ],
    method: &[
        "The claims are from a report of 1986 on an implementation of SASL. Each program is \
        translated by three sets of rules: plain (`S`, `K`, `I`), optimised (with `B` and `C`) and \
        primed. `uncol build --emit combinators` prints that code at `-O0`, `-O1` and `-O2`. Its \
        size is the number of its leaves, with what it uses of the prelude. A dash stands for code \
        that passes the limit of eight million nodes.",
        "The code runs on a graph reducer that is written for speed, in Rust: cells of 8 bytes, \
        small integers that need no cell, and a copying collector that removes indirections. A \
        reduction is one use of a combinator or a primitive. The same programs are compiled at \
        `-O2`, and every run must print the same. The reducer's time includes the translation. The \
        plain rules are only counted, on a smaller input, since they take so long.",
    ],
    needs: || vec![Need::Target("native".to_owned())],
    run: |lab, findings| {
        growth::measure(lab, findings)?;
        running::measure(lab, findings)
    },
};

/// Each with the name that `uncol-reduce` has for it.
const RULES: [(Rules, &str); 3] =
    [(Rules::Plain, "plain"), (Rules::Optimised, "optimised"), (Rules::Primed, "primed")];

/// The code of `program`, unless that passes the limit on nodes.
fn code_of(program: &Program, rules: Rules) -> Result<Option<Code>> {
    match program.check()?.combinators(rules) {
        Ok(code) => Ok(Some(code)),
        Err(uncol::Error::Refused(_)) => Ok(None),
        Err(error) => Err(anyhow!("{error}")),
    }
}
