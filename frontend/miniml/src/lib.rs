//! The MiniML frontend, for programs that want no other language. `docs/miniml.md` describes the
//! language, and the code lies with that of its relatives, in `uncol_family`.

pub use uncol_family::MAX_NESTING;
pub use uncol_family::miniml::compile;
