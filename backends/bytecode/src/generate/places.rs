//! Builds the table of places from the positions that the code mentions, without their columns.

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use uncol_ir::{Position, Positions, Site};

use crate::{Place, PlaceId};

pub struct Places<'a> {
    positions: &'a Positions,
    known: SecondaryMap<Position, Option<PlaceId>>,
    table: IndexSet<Place, FxBuildHasher>,
}

impl<'a> Places<'a> {
    pub fn new(positions: &'a Positions) -> Self {
        Self { positions, known: SecondaryMap::new(), table: IndexSet::default() }
    }

    /// The place of `position`, which is added after its callers if it is new.
    pub fn of(&mut self, position: Option<Position>) -> Option<PlaceId> {
        let new: Vec<Position> = std::iter::successors(position, |&at| self.positions[at].caller)
            .take_while(|&at| self.known[at].is_none())
            .collect();
        for at in new.into_iter().rev() {
            let data = self.positions[at];
            let (index, _) = self.table.insert_full(Place {
                file: data.file.as_u32(),
                line: data.line.min(Site::MAX_LINE),
                caller: data.caller.and_then(|caller| self.known[caller]),
            });
            self.known[at] = PlaceId::from_number(index as u32 + 1);
        }
        self.known[position?]
    }

    pub fn finish(self) -> Vec<Place> {
        self.table.into_iter().collect()
    }
}
