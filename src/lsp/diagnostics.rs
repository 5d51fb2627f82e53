//! Keeps the editor's errors and warnings up to date, for every language.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::{Value, json};
use uncol_source::{Diagnostic, Span};

use super::documents::{Document, Documents, library_folder};
use super::positions::Ruler;
use crate::Error;
use crate::includes::BUNDLED;

/// The most diagnostics of one program that are sent.
const MAX_SENT: usize = 200;

#[derive(Default)]
pub struct Publisher {
    /// What the check of each open document has found, with the URI of the file that it is in.
    found: BTreeMap<String, Vec<(String, Value)>>,
    /// What the editor shows for each file.
    shown: BTreeMap<String, Vec<Value>>,
}

impl Publisher {
    /// Checks the stale documents, and gives the parameters of the notifications that are due.
    pub fn update(&mut self, documents: &mut Documents) -> Vec<Value> {
        let stale = documents.open.iter().filter(|(_, document)| document.is_stale);
        let checked: Vec<_> =
            stale.map(|(uri, it)| (uri.clone(), check(documents, uri, it))).collect();
        let mut due: BTreeMap<String, Vec<Value>> = BTreeMap::new();
        for (uri, (found, includes)) in checked {
            if let Some(document) = documents.open.get_mut(&uri) {
                (document.includes, document.is_stale) = (includes, false);
            }
            self.shown.remove(&uri);
            due.insert(uri.clone(), Vec::new());
            self.found.insert(uri, found);
        }
        self.found.retain(|uri, _| documents.open.contains_key(uri));

        due.extend(self.shown.keys().map(|uri| (uri.clone(), Vec::new())));
        let wholes = documents.open.iter().filter(|(_, it)| documents.whole(it).path == it.path);
        for (uri, diagnostic) in wholes.filter_map(|(uri, _)| self.found.get(uri)).flatten() {
            let list = due.entry(uri.clone()).or_default();
            if !list.contains(diagnostic) {
                list.push(diagnostic.clone());
            }
        }
        due.retain(|uri, list| self.shown.insert(uri.clone(), list.clone()).as_ref() != Some(list));
        let params = |(uri, list): (String, Vec<Value>)| {
            let mut params = json!({ "uri": uri, "diagnostics": list });
            if let Some(document) = documents.open.get(&uri).filter(|it| it.version.is_number()) {
                params["version"] = document.version.clone();
            }
            params
        };
        due.into_iter().map(params).collect()
    }
}

/// The diagnostics of the program in `document`, and the files that it includes.
fn check(
    documents: &Documents,
    uri: &str,
    document: &Document,
) -> (Vec<(String, Value)>, Vec<PathBuf>) {
    // The bundled library may do what a program may not.
    if library_folder().is_some_and(|folder| document.path.starts_with(folder)) {
        return Default::default();
    }
    let (name, mut loader) = (document.path.display().to_string(), documents.loader(document));
    let diagnostics = match document.language.translate(
        &name,
        document.text.as_bytes(),
        &mut loader,
    ) {
        Ok((_, _, diagnostics)) | Err(Error::Refused(diagnostics)) => diagnostics,
        Err(other) => {
            let start = json!({ "line": 0, "character": 0 });
            let range = json!({ "start": start, "end": start });
            let only = json!({ "range": range, "severity": 1, "source": "uncol", "message": other.to_string() });
            return (vec![(uri.to_owned(), only)], loader.found);
        }
    };
    let (sources, mut found) = (diagnostics.sources(), Vec::new());
    let ruler = Ruler::new(sources);
    for diagnostic in diagnostics.in_order().into_iter().take(MAX_SENT) {
        let span = diagnostic.primary.span;
        let file = sources[span.file].name();
        // What is wrong in an included file also shows where the document includes it.
        let site = std::iter::successors(Some(span), |it| sources[it.file].included_at()).last();
        if let Some(site) = site.filter(|&site| site != span) {
            let short = file.rsplit('/').next().unwrap_or(file);
            let heading = format!("{short}:{}: ", sources.location(span).line);
            found.push((uri.to_owned(), convert(documents, &ruler, diagnostic, site, &heading)));
        }
        let own = if site == Some(span) { Some(uri.to_owned()) } else { documents.uri_of(file) };
        let own = own.filter(|_| !file.starts_with(BUNDLED));
        found.extend(own.map(|own| (own, convert(documents, &ruler, diagnostic, span, ""))));
    }
    (found, loader.found)
}

fn convert(
    documents: &Documents,
    ruler: &Ruler,
    diagnostic: &Diagnostic,
    at: Span,
    heading: &str,
) -> Value {
    let related = diagnostic.secondary.iter().filter_map(|label| {
        let uri = documents.uri_of(ruler.sources[label.span.file].name())?;
        Some(json!({ "location": { "uri": uri, "range": ruler.range(label.span) }, "message": label.message }))
    });
    let notes: String = diagnostic.notes.iter().map(|note| format!("\n{note}")).collect();
    json!({
        "range": ruler.range(at),
        "severity": if diagnostic.is_error() { 1 } else { 2 },
        "source": "uncol",
        "message": format!("{heading}{}{notes}", diagnostic.message),
        "relatedInformation": related.collect::<Vec<_>>(),
    })
}
