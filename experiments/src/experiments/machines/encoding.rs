//! How often each operation occurs, and what Huffman's code would make of that.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::code::{Opcode, Organisation};
use super::{Measured, Subject};
use crate::cells;
use crate::chart::{Axis, Bars};
use crate::report::text::percent;
use crate::report::{Cell, Findings, Table, Verdict};
use crate::statistics::ratio;

/// The operations that the chart shows.
const CHARTED: usize = 8;
/// The saving in size that we take as worth a harder decoding.
const WORTHWHILE: f64 = 0.1;

/// The bits that Huffman's code takes for symbols that occur so often.
fn huffman_bits(counts: impl Iterator<Item = u64>) -> u64 {
    let mut trees: BinaryHeap<_> = counts.map(Reverse).collect();
    let mut bits = 0;
    // Each joining of two trees makes the code of all their symbols a bit longer.
    while let (Some(Reverse(a)), Some(Reverse(b))) = (trees.pop(), trees.pop()) {
        bits += a + b;
        trees.push(Reverse(a + b));
    }
    bits
}

/// Shows the operations of the three-address code, with each program counting alike.
pub fn frequencies(findings: &mut Findings, subjects: &[Subject]) {
    let mut shares: BTreeMap<&str, [f64; 2]> = BTreeMap::new();
    for measured in subjects.iter().map(|it| it.on(Organisation::NoRegisters)) {
        let all = [measured.code.len() as u64, measured.instructions()]
            .map(|it| it * subjects.len() as u64);
        for (instruction, &count) in measured.code.iter().zip(&measured.counts) {
            let [written, run] = shares.entry(instruction.action.name()).or_default();
            *written += ratio(1, all[0]);
            *run += ratio(count, all[1]);
        }
    }
    let mut shares: Vec<_> = shares.into_iter().collect();
    shares.sort_by(|(_, a), (_, b)| (b[0] + b[1]).total_cmp(&(a[0] + a[1])));
    let series = ["in the code", "when run"];
    let axis = Axis::linear("share of the three-address instructions").unit("%");
    let mut bars = Bars::new("The commonest operations", axis).series(series);
    shares
        .iter()
        .take(CHARTED)
        .for_each(|(name, shares)| bars.row(name, shares.map(|it| 100.0 * it)));
    let mut table = Table::new("The frequency of operations", ["operation", series[0], series[1]]);
    for (name, [written, run]) in shares {
        table.row(cells![name, Cell::Percent(written), Cell::Percent(run)]);
    }
    findings.figure(bars.draw());
    findings.table(table);
}

/// Compares opcodes of one width, the least that will do, with Huffman's. Neither is padded.
pub fn savings(findings: &mut Findings, subjects: &[Subject]) {
    let columns = [
        "machine",
        "opcodes",
        "bits, fixed",
        "mean bits, Huffman",
        "code, fixed (bits)",
        "code, Huffman (bits)",
        "saved",
    ];
    let mut table = Table::new("Opcodes of one width, and by frequency", columns);
    let axis = Axis::linear("share of all bits of code, operands included").unit("%");
    let mut bars = Bars::new("What opcodes by frequency would save", axis);
    let mut savings = Vec::new();
    for machine in Organisation::ALL {
        let (mut counts, mut operand_bits) = (BTreeMap::<Opcode, u64>::new(), 0);
        for instruction in
            subjects.iter().map(|it| it.on(machine)).flat_map(|it: &Measured| &it.code)
        {
            *counts.entry(instruction.opcode()).or_default() += 1;
            operand_bits += machine.operand_bits(instruction);
        }
        let (total, width) =
            (counts.values().sum::<u64>(), u64::from(counts.len().next_power_of_two().ilog2()));
        let coded = huffman_bits(counts.values().copied());
        let (before, after) = (operand_bits + width * total, operand_bits + coded);
        let (mean, saved) = (Cell::Number(ratio(coded, total)), 1.0 - ratio(after, before));
        table.row(cells![
            machine.name(),
            counts.len(),
            width,
            mean,
            before,
            after,
            Cell::Percent(saved)
        ]);
        bars.row_of(machine as usize, machine.name(), 100.0 * saved);
        savings.push(saved);
    }
    findings.figure(bars.draw());
    findings.table(table);
    let verdict = Verdict::of_all(savings.iter().map(|&it| it >= WORTHWHILE));
    savings.sort_by(f64::total_cmp);
    let [least, most, bar] = [savings[0], savings[savings.len() - 1], WORTHWHILE].map(percent);
    let evidence = format!(
        "Huffman's code saves from {least} to {most} of the size; we ask {bar} of each machine."
    );
    findings.judge("Short opcodes for common operations pay", verdict, evidence);
}

#[cfg(test)]
mod tests {
    #[test]
    fn halving_frequencies_get_codes_of_one_two_and_three_bits() {
        assert_eq!(super::huffman_bits([4, 2, 1, 1].into_iter()), 4 + 2 * 2 + 3 + 3);
    }
}
