//! The way from high IR to low IR: all that is done once for every language and every target.

mod calls;
mod debug;
mod edit;
mod error;
mod exceptions;
mod expand;
mod finish;
mod link;
mod messages;
mod ownership;
mod sandbox;
mod support;

use uncol_ir::{Level, Library, Module, Target};
pub use uncol_optimise::OptLevel;
use uncol_optimise::{Knowledge, optimise_knowing, prune_with_helpers};

pub use crate::debug::keep_variables;
pub use crate::error::LowerError;
pub use crate::sandbox::confine;

/// Turns a high `program` into low IR for `target`, with what it reaches of the `libraries`.
///
/// `observe` sees the module after each stage, with the stage's name.
pub fn lower(
    program: Module,
    libraries: &[&Module],
    target: &Target,
    level: OptLevel,
    observe: &mut dyn FnMut(&str, &Module),
) -> Result<Module, LowerError> {
    let libraries: Vec<_> = libraries.iter().map(|&module| module as &dyn Library).collect();
    lower_against(program, &libraries, target, level, observe)
}

/// As [`lower`], for libraries in any form.
pub fn lower_against(
    mut program: Module,
    libraries: &[&dyn Library],
    target: &Target,
    level: OptLevel,
    observe: &mut dyn FnMut(&str, &Module),
) -> Result<Module, LowerError> {
    if program.level != Level::High {
        return Err(LowerError::NotHigh);
    }
    uncol_ir::verify(&program)
        .map_err(|cause| LowerError::Invalid { stage: "input".into(), cause })?;
    let module = &mut program;
    let mut stages = Stages { observe, fault: None };

    if exceptions::lower_exceptions(module) {
        stages.passed("exceptions", module)?;
    }

    // The whole program, in SSA form.
    link::link(module, libraries, target, level == OptLevel::Os)?;
    stages.passed("link", module)?;

    // Values become objects, and then bytes.
    let sharing = ownership::place_copies(module);
    stages.passed("copies", module)?;
    let favours_speed = target.is_hosted && level >= OptLevel::O2 && module.unit.is_none();
    let regions = expand::expand(module, &sharing, target.word, favours_speed)?;
    if level == OptLevel::Os {
        messages::narrow(module, target.word);
    }
    finish::note_sites(module);
    let keep = prune_with_helpers(module, |body, op| support::needed_late(op, body, target));
    stages.passed("expand", module)?;

    let knowledge = Knowledge { regions, affords_versions: favours_speed };
    optimise_knowing(module, level, &keep, &knowledge, &mut |stage, module| {
        stages.note(stage, module)
    });

    // What the optimiser is better off not seeing.
    finish::make_resumable(module)?;
    stages.passed("tasks", module)?;
    finish::soften(module, target)?;
    stages.passed("soften", module)?;
    finish::place_roots(module, target.word)?;
    stages.passed("roots", module)?;
    finish::limit_tail_arguments(module, target);
    finish::seal(module, target.word);
    if level == OptLevel::Os {
        messages::pack(module, target.word);
    }
    stages.passed("low", module)?;
    Ok(program)
}

/// Shows each stage's result to the observer, and in debug builds to the verifier.
struct Stages<'a> {
    observe: &'a mut dyn FnMut(&str, &Module),
    fault: Option<LowerError>,
}

impl Stages<'_> {
    fn note(&mut self, stage: &str, module: &Module) {
        (self.observe)(stage, module);
        let is_last = matches!(module.level, Level::Low(_));
        if self.fault.is_none() && (is_last || cfg!(debug_assertions)) {
            let cause = uncol_ir::verify(module).err();
            self.fault = cause.map(|cause| LowerError::Invalid { stage: stage.into(), cause });
        }
    }

    fn passed(&mut self, stage: &str, module: &Module) -> Result<(), LowerError> {
        self.note(stage, module);
        self.fault.take().map_or(Ok(()), Err)
    }
}
