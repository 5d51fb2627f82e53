//! Boards, start-up code and drivers for bare-metal RV32. `docs/boards.md` is the manual.
//!
//! A [`Board`] is read from TOML. It gives the middle its [drivers](Board::drivers), and an object
//! its [start-up code](Board::add_startup). [`Settings`] and [`Host`] serve those who run an image.

mod board;
mod drivers;
mod framing;
mod settings;
mod startup;

pub use board::{Board, BoardError, Exit, Gpio, Interrupt, Qemu, Step, Timer, Uart, UartKind};
pub use drivers::{user_of_missing_primitives, with_primitives_of};
pub use framing::{Host, Terminal};
pub use settings::{Settings, SettingsError};
pub use startup::FAULT_STATUS;
