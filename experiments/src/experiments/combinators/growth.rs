//! The size of combinator code against the number of variables that are abstracted.

use anyhow::Result;
use uncol::combinators::{Code, Rules};

use super::{RULES, code_of};
use crate::cells;
use crate::chart::{Axis, Plot};
use crate::lab::{Lab, Program};
use crate::report::text::{count, number};
use crate::report::{Findings, Table, Verdict};

const VARIABLES: [usize; 10] = [1, 2, 3, 4, 6, 8, 12, 16, 32, 64];

/// The report's example is an application `Q R` whose halves both hold every variable.
fn source(variables: usize) -> String {
    let names: Vec<String> = (1..=variables).map(|number| format!("x{number}")).collect();
    let all = names.join(" ");
    format!("def q = 0\n    r = 0\n    f {all} = q {all} (r {all})\n?\n")
}

fn code(lab: &Lab, variables: usize, rules: Rules) -> Result<Option<Code>> {
    let path = lab.scratch("growth.sasl")?;
    std::fs::write(&path, source(variables))?;
    code_of(&Program::new(path, "", ""), rules)
}

/// The leaves of `f`, unless the code passes the limit on nodes.
fn size(lab: &Lab, variables: usize, rules: Rules) -> Result<Option<usize>> {
    let code = code(lab, variables, rules)?;
    Ok(code.and_then(|code| Some(code.size(code.globals.iter().find(|it| it.name == "f")?.root))))
}

pub(super) fn measure(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let mut sizes = [const { Vec::new() }; RULES.len()];
    for ((rules, _), sizes) in RULES.into_iter().zip(&mut sizes) {
        for variables in VARIABLES {
            let Some(size) = size(lab, variables, rules)? else { break };
            sizes.push(size);
        }
    }

    let title = "Code size against the number of variables";
    let mut plot = Plot::new(title, Axis::logarithmic("variables"), Axis::logarithmic("leaves"));
    for ((_, name), sizes) in RULES.iter().zip(&sizes) {
        plot.line(name, VARIABLES.iter().zip(sizes).map(|(&n, &size)| (n as f64, size as f64)));
    }
    findings.figure(plot.draw());
    let title = "Leaves in the code of `f x1 … xn = q x1 … xn (r x1 … xn)`";
    let mut table = Table::new(title, ["n"].into_iter().chain(RULES.map(|(_, name)| name)));
    for (row, variables) in VARIABLES.into_iter().enumerate() {
        let [plain, optimised, primed] = sizes.each_ref().map(|sizes| sizes.get(row).copied());
        table.row(cells![variables, plain, optimised, primed]);
    }
    findings.table(table);

    let mut listing = String::new();
    for variables in 1..=5 {
        let code = code(lab, variables, Rules::Primed)?.map(|code| code.to_string());
        listing.extend(
            code.iter().flat_map(|it| it.split_inclusive('\n')).filter(|it| it.starts_with('f')),
        );
    }
    findings.listing("The primed code for one to five variables", listing);
    findings.say(
        "The report derives linear growth from the rewrite to `S'` alone, which looks for a `B` on \
        its left. Its rewrite to `B'` takes that same `B` away, as the listing shows.",
    );

    let [_, optimised, primed] = &sizes;
    judge(findings, "With `B` and `C` alone the code grows quadratically", optimised, 2.0);
    judge(findings, "With the primed combinators it grows linearly", primed, 1.0);
    Ok(())
}

/// Compares with `power` the slope of the last step, on logarithmic axes.
fn judge(findings: &mut Findings, claim: &str, sizes: &[usize], power: f64) {
    let points: Vec<(usize, usize)> = VARIABLES.into_iter().zip(sizes.iter().copied()).collect();
    let [.., (few, small), (many, large)] = points[..] else { return };
    let slope = (large as f64 / small as f64).ln() / (many as f64 / few as f64).ln();
    let evidence = format!(
        "From {few} to {many} variables the code grows from {} to {} leaves, as the power {} of \
        their number. We allow a quarter either way.",
        count(small as u64),
        count(large as u64),
        number(slope),
    );
    findings.judge(claim, Verdict::of((slope - power).abs() <= 0.25), evidence);
}
