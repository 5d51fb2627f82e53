//! The two halves of a frontend, apart so that a tool can check without compiling.

use uncol_functional::Program;
use uncol_source::{Compiled, Diagnostic, FileId, Sources};

/// What a language knows after the phrases that it has checked. To take a phrase back, keep a clone.
pub trait Frontend: Clone {
    /// Checks the phrases of `file` in the environment of the earlier ones, and gives their errors.
    fn check(&mut self, sources: &Sources, file: FileId) -> Vec<Diagnostic>;

    /// The core program of all the phrases, none of which may have had an error.
    fn into_program(self, file: FileId) -> Program;

    /// Checks `file`, and compiles it to high IR.
    fn compile(mut self, sources: &Sources, file: FileId) -> Compiled {
        let errors = self.check(sources, file);
        if !errors.is_empty() {
            return Compiled::refused(errors);
        }
        let module = uncol_functional::translate(&self.into_program(file), sources, file);
        Compiled::accepted(module, Vec::new())
    }
}

/// Defines the public functions of a language, from how to make its frontend for a file, and for a
/// prompt if that differs.
macro_rules! entry_points {
    ($new:expr) => {
        $crate::frontend::entry_points!($new, $new);
    };
    ($for_file:expr, $for_prompt:expr) => {
        /// The frontend before any phrase.
        pub fn frontend() -> impl $crate::Frontend {
            $for_file
        }

        /// The frontend for a prompt.
        pub fn dialogue() -> Box<dyn uncol_source::Dialogue> {
            $crate::dialogue::dialogue($for_prompt)
        }

        /// Compiles `file` to high IR.
        pub fn compile(
            sources: &uncol_source::Sources,
            file: uncol_source::FileId,
        ) -> uncol_source::Compiled {
            $crate::Frontend::compile(frontend(), sources, file)
        }
    };
}
pub(crate) use entry_points;
