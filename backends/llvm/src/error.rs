//! Why a job gave no output.

/// The result of anything that this back end does.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure of the back end.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The module is not low IR that the triple can take.
    #[error("{0}")]
    Unsupported(String),
    /// The job was written by another version of the driver, or cut short.
    #[error("the job does not come from this version of uncol")]
    ForeignJob,
    /// A fault of the back end itself, or of LLVM.
    #[error("{0}")]
    Internal(String),
}

#[cfg(feature = "llvm")]
macro_rules! internal_errors {
    ($($error:ty),*) => {$(
        impl From<$error> for Error {
            fn from(error: $error) -> Self {
                Self::Internal(error.to_string())
            }
        }
    )*};
}

#[cfg(feature = "llvm")]
internal_errors!(
    inkwell::builder::BuilderError,
    inkwell::support::LLVMString,
    inkwell::values::InstructionValueError,
    gimli::Error,
    object::Error
);
