//! The order of the passes.

use uncol_ir::Module;

use crate::passes::no_return::infer_no_return;
use crate::{prune, tidy};

/// How hard to optimise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum OptLevel {
    /// Only tidies, so that the code follows the source.
    O0,
    /// Runs the passes that do not make the code larger.
    O1,
    /// Also inlines more, and copies parts of loops.
    #[default]
    O2,
}

/// Optimises a module of [`Level::Lowering`](uncol_ir::Level), and drops what it does not reach.
///
/// The functions and globals named in `keep` stay as they are seen from outside, for code that
/// is added later. `observe` gets the name of each stage, and the module after it.
pub fn optimise(
    module: &mut Module,
    _level: OptLevel,
    keep: &[&str],
    observe: &mut dyn FnMut(&str, &Module),
) {
    prune(module, keep);
    module.functions.values_mut().filter_map(|function| function.body.as_mut()).for_each(tidy);
    infer_no_return(module);
    module.functions.values_mut().filter_map(|function| function.body.as_mut()).for_each(tidy);
    prune(module, keep);
    observe("tidy", module);
}
