//! Finds included files: beside the including file, in the `-I` folders, in the bundled library.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use uncol_source::{LoadError, Loaded, Loader, SourceFile};

use crate::error::describe;
use crate::input::read_at_most;

/// What the names of bundled files start with.
const BUNDLED: &str = "<library>/";

/// A file on disk that a program is made of.
struct Known {
    name: String,
    path: PathBuf,
    canonical: PathBuf,
}

pub(crate) struct Includes<'a> {
    folders: &'a [PathBuf],
    known: Vec<Known>,
}

impl<'a> Includes<'a> {
    pub fn new(main: &Path, folders: &'a [PathBuf]) -> Self {
        let mut includes = Self { folders, known: Vec::new() };
        includes.name_of(main);
        includes
    }

    /// The canonical paths of the main file and of all that it has included from disk.
    pub fn into_paths(self) -> Vec<PathBuf> {
        self.known.into_iter().map(|file| file.canonical).collect()
    }

    /// The path by which the file was first reached, as text.
    fn name_of(&mut self, path: &Path) -> String {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(file) = self.known.iter().find(|file| file.canonical == canonical) {
            return file.name.clone();
        }
        let name = path.display().to_string();
        self.known.push(Known { name: name.clone(), path: path.to_owned(), canonical });
        name
    }
}

impl Loader for Includes<'_> {
    fn load(&mut self, path: &str, including: &str) -> Result<Loaded, LoadError> {
        // A bundled file lies beside the other bundled files only.
        if let Some(file) = self.known.iter().find(|file| file.name == including) {
            let beside = file.path.parent().map(Path::to_owned);
            for candidate in beside.iter().chain(self.folders).map(|folder| folder.join(path)) {
                match read_at_most(&candidate, SourceFile::MAX_BYTES + 1) {
                    Ok(bytes) => {
                        return Ok(Loaded {
                            name: self.name_of(&candidate),
                            bytes,
                            is_bundled: false,
                        });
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
