//! What evaluating a term demands of its variables.

use smallvec::SmallVec;

use crate::term::Local;

/// The most variables in either list of a demand, which keeps the analysis linear.
const MAX_VARIABLES: usize = 24;

type Locals = SmallVec<[Local; 4]>;

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Demand {
    /// The variables that it evaluates, in this order, before anything else that may fail or loop.
    pub first: Locals,
    /// Whether nothing else in it may fail or loop.
    is_complete: bool,
    /// The variables that it evaluates before any effect, unless it fails or loops; sorted.
    pub sure: Locals,
    /// Whether it fails or loops before any effect, which makes it sure of every variable.
    pub diverges: bool,
    has_effect: bool,
}

impl Demand {
    /// Of a term that cannot fail, and evaluates no variable.
    pub fn nothing() -> Self {
        Self { is_complete: true, ..Self::default() }
    }

    /// Of a computation that is not known, but has no effect.
    pub fn unknown() -> Self {
        Self::default()
    }

    pub fn effect() -> Self {
        Self { has_effect: true, ..Self::default() }
    }

    pub fn divergence() -> Self {
        Self { diverges: true, ..Self::default() }
    }

    pub fn of(local: Local) -> Self {
        let only = Locals::from_slice(&[local]);
        Self { first: only.clone(), sure: only, ..Self::nothing() }
    }

    /// This, and then `next`.
    pub fn then(mut self, next: &Self) -> Self {
        self.extend_first(next);
        if !self.has_effect {
            self.extend_sure(next);
        }
        self.has_effect |= next.has_effect;
        self
    }

    fn extend_first(&mut self, next: &Self) {
        for local in &next.first {
            self.is_complete &= self.first.len() < MAX_VARIABLES;
            if self.is_complete && !self.first.contains(local) {
                self.first.push(*local);
            }
        }
        self.is_complete &= next.is_complete;
    }

    fn extend_sure(&mut self, more: &Self) {
        self.sure.extend_from_slice(&more.sure);
        self.sure.sort_unstable();
        self.sure.dedup();
        self.sure.truncate(MAX_VARIABLES);
        self.diverges |= more.diverges;
    }

    /// Either this or `other`.
    pub fn or(mut self, other: &Self) -> Self {
        self.is_complete &= other.is_complete && self.first == other.first;
        let common = self.first.iter().zip(&other.first).take_while(|(a, b)| a == b).count();
        self.first.truncate(common);
        if self.diverges {
            self.sure.clone_from(&other.sure);
        } else if !other.diverges {
            self.sure.retain(|local| other.sure.contains(local));
        }
        self.diverges &= other.diverges;
        self.has_effect |= other.has_effect;
        self
    }

    /// This demand, where a variable that has a `meaning` makes that demand in its stead.
    pub fn substitute<'d>(&self, meaning: impl Fn(Local) -> Option<&'d Self>) -> Self {
        let mut result =
            Self { diverges: self.diverges, has_effect: self.has_effect, ..Self::nothing() };
        for &local in &self.first {
            result.extend_first(meaning(local).unwrap_or(&Self::of(local)));
        }
        result.is_complete &= self.is_complete;
        for &local in &self.sure {
            result.extend_sure(meaning(local).unwrap_or(&Self::of(local)));
        }
        result
    }

    /// This demand outside the scope of the variables that are `hidden`.
    pub fn without(&self, hidden: impl Fn(Local) -> bool) -> Self {
        let unknown = Self::unknown();
        self.substitute(|local| hidden(local).then_some(&unknown))
    }
}
