//! Translates the main program: its definitions and its output.

use uncol_ir as ir;

use super::{Atom, Operand, Translator};
use crate::{Expr, Statement, Variable};

const WRITE_TEXT: &str = "rt.Output.PutText";
const WRITE_INT: &str = "rt.Print.Long";
const WRITE_BOOL: &str = "rt.Print.Bool";

impl Translator<'_, '_> {
    pub(super) fn main(mut self) {
        for (statement, span) in &self.unit.program.statements {
            self.locate(*span);
            let (procedure, value) = match statement {
                Statement::Define(variable, expr) => {
                    self.define(*variable, expr);
                    continue;
                }
                Statement::WriteText(text) => (WRITE_TEXT, self.builder.text(text)),
                Statement::WriteInt(expr) => (WRITE_INT, self.value(expr)),
                Statement::WriteBool(expr) => (WRITE_BOOL, self.value(expr)),
                _ => continue,
            };
            let procedure = self.runtime(procedure, &[self.builder.type_of(value)]);
            self.builder.call(procedure, &[value]);
        }
        self.builder.ret(None);
        self.builder.finish();
    }

    /// Binds `variable` to what any function can reach, so that none has to capture it.
    fn define(&mut self, variable: Variable, expr: &Expr) {
        let name = &self.unit.program.variables[variable].name;
        let mut operand = self.operand(expr);
        for atom in operand.atoms_mut() {
            if let Atom::Local(value) = *atom {
                *atom = Atom::Global(self.keep(name, value));
            }
        }
        // A closure that captures nothing costs nothing to make.
        if let Operand::Partial(partial) = &mut operand
            && partial.closure.is_none()
            && !partial.arguments.is_empty()
        {
            let closure = self.make_closure(partial);
            partial.closure = Some(self.keep(name, closure));
        }
        self.unit.bindings[variable] = operand;
    }

    /// A new global that holds `value`.
    fn keep(&mut self, name: &str, value: ir::Value) -> ir::Global {
        let contents = ir::Contents::Variable { ty: self.builder.type_of(value), count: 1 };
        let global = self.builder.module.add_global(name, contents);
        let address = self.builder.global_address(global);
        self.builder.store(address, value);
        global
    }
}
