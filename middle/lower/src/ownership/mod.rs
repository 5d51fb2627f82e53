//! Copy placement: makes value semantics cheap.
//!
//! In high IR an aggregate is a value; in memory it is an object, and an SSA value is its address.
//! This pass adds the `copy` instructions that keep the difference from showing, and no others:
//!
//! - A type that nothing updates in place is *shared*, and never copied ([`sharing`]).
//! - A value of any other type either *owns* its object, or *borrows* it from a variable or
//!   another value ([`loans`]).
//! - A borrower is copied where it is defined if its object may change while it is needed
//!   ([`clobbers`]).
//! - Storing, returning or embedding a value needs an object of its own. It *moves* if nothing
//!   looks at its source again, and is copied otherwise ([`moves`]).
//! - A borrower that would prevent a move in every turn of a loop is copied instead, if it gets its
//!   value before the loop or only in some turns.
//!
//! First, variables that can be named after their frame is gone go to the heap ([`escape`]).

mod aliases;
mod clobbers;
mod consumption;
mod effects;
mod escape;
mod lifetimes;
mod loans;
mod moves;
mod overwrite;
mod place;
mod sharing;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use uncol_ir::{Body, FuncId, Module, Terminator, Value};
use uncol_optimise::CallGraph;

use self::aliases::Aliases;
use self::consumption::Conventions;
use self::effects::Effects;
use self::lifetimes::Lifetimes;
use self::loans::Loans;
use self::moves::Moves;
use self::place::Places;
pub(crate) use self::sharing::Sharing;

/// All that is known around the function whose copies are being placed.
struct Context<'a> {
    sharing: &'a Sharing,
    conventions: &'a Conventions,
    effects: &'a Effects,
    aliases: &'a Aliases,
    places: &'a Places,
    /// Whether variables are looked at after a run-time error, as at a prompt.
    outlives_errors: bool,
}

/// Places the copies of a tidy high module, and tells which types are shared.
pub(crate) fn place_copies(module: &mut Module) -> Sharing {
    let graph = CallGraph::new(module);
    escape::move_escaping_slots_to_heap(module, &graph);

    let sharing = Sharing::new(module);
    let places = Places::of_all(module);
    let effects = Effects::new(module, &graph, &places, &sharing);
    let aliases: SecondaryMap<FuncId, Aliases> = aliases::of_all(module, &graph, &places);
    let conventions = Conventions::new(module, &graph, &sharing);

    for (id, function) in &mut module.functions {
        let Some(body) = &mut function.body else { continue };
        if body.values().any(|value| sharing.is_unique(body.type_of(value))) {
            let context = Context {
                sharing: &sharing,
                conventions: &conventions,
                effects: &effects,
                aliases: &aliases[id],
                places: &places[id],
                outlives_errors: module.unit.is_some(),
            };
            place_in_function(&context, id, body);
        }
    }
    sharing
}

fn place_in_function(context: &Context, id: FuncId, body: &mut Body) {
    isolate_edges(context, body);
    let mut owners: FxHashSet<Value> = (body.params().iter().enumerate())
        .filter_map(|(index, &param)| context.conventions.takes(id, index).then_some(param))
        .collect();

    let mut lifetimes = Lifetimes::new(body, context.sharing);
    let mut loans = Loans::new(context, body, &lifetimes, &owners);
    let clobbered = clobbers::clobbered(context, body, &lifetimes, &loans);
    if !clobbered.is_empty() {
        clobbers::give_objects(body, &clobbered, &mut owners);
        lifetimes = Lifetimes::new(body, context.sharing);
        loans = Loans::new(context, body, &lifetimes, &owners);
    }
    let mut moves = Moves::plan(context, body, &lifetimes, &loans);
    if !moves.obstacles.is_empty() {
        clobbers::give_objects(body, &moves.obstacles, &mut owners);
        lifetimes = Lifetimes::new(body, context.sharing);
        loans = Loans::new(context, body, &lifetimes, &owners);
        moves = Moves::plan(context, body, &lifetimes, &loans);
    }
    moves.carry_out(body);
}

/// Gives each edge that carries a unique value a block of its own, where a copy can go.
fn isolate_edges(context: &Context, body: &mut Body) {
    for block in body.blocks.keys() {
        let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
        if let Terminator::Branch(_, edges) = &mut terminator {
            for edge in edges {
                if edge.args.iter().any(|&arg| context.sharing.is_unique(body.type_of(arg))) {
                    let between = body.new_block(&[]);
                    let onward = std::mem::replace(edge, between.into());
                    body.blocks[between].terminator = Terminator::Jump(onward);
                    body.blocks[between].end_position = body.blocks[block].end_position;
                }
            }
        }
        body.blocks[block].terminator = terminator;
    }
}
