//! What a frame's root slots hold at one point, and the stores that make them fit for a collection.

use rustc_hash::FxHashSet;
use uncol_ir::Value;

/// What one root slot is known to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Held {
    Unknown,
    Null,
    Value(Value),
}

/// A store to a frame.
#[derive(Clone, Copy)]
pub(super) enum Update {
    /// The link to the caller's roots.
    Link,
    /// How many of the slots for values are in use.
    Count(usize),
    /// The slot of this number gets a value, or null.
    Slot(usize, Option<Value>),
}

/// What is known to be in a frame on every path to some point.
#[derive(Clone, Default)]
pub(super) struct RootFrame {
    is_linked: bool,
    count: Option<usize>,
    slots: Vec<Held>,
}

impl RootFrame {
    /// Keeps what `other` knows too.
    pub(super) fn meet(&mut self, other: &Self) {
        self.is_linked &= other.is_linked;
        self.count = self.count.filter(|_| self.count == other.count);
        self.slots.truncate(other.slots.len());
        for (held, other) in self.slots.iter_mut().zip(&other.slots) {
            if held != other {
                *held = Held::Unknown;
            }
        }
    }

    /// Keeps what stays true around a loop: a value that is `live` throughout keeps its slot.
    pub(super) fn enter_loop(&mut self, live: &[Value]) {
        self.count = None;
        let live: FxHashSet<Value> = live.iter().copied().collect();
        for held in &mut self.slots {
            if !matches!(held, Held::Value(value) if live.contains(value)) {
                *held = Held::Unknown;
            }
        }
    }

    /// Makes the slots in use hold the `live` values and nothing else, and gives the stores for it.
    pub(super) fn hold(&mut self, live: &[Value]) -> Vec<Update> {
        let mut missing: FxHashSet<Value> = live.iter().copied().collect();
        let mut is_kept: Vec<bool> = self
            .slots
            .iter()
            .map(|held| matches!(held, Held::Value(value) if missing.remove(value)))
            .collect();
        let count =
            is_kept.iter().rposition(|&kept| kept).map_or(0, |last| last + 1).max(live.len());
        is_kept.resize(count, false);
        self.slots.resize(count.max(self.slots.len()), Held::Unknown);

        let mut updates = Vec::new();
        let mut missing = live.iter().copied().filter(|value| missing.contains(value));
        for index in (0..count).filter(|&index| !is_kept[index]) {
            let value = missing.next();
            let held = value.map_or(Held::Null, Held::Value);
            if std::mem::replace(&mut self.slots[index], held) != held {
                updates.push(Update::Slot(index, value));
            }
        }
        if self.count.replace(count) != Some(count) {
            updates.push(Update::Count(count));
        }
        if !std::mem::replace(&mut self.is_linked, true) {
            updates.push(Update::Link);
        }
        updates
    }
}
