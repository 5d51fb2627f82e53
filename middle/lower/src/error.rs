//! Why a module could not be lowered.

use uncol_ir::VerifyError;

/// Why a module could not be lowered.
#[derive(Clone, Debug, thiserror::Error)]
pub enum LowerError {
    /// The program reaches something that only a host has.
    #[error("this target has no {feature}")]
    NeedsHost {
        /// "files" or "commands".
        feature: &'static str,
        /// The file's name, the line and the column of the first code that reaches it.
        place: Option<(String, u32, u32)>,
    },
    /// The program reaches a device that the target lacks.
    #[error("this target has no {feature}")]
    NeedsDevice {
        /// What is lacking, such as "pins".
        feature: &'static str,
        /// As for [`Self::NeedsHost`].
        place: Option<(String, u32, u32)>,
    },
    /// The module is not high IR.
    #[error("only high IR can be lowered")]
    NotHigh,
    /// Nothing in the module can be started.
    #[error("the program has no `entry`, and exports nothing")]
    NoEntry,
    /// A function has no body anywhere.
    #[error("`{0}` is declared, but neither the program nor the runtime defines it")]
    Undefined(String),
    /// A declaration differs from the definition that it stands for.
    #[error("`{0}` is declared with other parameters or another result than the runtime gives it")]
    Mismatch(String),
    /// Two functions claim one name in C.
    #[error("`{0}` is the name in C of two different functions")]
    SymbolClash(String),
    /// A function can suspend where there is no `resume` to return from.
    #[error("`{0}` can suspend, but does not run in a task")]
    SuspendsOutsideTask(String),
    /// The module broke a rule of the IR. After any stage but "input", the fault is ours.
    #[error("the IR is not valid after the stage `{stage}`: {cause}")]
    Invalid {
        /// The stage that came last.
        stage: String,
        /// The rule and the place.
        cause: VerifyError,
    },
}
