//! Finds where each virtual register holds a value that is still needed.
//!
//! Points number the draft from top to bottom. A block has one where its parameters get their
//! values, two for each step (reading, then writing), and one where its end reads.

use std::collections::BTreeMap;
use std::ops::Range;

use super::draft::Draft;
use crate::Register;

/// Following each register through all its blocks can take quadratic time. So each may visit this
/// many for itself and each of its uses, and beyond that draws on [`SHARED_VISITS`].
const VISITS_PER_USE: usize = 16;
/// When these are spent, a register with a long life counts as live everywhere.
const SHARED_VISITS: usize = 1 << 20;

/// A set of points, as disjoint ranges.
#[derive(Default)]
pub struct Life {
    /// The one range of most lives, which so need no allocation.
    first: Option<Range<u32>>,
    /// The end of each other range, by its start.
    others: BTreeMap<u32, u32>,
}

impl Life {
    /// From its first point to its last, unless it is empty.
    pub fn hull(&self) -> Option<Range<u32>> {
        let ends = [self.others.first_key_value(), self.others.last_key_value()];
        let widen = |hull: Range<u32>, (&start, &end)| hull.start.min(start)..hull.end.max(end);
        Some(ends.into_iter().flatten().fold(self.first.clone()?, widen))
    }

    /// The number of ranges, by which [`Self::overlaps`] and [`Self::absorb`] cost.
    pub fn pieces(&self) -> usize {
        usize::from(self.first.is_some()) + self.others.len()
    }

    pub fn overlaps(&self, shorter: &Self) -> bool {
        shorter.ranges().any(|Range { start, end }| {
            self.first.as_ref().is_some_and(|own| own.start < end && own.end > start)
                || self.others.range(..end).next_back().is_some_and(|(_, &own_end)| own_end > start)
        })
    }

    pub fn absorb(&mut self, shorter: Self) {
        self.others.extend(shorter.ranges().map(|range| (range.start, range.end)));
    }

    fn ranges(&self) -> impl Iterator<Item = Range<u32>> {
        self.first.clone().into_iter().chain(self.others.iter().map(|(&start, &end)| start..end))
    }

    /// The union of `ranges`, which is left empty.
    fn gather(ranges: &mut Vec<Range<u32>>) -> Self {
        ranges.sort_unstable_by_key(|range| range.start);
        ranges.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        let mut life = Self { first: ranges.pop(), others: BTreeMap::new() };
        life.others.extend(ranges.drain(..).map(|range| (range.start, range.end)));
        life
    }
}

#[derive(Clone, Copy)]
struct Point {
    block: usize,
    number: u32,
}

/// The life of each virtual register; empty for those that the draft does not define.
pub fn lives(draft: &Draft) -> Vec<Life> {
    let Survey { spans, predecessors, definitions, uses } = Survey::of(draft);
    let everywhere = 0..spans.last().map_or(0, |span| span.end);
    let mut lives: Vec<Life> = definitions.iter().map(|_| Life::default()).collect();
    let mut live_in = vec![None; spans.len()];
    let mut visits_left = SHARED_VISITS;
    let (mut ranges, mut pending) = (Vec::new(), Vec::new());
    let mut uses = uses.as_slice();
    for (register, definition) in definitions.into_iter().enumerate() {
        let count = uses.iter().take_while(|(used, _)| used.index() == register).count();
        let own_uses = uses.split_off(..count).unwrap_or_default();
        let Some(definition) = definition else { continue };
        visits_left += VISITS_PER_USE * (count + 1);
        ranges.push(definition.number..definition.number + 1);
        pending.extend(own_uses.iter().map(|&(_, point)| point));
        while let Some(Point { block, number }) = pending.pop() {
            if block == definition.block {
                ranges.push(definition.number..number + 1);
                continue;
            }
            ranges.push(spans[block].start..number + 1);
            if live_in[block].replace(register) == Some(register) {
                continue;
            }
            let Some(left) = visits_left.checked_sub(predecessors[block].len()) else {
                ranges.push(everywhere.clone());
                pending.clear();
                break;
            };
            visits_left = left;
            let end_of = |&block: &usize| Point { block, number: spans[block].end - 1 };
            pending.extend(predecessors[block].iter().map(end_of));
        }
        lives[register] = Life::gather(&mut ranges);
    }
    lives
}

/// What one pass over a draft finds.
struct Survey {
    /// The points of each block.
    spans: Vec<Range<u32>>,
    predecessors: Vec<Vec<usize>>,
    definitions: Vec<Option<Point>>,
    /// Sorted by register.
    uses: Vec<(Register, Point)>,
}

impl Survey {
    fn of(draft: &Draft) -> Self {
        let mut spans = Vec::with_capacity(draft.blocks.len());
        let mut predecessors = vec![Vec::new(); draft.blocks.len()];
        let mut definitions = vec![None; draft.registers as usize];
        let mut uses = Vec::new();
        let mut next_number = 0;
        for (block, data) in draft.blocks.iter().enumerate() {
            let mut next_point = || {
                next_number += 1;
                Point { block, number: next_number - 1 }
            };
            let start = next_point();
            data.params.iter().for_each(|param| definitions[param.index()] = Some(start));
            for step in &data.steps {
                let (reading, writing) = (next_point(), next_point());
                step.for_each_read(|register| uses.push((register, reading)));
                if let Some(result) = step.instruction.result() {
                    definitions[result.index()] = Some(writing);
                }
            }
            let end = next_point();
            data.end.for_each_read(|register| uses.push((register, end)));
            data.end.edges().iter().for_each(|edge| predecessors[edge.block].push(block));
            spans.push(start.number..end.number + 1);
        }
        uses.sort_unstable_by_key(|&(register, _)| register);
        Self { spans, predecessors, definitions, uses }
    }
}
