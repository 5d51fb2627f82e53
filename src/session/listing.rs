//! The IR and the bytecode of what has been defined in a session.

use uncol_bytecode::Linker;
use uncol_ir::{FuncId, Function};

use super::{Phrase, Session};
use crate::targets::bytecode::Bytecode;
use crate::{Error, OptLevel, Program, Result, stage};

impl Session {
    /// The high IR of a name, or of a phrase, which is not run.
    pub fn ir(&mut self, phrase: &Phrase) -> Result<String> {
        let (program, shown) = self.subject(phrase)?;
        let texts = shown.iter().map(|&id| program.module.show_function(id).to_string());
        Ok(texts.collect::<String>().trim_start().to_owned())
    }

    /// Likewise its bytecode.
    pub fn code(&mut self, phrase: &Phrase) -> Result<String> {
        let (mut program, shown) = self.subject(phrase)?;
        let names: Vec<String> =
            shown.iter().map(|&id| program.module.functions[id].name.clone()).collect();
        program.module.unit.get_or_insert_default().shown.clone_from(&names);
        let low = program.compile(&Bytecode, OptLevel::O2)?;
        let link = || Linker::default().add(&low, |_| true).map_err(Error::invalid);
        let code = stage::run("back end", link)?.program;
        let functions = code.functions.iter().filter(|function| names.contains(&function.name));
        Ok(functions.map(|it| code.listing(it).to_string()).collect::<Vec<_>>().join("\n"))
    }

    /// A unit, and those of its functions that `phrase` asks for.
    fn subject(&mut self, phrase: &Phrase) -> Result<(Program, Vec<FuncId>)> {
        let compiled = self.consult(phrase, |dialogue, entry| dialogue.sketch(entry))?;
        let program = self.program(compiled)?;
        let name = format!("{}.", phrase.text.trim().replace('\'', "."));
        let select = |is_wanted: &dyn Fn(&Function) -> bool| -> Vec<FuncId> {
            let defined = program.module.functions.iter().filter(|(_, it)| it.body.is_some());
            defined.filter(|(_, it)| is_wanted(it)).map(|(id, _)| id).collect()
        };
        let mut shown = select(&|function| format!("{}.", function.name).starts_with(&name));
        if shown.is_empty() {
            shown = select(&|function| function.position.is_some());
        }
        Ok((program, shown))
    }
}
