//! How a frontend asks for an included file, without touching files itself.

use std::collections::BTreeMap;

/// A file that a [`Loader`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loaded {
    /// The name that messages show. It is the same however the file was reached, and differs from
    /// other files' names: that is how a frontend knows a second inclusion or a cycle.
    pub name: String,
    /// The contents as they are saved.
    pub bytes: Vec<u8>,
    /// Whether it is part of the bundled library, whose errors are reported at their callers.
    pub is_bundled: bool,
}

/// Why a [`Loader`] has no file to give.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    /// It is in none of the places where includes are sought.
    #[error("there is no such file")]
    NotFound,
    /// It exists, but cannot be used for this reason.
    #[error("{0}")]
    Unreadable(String),
}

/// Finds included files.
pub trait Loader {
    /// The file that `path` stands for, when the file named `including` spells it so.
    fn load(&mut self, path: &str, including: &str) -> Result<Loaded, LoadError>;
}

/// A loader of files held in memory, all in one folder. The default has none.
#[derive(Clone, Debug, Default)]
pub struct MemoryLoader {
    files: BTreeMap<String, Vec<u8>>,
}

impl MemoryLoader {
    /// Adds a file.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        self.files.insert(name.into(), bytes.into());
        self
    }
}

impl Loader for MemoryLoader {
    fn load(&mut self, path: &str, _including: &str) -> Result<Loaded, LoadError> {
        let bytes = self.files.get(path).ok_or(LoadError::NotFound)?;
        Ok(Loaded { name: path.to_owned(), bytes: bytes.clone(), is_bundled: false })
    }
}
