//! The explicit frame of a function: its slots, and where they lie.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use serde::{Deserialize, Serialize};

use crate::{Type, WordSize, entity};

entity!(
    /// A variable in a function's frame.
    Slot,
    "slot"
);

/// What the collector makes of a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SlotKind {
    /// The collector does not look at it.
    Plain,
    /// The two words that chain this frame's roots to its callers'. Low IR only.
    Link,
    /// The collector scans it. Low IR only.
    Root,
}

/// A slot. It must be stored to before it is read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SlotData {
    /// The variable's name in the source, which need not be unique.
    pub name: String,
    /// The type in memory.
    pub ty: Type,
    /// How many of that type lie side by side; 1 in high IR.
    pub count: u32,
    /// What the collector makes of it.
    pub kind: SlotKind,
}

impl SlotData {
    /// A plain slot for one `ty`.
    pub fn new(name: impl Into<String>, ty: Type) -> Self {
        Self { name: name.into(), ty, count: 1, kind: SlotKind::Plain }
    }
}

/// The slots of a frame, laid out in order in one area aligned to 8 bytes.
///
/// A back end may put plain slots elsewhere, but must keep the link and the roots, which come
/// first, as they are here.
#[derive(Clone, Debug)]
pub struct FrameLayout {
    /// Each slot's distance from the area's lowest address.
    pub offsets: SecondaryMap<Slot, u32>,
    /// The area's size, a multiple of 8.
    pub size: u32,
}

impl FrameLayout {
    /// Lays out `slots` for a target whose words are `word`.
    pub fn new(slots: &PrimaryMap<Slot, SlotData>, word: WordSize) -> Self {
        let mut offsets = SecondaryMap::new();
        let mut end = 0_u32;
        for kind in [SlotKind::Link, SlotKind::Root, SlotKind::Plain] {
            for (slot, data) in slots.iter().filter(|(_, data)| data.kind == kind) {
                let size = data.ty.size(word);
                offsets[slot] = end.next_multiple_of(size);
                end = offsets[slot] + size * data.count;
            }
        }
        Self { offsets, size: end.next_multiple_of(8) }
    }
}
