//! SASL at a prompt. All definitions so far are one scope, in which a later one replaces an earlier.
//!
//! Each expression is compiled with the definitions that it reaches. The value of one without
//! parameters is kept for later expressions, until a new definition changes what an older one means.

use rustc_hash::FxHashSet;
use uncol_functional::{Kept, Units};
use uncol_source::{Compiled, Diagnostic, Dialogue, Ending, Entry, FileId, Sources, Span};

use crate::names::{self, Meaning};
use crate::syntax::{self, Definition, ExprKind, Tree};
use crate::translate::translate;

/// The frontend for a prompt.
pub fn dialogue() -> Box<dyn Dialogue> {
    Box::new(Prompt::default())
}

#[derive(Clone, Default)]
struct Prompt {
    /// The phrases with definitions.
    files: Vec<FileId>,
    /// How often kept values have become stale.
    generation: u32,
    /// The keys of the values that are kept.
    filled: FxHashSet<String>,
    units: Units,
}

impl Prompt {
    fn parse<'s>(&self, sources: &'s Sources, file: FileId) -> Result<Tree<'s>, Vec<Diagnostic>> {
        syntax::parse_phrase(sources, &self.files, file)
    }
}

impl Dialogue for Prompt {
    fn cut(&mut self, sources: &Sources, file: FileId, is_loaded: bool) -> (Vec<Span>, Ending) {
        syntax::cut(sources, file, is_loaded)
    }

    fn take(&mut self, Entry { sources, file, .. }: Entry<'_>) -> Compiled {
        let tree = match self.parse(sources, file) {
            Ok(tree) => tree,
            Err(errors) => return Compiled::refused(errors),
        };
        let (names, mut warnings) = names::resolve(&tree);
        if tree.expressions.is_empty() {
            // What a definition lacks may come next.
            warnings.clear();
            self.files.push(file);
            let mut older = names.meanings.iter().filter(|&(id, _)| id < tree.first_own);
            if older.any(|(_, it)| matches!(*it, Meaning::Bound(id) if id >= tree.first_own)) {
                self.generation += 1;
            }
        }
        warnings.retain(|warning| warning.primary.span.file == file);

        let mut kept = Vec::new();
        let program = translate(&names, &tree.expressions, file, &mut |variable, global| {
            if global.is_prelude || global.clauses.iter().any(|it| !it.parameters.is_empty()) {
                return false;
            }
            let Span { file, start, .. } = global.name.span;
            let key = format!("{}.{start}.{}", file.index(), self.generation);
            let is_filled = !self.filled.insert(key.clone());
            kept.push(Kept { variable, key, is_filled });
            is_filled
        });
        Compiled::accepted(self.units.translate(&program, &kept, sources, file), warnings)
    }

    fn sketch(&mut self, entry: Entry<'_>) -> Compiled {
        Self { filled: FxHashSet::default(), ..self.clone() }.take(entry)
    }

    /// SASL has no types but at run time, so this tells what is known without running.
    fn describe(
        &mut self,
        Entry { sources, file, .. }: Entry<'_>,
    ) -> Result<String, Vec<Diagnostic>> {
        let tree = self.parse(sources, file)?;
        let (names, mut warnings) = names::resolve(&tree);
        let Some(ExprKind::Name(name)) = tree.expressions.first().map(|expr| &expr.kind) else {
            return Ok("a SASL expression has no type until it is evaluated".to_owned());
        };
        let parameters = match names.meanings[name.id] {
            Meaning::Builtin(_) => 1,
            Meaning::Bound(id) => names.globals[&id].clauses[0].parameters.len(),
            Meaning::Nothing => {
                warnings.retain(|warning| warning.primary.span == name.span);
                return Err(warnings);
            }
        };
        Ok(match parameters {
            0 => format!("{} : a value, whose type shows when it is evaluated", name.text),
            1 => format!("{} : a function of 1 argument", name.text),
            _ => format!("{} : a function of {parameters} arguments", name.text),
        })
    }

    fn complete(&mut self, Entry { sources, .. }: Entry<'_>) -> Vec<String> {
        let Ok(nothing) = sources.add("", b"") else { return Vec::new() };
        let Ok(tree) = self.parse(sources, nothing) else { return Vec::new() };
        let defined =
            tree.prelude_public.iter().chain(&tree.definitions).flat_map(Definition::names);
        let builtins = names::BUILTINS.iter().map(|(name, _)| *name);
        let words = defined.map(|name| name.text).chain(builtins).chain(["def", "where"]);
        words.map(str::to_owned).collect()
    }
}
