//! The values that each field, and the elements of each type of list, can hold anywhere in the
//! program. Where none is ever a language's "undefined", loads need no check for that.

use rustc_hash::FxHashMap;
use uncol_ir::{Body, Op, Region};

use super::interval::Interval;
use crate::{Occupant, Regions};

#[derive(Default)]
pub struct Contents {
    /// What the stores seen so far put in each region that only stores fill.
    stored: FxHashMap<Region, Option<Interval>>,
    is_complete: bool,
}

impl Contents {
    pub fn new(regions: &Regions) -> Self {
        let stored = regions.iter().filter_map(|(&region, occupant)| match *occupant {
            Occupant::Field => Some((region, None)),
            Occupant::Element { constants } => {
                Some((region, constants.map(|(low, high)| Interval::new(low.into(), high.into()))))
            }
            Occupant::Variable => None,
        });
        Self { stored: stored.collect(), is_complete: false }
    }

    /// Whether the stores to `region` are being gathered.
    pub fn wants(&self, region: Region) -> bool {
        !self.is_complete && self.stored.contains_key(&region)
    }

    pub fn wants_stores_of(&self, body: &Body) -> bool {
        body.insts()
            .any(|inst| matches!(inst.op, Op::Store(access, ..) if self.wants(access.region)))
    }

    pub fn add(&mut self, region: Region, interval: Interval) {
        if let Some(known) = self.stored.get_mut(&region) {
            *known = Some(known.map_or(interval, |known| known.union(interval)));
        }
    }

    /// Declares that all stores of the program have been added.
    pub fn complete(&mut self) {
        self.is_complete = true;
    }

    pub fn of(&self, region: Region) -> Option<Interval> {
        self.is_complete.then(|| *self.stored.get(&region)?)?
    }
}
