//! What the frame makes of findings, and what its command says of bad usage.

use std::fs;
use std::process::Command;
use std::time::Duration;

use serde_json::{Value, json};
use uncol_experiments::cells;
use uncol_experiments::chart::{Axis, Bars, Matrix, Plot};
use uncol_experiments::experiments::ALL;
use uncol_experiments::lab::tool;
use uncol_experiments::report::{self, Findings, Section, Table, Verdict};

/// The page, and the experiment's part of the JSON.
fn written(findings: Findings, failure: Option<&str>) -> (String, Value) {
    let (folder, failure) = (tempfile::tempdir().unwrap(), failure.map(str::to_owned));
    let section = Section { experiment: &ALL[0], findings, failure, duration: Duration::ZERO };
    report::write(folder.path(), &[section], true).unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let results: Value = serde_json::from_str(&read("results.json")).unwrap();
    (read("report.html"), results["experiments"][0].clone())
}

#[test]
fn markup_in_a_name_or_an_output_stays_text() {
    const NAME: &str = "<u>&\"x\".tri";
    let mut findings = Findings::default();
    let mut bars = Bars::new(NAME, Axis::linear(NAME)).series([NAME]);
    bars.row(NAME, [1.0]);
    let mut plot = Plot::new(NAME, Axis::linear(NAME), Axis::linear(NAME));
    plot.label((1.0, 1.0), NAME);
    let mut matrix = Matrix::new(NAME, [NAME]);
    matrix.row(NAME, []);
    let mut table = Table::new(NAME, [NAME]);
    table.row(cells![NAME]);
    [bars.draw(), plot.draw(), matrix.draw()].into_iter().for_each(|it| findings.figure(it));
    findings.table(table);
    findings.say(format!("`{NAME}`"));
    findings.listing(NAME, NAME);
    findings.judge(NAME, Verdict::Mixed, NAME);
    let (page, results) = written(findings, None);
    assert!(!page.contains("<u>") && page.contains("&lt;u&gt;&amp;&quot;x&quot;.tri"));
    assert_eq!(results["tables"][0]["rows"], json!([[NAME]]));
    assert!(!written(Findings::default(), Some(NAME)).0.contains("<u>"));
}

#[test]
fn a_missing_tool_is_reported_and_fails_nothing() {
    let mut findings = Findings::default();
    assert!(findings.unless_missing(tool("no-such-tool", "some")).unwrap().is_none());
    let (page, results) = written(findings, None);
    assert!(page.contains("<b>missing:</b> <code>no-such-tool</code>"));
    assert_eq!(results["missing"], json!(["`no-such-tool`, of the Debian package `some`"]));
}

#[test]
fn an_experiment_that_fails_gives_no_verdict() {
    let mut findings = Findings::default();
    findings.judge("A claim", Verdict::Supported, "");
    let (_, results) = written(findings, Some("a wrong output"));
    assert_eq!((&results["verdicts"], &results["failure"]), (&json!([]), &json!("a wrong output")));
}

#[test]
fn the_list_and_the_manual_name_every_experiment() {
    let answer = |argument| {
        Command::new(env!("CARGO_BIN_EXE_uncol-experiments")).arg(argument).output().unwrap()
    };
    let (list, refusal) = (String::from_utf8(answer("--list").stdout).unwrap(), answer("nothing"));
    assert!(!refusal.status.success());
    let refusal = String::from_utf8(refusal.stderr).unwrap();
    assert_eq!(list.lines().count(), ALL.len());
    for (line, experiment) in list.lines().zip(ALL) {
        let name = experiment.name;
        assert!(line.starts_with(name) && refusal.contains(name));
        assert!(include_str!("../../docs/experiments.md").contains(&format!("| `{name}` |")));
    }
}
