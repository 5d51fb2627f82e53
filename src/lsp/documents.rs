//! The documents that are open, whose texts count in the place of their files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::Value;
use uncol_source::{LoadError, Loaded, Loader};

use super::positions;
use crate::includes::{BUNDLED, Includes};
use crate::languages::Language;
use crate::{Input, languages, output};

/// The characters that a path cannot have in a URI.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub struct Document {
    /// With its links followed, if it exists.
    pub path: PathBuf,
    pub language: &'static Language,
    pub text: String,
    pub version: Value,
    /// The files that it included when it was last checked.
    pub includes: Vec<PathBuf>,
    /// Whether it must be checked again.
    pub is_stale: bool,
}

pub struct Documents {
    /// By their URIs.
    pub open: BTreeMap<String, Document>,
    include_folders: Vec<PathBuf>,
}

impl Documents {
    pub fn new(include_folders: &[PathBuf]) -> Self {
        Self { open: BTreeMap::new(), include_folders: include_folders.to_vec() }
    }

    /// Takes in a notification, if it is about a document.
    pub fn note(&mut self, method: &str, params: &Value) {
        let about = &params["textDocument"];
        let Some(uri) = about["uri"].as_str() else { return };
        let path = path_of(uri);
        match (method, self.open.get_mut(uri)) {
            ("textDocument/didOpen", _) => {
                self.open.extend(open(about).map(|it| (uri.to_owned(), it)))
            }
            ("textDocument/didChange", Some(document)) => {
                let changes = params["contentChanges"].as_array().into_iter().flatten();
                changes.for_each(|change| apply(change, &mut document.text));
                document.version = about["version"].clone();
            }
            ("textDocument/didClose", _) => _ = self.open.remove(uri),
            // The file may be one that others have sought in vain.
            ("textDocument/didSave", _) => self.open.values_mut().for_each(|it| it.is_stale = true),
            _ => {}
        }
        for document in self.open.values_mut() {
            document.is_stale |= document.path == path || document.includes.contains(&path);
        }
    }

    /// The open document whose program `document` is a part of. An included file may use names
    /// that only the including one defines.
    pub fn whole<'a>(&'a self, document: &'a Document) -> &'a Document {
        let has = |outer: &Document, inner: &Document| outer.includes.contains(&inner.path);
        let outer = self.open.values().filter(|it| has(it, document) && !has(document, it));
        outer.max_by_key(|it| it.includes.len()).unwrap_or(document)
    }

    pub fn loader<'a>(&'a self, main: &Document) -> Overlay<'a> {
        let includes = Includes::new(&main.path, &self.include_folders, false);
        Overlay { documents: self, includes, edited: None, found: Vec::new() }
    }

    /// The URI of the source called `name`. A bundled one is written out, for the editor to show.
    pub fn uri_of(&self, name: &str) -> Option<String> {
        let path = match name.strip_prefix(BUNDLED) {
            Some(file) => unpack(file)?,
            None => real(name.as_ref()),
        };
        let open = self.open.iter().find(|(_, document)| document.path == path);
        let spelt =
            || format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), RESERVED));
        Some(open.map_or_else(spelt, |(uri, _)| uri.clone()))
    }
}

fn open(about: &Value) -> Option<Document> {
    let (path, text) = (path_of(about["uri"].as_str()?), text_of(about)?);
    let by_name = || languages::named(about["languageId"].as_str()?).ok();
    let language = Input::new(&path, "").language().or_else(by_name)?;
    let version = about["version"].clone();
    Some(Document { path, language, text, version, includes: Vec::new(), is_stale: true })
}

/// The server asks for whole texts, but a client may send ranges all the same.
fn apply(change: &Value, text: &mut String) {
    let ends = ["start", "end"].map(|end| positions::offset(text, &change["range"][end]));
    let range =
        if let [Some(start), Some(end)] = ends { start..end.max(start) } else { 0..text.len() };
    text.replace_range(range, &text_of(change).unwrap_or_default());
}

/// The compiler drops a byte-order mark, but an editor that sends one counts it.
fn text_of(holder: &Value) -> Option<String> {
    let text = holder["text"].as_str()?;
    Some(text.strip_prefix('\u{feff}').map_or_else(|| text.to_owned(), |rest| format!(" {rest}")))
}

/// A document that is no file, such as a new one, passes for one in the current folder.
fn path_of(uri: &str) -> PathBuf {
    let path =
        uri.strip_prefix("file://").map(|rest| rest.strip_prefix("localhost").unwrap_or(rest));
    real(percent_decode_str(path.unwrap_or(uri)).decode_utf8_lossy().as_ref().as_ref())
}

pub fn real(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// Where the bundled library is written out.
pub fn library_folder() -> Option<PathBuf> {
    let cache = crate::user_folder("XDG_CACHE_HOME", ".cache")?;
    Some(real(&cache.join(concat!("library-", env!("CARGO_PKG_VERSION")))))
}

fn unpack(file: &str) -> Option<PathBuf> {
    let (folder, text) = (library_folder()?, uncol_runtime::bundled(file)?);
    let path = folder.join(file);
    if std::fs::read_to_string(&path).ok().as_deref() != Some(text) {
        std::fs::create_dir_all(folder)
            .and_then(|()| output::replace(&path, text.as_bytes(), false))
            .ok()?;
    }
    Some(real(&path))
}

/// Finds includes as the compiler does, but gives an open document's text for its file's.
pub struct Overlay<'a> {
    documents: &'a Documents,
    includes: Includes<'a>,
    /// A text to give for this file, in the place of even the document's.
    pub edited: Option<(&'a Path, &'a str)>,
    pub found: Vec<PathBuf>,
}

impl Loader for Overlay<'_> {
    fn load(&mut self, path: &str, including: &str) -> Result<Loaded, LoadError> {
        let mut loaded = self.includes.load(path, including)?;
        if !loaded.is_bundled {
            let path = real(loaded.name.as_ref());
            let open = self.documents.open.values().map(|it| (it.path.as_path(), it.text.as_str()));
            if let Some((_, text)) = self.edited.into_iter().chain(open).find(|it| it.0 == path) {
                loaded.bytes = text.into();
            }
            self.found.push(path);
        }
        Ok(loaded)
    }
}
