//! Builds the table of places from the positions that the code mentions, without their columns.

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use uncol_ir::{Function, Position, Positions, Site};

use crate::{Place, PlaceId};

pub struct Places<'a> {
    positions: &'a Positions,
    known: SecondaryMap<Position, Option<PlaceId>>,
    table: IndexSet<Place, FxBuildHasher>,
}

impl<'a> Places<'a> {
    /// A table that starts with the `earlier` places.
    pub fn new(positions: &'a Positions, earlier: Vec<Place>) -> Self {
        Self { positions, known: SecondaryMap::new(), table: earlier.into_iter().collect() }
    }

    /// Adds the places of `function` and of its code.
    pub fn add_function(&mut self, function: &Function) {
        self.add(function.position);
        for block in function.body.iter().flat_map(|body| body.blocks.values()) {
            block.insts.iter().for_each(|inst| self.add(inst.position));
            self.add(block.end_position);
        }
    }

    /// The place of `position`, whose function has been added.
    pub fn of(&self, position: Option<Position>) -> Option<PlaceId> {
        self.known[position?]
    }

    /// Adds the place of `position` after its callers, if it is new.
    fn add(&mut self, position: Option<Position>) {
        let new: SmallVec<[Position; 4]> =
            std::iter::successors(position, |&at| self.positions[at].caller)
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
    }

    pub fn finish(self) -> Vec<Place> {
        self.table.into_iter().collect()
    }
}
