//! Holds our GPM to the results that Klint prints in §2.7.1.

use anyhow::Result;

use crate::cells;
use crate::lab::Run;
use crate::report::{Findings, Table, Verdict};

/// The macros that his examples assume.
const DEFINITIONS: &str = "§DEF,ABC,<AB~1C~2AB>;§DEF,A,<A~1A>;§DEF,B,<B§A,X~1X;B>;§DEF,APA,<P~1~1P>;\
    §DEF,OPVOLGER,<§1,2,3,4,5,6,7,8,9,10,§DEF,1,<~>~1;;>;";

/// Each text with his result: the two tables, and the examples around them. The last two are his
/// scheme for a choice, with texts that differ and with texts that are the same.
const RESULTS: [(&str, &str); 16] = [
    ("§ABC,XY,PQ;", "ABXYCPQAB"),
    ("§A,C;", "ACA"),
    ("§A,§A,C;;", "AACAA"),
    ("§A,XDX;", "AXDXA"),
    ("§B,D;", "BAXDXAB"),
    ("§A,P;", "APA"),
    ("§APA,Y;", "PYYP"),
    ("§§A,P;,Y;", "PYYP"),
    ("Q<§A,C;>R", "Q§A,C;R"),
    ("§A,<§A,X;>;", "A§A,X;A"),
    ("Q<§>R<;>", "Q§R;"),
    ("A<>C", "AC"),
    ("§A,X,U,§DEF,A,<~1~2~1>;;", "XUX"),
    ("§OPVOLGER,2;", "3"),
    ("§A,§DEF,A,<D>;§DEF,B,<C>;;", "D"),
    ("§A,§DEF,A,<D>;§DEF,A,<C>;;", "C"),
];

pub fn compare(findings: &mut Findings, gpm: &Run) -> Result<()> {
    let mut table = Table::new("Klint's examples of GPM", ["text", "his result", "ours"]);
    let mut agreements = Vec::new();
    for (text, his) in RESULTS {
        let ours = gpm.clone().input([DEFINITIONS, text].concat()).checked()?.output;
        let ours = String::from_utf8_lossy(&ours);
        table.row(cells![format!("`{text}`"), format!("`{his}`"), format!("`{ours}`")]);
        agreements.push(ours == his);
    }
    findings.listing("The macros of Klint's examples", DEFINITIONS.replace(";§DEF", ";\n§DEF"));
    findings.table(table);
    let same = agreements.iter().filter(|&&agrees| agrees).count();
    findings.judge(
        "GPM's rules give the results in the tables",
        Verdict::of_all(agreements),
        format!("Our GPM gives {same} of the {}.", RESULTS.len()),
    );
    Ok(())
}
