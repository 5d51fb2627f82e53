//! Turns arguments into what their parameters take.
//!
//! Modes belong to the callee. A call of an unknown function prepares for each route that some
//! function with that many parameters, if it is used as a value at all, takes at that position.

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Argument, Function, Mode, Node, Program, Route, Step, Term, Unary};

const NO_PLACE: &str = "a `var` parameter needs a place as its argument";

/// What to pass for `value` to a parameter of `mode`.
pub(super) fn pass(program: &mut Program<'_>, value: Term, mode: Mode, is_place: bool) -> Term {
    if let (Mode::Name, &Node::Unary(Unary::Evaluate, suspension)) = (mode, program.node(value)) {
        return suspension;
    }
    let Argument { shared, routes } = argument(program, value, &[mode.route()], is_place);
    let definition = (!shared.is_empty()).then_some(Step::Define(shared));
    program.block(definition.into_iter().collect(), routes[0].1)
}

/// Completes the arguments of all unknown calls, which so far go by value.
pub(super) fn choose_routes(program: &mut Program<'_>, places: &FxHashSet<Term>) {
    let wanted = wanted_routes(program);
    for term in program.terms.keys() {
        let Node::Apply(_, arguments) = &mut program.terms[term].0 else { continue };
        let mut arguments = std::mem::take(arguments);
        let count = arguments.len();
        for (index, own) in arguments.iter_mut().enumerate() {
            if let Some(routes) = wanted.get(&(count, index)) {
                let (_, value) = own.routes[0];
                *own = argument(program, value, routes, places.contains(&value));
            }
        }
        if let Node::Apply(_, emptied) = &mut program.terms[term].0 {
            *emptied = arguments;
        }
    }
}

/// By the number of arguments, and the position among them.
fn wanted_routes(program: &Program<'_>) -> FxHashMap<(usize, usize), Vec<Route>> {
    let (mut wanted, mut seen) = (FxHashMap::<_, Vec<Route>>::default(), EntitySet::new());
    let values = program.terms.values().filter_map(|(node, _)| match *node {
        Node::Closure(function) if seen.insert(function) => Some(&program.functions[function]),
        _ => None,
    });
    for stage in values.flat_map(|function| &function.stages) {
        for (index, (mode, _)) in stage.iter().enumerate() {
            let routes = wanted.entry((stage.len(), index)).or_default();
            if !routes.contains(&mode.route()) {
                routes.push(mode.route());
            }
        }
    }
    wanted
}

/// Code that two routes need goes into a function, as copies would multiply in nested calls.
fn argument(
    program: &mut Program<'_>,
    mut value: Term,
    wanted: &[Route],
    is_place: bool,
) -> Argument {
    let (span, mut shared) = (program.span(value), Vec::<Function>::new());
    let mut share = |program: &mut Program<'_>, body| {
        let function = program.thunk(None, body, span);
        shared.push(function);
        (function, program.add(Node::Call(function, Vec::new()), span))
    };
    let mut storage = match *program.node(value) {
        Node::Read(storage) if is_place && wanted.contains(&Route::Storage) => Some(storage),
        _ => None,
    };
    if let Some(own) = storage.filter(|&it| wanted.len() > 1 && !is_leaf(program, it)) {
        let (_, call) = share(program, own);
        (storage, value) = (Some(call), program.add(Node::Read(call), span));
    }
    let mut suspension = None;
    if wanted.contains(&Route::Suspension) {
        let (function, call) = share(program, value);
        suspension = Some(program.add(Node::Suspension(function), span));
        value = if is_leaf(program, value) { value } else { call };
    }
    let route = |&route: &Route| {
        let term = match route {
            Route::Value => Some(value),
            Route::Suspension => suspension,
            Route::Storage => storage,
        };
        (route, term.unwrap_or_else(|| program.add(Node::Fail(NO_PLACE), span)))
    };
    let routes = wanted.iter().map(route).collect();
    Argument { shared, routes }
}

fn is_leaf(program: &Program<'_>, term: Term) -> bool {
    matches!(program.node(term), Node::Held(_) | Node::Constant(_))
}
