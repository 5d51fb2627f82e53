//! The IR as it is after each stage of the middle.

use uncol_ir::Module;

use super::{Subject, no_function};
use crate::{Emit, Error, Result};

/// What comes before the middle's own stages.
const FRONTEND: &str = "frontend";

impl Subject {
    /// The stages that the source goes through at this level of optimisation, in order.
    pub fn stages(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        self.observe(&mut |name, _| names.push(name.to_owned()))?;
        Ok(names)
    }

    /// The IR after the stage `name` as text: all of it, or that of one `function`.
    pub fn stage(&self, name: &str, function: Option<&str>) -> Result<String> {
        let (mut names, mut found) = (Vec::new(), None);
        self.observe(&mut |stage, module| {
            names.push(stage.to_owned());
            if stage == name {
                found = Some(module.clone());
            }
        })?;
        let advice =
            || format!("at this level of optimisation the stages are {}", names.join(", "));
        let module =
            found.ok_or_else(|| Error::usage(format!("there is no stage `{name}`"), advice()))?;
        let Some(function) = function else { return Ok(module.to_string()) };
        let known = module.functions.values().map(|function| function.name.as_str());
        let id = module.function_named(function).ok_or_else(|| no_function(function, known))?;
        Ok(module.show_function(id).to_string().trim_start().to_owned())
    }

    fn observe(&self, observe: &mut (dyn FnMut(&str, &Module) + Send)) -> Result<()> {
        let Some(program) = &self.program else {
            return Err(Error::compiled_already(&self.input.name(), "--stage"));
        };
        observe(FRONTEND, program.module());
        program
            .compile_for(
                &*program.target(self.target.as_deref())?,
                Emit::LowIr,
                self.level,
                observe,
            )
            .map(drop)
    }
}
