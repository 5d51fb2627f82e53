//! The family at a prompt.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use uncol_functional::{Kept, Units, Variable};
use uncol_ir::Module;
use uncol_source::{Compiled, Diagnostic, Dialogue, Ending, Entry, FileId, Sources, Span};

use crate::Frontend;
use crate::syntax::{Kind, Lexicon};

/// What a prompt needs of a frontend beyond checking.
pub(crate) trait Interactive: Frontend + Send {
    fn lexicon(&self) -> &'static Lexicon;

    /// The names in scope, each with its variable.
    fn names(&self) -> Vec<(&str, Variable)>;

    /// The other variables of the main program that later phrases must share with earlier ones.
    fn shared(&self) -> Vec<Variable> {
        Vec::new()
    }

    /// Whether more may belong to a whole phrase with this text. So it is if `;;` ends phrases.
    fn may_go_on(&self, _text: &str) -> bool {
        true
    }

    /// Drops the statements so far, which have been compiled.
    fn forget_statements(&mut self);

    /// Lets names mean what they did `before`. All else stays, as values may have been made of it.
    fn restore_names(&mut self, before: Self);

    /// The type of the expression that was checked last, as the language writes it.
    fn last_type(&self) -> String;
}

pub(crate) fn dialogue(frontend: impl Interactive + 'static) -> Box<dyn Dialogue> {
    let (origins, units) = Default::default();
    Box::new(Prompt { frontend, before: None, origins, units })
}

#[derive(Clone)]
struct Prompt<F> {
    frontend: F,
    /// The frontend before the last phrase.
    before: Option<F>,
    /// The variables whose slots are filled, each with the unit that did so.
    origins: FxHashMap<Variable, Arc<Module>>,
    units: Units,
}

impl<F: Interactive> Prompt<F> {
    fn checked(&self, sources: &Sources, file: FileId) -> Result<F, Vec<Diagnostic>> {
        let mut frontend = self.frontend.clone();
        let errors = frontend.check(sources, file);
        if errors.is_empty() { Ok(frontend) } else { Err(errors) }
    }
}

impl<F: Interactive> Dialogue for Prompt<F> {
    fn cut(&mut self, sources: &Sources, file: FileId, _: bool) -> (Vec<Span>, Ending) {
        let lexicon = self.frontend.lexicon();
        let all = lexicon.tokenise(sources[file].text(), file);
        let Some((end, tokens)) = all.split_last() else { return (Vec::new(), Ending::Closed) };
        let phrases = tokens.split_inclusive(|token| token.kind == Kind::Fixed(";;"));
        let phrases = phrases.take_while(|phrase| phrase[0].kind != Kind::Fixed(":quit"));
        let stops_early =
            |errors: Vec<Diagnostic>| errors.iter().any(|it| it.primary.span == end.span);
        let ending = match tokens.last().map(|token| token.kind) {
            None | Some(Kind::Fixed(";;")) => Ending::Closed,
            Some(Kind::Unclosed(_)) => Ending::Unfinished,
            _ if self.checked(sources, file).is_err_and(stops_early) => Ending::Unfinished,
            _ if self.frontend.may_go_on(sources[file].text()) => Ending::Open,
            _ => Ending::Closed,
        };
        (phrases.map(|it| it[0].span.to(it[it.len() - 1].span)).collect(), ending)
    }

    fn take(&mut self, Entry { sources, file, .. }: Entry<'_>) -> Compiled {
        let mut frontend = match self.checked(sources, file) {
            Ok(frontend) => frontend,
            Err(errors) => return Compiled::refused(errors),
        };
        // The phrase may use a name that it then hides.
        let named = [self.frontend.names(), frontend.names()].concat().into_iter().map(|it| it.1);
        let variables: IndexSet<Variable> = named.chain(frontend.shared()).collect();
        let keep = |variable: Variable| Kept {
            variable,
            key: variable.as_u32().to_string(),
            is_filled: self.origins.contains_key(&variable),
        };
        let kept: Vec<Kept> = variables.into_iter().map(keep).collect();
        let module =
            self.units.translate(&frontend.clone().into_program(file), &kept, sources, file);
        let origin = Arc::new(module.clone());
        self.origins
            .extend(kept.iter().filter(|it| !it.is_filled).map(|it| (it.variable, origin.clone())));
        frontend.forget_statements();
        self.before = Some(std::mem::replace(&mut self.frontend, frontend));
        Compiled::accepted(module, Vec::new())
    }

    fn note_failure(&mut self) {
        self.before.take().into_iter().for_each(|before| self.frontend.restore_names(before));
    }

    fn sketch(&mut self, entry: Entry<'_>) -> Compiled {
        let text = entry.sources[entry.file].text().trim();
        let variable = self.frontend.names().into_iter().find(|(name, _)| *name == text);
        match variable.and_then(|(_, variable)| self.origins.get(&variable)) {
            Some(origin) => Compiled::accepted(Module::clone(origin), Vec::new()),
            None => self.clone().take(entry),
        }
    }

    fn describe(
        &mut self,
        Entry { sources, file, .. }: Entry<'_>,
    ) -> Result<String, Vec<Diagnostic>> {
        let ty = self.checked(sources, file)?.last_type();
        Ok(format!("{} : {ty}", sources[file].text().trim().trim_end_matches(";;").trim_end()))
    }

    fn complete(&mut self, _: Entry<'_>) -> Vec<String> {
        let names = self.frontend.names().into_iter().map(|(name, _)| name);
        names.chain(self.frontend.lexicon().words.iter().copied()).map(str::to_owned).collect()
    }
}
