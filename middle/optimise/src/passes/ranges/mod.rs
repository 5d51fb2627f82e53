//! Range analysis, which removes the checks that cannot fail: of overflow, indices, null, and of
//! values that a language sets aside at the end of a range to mean "undefined".
//!
//! Results flow up the call graph, and arguments down.

mod contents;
mod facts;
mod floors;
mod instructions;
mod interval;
mod walk;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use uncol_ir::{Block, Body, FuncId, Module, Op, Region, Terminator, Type, Value};

pub use self::contents::Contents;
pub use self::floors::operand_floors;
use self::interval::Interval;
use self::walk::{Intervals, Walk};
use crate::edit::aliases::Aliases;

/// An instruction by its block and number. The terminator comes last.
type Site = (Block, usize);

enum Change {
    Constant(Value, i64),
    Same(Value, Value),
    Replace(Site, Op),
    /// The condition of a check or a branch is known.
    Decided(Site, bool),
}

/// What is known across the calls of a module.
#[derive(Default)]
pub struct Ranges {
    results: SecondaryMap<FuncId, Option<Interval>>,
    /// What the calls that have been seen pass to each function.
    arguments: SecondaryMap<FuncId, Option<Intervals>>,
    pub contents: Contents,
}

/// What the analysis of one function tells of calls, for [`Ranges::record`].
pub struct Findings {
    returned: Option<Interval>,
    passed: Vec<(FuncId, Intervals)>,
    stored: Vec<(Region, Interval)>,
}

impl Ranges {
    /// Finds what the tidy `body` of `id` passes to other functions, whatever it gets.
    pub fn survey(&self, module: &Module, id: FuncId, body: &Body) -> Findings {
        self.analyse(module, id, body, None).1
    }

    /// Simplifies the tidy `body` of `id`. If `has_seen_all_calls`, it need work only for the
    /// arguments seen so far. Tells whether it has changed, and so is to be tidied.
    pub fn simplify(
        &self,
        module: &Module,
        id: FuncId,
        body: &mut Body,
        has_seen_all_calls: bool,
    ) -> (bool, Findings) {
        let params = self.arguments[id].clone().filter(|_| has_seen_all_calls);
        let (changes, findings) = self.analyse(module, id, body, params.as_deref());
        let has_changed = !changes.is_empty();
        apply(body, changes);
        (has_changed, findings)
    }

    /// The results alone, for a module that now has only the functions `kept`.
    pub fn renumbered(&self, kept: &EntitySet<FuncId>) -> Self {
        let mut ranges = Self::default();
        for (index, id) in kept.iter().enumerate() {
            ranges.results[FuncId::new(index)] = self.results[id];
        }
        ranges
    }

    fn analyse(
        &self,
        module: &Module,
        id: FuncId,
        body: &Body,
        params: Option<&[Interval]>,
    ) -> (Vec<Change>, Findings) {
        let function = &module.functions[id];
        let result = function.signature.result;
        let Walk { changes, passed, returned, stored, .. } =
            Walk::settle(body, (id, result), params, self);
        let is_new = function.attributes.allocates && result == Some(Type::PTR);
        let returned = if is_new { Some(Interval::exactly(1)) } else { returned };
        (changes, Findings { returned, passed, stored })
    }

    /// Takes note of what was found in those functions that were analysed.
    pub fn record(&mut self, found: impl IntoIterator<Item = (FuncId, Option<Findings>)>) {
        for (id, findings) in found {
            let Some(Findings { returned, passed, stored }) = findings else { continue };
            stored.into_iter().for_each(|(region, interval)| self.contents.add(region, interval));
            self.results[id] = returned;
            for (callee, args) in passed {
                let known = self.arguments[callee].get_or_insert_with(|| args.clone());
                known.iter_mut().zip(args).for_each(|(known, arg)| *known = known.union(arg));
            }
        }
    }
}

fn apply(body: &mut Body, changes: Vec<Change>) {
    let mut aliases = Aliases::default();
    for change in changes {
        match change {
            Change::Constant(value, number) => {
                aliases.set(value, body.int(body.type_of(value), number))
            }
            Change::Same(value, other) => aliases.set(value, other),
            Change::Replace((block, index), op) => body.blocks[block].insts[index].op = op,
            Change::Decided((block, index), truth) => {
                let truth = body.int(Type::I32, truth.into());
                let data = &mut body.blocks[block];
                match (data.insts.get_mut(index).map(|inst| &mut inst.op), &mut data.terminator) {
                    (Some(Op::Check(condition, _)), _)
                    | (None, Terminator::Branch(condition, _)) => {
                        *condition = truth;
                    }
                    _ => {}
                }
            }
        }
    }
    aliases.apply(body);
}
