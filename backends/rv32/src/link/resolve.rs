//! Joins objects into one program: binds names to definitions, and finds what is reached.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use indexmap::IndexMap;

use super::{Input, LinkError};
use crate::object::{Binding, Definition, Section, SectionId, SectionKind, Symbol, SymbolId};
use crate::symbols::{GLOBAL_POINTER, PROVIDED, START};

/// All objects as one. A relocation names a symbol that is defined, weak, or the linker's own.
#[derive(Default)]
pub(super) struct Program {
    pub sections: PrimaryMap<SectionId, Section>,
    pub symbols: PrimaryMap<SymbolId, Symbol>,
    /// The symbol that each global name stands for.
    pub globals: IndexMap<String, SymbolId>,
    /// The sections that go into the image, in their order there.
    pub kept: Vec<SectionId>,
    is_kept: SecondaryMap<SectionId, bool>,
    /// Whether each section may have compressed instructions.
    pub is_compressed: SecondaryMap<SectionId, bool>,
    /// Whether the code sets `gp`, so that variables can be reached through it.
    pub sets_global_pointer: bool,
    /// Each input's name, with its first section and first symbol.
    inputs: Vec<(String, SectionId, SymbolId)>,
}

pub(super) fn resolve(inputs: Vec<Input>) -> Result<Program, LinkError> {
    let mut program = Program::default();
    inputs.into_iter().for_each(|input| program.append(input));
    program.bind()?;
    program.keep_reachable()?;
    Ok(program)
}

impl Program {
    /// The kept sections of one kind, in order.
    pub fn kept_of(&self, kind: SectionKind) -> impl Iterator<Item = (SectionId, &Section)> {
        self.kept.iter().map(|&id| (id, &self.sections[id])).filter(move |it| it.1.kind == kind)
    }

    /// Whether `symbol` lies in a section that nothing reaches, as only debugging information can ask.
    pub fn is_dropped(&self, symbol: SymbolId) -> bool {
        matches!(self.symbols[symbol].definition, Definition::At(section, _) if !self.is_kept[section])
    }

    /// The object and the name of `section`, for an error.
    pub fn describe(&self, section: SectionId) -> String {
        let input = self.inputs.iter().rfind(|input| input.1 <= section);
        format!("{} ({})", input.map_or("", |input| &input.0), self.sections[section].name)
    }

    fn input_of(&self, symbol: SymbolId) -> String {
        let input = self.inputs.iter().rfind(|input| input.2 <= symbol);
        input.map(|input| input.0.clone()).unwrap_or_default()
    }

    fn append(&mut self, Input { name, object }: Input) {
        let (first_section, first_symbol) = (self.sections.next_key(), self.symbols.next_key());
        self.inputs.push((name, first_section, first_symbol));
        for (_, mut section) in object.sections {
            for symbol in section.relocations.iter_mut().filter_map(|entry| entry.symbol.as_mut()) {
                *symbol = SymbolId::new(first_symbol.index() + symbol.index());
            }
            self.is_compressed[self.sections.push(section)] = object.is_compressed;
        }
        for (_, mut symbol) in object.symbols {
            if let Definition::At(section, _) = &mut symbol.definition {
                *section = SectionId::new(first_section.index() + section.index());
            }
            self.symbols.push(symbol);
        }
    }

    /// Chooses one symbol for each global name, and makes all relocations use it.
    fn bind(&mut self) -> Result<(), LinkError> {
        const STRONG_DEFINITION: (bool, bool) = (true, true);
        let rank = |symbol: &Symbol| {
            (symbol.definition != Definition::Undefined, symbol.binding == Binding::Global)
        };
        for (id, symbol) in self.symbols.iter().filter(|entry| entry.1.binding != Binding::Local) {
            let chosen = *self.globals.entry(symbol.name.clone()).or_insert(id);
            if rank(symbol) > rank(&self.symbols[chosen]) {
                self.globals.insert(symbol.name.clone(), id);
            } else if chosen != id && rank(symbol) == STRONG_DEFINITION {
                let (first, second) = (self.input_of(chosen), self.input_of(id));
                return Err(LinkError::Duplicate { symbol: symbol.name.clone(), first, second });
            }
        }
        for section in self.sections.values_mut() {
            for id in section.relocations.iter_mut().filter_map(|entry| entry.symbol.as_mut()) {
                if self.symbols[*id].binding != Binding::Local {
                    *id = self.globals[&self.symbols[*id].name];
                }
            }
        }
        Ok(())
    }

    fn keep_reachable(&mut self) -> Result<(), LinkError> {
        let start = self.globals.get(START).map(|&start| self.symbols[start].definition);
        let Some(Definition::At(first, _)) = start else {
            return Err(LinkError::Undefined { symbol: START.into(), user: "an image".into() });
        };
        let mut is_kept = SecondaryMap::<SectionId, bool>::new();
        let mut pending = vec![first];
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_kept[id], true) {
                continue;
            }
            for symbol in self.sections[id].relocations.iter().filter_map(|entry| entry.symbol) {
                let Symbol { name, definition, binding, .. } = &self.symbols[symbol];
                match definition {
                    Definition::At(section, _) => pending.push(*section),
                    Definition::Absolute(_) => {}
                    Definition::Undefined if PROVIDED.contains(&&**name) => {
                        self.sets_global_pointer |= name == GLOBAL_POINTER;
                    }
                    Definition::Undefined if *binding == Binding::Weak => {}
                    Definition::Undefined => {
                        let (symbol, user) = (name.clone(), self.describe(id));
                        return Err(LinkError::Undefined { symbol, user });
                    }
                }
            }
        }
        let sections = &self.sections;
        let is_wanted = |&id: &SectionId| is_kept[id] || sections[id].kind == SectionKind::Note;
        self.kept = sections.keys().filter(is_wanted).collect();
        self.kept.iter().for_each(|&id| self.is_kept[id] = true);
        // Small variables come first, so that `gp` reaches as many as it can.
        self.kept.sort_by_key(|&id| {
            let Section { kind, size, .. } = sections[id];
            (kind, id != first, if kind == SectionKind::Zeros { size } else { 0 })
        });
        Ok(())
    }
}
