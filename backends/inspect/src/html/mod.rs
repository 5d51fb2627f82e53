//! One self-contained page that shows a program's forms side by side.
//!
//! Whatever comes from a source line carries that line's key in `data-line`, and the page's script
//! lights up all that share one. Every text from the user's files goes through [`escape`].

mod charts;
mod graph;
mod panes;

use std::fmt::{self, Display, Formatter};

use uncol_ir::Module;

pub use self::panes::Pane;
use crate::report::Report;

/// What a page shows.
pub struct Page<'a> {
    /// The inspected file's name.
    pub title: &'a str,
    /// The name and text of each source file.
    pub sources: &'a [(String, String)],
    /// The forms of the program, from left to right.
    pub panes: &'a [Pane],
    /// The low IR whose control flow and frames are drawn.
    pub low: Option<&'a Module>,
    /// The files whose sizes are drawn, each with a heading.
    pub reports: &'a [(&'a str, &'a Report)],
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let title = escape(self.title);
        write!(
            f,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title} - uncol inspect</title>\n<style>\n{}</style>\n</head>\n<body>\n\
             <header><h1>{title}</h1>\n<p>Point at a line, or move with <kbd>↑</kbd> <kbd>↓</kbd> in the source, \
             to light up its code. Click to hold it.</p>\n\
             <nav><a href=\"#code\">Code</a> <a href=\"#functions\">Functions</a> <a href=\"#sizes\">Sizes</a></nav></header>\n",
            include_str!("page.css")
        )?;
        writeln!(f, "<main>\n<section id=\"code\">")?;
        self.write_sources(f)?;
        self.panes.iter().try_for_each(|pane| pane.write(f, self))?;
        writeln!(f, "</section>\n<section id=\"functions\"><h2>Control flow and frames</h2>")?;
        self.write_escapes(f)?;
        self.write_functions(f)?;
        writeln!(f, "</section>\n<section id=\"sizes\"><h2>Sizes</h2><div class=\"cards\">")?;
        self.reports
            .iter()
            .try_for_each(|(heading, report)| charts::write_sizes(f, heading, report))?;
        writeln!(
            f,
            "</div></section>\n</main>\n<script>\n{}</script>\n</body>\n</html>",
            include_str!("page.js")
        )
    }
}

impl Page<'_> {
    /// The key of a line of the source file called `file`.
    fn key(&self, file: &str, line: u32) -> Option<String> {
        Some(format!("{}:{line}", self.sources.iter().position(|(name, _)| name == file)?))
    }

    fn write_sources(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(
            f,
            "<article id=\"source\"><h2>Source</h2><div class=\"lines\" tabindex=\"0\" role=\"listbox\" aria-label=\"Source\">"
        )?;
        for (file, (name, text)) in self.sources.iter().enumerate() {
            if self.sources.len() > 1 {
                writeln!(f, "<div class=\"head\">{}</div>", escape(name))?;
            }
            for (line, text) in (1..).zip(text.lines()) {
                let text = escape(text);
                writeln!(
                    f,
                    "<div role=\"option\" id=\"line-{file}-{line}\" data-line=\"{file}:{line}\"><i>{line}</i>{text}</div>"
                )?;
            }
        }
        writeln!(f, "</div></article>")
    }

    fn write_escapes(&self, f: &mut Formatter) -> fmt::Result {
        let Some((_, report)) = self.reports.iter().find(|(_, it)| !it.escapes.is_empty()) else {
            return Ok(());
        };
        writeln!(f, "<h3>On the heap</h3><ul>")?;
        for it in &report.escapes {
            let [variable, frame, reason] =
                [&it.variable, &it.frame, &it.reason].map(|it| escape(it));
            let line = it.line;
            writeln!(
                f,
                "<li>Line {line}: <code>{variable}</code>, from the frame of {frame}: {reason}</li>"
            )?;
        }
        writeln!(f, "</ul>")
    }

    fn write_functions(&self, f: &mut Formatter) -> fmt::Result {
        let Some(module) = self.low else {
            return writeln!(f, "<p>These are drawn when a source is inspected.</p>");
        };
        let (own, runtime): (Vec<_>, Vec<_>) = (module.functions.values())
            .filter_map(|function| Some((function.name.as_str(), function.body.as_ref()?)))
            .partition(|(name, _)| crate::Part::of(name) == crate::Part::Program);
        for (functions, summary) in [
            (own, "<details open><summary>The program"),
            (runtime, "<details><summary>The runtime"),
        ] {
            writeln!(f, "{summary}</summary><div class=\"cards\">")?;
            for (name, body) in functions {
                writeln!(
                    f,
                    "<figure><figcaption>{}</figcaption><div class=\"drawings\" tabindex=\"0\">",
                    escape(name)
                )?;
                graph::write(f, self, module, body)?;
                charts::write_frame(f, &crate::frames::slots(module, body))?;
                writeln!(f, "</div></figure>")?;
            }
            writeln!(f, "</div></details>")?;
        }
        Ok(())
    }
}

/// `text` as it must be written between tags or in a quoted attribute.
fn escape(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            _ if c.is_control() && c != '\t' => f.write_str("\u{FFFD}"),
            _ => write!(f, "{c}"),
        })
    })
}
