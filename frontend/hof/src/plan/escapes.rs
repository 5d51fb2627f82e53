//! Finds what can outlive its frame, and why.

use cranelift_entity::SecondaryMap;
use uncol_source::Span;

use super::walk::{Survey, Use};
use super::{Area, Placement, Scope};
use crate::program::{Binding, Function};

/// A way for a value to outlive the frame that it was made in.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exit {
    /// The function returns it.
    Result(Function),
    Assignment(Span),
    /// The function keeps it while it waits for its next arguments.
    Partial(Function),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Why {
    /// This function, which can escape, uses the binding.
    UsedBy(Function),
    /// The binding's storage, or the parameter itself, can escape.
    Itself,
}

/// A binding that went to the heap.
pub(crate) struct Moved {
    pub binding: Binding,
    /// The function whose frame it left.
    pub frame: Function,
    pub why: Why,
    pub exit: Exit,
}

/// For each binding, an escaping function that uses it from within its scope.
type Captors = SecondaryMap<Binding, Option<(Function, Exit)>>;

impl Survey<'_, '_> {
    /// All that an escaping function uses from outside escapes too, but for the outermost scope.
    pub(super) fn spread_escapes(&mut self) -> Captors {
        let mut functions = SecondaryMap::new();
        self.functions
            .iter()
            .for_each(|(function, facts)| functions[facts.closure] = Some(function));
        let mut captors = Captors::new();
        while let Some((spot, exit)) = self.graph.next_escaping() {
            let Some(function) = functions[spot] else { continue };
            let depth = |scope: Scope| self.scopes[scope].depth;
            let own = depth(self.functions[function].scope);
            for &used in &self.uses[self.functions[function].uses.clone()] {
                match used {
                    Use::Binding(binding)
                        if (1..own).contains(&depth(self.bindings[binding].scope)) =>
                    {
                        captors[binding].get_or_insert((function, exit));
                        self.graph.escape(self.bindings[binding].held, exit);
                    }
                    Use::Function(other) if depth(self.functions[other].scope) <= own => {
                        self.graph.escape(self.functions[other].closure, exit);
                    }
                    _ => {}
                }
            }
        }
        captors
    }

    pub(super) fn moved(
        &self,
        placements: &SecondaryMap<Binding, Placement>,
        captors: &Captors,
    ) -> Vec<Moved> {
        let mut kept = SecondaryMap::new();
        for (function, data) in
            self.program.functions.iter().filter(|it| self.functions[it.0].is_value)
        {
            let waiting = data.stages.iter().rev().skip(1).flatten();
            waiting.for_each(|&(_, parameter)| kept[parameter] = Some(Exit::Partial(function)));
        }
        let moved = self.bindings.iter().filter_map(|(binding, facts)| {
            let is_on_heap = placements[binding].object == Some(Area::Heap);
            let itself = kept[binding].or(self.graph.exit(facts.held).filter(|_| is_on_heap));
            let captured = captors[binding].map(|(function, exit)| (Why::UsedBy(function), exit));
            let (why, exit) = captured.or(itself.map(|exit| (Why::Itself, exit)))?;
            Some(Moved { binding, frame: self.scopes[facts.scope].function, why, exit })
        });
        moved.collect()
    }
}
