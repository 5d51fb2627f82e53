//! A TRINE document as a part of its program; its completions, outline and colours.

use serde_json::{Value, json};
use uncol_source::{FileId, Sources, Span};
use uncol_trine::editor::{Analysis, Draft, Heading};

use super::capabilities::{completion_kind, symbol_kind, token_type};
use super::documents::{Document, Documents, real};
use super::positions::{self, Ruler};

/// What is known of a document.
pub struct Subject {
    pub sources: Sources,
    pub file: FileId,
    pub analysis: Analysis,
}

impl Subject {
    /// That of the document which `params` name, if it is open and in TRINE.
    pub fn named_in(documents: &Documents, params: &Value) -> Option<Self> {
        let document = document_in(documents, params)?;
        Self::within(documents, documents.whole(document), document)
    }

    /// That of `document`, as the program in `whole` has it.
    pub fn within(documents: &Documents, whole: &Document, document: &Document) -> Option<Self> {
        let (sources, file, draft) = parse(documents, whole, document, &document.text)?;
        Some(Self { analysis: draft.analyse(&sources, file), sources, file })
    }
}

fn document_in<'a>(documents: &'a Documents, params: &Value) -> Option<&'a Document> {
    let document = documents.open.get(params["textDocument"]["uri"].as_str()?)?;
    (document.language.extension == "tri").then_some(document)
}

/// Parses the program in `whole`, with `text` for that of `document`, and finds that file in it.
fn parse(
    documents: &Documents,
    whole: &Document,
    document: &Document,
    text: &str,
) -> Option<(Sources, FileId, Draft)> {
    let (mut sources, mut loader) = (Sources::default(), documents.loader(whole));
    loader.edited = Some((&document.path, text));
    let main = if whole.path == document.path { text } else { &whole.text };
    let main = sources.add(whole.path.display().to_string(), main.as_bytes()).ok()?;
    let draft = Draft::new(&mut sources, main, &mut loader);
    let (file, _) = sources.iter().find(|(_, it)| real(it.name().as_ref()) == document.path)?;
    Some((sources, file, draft))
}

pub fn completions(documents: &Documents, params: &Value) -> Option<Value> {
    let document = document_in(documents, params)?;
    let mut text = uncol_source::decode(document.text.as_bytes());
    let offset = positions::offset(&text, &params["position"])?;
    text.insert(offset, 'x');
    let (sources, file, draft) = parse(documents, documents.whole(document), document, &text)?;
    let items = draft.suggest(&sources, file, offset + 1).into_iter().map(|it| {
        // The program's own names come before the reserved words.
        let order = format!("{}{}", u8::from(it.description.is_empty()), it.name);
        json!({ "label": it.name, "kind": completion_kind(it.role), "detail": it.description, "sortText": order })
    });
    Some(items.collect())
}

pub fn outline(documents: &Documents, params: &Value) -> Option<Value> {
    fn symbols(ruler: &Ruler, headings: &[Heading]) -> Value {
        let symbol = |it: &Heading| {
            json!({
                "name": it.name,
                "kind": symbol_kind(it.role),
                "range": ruler.range(it.whole),
                "selectionRange": ruler.range(it.span),
                "children": symbols(ruler, &it.inner),
            })
        };
        headings.iter().map(symbol).collect()
    }
    let Subject { sources, analysis, .. } = Subject::named_in(documents, params)?;
    Some(symbols(&Ruler::new(&sources), &analysis.outline))
}

/// Five numbers for each token, which tell its place from the one before it. None spans lines.
pub fn colours(documents: &Documents, params: &Value) -> Option<Value> {
    let Subject { sources, analysis, .. } = Subject::named_in(documents, params)?;
    let (ruler, mut data, mut last) = (Ruler::new(&sources), Vec::new(), (0, 0));
    for piece in &analysis.pieces {
        let mut start = piece.span.start;
        for part in sources.snippet(piece.span).split('\n') {
            let (line, character) = ruler.start(Span { start, ..piece.span });
            start += part.len() as u32 + 1;
            if !part.is_empty() {
                let is_definition = piece.definition == Some(piece.span);
                data.extend([line - last.0, character - if line == last.0 { last.1 } else { 0 }]);
                data.extend(
                    [part.encode_utf16().count(), token_type(piece.role)].map(|it| it as u32),
                );
                data.push(is_definition.into());
                last = (line, character);
            }
        }
    }
    Some(json!({ "data": data }))
}
