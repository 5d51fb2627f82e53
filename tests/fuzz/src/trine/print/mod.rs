//! Prints a tree as source, a statement or a guard to a line, without what it does not use.

mod expression;

use std::collections::BTreeSet;

use super::tree::*;

/// The elements of each long list of litter.
pub const LONG_LIST: usize = 50_000;

/// Gives the source of `program`, and notes in each statement the line that it got.
pub fn print_and_number(program: &mut Program) -> String {
    let unnumbered = program.clone();
    let mut printer = Printer {
        program: &unnumbered,
        lines: Vec::new(),
        depth: 0,
        types: BTreeSet::new(),
        has_litter: false,
    };
    printer.program(program);
    printer.lines.join("\n") + "\n"
}

struct Printer<'a> {
    program: &'a Program,
    lines: Vec<String>,
    depth: usize,
    /// The defined types that have been named.
    types: BTreeSet<Type>,
    has_litter: bool,
}

fn field_name(number: usize) -> char {
    char::from(b'a' + number as u8)
}

fn qualifier(home: Option<usize>) -> String {
    home.map_or(String::new(), |home| format!("B{home}'"))
}

/// `items` between two brackets, or nothing if there are none.
fn bracketed(open: char, items: &[String], close: char) -> String {
    if items.is_empty() { String::new() } else { format!("{open}{}{close}", items.join(", ")) }
}

