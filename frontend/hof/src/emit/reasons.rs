//! Says in words why a binding went to the heap.

use uncol_ir::Escape;
use uncol_source::Sources;

use crate::plan::{Exit, Moved, Why};
use crate::program::{Function, Program};

pub(super) fn describe(moved: &Moved, program: &Program<'_>, sources: &Sources) -> Escape {
    let line = |span| sources.location(span).line;
    let called = |function: Function| {
        let data = &program.functions[function];
        match data.name {
            Some(name) => format!("`{name}`"),
            None if function == Program::MAIN => "the program".to_owned(),
            None => format!("the closure on line {}", line(data.span)),
        }
    };
    let exit = match moved.exit {
        Exit::Result(function) => format!("the result of {}", called(function)),
        Exit::Assignment(span) => format!("the assignment on line {}", line(span)),
        Exit::Partial(function) => format!("a partial application of {}", called(function)),
    };
    let reason = match moved.why {
        Why::UsedBy(function) => {
            format!("{} uses it, and can escape through {exit}", called(function))
        }
        Why::Itself => format!("it can escape through {exit}"),
    };
    let binding = &program.bindings[moved.binding];
    Escape {
        frame: called(moved.frame),
        variable: binding.name.to_owned(),
        line: line(binding.span),
        reason,
    }
}
