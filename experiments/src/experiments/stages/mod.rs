//! One statement through the stages, what each pass buys, and what wild variables cost.

mod passes;
mod statement;
mod variables;

use anyhow::Result;

use crate::lab::Lab;
use crate::report::Findings;
use crate::{Claim, Experiment};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "stages",
    title: "The stages of a code generator",
    question: "What does each stage do to a statement, what does each pass buy, and what hinders them?",
    claims: &[
        Claim {
            author: "Boom",
            section: "§4–6",
            text: "A code generator works in stages, each a little nearer to the machine. Expanding \
                the complex `v := z * 6 + w` gives eight real operations and much packing and \
                unpacking. Very simple rules then remove the intermediate records, and by passing \
                on the zero in 6 + 0i leave four operations.",
        },
        Claim {
            author: "Boom",
            section: "§7",
            text: "Data are tame if the compiler can see where they are written and read. Subscripts \
                and pointers make them wild, and optimisers seldom do anything for wild data.",
        },
        Claim {
            author: "Boom",
            section: "§8",
            text: "A few techniques in the right places have a great effect, and much effort has \
                gone into others that have little.",
        },
    ],
    method: &[
        "TRINE has no complex numbers, so the statement uses a product type and three procedures. \
        After each stage we count the instructions of the statement and of those procedures that it \
        still calls, on the way to bytecode at `-O2`.",
        "Then the examples are built for `rv32-virt` with each pass of the optimiser left out in turn, \
        and run on the simulator, which counts instructions exactly. Passes help each other and \
        stand in for each other, so their gains do not add up.",
        "Last, one loop of two assignments works on local variables, on elements of a list, on \
        variable parameters and through pointers. In the last three the input decides which variables \
        are meant, so they might be the same one. The cost of a turn is the difference between a \
        longer and a shorter run.",
    ],
    needs: Vec::new,
    run,
};

fn run(lab: &Lab, findings: &mut Findings) -> Result<()> {
    statement::follow(lab, findings)?;
    passes::measure(lab, findings)?;
    variables::measure(lab, findings)
}
