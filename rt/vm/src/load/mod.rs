//! Recodes a verified program into the cells that the engine runs.
//!
//! Each function is [translated](translate) into steps, where neighbours [merge] if the value
//! between them is [needed no further](liveness). This module then resolves the jumps.

mod liveness;
mod merge;
mod simplify;
mod translate;

use uncol_bytecode::{Function, Opcode, Verified};

use crate::engine::{self, Action, Cell, Fields, MIN_WINDOW};
use crate::settings::Layout;
use crate::{Error, Settings};

/// The most stack that is set aside for the functions that are not recursive.
const MAX_RESERVE: u32 = 1 << 28;

/// A program's code, which keeps the promises that [`crate::engine`] lists.
pub struct Image {
    /// The first two belong to no function. They stop whatever returns without a caller.
    pub cells: Vec<Cell>,
    /// The instruction that each cell comes from.
    pub origins: Vec<Origin>,
    pub functions: Vec<Shape>,
    pub layout: Layout,
}

/// An instruction of a program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Origin {
    pub function: u32,
    pub instruction: u32,
}

impl Origin {
    /// The origin of the cells that belong to no function.
    pub const NONE: Self = Self { function: u32::MAX, instruction: 0 };
}

/// How a function uses the stack.
pub struct Shape {
    pub first_cell: usize,
    pub params: u32,
    /// The first of two registers above the function's own, for steps that lack a constant form.
    scratch: u32,
    /// The bytes from its registers to its callees', which is at least its frame's size.
    pub window: u32,
    /// The bytes of stack that must be free when it starts: its window, the arguments that it
    /// writes into a callee's, and if it is recursive the reserve.
    pub need: u32,
}

impl Shape {
    fn of(function: &Function) -> Self {
        let most_args = function.code.iter().map(|it| it.args.len() as u32).max().unwrap_or(0);
        let is_tail_call = |opcode| matches!(opcode, Opcode::TailCall | Opcode::TailCallIndirect);
        let tail_calls = function.code.iter().filter(|it| is_tail_call(it.opcode));
        let scratch = tail_calls.map(|it| it.args.len() as u32).fold(function.registers, u32::max);
        let window = (8 * (scratch + 2)).max(function.frame_size).max(MIN_WINDOW);
        Self {
            first_cell: 0,
            params: function.params,
            scratch,
            window,
            need: window + 8 * most_args,
        }
    }
}

/// A cell whose jump is yet to be resolved.
#[derive(Clone, Copy)]
struct Step {
    action: Action,
    fields: Fields,
    target: Target,
    /// The number of the instruction that it comes from; the last, if it comes from several.
    instruction: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    None,
    /// The step after this one.
    Next,
    Instruction(u32),
    Function(u32),
}

/// The most memory that any code needs with the data of `program`.
pub fn most_memory(program: &Verified, settings: &Settings) -> Result<usize, Error> {
    Layout::new(program, MAX_RESERVE, settings).map(|layout| layout.memory_size)
}

pub fn load(program: &Verified, settings: &Settings) -> Result<Image, Error> {
    let mut functions: Vec<Shape> = program.functions.iter().map(Shape::of).collect();
    let reserve = set_reserve_aside(program, &mut functions);
    let layout = Layout::new(program, reserve, settings)?;

    let stop = Step {
        action: Action::Stop,
        fields: Fields::default(),
        target: Target::None,
        instruction: 0,
    };
    let mut steps = vec![stop; 2];
    let mut origins = vec![Origin::NONE; 2];
    // The cell that each step jumps to, where that is in its own function.
    let mut targets = vec![0; 2];
    for (number, function) in (0..).zip(&program.functions) {
        let first_cell = steps.len();
        functions[number as usize].first_cell = first_cell;
        let code =
            translate::translate(function, number, &functions, &layout, settings.fuel.is_some());
        for step in code.steps {
            targets.push(match step.target {
                Target::Instruction(target) => first_cell + code.starts[target as usize],
                _ => steps.len() + 1,
            });
            origins.push(Origin { function: number, instruction: step.instruction });
            steps.push(step);
        }
    }
    if steps.len() > i32::MAX as usize / size_of::<Cell>() {
        return Err(Error::TooMuchCode);
    }

    let resolved = steps.iter().enumerate().map(|(index, step)| {
        let distance = |cell: usize| (cell as i32 - index as i32) * size_of::<Cell>() as i32;
        let offset = match step.target {
            Target::None => step.fields.offset,
            Target::Next | Target::Instruction(_) => distance(targets[index]),
            Target::Function(callee) => distance(functions[callee as usize].first_cell),
        };
        (step.action, Fields { offset, ..step.fields })
    });
    Ok(Image { cells: engine::cells(&resolved.collect::<Vec<_>>()), origins, functions, layout })
}

/// Makes each recursive function need room for all the others at once, so that the stack
/// overflows in a recursive one. Gives that room's size.
fn set_reserve_aside(program: &Verified, shapes: &mut [Shape]) -> u32 {
    let is_recursive = || program.functions.iter().map(|function| function.is_recursive);
    let others = shapes.iter().zip(is_recursive()).filter(|(_, is_recursive)| !is_recursive);
    let reserve = others.fold(0, |sum, (shape, _)| (sum + shape.need).min(MAX_RESERVE));
    for (shape, _) in shapes.iter_mut().zip(is_recursive()).filter(|(_, it)| *it) {
        shape.need += reserve;
    }
    reserve
}
