//! The primitives of native executables.
