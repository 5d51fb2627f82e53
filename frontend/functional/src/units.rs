//! Translates the inputs at a prompt. Each is a program by itself, which finds the definitions of
//! the earlier ones in *slots*: globals whose names all units agree on.

use uncol_ir as ir;
use uncol_source::{FileId, Sources};

use crate::{Program, Variable, analysis, emit, normalise};

/// A variable of the main program that outlives its unit.
#[derive(Clone, Debug)]
pub struct Kept {
    /// The variable. Once its statement has run, all code reads its slot.
    pub variable: Variable,
    /// What tells its slot from those of other variables with its name.
    pub key: String,
    /// Whether an earlier unit has filled the slot. A [`Statement::Define`](crate::Statement) of the
    /// variable is then left out, but a recursive definition fills the slot anew.
    pub is_filled: bool,
}

/// What the units so far have in common.
#[derive(Clone, Default)]
pub struct Units {
    count: i32,
    /// Earlier code reports its errors through the tables of the latest unit.
    positions: ir::Positions,
}

impl Units {
    /// The high IR of the next unit, whose text is `file`.
    pub fn translate(
        &mut self,
        program: &Program,
        kept: &[Kept],
        sources: &Sources,
        file: FileId,
    ) -> ir::Module {
        self.count += 1;
        let mut code = normalise::normalise(program, kept, file);
        code.unit = Some(self.count);
        let mut module = ir::Module::default();
        (module.unit, module.positions) = (Some(ir::Unit::default()), self.positions.clone());
        let module = emit::emit(module, &code, &analysis::analyse(&code), sources, file);
        let ir::Positions { files, routines, .. } = &module.positions;
        self.positions.files.clone_from(files);
        self.positions.routines.clone_from(routines);
        self.positions.routines.sort_by_key(|it| (it.file, it.first_line, it.last_line));
        self.positions.routines.dedup();
        module
    }
}