impl Printer<'_> {
    fn line(&mut self, text: impl AsRef<str>) -> usize {
        self.lines.push("  ".repeat(self.depth) + text.as_ref());
        self.lines.len()
    }

    fn program(&mut self, program: &mut Program) {
        // A first printing shows which types are named, as their definitions come before it.
        self.definitions_and_processes(program);
        self.lines.clear();
        self.definitions_and_processes(program);
    }

    fn definitions_and_processes(&mut self, program: &mut Program) {
        let is_system = program.processes.len() != 1 || !program.channels.is_empty();
        self.line(if is_system { "System S" } else { "(+" });
        self.depth += 1;
        self.close_types();
        if self.has_litter {
            self.litter();
        }
        self.definitions(program, None);
        let types = self.types.iter().map(|ty| program.types[ty.0].home);
        let procedures = (program.procedures.iter().zip(program.reachable()))
            .filter_map(|(procedure, is_reached)| is_reached.then_some(procedure.home));
        for home in types.chain(procedures).flatten().collect::<BTreeSet<_>>() {
            self.line(format!("Box B{home}"));
            self.depth += 1;
            self.definitions(program, Some(home));
            self.depth -= 1;
            self.line(format!("end B{home}"));
        }
        for (number, &ty) in program.channels.iter().enumerate() {
            let ty = self.type_name(ty);
            self.line(format!("Chan c{number}: {ty}"));
        }
        for (number, body) in program.processes.iter_mut().enumerate() {
            if is_system {
                self.line(format!("Process Q{number}"));
                self.indented(body);
                self.line(format!("end Q{number}"));
            } else {
                self.statements(body);
            }
        }
        self.depth -= 1;
        self.line(if is_system { "end S" } else { "+)" });
    }

    /// Adds the types that the named ones are made of.
    fn close_types(&mut self) {
        let mut known = 0;
        while known < self.types.len() {
            known = self.types.len();
            for ty in self.types.clone() {
                self.structure(ty);
            }
        }
    }

    /// Short lists come in many lengths, so that they overwrite what was freed in each size class.
    fn litter(&mut self) {
        let Litter { short_lists, long_lists } = self.program.litter;
        let lengths = [(long_lists, LONG_LIST.to_string()), (short_lists, "i mod 13".to_owned())];
        self.line("Proc Litter(n: Int) -> (Int)");
        self.line("  (+ Var i: Int Var junk: Vector");
        for (count, length) in lengths.into_iter().filter(|(count, _)| *count > 0) {
            self.line("    i := 0");
            self.line(format!("    do i < {count} -> junk, i := Vector(-3 | {length}), i + 1 od"));
        }
        self.line("    return n");
        self.line("  +)");
        self.line("end Litter");
    }

    fn definitions(&mut self, program: &mut Program, home: Option<usize>) {
        for ty in self.types.clone().into_iter().filter(|ty| program.types[ty.0].home == home) {
            let structure = self.structure(ty);
            self.line(format!("Type T{} = {structure}", ty.0));
        }
        let reachable = program.reachable();
        for (number, procedure) in program.procedures.iter_mut().enumerate() {
            if reachable[number] && procedure.home == home {
                self.procedure(number, procedure);
            }
        }
    }

    fn type_name(&mut self, ty: Type) -> String {
        if let Some((name, _)) = PREDEFINED.get(ty.0) {
            return (*name).to_owned();
        }
        self.types.insert(ty);
        format!("{}T{}", qualifier(self.program.types[ty.0].home), ty.0)
    }

    fn structure(&mut self, ty: Type) -> String {
        let (keyword, parts) = match self.program.shape(ty) {
            Shape::Plain => return self.type_name(ty),
            Shape::List(part) => return format!("List({})", self.type_name(*part)),
            Shape::Pointer(part) => return format!("Pointer({})", self.type_name(*part)),
            Shape::Prod(parts) => ("Prod", parts),
            Shape::Sum(parts) => ("Sum", parts),
        };
        let fields: Vec<String> = (parts.iter().enumerate())
            .map(|(number, &part)| format!("{}: {}", field_name(number), self.type_name(part)))
            .collect();
        format!("{keyword}({})", fields.join(", "))
    }

    fn declarations(&mut self, declarations: &[Declaration]) -> Vec<String> {
        declarations.iter().map(|it| format!("v{}: {}", it.number, self.type_name(it.ty))).collect()
    }

    fn procedure(&mut self, number: usize, procedure: &mut Procedure) {
        let variables = bracketed('[', &self.declarations(&procedure.variables), ']');
        let values = bracketed('(', &self.declarations(&procedure.values), ')');
        let result = match procedure.gives {
            Gives::Nothing => String::new(),
            Gives::Value(ty) => format!(" -> ({})", self.type_name(ty)),
            Gives::Variable(ty) => format!(" -> [{}]", self.type_name(ty)),
        };
        self.line(format!("Proc P{number}{variables}{values}{result}"));
        self.indented(&mut procedure.body);
        procedure.end_line = self.line(format!("end P{number}"));
    }

    fn indented(&mut self, statements: &mut [Statement]) {
        self.depth += 1;
        self.statements(statements);
        self.depth -= 1;
    }

    fn statements(&mut self, statements: &mut [Statement]) {
        if statements.is_empty() {
            self.line("skip");
        }
        statements.iter_mut().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &mut Statement) {
        let (open, close) = match &statement.kind {
            Kind::If => ("if", "fi"),
            Kind::Do => ("do", "od"),
            Kind::Co => ("co", "oc"),
            Kind::Block(declarations) => {
                let mut used = declarations.clone();
                used.retain(|it| statement.any(&mut |expr| expr.op == Op::Variable(it.number)));
                let used = self.declarations(&used);
                let used: String = used.iter().map(|it| format!(" Var {it}")).collect();
                statement.line = self.line(format!("(+{used}"));
                self.indented(&mut statement.body);
                self.line("+)");
                return;
            }
            _ => {
                let text = self.head(statement);
                statement.line = self.line(text);
                return;
            }
        };
        statement.line = self.lines.len() + 1;
        for (number, arm) in statement.body.iter_mut().enumerate() {
            let sign = match arm.kind {
                _ if number == 0 => open,
                Kind::Guard { starts_group: true } => "&",
                _ => "|",
            };
            let head = self.head(arm);
            arm.line = self.line(format!("{sign} {head} ->"));
            self.indented(&mut arm.body);
        }
        self.line(if statement.body.is_empty() { "skip" } else { close });
    }

    /// The text of a statement, without its body.
    fn head(&mut self, statement: &Statement) -> String {
        let operands = &statement.operands[..];
        match statement.kind {
            Kind::Assign => {
                let (targets, values) = operands.split_at(operands.len() / 2);
                let values: Vec<String> = values.iter().map(|it| self.in_context(it)).collect();
                format!("{} := {}", self.all(targets).join(", "), values.join(", "))
            }
            Kind::Swap => self.all(operands).join(" :=: "),
            Kind::Write => format!("write({})", self.all(operands).join(", ")),
            Kind::Dispose => format!("dispose[{}]", self.expression(&operands[0])),
            Kind::Return => match operands.first() {
                Some(result) => format!("return {}", self.in_context(result)),
                None => "return".to_owned(),
            },
            Kind::Stop => "stop".to_owned(),
            Kind::Abort => format!("abort{}", bracketed('(', &self.all(operands), ')')),
            Kind::Send(channel) => format!("c{channel} ! {}", self.in_context(&operands[0])),
            Kind::Receive(channel) => format!("c{channel} ? {}", self.expression(&operands[0])),
            _ => self.all(operands).concat(),
        }
    }
}
