//! Shows that operations which must take constant time do: a program of n of them is timed at n
//! and at 10n. Each program reads n, and prints it again as the result of its work.

use anyhow::{Result, ensure};

use super::{Bench, Source};
use crate::table::{Table, milliseconds};

const N: u32 = 1_000_000;

pub(super) fn measure(bench: &Bench, sources: &[Source]) -> Result<Table> {
    let sizes = [N, 10 * N];
    let headings = sizes.map(|size| format!("n = {size}"));
    let mut table = Table::new(["program", "target", &headings[0], &headings[1], "growth"]);
    for source in sources {
        eprintln!("Timing {}", source.0);
        for target in ["native", "bytecode"] {
            let [small, large] = sizes.map(|n| bench.contender(source, target, &format!("{n}\n")));
            let [small, large] = bench.race([small?, large?], |input, output| {
                ensure!(output == input, "it printed {output:?} for {input:?}");
                Ok(())
            })?;
            let growth = format!("{:.1}", large.div_duration_f64(small));
            let (name, target) = (source.0.clone(), target.to_owned());
            table.row(vec![name, target, milliseconds(small), milliseconds(large), growth]);
        }
    }
    Ok(table)
}
