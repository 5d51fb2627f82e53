//! The driver of the uncol toolchain: it takes a file through a frontend, the middle and a back
//! end, and runs the result. The `uncol` command is a thin layer over it.
//!
//! An [`Input`] is checked into a [`Program`], which is emitted for a [`Target`], which runs it.
//!
//! ```
//! use uncol::{Emit, Input, OptLevel, RunOptions, Streams};
//!
//! let program = Input::new("answer.miniml", "6 * 7").check(&[])?;
//! let target = uncol::targets::named("bytecode")?;
//! let executable = program.emit(&*target, Emit::Exe, OptLevel::O2)?;
//!
//! let (mut output, mut errors) = (Vec::new(), Vec::new());
//! let streams =
//!     Streams::Given { input: &mut std::io::empty(), output: &mut output, errors: &mut errors };
//! let status = target.run(&executable, &RunOptions::default(), streams)?;
//! assert_eq!((status, &output[..]), (0, &b"- : int = 42\n"[..]));
//! # Ok::<(), uncol::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | compile and run a source | [`Input`], [`Program`], [`targets`], [`RunOptions`], [`Streams`] |
//! | use the back ends for a language of your own | [`ir`] and [`Program::from_ir`], as `examples/by_hand.rs` does |
//! | get what a program draws | [`Picture`] and [`Input::run_drawing`] |
//! | run a program phrase by phrase | [`Session`] |
//! | see sizes, frames and code | [`inspect`] |
//! | show what went wrong | [`Error`] and [`Diagnostics`] |

pub mod combinators;
mod dependencies;
mod diagnostics;
mod error;
mod header;
mod includes;
mod input;
pub mod inspect;
mod languages;
mod linkage;
pub mod lsp;
mod options;
mod output;
mod picture;
mod program;
mod sandbox;
mod session;
mod stage;
mod streams;
pub mod targets;

pub use diagnostics::Diagnostics;
pub use error::{Error, Result};
pub use input::Input;
pub use languages::languages;
pub use options::{Emit, RunOptions};
pub use output::{spare_inputs, user_folder};
pub use picture::Picture;
pub use program::Program;
pub use session::{Phrase, Session, Step};
pub use stage::stack_bytes;
pub use streams::Streams;
pub use targets::Target;
pub use uncol_canvas::Size;
/// The intermediate language: its types, its builder and its text form.
pub use uncol_ir as ir;
pub use uncol_ir::Stress;
pub use uncol_optimise::OptLevel;
pub use uncol_source::{Colour, Ending};
