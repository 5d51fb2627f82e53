//! Takes from static libraries, such as `libgcc.a`, the members that define what is missing.

use goblin::archive::MAGIC;
use indexmap::{IndexMap, IndexSet};

use super::Input;
use crate::object::{Binding, Definition, Object, ReadError};

/// The members of some archives, by the symbols that they define.
#[derive(Default)]
pub struct Archives<'a> {
    members: Vec<Option<(String, &'a [u8])>>,
    definers: IndexMap<&'a str, usize>,
}

impl<'a> Archives<'a> {
    /// Whether `file` starts as an archive does.
    pub fn recognises(file: &[u8]) -> bool {
        file.starts_with(MAGIC)
    }

    /// Adds the archive called `name`. For a symbol that several define, the first counts.
    pub fn add(&mut self, name: &str, file: &'a [u8]) -> Result<(), ReadError> {
        let archive = goblin::archive::Archive::parse(file).map_err(|_| ReadError::BadArchive)?;
        for (_, member, symbols) in archive.summarize() {
            let bytes = file.get(member.offset as usize..).and_then(|it| it.get(..member.size()));
            let name = format!("`{name}({})`", member.extended_name());
            self.members.push(Some((name, bytes.ok_or(ReadError::BadArchive)?)));
            for symbol in symbols {
                self.definers.entry(symbol).or_insert(self.members.len() - 1);
            }
        }
        Ok(())
    }

    /// Appends the members that `inputs` need, and those that these need. An error names the member.
    pub fn complete(mut self, inputs: &mut Vec<Input>) -> Result<(), (String, ReadError)> {
        let (mut defined, mut wanted) = (IndexSet::new(), Vec::new());
        let mut scanned = 0;
        loop {
            for symbol in inputs[scanned..].iter().flat_map(|input| input.object.symbols.values()) {
                match (symbol.binding, symbol.definition) {
                    (Binding::Global, Definition::Undefined) => wanted.push(symbol.name.clone()),
                    (Binding::Local, _) | (_, Definition::Undefined) => {}
                    _ => _ = defined.insert(symbol.name.clone()),
                }
            }
            scanned = inputs.len();
            let Some(symbol) = wanted.pop() else { return Ok(()) };
            let definer = self.definers.get(&*symbol).filter(|_| !defined.contains(&symbol));
            if let Some((name, bytes)) = definer.and_then(|&member| self.members[member].take()) {
                let object = Object::from_elf(bytes).map_err(|error| (name.clone(), error))?;
                inputs.push(Input { name, object });
            }
        }
    }
}
