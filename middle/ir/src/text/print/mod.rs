//! Prints a module's header and items.

mod body;
mod literals;
mod types;

use std::fmt::{self, Display, Formatter};

use self::body::BodyPrinter;
use self::literals::{name, scalars, string};
use self::types::TypeNames;
use super::VERSION;
use crate::{
    Block, Body, Contents, Datum, FuncId, Function, Global, GlobalData, Level, Module, Position,
    Type,
};

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let printer = Printer::new(self);
        printer.write_header(f)?;
        let items = fmt::from_fn(|f| printer.write_small_items(f)).to_string();
        if !items.is_empty() {
            write!(f, "\n{items}")?;
        }
        self.functions.values().try_for_each(|function| printer.write_function(f, function))
    }
}

impl Module {
    /// The text of one function, after a blank line.
    pub fn show_function(&self, function: crate::FuncId) -> impl Display {
        fmt::from_fn(move |f| Printer::new(self).write_function(f, &self.functions[function]))
    }
}

/// The text of an instruction of `block`, or after the last of its terminator.
pub(crate) fn quote_instruction(module: &Module, body: &Body, at: (Block, usize)) -> String {
    let printer = Printer::new(module);
    let printer = BodyPrinter::new(&printer, body);
    fmt::from_fn(|f| printer.write_line(f, &body.blocks[at.0], at.1)).to_string()
}

/// The text of a type that `module` uses.
pub(crate) fn quote_type(module: &Module, ty: Type) -> String {
    TypeNames::new(module).show(ty).to_string()
}

struct Printer<'m> {
    module: &'m Module,
    types: TypeNames<'m>,
}

impl<'m> Printer<'m> {
    fn new(module: &'m Module) -> Self {
        Self { module, types: TypeNames::new(module) }
    }

    fn write_header(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "uncol-ir {VERSION}")?;
        match self.module.level {
            Level::High => writeln!(f, "level high"),
            Level::Lowering(word) => writeln!(f, "level lowering {}", 8 * word.bytes()),
            Level::Low(word) => writeln!(f, "level low {}", 8 * word.bytes()),
        }?;
        self.module.target.iter().try_for_each(|target| writeln!(f, "target {}", string(target)))
    }

    fn write_small_items(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let module = self.module;
        for (file, name) in &module.positions.files {
            writeln!(f, "file {} {}", file.as_u32(), string(name))?;
        }
        for routine in &module.positions.routines {
            write!(f, "routine {} file {}", string(&routine.name), routine.file.as_u32())?;
            writeln!(f, " lines {} to {}", routine.first_line, routine.last_line)?;
        }
        if let Some(entry) = module.entry {
            writeln!(f, "entry {}", self.function(entry))?;
        }
        if let Some(handler) = module.stack_overflow {
            writeln!(f, "stack_overflow {}", self.function(handler))?;
        }
        self.types.write_definitions(f)?;
        module.globals.values().try_for_each(|global| self.write_global(f, global))
    }

    fn write_global(&self, f: &mut Formatter<'_>, global: &GlobalData) -> fmt::Result {
        let name = name('@', &global.name);
        let data = match &global.contents {
            Contents::Variable { ty, count } => {
                return writeln!(f, "variable {name}: {}", self.storage(*ty, *count));
            }
            Contents::Constant(data) => data,
        };
        writeln!(f, "constant {name} {{")?;
        for datum in data {
            match datum {
                Datum::Scalars(ty, items) => {
                    writeln!(f, "    {} {}", self.types.show(*ty), scalars(*ty, items))
                }
                Datum::Zeros(bytes) => writeln!(f, "    zeros {bytes}"),
                Datum::Global(id) => writeln!(f, "    address {}", self.global(*id)),
                Datum::Function(id) => writeln!(f, "    address {}", self.function(*id)),
            }?;
        }
        writeln!(f, "}}")
    }

    fn write_function(&self, f: &mut Formatter<'_>, function: &Function) -> fmt::Result {
        let body = function.body.as_ref().map(|body| BodyPrinter::new(self, body));
        write!(f, "\nfunction {}", name('@', &function.name))?;
        match &body {
            Some(body) => write!(f, "({})", body.function_params()),
            None => write!(f, "({})", self.types.show_all(&function.signature.params)),
        }?;
        write!(f, "{}", self.types.show_result(function.signature.result))?;
        if !function.captures.is_empty() {
            write!(f, " captures({})", self.types.show_all(&function.captures))?;
        }
        if function.attributes.no_return {
            f.write_str(" no_return")?;
        }
        if function.attributes.cold {
            f.write_str(" cold")?;
        }
        if function.attributes.allocates {
            f.write_str(" allocates")?;
        }
        if function.attributes.checks_stack {
            f.write_str(" checks_stack")?;
        }
        if let Some(symbol) = &function.symbol {
            write!(f, " symbol {}", string(symbol))?;
        }
        self.write_position(f, function.position)?;
        body.map_or(Ok(()), |body| body.write(f))?;
        writeln!(f)
    }

    fn write_position(&self, f: &mut Formatter<'_>, at: Option<Position>) -> fmt::Result {
        let chain = at.into_iter().flat_map(|at| self.module.positions.chain(at));
        for (depth, place) in chain.enumerate() {
            f.write_str(if depth == 0 { " at " } else { " in " })?;
            if place.file.as_u32() != 0 {
                write!(f, "{}:", place.file.as_u32())?;
            }
            write!(f, "{}:{}", place.line, place.column)?;
        }
        Ok(())
    }

    fn storage(&self, ty: Type, count: u32) -> impl Display {
        fmt::from_fn(move |f| match count {
            1 => write!(f, "{}", self.types.show(ty)),
            _ => write!(f, "{}[{count}]", self.types.show(ty)),
        })
    }

    fn function(&self, id: FuncId) -> impl Display {
        name('@', &self.module.functions[id].name)
    }

    fn global(&self, id: Global) -> impl Display {
        name('@', &self.module.globals[id].name)
    }
}
