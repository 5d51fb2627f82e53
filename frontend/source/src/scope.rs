//! The names in scope, with what a checker knows of each.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Diagnostic, Span};

/// Seeking a suggestion takes a look at every name, so only the first errors get one.
const MAX_SUGGESTIONS: usize = 100;

/// Names with their meanings. It owns its names, so it can outlive one source and serve the next.
#[derive(Clone, Debug)]
pub struct Scope<T> {
    visible: FxHashMap<String, T>,
    /// Each binding in order, with the one that it hides.
    hidden: Vec<(String, Option<T>)>,
    /// The unknown names that have been reported.
    unknown: FxHashSet<String>,
}

/// A state of a [`Scope`] to go back to.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl<T> Default for Scope<T> {
    fn default() -> Self {
        Self { visible: FxHashMap::default(), hidden: Vec::new(), unknown: FxHashSet::default() }
    }
}

impl<T> Scope<T> {
    /// What `name` means here.
    pub fn get(&self, name: &str) -> Option<&T> {
        self.visible.get(name)
    }

    /// The names that are visible, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.visible.iter().map(|(name, meaning)| (name.as_str(), meaning))
    }

    /// Gives `name` a meaning, which hides any that it had.
    pub fn bind(&mut self, name: &str, meaning: T) {
        let outer = self.visible.insert(name.to_owned(), meaning);
        self.hidden.push((name.to_owned(), outer));
    }

    /// The present state.
    pub fn mark(&self) -> Mark {
        Mark(self.hidden.len())
    }

    /// Undoes the bindings made since `mark`.
    pub fn leave(&mut self, mark: Mark) {
        for (name, outer) in self.hidden.drain(mark.0..).rev() {
            match outer {
                Some(meaning) => self.visible.insert(name, meaning),
                None => self.visible.remove(&name),
            };
        }
    }

    /// The error for a name that is not in scope, unless it has been given before. Its note is the
    /// `cause` if the caller knows it, or else a name that is spelt alike, or else the `advice`.
    pub fn unknown(
        &mut self,
        name: &str,
        span: Span,
        cause: Option<&str>,
        advice: &str,
    ) -> Option<Diagnostic> {
        if !self.unknown.insert(name.to_owned()) {
            return None;
        }
        let error = Diagnostic::error(span, format!("unknown name `{name}`")).label("not defined");
        if cause.is_some() || self.unknown.len() > MAX_SUGGESTIONS {
            return Some(error.note(cause.unwrap_or(advice)));
        }
        let known = self.visible.keys().map(String::as_str).chain(["true", "false"]);
        Some(error.suggest(name, known, advice))
    }
}
