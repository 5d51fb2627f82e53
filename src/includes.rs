//! Finds included files: beside the including file, in the `-I` folders, in the bundled library.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use uncol_source::{LoadError, Loaded, Loader, SourceFile};
use unicode_normalization::UnicodeNormalization;

use crate::error::describe;
use crate::input::read_at_most;
use crate::sandbox::Fence;

/// What the names of bundled files start with.
pub(crate) const BUNDLED: &str = "<library>/";

/// The most that a program's includes may read from disk in all.
const MAX_TOTAL_BYTES: usize = SourceFile::MAX_BYTES;

const OUTSIDE: &str = "the sandbox allows only files in the source's folder, \
                       the `-I` folders and the bundled library";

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
    fence: Option<Fence>,
    bytes_read: usize,
}

impl<'a> Includes<'a> {
    pub fn new(main: &Path, folders: &'a [PathBuf], is_sandboxed: bool) -> Self {
        let known = vec![Origin::new(main, main.file_name().unwrap_or_default().as_ref())];
        let fence = is_sandboxed.then(|| Fence::new(main, folders));
        Self { folders, known, fence, bytes_read: 0 }
    }

    /// Where `path` is sought when `file` includes it, each with its portable name. An editor and
    /// a file system need not agree on whether `å` is one character or two.
    fn candidates(&self, path: &str, file: &Origin) -> Vec<(PathBuf, PathBuf)> {
        let mut spellings = vec![path.to_owned(), path.nfc().collect(), path.nfd().collect()];
        spellings.dedup();
        let folder_of = |file| Path::parent(file).unwrap_or(file);
        let beside = (folder_of(&file.path), folder_of(&file.portable));
        let others = self.folders.iter().map(|folder| (folder.as_path(), Path::new("")));
        let within = |(folder, portable): (&Path, &Path)| -> Vec<_> {
            spellings.iter().map(|it| (folder.join(it), portable.join(path))).collect()
        };
        std::iter::once(beside).chain(others).flat_map(within).collect()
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
        let mut failure = LoadError::NotFound;
        // A bundled file lies beside the other bundled files only.
        if let Some(file) = self.known.iter().find(|file| file.name == including) {
            for (candidate, portable) in self.candidates(path, file) {
                if self.fence.as_ref().is_some_and(|fence| !fence.admits(&candidate)) {
                    failure = LoadError::Unreadable(OUTSIDE.to_owned());
                    continue;
                }
                let room = MAX_TOTAL_BYTES - self.bytes_read;
                match read_at_most(&candidate, room + 1) {
                    Ok(bytes) if bytes.len() > room => {
                        self.bytes_read = MAX_TOTAL_BYTES;
                        return Err(LoadError::Unreadable(format!(
                            "the included files pass the limit of {} MiB in all",
                            MAX_TOTAL_BYTES >> 20
                        )));
                    }
                    Ok(bytes) => {
                        self.bytes_read += bytes.len();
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
        let text = uncol_runtime::bundled(path).ok_or(failure)?;
        Ok(Loaded { name: format!("{BUNDLED}{path}"), bytes: text.into(), is_bundled: true })
    }
}
