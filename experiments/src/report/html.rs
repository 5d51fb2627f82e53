//! `report.html`: one page that needs no other file and no script.

use super::text::escape;
use super::{Block, Cell, Section, Table, Verdict, heading, machine};

const STYLE: &str = include_str!("page.css");

/// A table with more rows than this is folded, so that the figures stay in view.
const OPEN_ROWS: usize = 16;

pub(super) fn page(sections: &[Section], is_small: bool) -> String {
    let warning = "<p class=notice>This is the small version. Its inputs are so short that starting \
        a process outweighs the work, so trust its counts and not its times.</p>";
    format!(
        "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n\
        <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
        <link rel=icon href=\"data:,\">\n\
        <title>Experiments on portability</title>\n<style>\n{STYLE}</style>\n\
        <header><h1>Experiments on portability</h1>\n\
        <p>In 1976 a colloquium on programming languages argued about how programs move from \
        machine to machine. Here its claims meet a working toolchain, <code>uncol</code>.</p>\n\
        <p class=aside>The output of every run was checked. Counts are exact. A \
        time is the median of the processor's time in several runs, with the least and the greatest \
        beside it. Measured on: {}.</p>\n{}<table class=contents>\n{}</table></header>\n{}</html>\n",
        escape(&machine()),
        if is_small { warning } else { "" },
        each(sections, contents_row),
        each(sections, section),
    )
}

fn each<T>(items: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect()
}

/// Escapes `text`, and sets what stands between backticks as code.
fn prose(text: &str) -> String {
    each(text.split('`').enumerate(), |(index, part)| match index % 2 {
        0 => escape(part),
        _ => format!("<code>{}</code>", escape(part)),
    })
}

fn badge(verdict: Verdict) -> String {
    format!("<span class=\"badge {0}\">{0}</span>", verdict.word())
}

fn contents_row(section: &Section) -> String {
    let verdicts = match section.judgements() {
        _ if section.failure.is_some() => "<span class=\"badge contradicted\">failed</span>".into(),
        [] => format!("{} Nothing could be measured.", badge(Verdict::Undecided)),
        all => each(all, |it| format!("<div>{} {}</div>", badge(it.verdict), prose(&it.claim))),
    };
    let (name, title) = (section.experiment.name, prose(section.experiment.title));
    format!("<tr><td><a href=\"#{name}\">{title}</a><br><code>{name}</code><td>{verdicts}\n")
}

fn section(section: &Section) -> String {
    let Section { experiment, findings, failure, .. } = section;
    let claims = each(experiment.claims, |claim| {
        let (author, place) = (escape(claim.author), escape(claim.section));
        format!("<p class=claim><cite>{author}, {place}</cite> {}</p>\n", prose(claim.text))
    });
    let absent = each(&findings.absent, |it| {
        format!("<p class=notice><b>{}:</b> {}</p>\n", heading(it), prose(&it.to_string()))
    });
    let failure = each(failure, |why| {
        format!("<p class=\"notice failure\"><b>The experiment failed:</b> {}</p>\n", escape(why))
    });
    let verdicts = each(section.judgements(), |it| {
        let (claim, evidence) = (prose(&it.claim), prose(&it.evidence));
        format!("<div class=verdict>{}<p><b>{claim}.</b> {evidence}</p></div>\n", badge(it.verdict))
    });
    format!(
        "<section id={name}>\n<h2>{} <code>{name}</code></h2>\n<p class=question>{}</p>\n\
        <h3>Claim</h3>\n{claims}<h3>Method</h3>\n{}<h3>Results</h3>\n{absent}{}\
        <h3>Verdict</h3>\n{failure}{verdicts}</section>\n",
        prose(experiment.title),
        prose(experiment.question),
        each(experiment.method, |paragraph| format!("<p>{}</p>\n", prose(paragraph))),
        each(&findings.blocks, block),
        name = experiment.name,
    )
}

fn block(block: &Block) -> String {
    match block {
        Block::Paragraph(text) => format!("<p>{}</p>\n", prose(text)),
        Block::Figure(svg) => format!("<figure>{svg}</figure>\n"),
        Block::Table(it) if it.rows.is_empty() => String::new(),
        Block::Table(it) => folded(&it.title, it.rows.len() <= OPEN_ROWS, &table(it)),
        Block::Listing { title, text, is_open } => {
            folded(title, *is_open, &format!("<pre>{}</pre>", escape(text)))
        }
    }
}

fn folded(title: &str, is_open: bool, inner: &str) -> String {
    let open = if is_open { " open" } else { "" };
    format!("<details{open}><summary>{}</summary>\n{inner}</details>\n", prose(title))
}

fn table(table: &Table) -> String {
    let class = |column: usize| {
        let has_words = table.rows.iter().any(|row| matches!(row[column], Cell::Text(_)));
        if has_words { "" } else { " class=number" }
    };
    let classes: Vec<&str> = (0..table.columns.len()).map(class).collect();
    let head = each(table.columns.iter().zip(&classes), |(name, class)| {
        format!("<th{class}>{}", prose(name))
    });
    let rows = each(&table.rows, |row| {
        let cells = each(row.iter().zip(&classes), |(cell, class)| {
            let (value, spread) = cell.shown();
            format!(
                "<td{class}>{}{}",
                prose(&value),
                each(spread, |it| format!(" <small>{it}</small>"))
            )
        });
        format!("<tr>{cells}\n")
    });
    format!("<table>\n<tr>{head}\n{rows}</table>")
}
