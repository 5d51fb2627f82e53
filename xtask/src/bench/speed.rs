//! Times TRINE programs beside the same algorithms in C and Lua.

use std::process::Command;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::{Bench, Contender, Source};
use crate::process;
use crate::table::{Table, milliseconds};

pub(super) fn measure(bench: &Bench, sources: &[Source]) -> Result<Table> {
    let mut table =
        Table::new(["program", "native", "gcc -O2", "ratio", "bytecode", "Lua 5.4", "ratio"]);
    let (mut against_c, mut against_lua) = (Vec::new(), Vec::new());
    for source in sources {
        eprintln!("Timing {}", source.0);
        let [native, c, bytecode, lua] = race(bench, source)?;
        let mut row = vec![source.0.clone()];
        for (ours, peer, ratios) in [(native, c, &mut against_c), (bytecode, lua, &mut against_lua)]
        {
            let ratio = ours.div_duration_f64(peer);
            row.extend([milliseconds(ours), milliseconds(peer), format!("{ratio:.2}")]);
            ratios.push(ratio);
        }
        table.row(row);
    }
    let [c, lua] = [against_c, against_lua].map(|ratios| format!("{:.2}", geometric_mean(&ratios)));
    table.row(["geometric mean", "", "", &c, "", "", &lua].map(String::from).into());
    Ok(table)
}

fn race(bench: &Bench, source: &Source) -> Result<[Duration; 4]> {
    let (name, path) = source;
    let input = std::fs::read_to_string(path.with_extension("in"))?;
    let native = bench.contender(source, "native", &input)?;
    let bytecode = bench.contender(source, "bytecode", &input)?;

    // A fused multiply-add, on machines that have one, would change the digits that are compared.
    let c = bench.folder.join(name);
    let mut gcc = Command::new("gcc");
    gcc.args(["-O2", "-ffp-contract=off"]).arg(path.with_extension("c"));
    process::run(gcc.arg("-o").arg(&c).arg("-lm"))?;
    let mut lua = Command::new("lua5.4");
    lua.arg(path.with_extension("lua"));
    let [c, lua] =
        [Command::new(c), lua].map(|command| Contender { command, input: input.clone() });

    let mut first = None;
    bench.race([native, c, bytecode, lua], |_, output| {
        let first = first.get_or_insert_with(|| output.to_owned());
        ensure!(output == first, "it printed {output:?}, but the native program {first:?}");
        Ok(())
    })
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}
