//! Why the driver gave up, sorted by the exit status that it leads to.

use std::fmt::Display;

use crate::Diagnostics;

/// The result of anything that the driver does.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure of the toolchain. A program that fails at run time is not one: that is a status.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The source has errors.
    #[error("{0}")]
    Refused(Diagnostics),
    /// The input is damaged, or a back end cannot take it. The driver adds the file's name.
    #[error("{0}")]
    Invalid(String),
    /// The request makes no sense, or a file or a tool is missing.
    #[error("{cause}")]
    Usage {
        /// What is wrong.
        cause: String,
        /// What to do about it.
        advice: String,
    },
    /// A fault in the toolchain itself.
    #[error("{0}")]
    Internal(String),
}

impl Error {
    /// An [`Error::Invalid`].
    pub fn invalid(cause: impl Display) -> Self {
        Self::Invalid(cause.to_string())
    }

    /// An [`Error::Usage`].
    pub fn usage(cause: impl Display, advice: impl Display) -> Self {
        Self::Usage { cause: cause.to_string(), advice: advice.to_string() }
    }

    /// An [`Error::Internal`].
    pub fn internal(cause: impl Display) -> Self {
        Self::Internal(cause.to_string())
    }

    /// The error for a `flag` that needs the source of the file called `name`.
    pub fn compiled_already(name: &str, flag: &str) -> Self {
        Self::usage(format!("`{name}` is compiled already"), format!("give `{flag}` its source"))
    }

    /// Names the file that an [`Error::Invalid`] is about.
    #[must_use]
    pub(crate) fn in_file(self, name: &str) -> Self {
        match self {
            Self::Invalid(cause) => Self::Invalid(format!("{name}: {cause}")),
            other => other,
        }
    }

    /// The exit status of the command line for this error.
    pub fn status(&self) -> u8 {
        match self {
            Self::Refused(_) | Self::Invalid(_) => 1,
            Self::Usage { .. } => 2,
            Self::Internal(_) => 70,
        }
    }
}

/// The system's words for `error`, without its number.
pub(crate) fn describe(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}
