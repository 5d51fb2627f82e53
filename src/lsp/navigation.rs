//! What a name in TRINE is, where it is defined, and where it is used.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use uncol_source::{Sources, Span};
use uncol_trine::editor::{Piece, Role};

use super::documents::Documents;
use super::positions::{self, Ruler};
use super::trine::Subject;

impl Subject {
    fn offset(&self, params: &Value) -> Option<u32> {
        positions::offset(self.sources[self.file].text(), &params["position"]).map(|it| it as u32)
    }

    /// The start of the file that is included at the position in `params`.
    fn included_at(&self, params: &Value) -> Option<Span> {
        let offset = self.offset(params)?;
        let is_here =
            |site: Span| site.file == self.file && (site.start..site.end).contains(&offset);
        let (file, _) =
            self.sources.iter().find(|(_, it)| it.included_at().is_some_and(is_here))?;
        Some(Span::new(file, 0..0))
    }

    /// The name at the position in `params`, or just before it.
    fn name_at(&self, params: &Value) -> Option<&Piece> {
        let offset = self.offset(params)?;
        let mut names = self.analysis.pieces.iter().filter(|piece| !piece.description.is_empty());
        names.rfind(|piece| (piece.span.start..=piece.span.end).contains(&offset))
    }

    /// Each name in the program, with the place of its definition.
    fn uses(&self) -> impl Iterator<Item = (Span, Span)> {
        let own = self.analysis.pieces.iter().filter_map(|it| Some((it.span, it.definition?)));
        own.chain(self.analysis.elsewhere.iter().copied())
    }
}

pub fn hover(documents: &Documents, params: &Value) -> Option<Value> {
    let subject = Subject::named_in(documents, params)?;
    let Piece { span, role, definition, description } = subject.name_at(params)?;
    let is_headed = matches!(role, Role::Procedure | Role::Process | Role::Type | Role::Box);
    let comment =
        definition.filter(|_| is_headed).and_then(|at| comment_above(&subject.sources, at));
    let text = comment.map(|it| it + "\n").unwrap_or_default() + description;
    // The fence is longer than any that the user's text could close it with.
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(3.max(longest + 1));
    let contents = json!({ "kind": "markdown", "value": format!("{fence}trine\n{text}\n{fence}") });
    Some(json!({ "contents": contents, "range": Ruler::new(&subject.sources).range(*span) }))
}

/// The comment that has the lines right above that of `span` to itself.
fn comment_above(sources: &Sources, span: Span) -> Option<String> {
    let file = &sources[span.file];
    let above = &file.text()[..file.line_range(sources.location(span).line).start];
    let above = above.strip_suffix('\n')?.trim_end_matches([' ', '\t']);
    let (before, comment) = above.split_at(above.strip_suffix("*)")?.rfind("(*")?);
    let margin = before.rsplit('\n').next().unwrap_or_default();
    let lines = comment.lines().map(|line| line.strip_prefix(margin).unwrap_or(line));
    margin.trim().is_empty().then(|| lines.collect::<Vec<_>>().join("\n"))
}

pub fn definition(documents: &Documents, params: &Value) -> Option<Value> {
    let subject = Subject::named_in(documents, params)?;
    let at = subject.included_at(params).or_else(|| subject.name_at(params)?.definition)?;
    let uri = documents.uri_of(subject.sources[at.file].name())?;
    Some(json!({ "uri": uri, "range": Ruler::new(&subject.sources).range(at) }))
}

/// The uses in every open program.
pub fn references(documents: &Documents, params: &Value) -> Option<Value> {
    let asked = Subject::named_in(documents, params)?;
    let definition = asked.name_at(params)?.definition?;
    let wanted = (documents.uri_of(asked.sources[definition.file].name()), definition.start);
    let has_definition = params["context"]["includeDeclaration"] != false;

    let programs = documents.open.values().filter(|it| it.language.extension == "tri");
    let others = programs.filter_map(|it| Subject::within(documents, documents.whole(it), it));
    let mut found = BTreeMap::new();
    for subject in others {
        let ruler = Ruler::new(&subject.sources);
        let uri = |span: Span| documents.uri_of(subject.sources[span.file].name());
        for (span, at) in subject.uses().filter(|&(span, at)| has_definition || span != at) {
            if at.start == wanted.1 && uri(at) == wanted.0 {
                found.extend(uri(span).map(|uri| ((uri, span.start), ruler.range(span))));
            }
        }
    }
    Some(found.into_iter().map(|((uri, _), range)| json!({ "uri": uri, "range": range })).collect())
}

/// The uses in one document.
pub fn highlights(documents: &Documents, params: &Value) -> Option<Value> {
    let subject = Subject::named_in(documents, params)?;
    let (definition, ruler) = (subject.name_at(params)?.definition?, Ruler::new(&subject.sources));
    let uses = subject.uses().filter(|&(span, at)| at == definition && span.file == subject.file);
    Some(uses.map(|(span, _)| json!({ "range": ruler.range(span) })).collect())
}
