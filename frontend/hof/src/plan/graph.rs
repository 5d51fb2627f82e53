//! Where values can flow. Forms spread along the edges, and escape against them.
//!
//! A cons or a group counts as one with its parts, so what escapes takes all within it along.

use cranelift_entity::{PrimaryMap, entity_impl};

use super::{Exit, Form};

/// Something that holds values, such as a binding or the result of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Spot(u32);
entity_impl!(Spot);

#[derive(Default)]
struct SpotData {
    /// None while no value is known to come there.
    form: Option<Form>,
    /// One way by which its values can outlive the frame that they were made in.
    exit: Option<Exit>,
    sources: Vec<Spot>,
    targets: Vec<Spot>,
}

#[derive(Default)]
pub(super) struct Graph {
    spots: PrimaryMap<Spot, SpotData>,
    /// The spots that escape, and have not told their sources yet.
    escaping: Vec<(Spot, Exit)>,
}

impl Graph {
    pub fn spot(&mut self) -> Spot {
        self.spots.push(SpotData::default())
    }

    pub fn connect(&mut self, source: Spot, target: Spot) {
        self.spots[source].targets.push(target);
        self.spots[target].sources.push(source);
    }

    /// Notes that values of `form` come to `spot`, and tells whether that changes its form.
    pub fn receive(&mut self, spot: Spot, form: Form) -> bool {
        let own = &mut self.spots[spot].form;
        let joined = if own.is_none_or(|own| own == form) { form } else { Form::Boxed };
        own.replace(joined) != Some(joined)
    }

    pub fn form(&self, spot: Spot) -> Form {
        self.spots[spot].form.unwrap_or_default()
    }

    pub fn spread_forms(&mut self) {
        let mut pending: Vec<Spot> = self.spots.keys().collect();
        while let Some(spot) = pending.pop() {
            let Some(form) = self.spots[spot].form else { continue };
            for index in 0..self.spots[spot].targets.len() {
                let target = self.spots[spot].targets[index];
                pending.extend(self.receive(target, form).then_some(target));
            }
        }
    }

    pub fn exit(&self, spot: Spot) -> Option<Exit> {
        self.spots[spot].exit
    }

    pub fn escape(&mut self, spot: Spot, exit: Exit) {
        if self.spots[spot].exit.is_none() {
            self.spots[spot].exit = Some(exit);
            self.escaping.push((spot, exit));
        }
    }

    /// Takes one more spot that escapes, and lets its sources escape too.
    pub fn next_escaping(&mut self) -> Option<(Spot, Exit)> {
        let (spot, exit) = self.escaping.pop()?;
        std::mem::take(&mut self.spots[spot].sources)
            .into_iter()
            .for_each(|it| self.escape(it, exit));
        Some((spot, exit))
    }
}
