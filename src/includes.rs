//! Finds included files: beside the including file, in the `-I` folders, in the bundled library.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use uncol_source::{LoadError, Loaded, Loader, SourceFile};

use crate::error::describe;
use crate::input::read_at_most;

/// What the names of bundled files start with.
const BUNDLED: &str = "<library>/";

/// A file on disk that a program is made from.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    /// The path by which it was first reached.
    pub path: PathBuf,
    /// That path as messages show it.
    pub name: String,
    /// Its path from the main file's folder or from an `-I` folder, wherever those lie.
    pub portable: PathBuf,
    pub canonical: PathBuf,
}

impl Origin {
    pub fn new(path: &Path, portable: &Path) -> Self {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let name = path.display().to_string();
        Self { path: path.to_owned(), name, portable: portable.to_owned(), canonical }
    }
}

pub(crate) struct Includes<'a> {
    folders: &'a [PathBuf],
    known: Vec<Origin>,
}

impl<'a> Includes<'a> {
    pub fn new(main: &Path, folders: &'a [PathBuf]) -> Self {
        let known = vec![Origin::new(main, main.file_name().unwrap_or_default().as_ref())];
        Self { folders, known }
    }

    /// The main file, and all that it has included from disk.
    pub fn into_origins(self) -> Vec<Origin> {
        self.known
    }

    /// Notes `found` if it is new, and gives the name of the file.
    fn name_of(&mut self, mut found: Origin) -> String {
        if let Some(file) = self.known.iter().find(|file| file.canonical == found.canonical) {
            return file.name.clone();
        }
        while self.known.iter().any(|file| file.portable == found.portable) {
            found.portable.as_mut_os_string().push("'");
        }
        let name = found.name.clone();
        self.known.push(found);
        name
    }
}

impl Loader for Includes<'_> {
    fn load(&mut self, path: &str, including: &str) -> Result<Loaded, LoadError> {
        // A bundled file lies beside the other bundled files only.
        if let Some(file) = self.known.iter().find(|file| file.name == including) {
            let beside = |file: &Path| file.parent().unwrap_or(file).join(path);
            let first = (beside(&file.path), beside(&file.portable));
            let others = self.folders.iter().map(|folder| (folder.join(path), path.into()));
            for (candidate, portable) in std::iter::once(first).chain(others) {
                match read_at_most(&candidate, SourceFile::MAX_BYTES + 1) {
                    Ok(bytes) => {
                        let name = self.name_of(Origin::new(&candidate, &portable));
                        return Ok(Loaded { name, bytes, is_bundled: false });
                    }
                    Err(error) => match error.kind() {
                        ErrorKind::NotFound | ErrorKind::NotADirectory => {}
                        _ => return Err(LoadError::Unreadable(describe(&error))),
                    },
                }
            }
        }
        let text = uncol_runtime::bundled(path).ok_or(LoadError::NotFound)?;
        Ok(Loaded { name: format!("{BUNDLED}{path}"), bytes: text.into(), is_bundled: true })
    }
}
